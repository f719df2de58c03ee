package verify

import (
	"maps"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// This file has what facial reduction adds to a semidefinite dual: a basis for a matrix, and equations that follow from others.

// onBasis returns the lower triangle of V′·M·V.
func onBasis(matrix []sparse.Triplet[form], basis cert.Basis) (product []sparse.Triplet[form]) {
	const constant = -1
	sums := map[[2]int]map[int]rational.Number{}
	for _, entry := range matrix {
		terms := append([]exact.Term{{Index: constant, Value: entry.Value.Constant}}, entry.Value.Linear...)
		for image := range basis.Images(entry.Row, entry.Col) {
			at := [2]int{image.Row, image.Col}
			if sums[at] == nil {
				sums[at] = map[int]rational.Number{}
			}
			for _, t := range terms {
				sums[at][t.Index] = sums[at][t.Index].Add(t.Value.Mul(rational.Float(image.Value)))
			}
		}
	}
	for at, sum := range sums {
		f := form{Constant: sum[constant]}
		for _, j := range slices.Sorted(maps.Keys(sum)) {
			if j != constant && !sum[j].IsZero() {
				f.Linear = append(f.Linear, exact.Term{Index: j, Value: sum[j]})
			}
		}
		product = append(product, sparse.Triplet[form]{Row: at[0], Col: at[1], Value: f})
	}
	return product
}

// weighOnBasis is View.Weigh for a constraint that may have a basis.
func weighOnBasis(v *steps.View, k int, cells []check.Cell, bases map[int]cert.Basis) check.Gram {
	basis, ok := bases[k]
	if !ok {
		return v.Weigh(k, cells)
	}
	g := v.Weigh(k, nil)
	g.Rows, g.Cells, g.Basis = g.Rows[:basis.Size], cells, make([][]check.Share, len(basis.Rows))
	for i, row := range basis.Rows {
		for e := 0; e < len(row.Index) && !v.Rows[k].Dropped[i]; e++ {
			g.Basis[i] = append(g.Basis[i], check.Share{Index: int(row.Index[e]), Weight: row.Value[e]})
		}
	}
	return g
}

// dependent returns the part of an equation that follows from others, given theirs, some of which may have no factors.
func dependent(b *steps.Builder, d cert.Dependence, facts []check.Part) check.Part {
	sum := &check.Add{Relation: check.Equal}
	for k, i := range d.Sum.Index {
		if part := facts[i]; part.Factors != nil {
			sum.Parts = append(sum.Parts, check.Part{Weight: part.Weight.Mul(check.Float(d.Sum.Value[k])), Factors: part.Factors})
		}
	}
	if sum.Parts == nil {
		return check.Part{}
	}
	rest, err := b.Remainder(sum)
	b.Check(err)
	sum.Claim = steps.Neg(rest)
	return check.Part{Weight: check.Float(d.Multiple).Inv(), Factors: []check.Factor{steps.Known(b.Do(sum))}}
}

package duality

import (
	"context"
	"errors"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A Pencil is a symmetric matrix of affine functions, by the rows of its lower triangle.
type Pencil [][]poly.Poly

// NewPencil expands the entries of a matrix, which must be affine in vars.
func NewPencil(ctx context.Context, vars []*expr.Expr, matrix [][]*expr.Expr) (Pencil, error) {
	var lower []*expr.Expr
	for i, row := range matrix {
		lower = append(lower, row[:i+1]...)
	}
	entries, err := tape.Compile(vars, lower).Expand(ctx, nil)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(entries, func(p poly.Poly) bool { return p.Degree() > 1 }) {
		return nil, errors.New("a matrix constraint is not linear")
	}
	p := make(Pencil, len(matrix))
	for i := range p {
		p[i], entries = entries[:i+1], entries[i+1:]
	}
	return p, nil
}

// slack returns ⟨Z, M(x)⟩. For a semidefinite M(x) and any diagonal U, that is at
// least λmin(UZU) times the Frobenius norm of U⁻¹M(x)U⁻¹.
func (p Pencil) slack(z [][]float64, point []float64) (slack, error) {
	if !slices.EqualFunc(p, z, func(a []poly.Poly, b []float64) bool { return len(a) == len(b) }) {
		return slack{}, errors.New("a matrix of the certificate has the wrong shape")
	}
	dual := make(gram, len(z))
	for i, row := range z {
		dual[i] = interval.Points(row)
	}
	units := dual.equilibrate()
	least := dense.Threads(1).MinEigenvalueBound(dual.midpoints())
	if !(least >= 0) {
		if least = 0; !dense.Threads(1).ProvePSD(dual.midpoints()) {
			return slack{}, errors.New("a matrix of the certificate is not positive semidefinite")
		}
	}
	weight := func(i, j int) interval.Interval {
		return interval.Point(least).Scale(1 / units[i]).Scale(1 / units[j]).Sqr().Scale(copies(i, j))
	}
	w, at := slack{plane: newPlane(len(point))}, interval.Points(point)
	var squares interval.Interval
	for i, row := range p {
		for j, entry := range row {
			value, factor := entry.Enclose(at), interval.Point(z[i][j]).Scale(copies(i, j))
			w.value, squares = w.value.Add(value.Mul(factor)), squares.Add(value.Sqr().Mul(weight(i, j)))
			for _, t := range linearPart(entry) {
				v := t.Monomial.At(0)
				w.slopes[v] = w.slopes[v].Add(t.Coef.Mul(factor))
			}
		}
	}
	w.offset, w.gram = squares.Sqrt().Hi, func(g gram) { p.addGram(g, weight) }
	return w, nil
}

// addGram adds the Gram matrix of the pencil's coefficients, with a weight on each entry.
func (p Pencil) addGram(g gram, weight func(i, j int) interval.Interval) {
	for i, row := range p {
		for j, entry := range row {
			terms, factor := linearPart(entry), weight(i, j)
			for k, a := range terms {
				weighted := a.Coef.Mul(factor)
				for _, b := range terms[:k+1] {
					g.add(a.Monomial.At(0), b.Monomial.At(0), weighted.Mul(b.Coef))
				}
			}
		}
	}
}

// semidefinite reports whether the matrix surely is so throughout the box,
// with its constant terms or without them.
func (p Pencil) semidefinite(box []interval.Interval, constants bool) bool {
	g := newGram(len(p))
	for i, row := range p {
		for j, entry := range row {
			if !constants {
				entry = linearPart(entry)
			}
			g.add(i, j, entry.Enclose(box))
		}
	}
	return dense.Threads(1).ProvePSD(g.midpoints())
}

// copies returns how often entry (i, j) of a lower triangle stands in its matrix.
func copies(i, j int) float64 {
	if i == j {
		return 1
	}
	return 2
}

func linearPart(p poly.Poly) poly.Poly {
	if len(p) > 0 && p[0].Monomial == poly.One {
		return p[1:]
	}
	return p
}

package lp

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// maxEnclosed limits the order of the dense inverse that enclose keeps.
	maxEnclosed = 3000

	// A radius is twice its Newton step, and further the inflationDivisor-th part of the largest
	// step, which counts as at least leastStep: Rump's epsilon inflation.
	inflationDivisor, leastStep = 100, 1e-100
	// termRoundoff is the relative error allowed for each term of a sum: 8 units of roundoff.
	termRoundoff = 0x1p-50
	// sumSafety covers the rounding of sums of positive terms.
	sumSafety = 1.25
	// underflow covers what a product loses below the normal floats, and leastRadius keeps that negligible.
	underflow, leastRadius = 1e-300, 1e-250
)

// enclose shows that the task has a solution close to y, without finding it.
// That is much cheaper than exact arithmetic when the columns are dense, but
// needs them to be independent, apart from pairs of opposites.
func (p dualRepair) enclose(ctx context.Context) (dual, bool) {
	// A column that is zero on the rows that may move is left to the bound.
	p.columns = slices.DeleteFunc(slices.Clone(p.columns), func(j int) bool {
		return !slices.ContainsFunc(p.cols[j], func(t exact.Term) bool { return p.unit[t.Index] > 0 })
	})
	var opposites map[int]int
	p.columns, opposites = p.withoutOpposites()
	if len(p.columns) > maxEnclosed {
		return dual{}, false
	}
	c := p.invert(ctx)
	if c == nil || !p.krawczyk(ctx, c) {
		return dual{}, false
	}
	c.Opposites = opposites
	return dual{y: p.y, correction: c, how: "multipliers enclosed by Krawczyk's test"}, true
}

// withoutOpposites returns the columns that are not minus an earlier one, cost
// included, and maps each of the others to that earlier one.
func (p dualRepair) withoutOpposites() (kept []int, opposites map[int]int) {
	cancel := func(a, b exact.Term) bool { return a.Index == b.Index && a.Value.Add(b.Value).IsZero() }
	opposites, byHash := map[int]int{}, map[float64]int{}
	for _, j := range p.columns {
		hash := p.cost[j].Float()
		for _, t := range p.cols[j] {
			hash += t.Value.Float() * math.Sqrt(float64(t.Index+2))
		}
		if k, ok := byHash[-hash]; ok && p.cost[j].Add(p.cost[k]).IsZero() && slices.EqualFunc(p.cols[j], p.cols[k], cancel) {
			opposites[j] = k
		} else {
			byHash[hash], kept = j, append(kept, j)
		}
	}
	return kept, opposites
}

// invert chooses one row for each column and inverts that square matrix
// approximately. It returns nil if the columns are dependent.
func (p dualRepair) invert(ctx context.Context) *cert.LinearCorrection {
	factors, columnOf, sizes := p.factorize()
	c := &cert.LinearCorrection{}
	for i, b := range columnOf {
		if b >= 0 {
			c.Constraints, c.Variables = append(c.Constraints, i), append(c.Variables, p.columns[b])
		}
	}
	if len(c.Variables) < len(p.columns) {
		return nil
	}
	work := make([]float64, len(p.rows))
	for _, i := range c.Constraints {
		if ctx.Err() != nil {
			return nil
		}
		clear(work)
		work[i] = 1
		factors.Solve(work)
		row := make([]float64, len(c.Constraints))
		for b, l := range c.Constraints {
			row[b] = work[l] * p.unit[i] / sizes[columnOf[l]]
		}
		c.Inverse = append(c.Inverse, row)
	}
	return c
}

// krawczyk sets the radii ρ and tests |X|·|r| + |I - XM|·ρ < ρ, where M is the
// square matrix, X its approximate inverse and r the reduced costs. Then Mδ = r
// has a solution with |δ| ≤ ρ (Krawczyk, 1969; Rump, 1983).
func (p dualRepair) krawczyk(ctx context.Context, c *cert.LinearCorrection) bool {
	k, y := len(c.Variables), rational.Intervals(p.y)
	residual := make([]sparse.Entry[float64], k)
	for b, j := range c.Variables {
		residual[b] = sparse.Entry[float64]{Index: b, Value: p.cost[j].Interval().Sub(exact.Enclose(p.cols[j], y)).Mag()}
	}
	step, largest := make([]float64, k), leastStep
	for a, row := range c.Inverse {
		step[a] = absDot(residual, row)
		largest = max(largest, step[a]/p.unit[c.Constraints[a]])
	}
	for a, i := range c.Constraints {
		c.Radius = append(c.Radius, 2*step[a]+largest*p.unit[i]/inflationDivisor)
	}

	// Rounding M and the product XM errs by less than gamma·|X||M|.
	gamma := float64(k+2) * termRoundoff
	matrix, spread := p.square(c), make([]sparse.Entry[float64], k)
	for b, row := range matrix {
		spread[b] = sparse.Entry[float64]{Index: b, Value: absDot(row, c.Radius) + underflow}
	}
	defect := make([]float64, k)
	for a, row := range c.Inverse {
		clear(defect)
		for b, x := range row {
			for _, e := range matrix[b] {
				defect[e.Index] += x * e.Value
			}
		}
		defect[a]--
		image := step[a] + gamma*absDot(spread, row)
		for l, v := range defect {
			image += (math.Abs(v) + underflow) * c.Radius[l]
		}
		if !(sumSafety*image < c.Radius[a] && c.Radius[a] > leastRadius) || math.IsInf(c.Radius[a], 0) || ctx.Err() != nil {
			return false
		}
	}
	return true
}

// square returns M by rows: one for each variable of c, with an entry for each
// of its constraints.
func (p dualRepair) square(c *cert.LinearCorrection) [][]sparse.Entry[float64] {
	place := make([]int, len(p.rows))
	for a, i := range c.Constraints {
		place[i] = a + 1
	}
	matrix := make([][]sparse.Entry[float64], len(c.Variables))
	for b, j := range c.Variables {
		for _, t := range p.cols[j] {
			if place[t.Index] > 0 {
				matrix[b] = append(matrix[b], sparse.Entry[float64]{Index: place[t.Index] - 1, Value: t.Value.Float()})
			}
		}
	}
	return matrix
}

func absDot(v []sparse.Entry[float64], x []float64) float64 {
	sum := 0.0
	for _, e := range v {
		sum += math.Abs(e.Value * x[e.Index])
	}
	return sum
}

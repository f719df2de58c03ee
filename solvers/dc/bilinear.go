package dc

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/bilinear"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

// solveBilinear is section 5. It reports whether the problem is a disjoint
// bilinear program on which the search has run its course.
func solveBilinear(search *run.Search, record func(escape.Step)) bool {
	p := search.Problem
	polys := bilinearPolys(search.Ctx, search.Model)
	if polys == nil {
		return false
	}
	sides := twoSides(len(p.Vars), polys)
	if sides == nil {
		return false
	}
	l := newLayout(sides)
	searcher := bilinear.NewSearcher(search.Ctx, l.program(p, polys), l.gather(search.Options.Start), par.Rand(search.Options.Seed, 0))
	escape.Search(search.Ctx, searcher, escape.Settings{
		Starts: escape.Starts(search.Run, bilinearStarts), Patience: bilinearPatience.of(len(p.Vars)), Target: math.Inf(-1),
		Record: func(step escape.Step) {
			if step.X = l.scatter(step.X); step.Value == step.Best {
				search.OfferPolished(step.X)
			}
			record(step)
		},
	})
	if x, _ := search.Best(); (x == nil || searcher.Failure != simplex.Optimal) && !search.Stopped() {
		return false
	}
	search.Notef("The problem is a disjoint bilinear program: x'Qy was split into |x + Qy|²/4 - |x - Qy|²/4, " +
		"and each local search alternates between two linear programs.")
	return true
}

// bilinearPolys returns the cost and the bodies of the constraints if the cost
// is quadratic, the constraints linear and the variables real, and otherwise nil.
func bilinearPolys(ctx context.Context, m *model.Model) []poly.Poly {
	if class := m.Class(); class.Integer || class.Matrix || class.Hyperbolic {
		return nil
	}
	t := m.Bodies()
	degrees := t.Degrees()
	for k, i := range t.Outputs {
		if k == 0 && degrees[i] != 2 || k > 0 && degrees[i] != 0 && degrees[i] != 1 {
			return nil
		}
	}
	if slices.ContainsFunc(t.Nodes, func(n tape.Node) bool { return n.Op == expr.OpPow }) {
		return nil
	}
	polys, err := t.Expand(ctx, nil)
	if err != nil || polys[0].Degree() != 2 {
		return nil
	}
	return polys
}

// twoSides returns a side, 0 or 1, for each variable, such that each product of
// the cost joins the sides and no constraint does. It returns nil if there is no way.
func twoSides(n int, polys []poly.Poly) []int {
	type link struct{ to, flip int }
	links := make([][]link, n)
	join := func(i, j, flip int) {
		links[i], links[j] = append(links[i], link{j, flip}), append(links[j], link{i, flip})
	}
	for _, t := range polys[0] {
		if t.Monomial.Degree() == 2 {
			join(t.Monomial.At(0), t.Monomial.At(1), 1)
		}
	}
	for _, row := range polys[1:] {
		vars := row.Vars()
		for _, j := range vars {
			join(vars[0], j, 0)
		}
	}
	sides := slices.Repeat([]int{-1}, n)
	for root := range n {
		if sides[root] >= 0 {
			continue
		}
		sides[root] = 0
		for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
			for _, l := range links[queue[0]] {
				switch wanted := sides[queue[0]] ^ l.flip; sides[l.to] {
				case -1:
					sides[l.to], queue = wanted, append(queue, l.to)
				case 1 - wanted:
					return nil
				}
			}
		}
	}
	return sides
}

// A layout places the variables of a problem in the sides of a bilinear program.
type layout struct {
	side, place []int
	sizes       [2]int
}

func newLayout(sides []int) layout {
	l := layout{side: sides}
	for _, side := range sides {
		l.place = append(l.place, l.sizes[side])
		l.sizes[side]++
	}
	return l
}

func (l layout) position(i int) int { return l.side[i]*l.sizes[0] + l.place[i] }

// gather returns a point of the problem as one of the program; nil stays nil.
func (l layout) gather(x []float64) []float64 {
	point := slices.Clone(x)
	for i, v := range x {
		point[l.position(i)] = v
	}
	return point
}

// scatter undoes gather.
func (l layout) scatter(point []float64) []float64 {
	x := make([]float64, len(point))
	for i := range x {
		x[i] = point[l.position(i)]
	}
	return x
}

func (l layout) program(p *solvers.Problem, polys []poly.Poly) bilinear.Program {
	var program bilinear.Program
	for k, n := range l.sizes {
		program.Sides[k] = bilinear.Side{Set: simplex.New(n), Cost: make([]float64, n), Coupling: make([]sparse.Vector, n)}
	}
	for i, v := range p.Vars {
		program.Sides[l.side[i]].Set.SetBounds(l.place[i], v.Lo, v.Hi)
	}
	couple := func(i, j int, coef float64) {
		program.Sides[l.side[i]].Coupling[l.place[i]].Append(l.place[j], coef)
	}
	for _, t := range polys[0] {
		switch m, coef := t.Monomial, t.Coef.Mid(); m.Degree() {
		case 0:
			program.Offset = coef
		case 1:
			program.Sides[l.side[m.At(0)]].Cost[l.place[m.At(0)]] = coef
		default:
			couple(m.At(0), m.At(1), coef)
			couple(m.At(1), m.At(0), coef)
		}
	}
	for k, row := range polys[1:] {
		l.addRow(program, row, p.Constraints[k].Relation == solvers.Equal)
	}
	return program
}

// addRow adds the constraint that a linear body is at most 0, or is 0.
func (l layout) addRow(program bilinear.Program, body poly.Poly, equation bool) {
	var (
		side   int
		index  []int
		values []float64
	)
	for _, t := range body {
		if t.Monomial != poly.One {
			i := t.Monomial.At(0)
			side, index, values = l.side[i], append(index, l.place[i]), append(values, t.Coef.Mid())
		}
	}
	lo, hi := math.Inf(-1), -body.Coef(poly.One).Mid()
	if equation {
		lo = hi
	}
	program.Sides[side].Set.AddRow(index, values, lo, hi)
}

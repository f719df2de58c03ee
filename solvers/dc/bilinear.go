package dc

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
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
	q := quadraticProgram(search.Ctx, search.Model)
	if q == nil {
		return false
	}
	sides := twoSides(len(p.Vars), q)
	if sides == nil {
		return false
	}
	l := newLayout(sides)
	searcher := bilinear.NewSearcher(search.Ctx, l.program(p, q), l.gather(search.Options.Start), par.Rand(search.Options.Seed, 0))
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

// quadraticProgram returns the coefficients of a problem whose cost is quadratic,
// with no power in it, its constraints linear and its variables real; otherwise nil.
func quadraticProgram(ctx context.Context, m *model.Model) *model.Program[interval.Interval] {
	t, class := m.Tape(), m.Class()
	if class.Degree != 2 || class.Integer || class.Matrix || class.Hyperbolic {
		return nil
	}
	for output := 1; output < len(t.Outputs); output++ {
		if m.Degree(output) > 1 {
			return nil
		}
	}
	if slices.ContainsFunc(t.Nodes, func(n tape.Node) bool { return n.Op == expr.OpPow }) {
		return nil
	}
	q, err := m.Enclosed(ctx, model.AsFloats)
	if err != nil || len(q.Cost.Products) == 0 {
		return nil
	}
	return q
}

// twoSides returns a side, 0 or 1, for each variable, such that each product of
// the cost joins the sides and no constraint does. It returns nil if there is no way.
func twoSides(n int, q *model.Program[interval.Interval]) []int {
	type link struct{ to, flip int }
	links := make([][]link, n)
	join := func(i, j, flip int) {
		links[i], links[j] = append(links[i], link{j, flip}), append(links[j], link{i, flip})
	}
	for _, t := range q.Cost.Products {
		join(t.Row, t.Col, 1)
	}
	for _, c := range q.Constraints {
		for _, t := range c.Form.Linear {
			join(c.Form.Linear[0].Index, t.Index, 0)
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

func (l layout) program(p *solvers.Problem, q *model.Program[interval.Interval]) bilinear.Program {
	program := bilinear.Program{Offset: q.Cost.Constant.Mid()}
	for k, n := range l.sizes {
		program.Sides[k] = bilinear.Side{Set: simplex.New(n), Cost: make([]float64, n), Coupling: make([]sparse.Vector, n)}
	}
	for i, v := range p.Vars {
		program.Sides[l.side[i]].Set.SetBounds(l.place[i], v.Lo, v.Hi)
	}
	for _, t := range q.Cost.Linear {
		program.Sides[l.side[t.Index]].Cost[l.place[t.Index]] = t.Value.Mid()
	}
	for _, t := range q.Cost.Products {
		program.Sides[l.side[t.Row]].Coupling[l.place[t.Row]].Append(l.place[t.Col], t.Value.Mid())
		program.Sides[l.side[t.Col]].Coupling[l.place[t.Col]].Append(l.place[t.Row], t.Value.Mid())
	}
	for _, c := range q.Constraints {
		l.addRow(program, c.Body(), c.Relation == solvers.Equal)
	}
	return program
}

// addRow adds the constraint that a linear body is at most 0, or is 0.
func (l layout) addRow(program bilinear.Program, body model.Form[interval.Interval], equation bool) {
	var (
		side   int
		index  []int
		values []float64
	)
	for _, t := range body.Linear {
		side, index, values = l.side[t.Index], append(index, l.place[t.Index]), append(values, t.Value.Mid())
	}
	lo, hi := math.Inf(-1), -body.Constant.Mid()
	if equation {
		lo = hi
	}
	program.Sides[side].Set.AddRow(index, values, lo, hi)
}

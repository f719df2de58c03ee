package feasible

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// eliminationBudget limits an exact elimination, in the units of package exact: about 20 ms.
	eliminationBudget = 2e7
	// mostEliminated is the most rows of one, since even writing them down in fractions takes time.
	mostEliminated = 500
	// mostExactOrder is the most rows of a matrix that is judged in fractions.
	mostExactOrder = 60
)

// Exact reports whether a point that meets every constraint exactly is proved to lie within tol of x,
// relative to each variable. The size of a variable that is 0 is the change in it that would weigh as
// much as the other terms of a constraint. Numbers stand for themselves, or for the decimals that were typed.
//
// The proof is the evaluation at x itself, or a contraction where the active constraints are regular,
// or an elimination in fractions where they are linear.
func (c *Checker) Exact(ctx context.Context, x []float64, tol float64) bool {
	p := c.at(x)
	if !p.defined || p.outside >= 0 {
		return false
	}
	met := !slices.ContainsFunc(p.rows, func(r row) bool { return r.miss() > 0 })
	return met && p.holdOver(interval.Points(x), func(int) bool { return true }) ||
		p.holdIn(ctx, p.typed()) || p.contracts(ctx, tol) || p.eliminates(ctx, tol)
}

// holdOver reports whether everything is defined over a box, and the constraints hold there,
// apart from the scalar ones that are known to hold at the point in question.
func (p *point) holdOver(box []interval.Interval, known func(constraint int) bool) bool {
	outputs := p.enclose(box)
	if !p.ranges.Defined() {
		return false
	}
	for k, c := range p.problem.Constraints {
		first, end := p.model.Span(k)
		var holds bool
		switch own := outputs[first:end]; c.Relation {
		case solvers.Semidefinite:
			holds = p.matrixOf(k).semidefinite(own, nil)
		case solvers.Hyperbolic:
			_, holds = p.rigidlyInside(first, box)
		default:
			body := own[0].Sub(own[1])
			holds = known(k) || (body.Hi <= 0 || c.Relation == solvers.AtLeast) && (body.Lo >= 0 || c.Relation == solvers.AtMost)
		}
		if !holds {
			return false
		}
	}
	return true
}

// holdIn reports whether every constraint holds at a rational point next to x, with the data as they were typed.
func (p *point) holdIn(ctx context.Context, values *tape.Fractions) bool {
	// The rows that x misses come first, since they are the likeliest to fail.
	for _, missed := range [...]bool{true, false} {
		for i := range p.rows {
			r := &p.rows[i]
			if p.problem.Constraints[r.constraint].IsScalar() && r.miss() > 0 == missed && !p.holdsIn(values, r) {
				return false
			}
		}
	}
	for k, c := range p.problem.Constraints {
		first, _ := p.model.Span(k)
		if c.Relation == solvers.Semidefinite && !p.matrixOf(k).semidefiniteIn(ctx, values) {
			return false
		} else if c.Relation == solvers.Hyperbolic {
			if _, inside := p.rigidlyInside(first, values.Box()); !inside {
				return false
			}
		}
	}
	return values.Defined()
}

func (p *point) holdsIn(values *tape.Fractions, r *row) bool {
	if !r.equation && r.body.Hi < -termTol*p.size(r) && values.Enclose(r.nodes).Hi <= 0 {
		return true
	}
	return r.holds(values.Combination(r.nodes))
}

func (m matrix) semidefiniteIn(ctx context.Context, values *tape.Fractions) bool {
	entries := make([]interval.Interval, len(m.nodes))
	for k := range entries {
		entries[k] = values.Enclose(sparse.Unit(int(m.nodes[k])))
	}
	if proved := m.semidefinite(entries, nil); proved || m.order > mostExactOrder {
		return proved
	}
	triangle := make([]sparse.Triplet[rational.Number], len(m.nodes))
	for k, node := range m.nodes {
		value := values.Node(node)
		if !value.Known {
			return false
		}
		triangle[k] = sparse.Triplet[rational.Number]{Row: m.places[k][0], Col: m.places[k][1], Value: value.Number}
	}
	holds, err := exact.Semidefinite(ctx, m.order, triangle, eliminationBudget)
	return err == nil && holds
}

// eliminates takes one step of Newton's method in fractions, which ends on the constraints if the active ones are linear.
func (p *point) eliminates(ctx context.Context, tol float64) bool {
	l := p.linearise(func(r *row) bool { return p.problem.Constraints[r.constraint].IsScalar() })
	active := l.active(true)
	if len(active) > mostEliminated || len(active) > fewRows && !p.model.Class().Linear() {
		return false
	}
	x := p.typedCoordinates()
	equations := make([]exact.Equation, len(active))
	for i, k := range active {
		row, body := l.jacobian.Row(k), p.typed().Combination(l.rows[k].nodes)
		if !body.Known {
			return false
		}
		for at, j := range row.Index {
			equations[i].Terms = append(equations[i].Terms, exact.Term{Index: int(j), Value: p.typed().Number(row.Value[at]).Number})
		}
		equations[i].Right = exact.Dot(equations[i].Terms, x).Sub(body.Number)
	}
	if exact.Correct(ctx, equations, x, l.weights(active, inProportion, nil), eliminationBudget) != nil {
		return false
	}
	for j, v := range p.problem.Vars {
		moved := x[j].Interval()
		if typed, _ := rational.Typed(p.x[j]); x[j].Sub(typed).IsZero() {
			continue
		}
		if moved.Lo <= v.Lo || moved.Hi >= v.Hi || moved.Shift(-p.x[j]).Mag() > tol*math.Abs(p.x[j]) {
			return false
		}
	}
	p.witness = Witness{Point: x}
	return p.holdIn(ctx, p.tape.Fractions(x))
}

package verify

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

type form = model.Form[rational.Number]

// A pencil is a semidefinite program as its certificates see it.
type pencil struct {
	cost    form
	blocks  []block
	entries map[int]form // those that are not 0, by their numbers
	size    int          // the number of entries
}

// A block comes from a constraint, or else from a bound of a variable.
type block struct {
	first, order int
	equality     bool
	constraint   int // or -1
}

func (b block) at(i, j int) int { return b.first + max(i, j)*(max(i, j)+1)/2 + min(i, j) }

func newPencil(ctx context.Context, problem *solvers.Problem, bases map[int]cert.Basis) (*pencil, error) {
	program, err := model.Of(ctx, problem).Exact(ctx, model.AsFloats)
	if err != nil {
		return nil, err
	}
	p := &pencil{cost: program.Cost, entries: map[int]form{}}
	add := func(order, constraint int, equality bool) block {
		p.blocks = append(p.blocks, block{p.size, order, equality, constraint})
		p.size += order * (order + 1) / 2
		return p.blocks[len(p.blocks)-1]
	}
	for k, c := range program.Constraints {
		order := max(len(problem.Constraints[k].Matrix), 1)
		if basis, ok := bases[k]; ok {
			order, c.Matrix = basis.Size, onBasis(c.Matrix, basis)
		}
		b := add(order, k, c.Relation == solvers.Equal)
		if c.Relation != solvers.Semidefinite {
			p.entries[b.first] = c.Body().Neg()
		}
		for _, entry := range c.Matrix {
			p.entries[b.at(entry.Row, entry.Col)] = entry.Value
		}
	}
	for j, v := range problem.Vars {
		above := func(end float64) form {
			return form{Constant: rational.Float(-end), Linear: []exact.Term{{Index: j, Value: rational.Float(1)}}}
		}
		if !math.IsInf(v.Lo, 0) {
			p.entries[add(1, -1, v.Lo == v.Hi).first] = above(v.Lo)
		}
		if !math.IsInf(v.Hi, 0) && v.Lo != v.Hi {
			p.entries[add(1, -1, false).first] = above(v.Hi).Neg()
		}
	}
	return p, nil
}

// semidefiniteDual weighs each block by a multiplier X that solves the dual equations exactly, so that no variable is left.
func semidefiniteDual(v *steps.View, c *cert.SemidefiniteDual, empty bool) {
	p, err := newPencil(v.Ctx, v.Problem, c.Bases)
	if v.Check(err); len(c.Values) != p.size {
		v.Fail("the certificate does not have a value for each entry")
	}
	sum, goal, equations := &check.Add{Expand: true}, v.Goal(), make([]exact.Equation, len(v.Vars))
	if !empty {
		sum.Parts = append(sum.Parts, steps.Use(1, goal))
		for _, t := range p.cost.Linear {
			equations[t.Index].Right = t.Value
		}
	}
	// cells visits the entries of X that are not held at zero.
	cells := func(b block, visit func(i, j, e int)) {
		for i := range b.order {
			for j := 0; j <= i && (b.equality || c.Values[b.at(i, i)] != 0); j++ {
				if b.equality || c.Values[b.at(j, j)] != 0 {
					visit(i, j, b.at(i, j))
				}
			}
		}
	}
	for _, b := range p.blocks {
		cells(b, func(i, j, e int) {
			for _, t := range p.entries[e].Linear {
				if i != j {
					t.Value = t.Value.Add(t.Value)
				}
				equations[t.Index].Terms = append(equations[t.Index].Terms, exact.Term{Index: e, Value: t.Value})
			}
		})
	}
	x, facts := solveEnclosure(v.Builder, equations, &c.Enclosure)
	for j, part := range facts {
		if part.Factors != nil {
			sum.Parts = append(sum.Parts, check.Part{Weight: part.Weight.Neg(), Factors: append(part.Factors, steps.Any(v.Vars[j].Poly()))})
		}
	}
	for _, b := range p.blocks {
		var list []check.Cell
		cells(b, func(i, j, e int) { list = append(list, check.Cell{Row: i, Column: j, Value: x[e]}) })
		switch {
		case len(list) == 0 || b.constraint < 0:
		case v.Problem.Constraints[b.constraint].IsScalar():
			weight := steps.Positive(list[0].Value)
			if b.equality {
				weight.Kind = check.Any
			}
			sum.Parts = append(sum.Parts, steps.Part(1, weight, steps.Known(v.Rows[b.constraint].Fact)))
		case len(v.Problem.Constraints[b.constraint].Matrix) > 0:
			sum.Grams = append(sum.Grams, weighOnBasis(v, b.constraint, list, c.Bases))
		}
		if b.constraint < 0 && len(list) > 0 {
			bound, weight := p.entries[b.first], steps.Positive(list[0].Value)
			slack := v.Vars[bound.Linear[0].Index].Poly().Scale(steps.Exact(bound.Linear[0].Value)).
				Plus(check.Constant(steps.Exact(bound.Constant)))
			if b.equality {
				sum.Parts = append(sum.Parts, steps.Part(1, steps.Any(weight.Poly), steps.Known(v.Follows(slack, check.Equal))))
			} else {
				sum.Parts = append(sum.Parts, steps.Part(1, weight, steps.Positive(slack)))
			}
		}
	}
	v.Contradict(sum)
}

// solveEnclosure returns an exact solution of the equations, as polynomials in terms that are tiny constants. For each equation that
// these do not solve identically, it returns a part that expands to its left side less its right, and is 0.
func solveEnclosure(b *steps.Builder, equations []exact.Equation, c *cert.Enclosure) (x []check.Poly, facts []check.Part) {
	if len(c.Corrections) != len(c.Values) || !allFinite(c.Values) || !allFinite(c.Corrections) {
		b.Fail("the certificate's numbers are malformed")
	}
	x, facts = make([]check.Poly, len(c.Values)), make([]check.Part, len(equations))
	centre, pivoted := make([]rational.Number, len(x)), make([]bool, len(equations))
	for u := range x {
		centre[u] = rational.Float(c.Values[u]).Add(rational.Float(c.Corrections[u]))
		x[u] = check.Constant(steps.Exact(centre[u]))
	}
	for _, pivot := range c.Pivots {
		pivoted[pivot.Equation] = true
	}
	for _, d := range c.Dependences {
		pivoted[d.Equation] = true
	}
	var nucleus []exact.Equation // for the step from the centre
	var places []int
	for i, q := range equations {
		if q.Right = q.Residual(centre); !pivoted[i] && (len(q.Terms) > 0 || !q.Right.IsZero()) {
			nucleus, places = append(nucleus, q), append(places, i)
		}
	}
	switch {
	case !slices.ContainsFunc(nucleus, func(q exact.Equation) bool { return !q.Right.IsZero() }):
	case c.Independence > 0:
		for n, fact := range shortestStep(b, nucleus, c.Independence, x) {
			facts[places[n]] = steps.Use(1, fact)
		}
	default:
		step, err := exact.Solve(b.Ctx, nucleus, len(x), math.MaxInt64)
		b.Check(err)
		for u, change := range step {
			x[u][0].Coef = x[u][0].Coef.Add(steps.Exact(change))
		}
	}
	for _, d := range c.Dependences {
		facts[d.Equation] = dependent(b, d, facts)
	}
	for _, pivot := range slices.Backward(c.Pivots) {
		q := equations[pivot.Equation]
		value, own := check.Constant(steps.Exact(q.Right)), check.Number{}
		for _, t := range q.Terms {
			if t.Index == pivot.Unknown {
				own = steps.Exact(t.Value)
				continue
			}
			for _, e := range x[t.Index].Scale(steps.Exact(t.Value).Neg()) {
				if e.Monomial == "" {
					value[0].Coef = value[0].Coef.Add(e.Coef)
				} else {
					value = append(value, e)
				}
			}
		}
		if own.IsZero() {
			b.Fail("a pivot of the certificate is zero")
		}
		if x[pivot.Unknown] = value.Scale(own.Inv()); len(value) > 1 {
			k := b.Define(&check.Linear{Form: x[pivot.Unknown], Held: true})
			x[pivot.Unknown], facts[pivot.Equation] = k.Poly(), check.Part{Weight: own.Neg(), Factors: []check.Factor{steps.Defining(k)}}
		}
	}
	return x, facts
}

// shortestStep adds to x unknowns that solve the equations, and returns those as facts. With the equations scaled to length 1,
// and their Gram matrix at least the independence, the shortest step is no longer than the residual over the root of that.
func shortestStep(b *steps.Builder, equations []exact.Equation, independence float64, x []check.Poly) (facts []check.Fact) {
	const room = 1.05
	next, _ := b.Counts()
	unknowns, step, residual := map[int]check.Term{}, &check.Solve{}, 0.0
	for i, q := range equations {
		p, length := check.Constant(steps.Exact(q.Right.Neg())), 0.0
		for _, t := range q.Terms {
			if _, ok := unknowns[t.Index]; !ok {
				unknowns[t.Index], x[t.Index] = next, x[t.Index].Plus(next.Poly())
				next++
			}
			p, length = append(p, unknowns[t.Index].Poly().Scale(steps.Exact(t.Value))...), math.Hypot(length, t.Value.Float())
		}
		step.Equations, step.Mix = append(step.Equations, p), append(step.Mix, []check.Share{{Index: i, Weight: 1 / length}})
		residual = math.Hypot(residual, q.Right.Float()/length)
	}
	radius := room * residual / math.Sqrt(independence)
	step.Radii = slices.Repeat([]float64{radius}, len(unknowns))
	for _, shares := range step.Mix {
		shares[0].Weight /= radius
	}
	for last, i := b.Do(step), len(equations)-1; i >= 0; i-- {
		facts = append(facts, last-check.Fact(i))
	}
	return facts
}

// point returns the point of a certificate in fractions, for the problem with its constant terms or without them.
func (p *pencil) point(ctx context.Context, c *cert.SemidefinitePoint, constants bool) ([]rational.Number, error) {
	var equations []exact.Equation
	for _, b := range p.blocks {
		for i := range b.order {
			for j := 0; j < b.order && (b.equality || slices.Contains(c.Tight, b.at(i, i))); j++ {
				equations = append(equations, equationOf(p.entries[b.at(i, j)], constants))
			}
		}
	}
	// The correction is not the method's, so it may overstep a linear constraint that is nearly tight. That is then held too.
	for round := 0; ; round++ {
		x, err := onEquations(ctx, equations, c.Values, constants)
		held := len(equations)
		for _, b := range p.blocks {
			if err != nil || b.order != 1 {
				continue
			}
			if row := equationOf(p.entries[b.at(0, 0)], constants); row.Residual(x).Sign() > 0 {
				equations = append(equations, row)
			}
		}
		if len(equations) == held || round == len(p.blocks) {
			return x, err
		}
	}
}

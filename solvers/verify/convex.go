package verify

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/duality"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// sublevel narrows the ranges to the points that meet the constraints and the goal.
func sublevel(v *steps.View) {
	program, _ := v.Bodies()
	v.Propagate(program.Terms())
}

func convexMinorant(v *steps.View, c *cert.ConvexMinorant) {
	l := epigraph.Lift(v.Problem)
	if len(c.Point) != len(l.Vars) {
		v.Fail("the certificate's point does not have a value for each variable")
	}
	v.Reaches(c.Level)
	sublevel(v)
	bothWays(v, l, c.Point, func(point []float64) { minorant(lifted(v, l, point), c, point) })
}

// bothWays tries body at a point of a lifted problem, where norms are replaced by their tangents. If that fails, it
// tries again with the curvature of those norms that are smooth there: their variables then have the value NaN.
func bothWays(v *steps.View, l epigraph.Lifted, point []float64, body func(point []float64)) {
	const tight = 0.999
	if !allFinite(point) {
		v.Fail("a number of the certificate is not finite")
	}
	err, n := v.Attempt(func() { body(point) }), len(v.Vars)
	smooth, values := slices.Clone(point), l.Extend(point[:n], 0)
	for s, kink := range l.Stands {
		if kink.Op() == expr.OpNorm && values[n+s] > tight*point[n+s] {
			smooth[n+s] = math.NaN()
		}
	}
	if !allFinite(smooth) {
		body(smooth)
	}
	v.Check(err)
}

func minorant(w *steps.View, c *cert.ConvexMinorant, point []float64) {
	program, goal := w.Bodies()
	var penalties check.Poly
	for _, penalty := range c.Penalties {
		var excess check.Term
		switch j := penalty.Factor.Index; penalty.Factor.Side {
		case cert.AboveLower:
			excess = w.Linear(steps.Const(w.Problem.Vars[j].Lo).Minus(w.Vars[j].Poly()))
		case cert.BelowUpper:
			excess = w.Linear(w.Vars[j].Poly().Minus(steps.Const(w.Problem.Vars[j].Hi)))
		default:
			excess = program.Output(j + 1)
		}
		if penalty.Rate != 0 {
			excess = w.Linear(w.Of(check.Exp, w.Linear(steps.Times(penalty.Rate, excess))).Poly().Minus(steps.Const(1)))
		}
		penalties = append(penalties, steps.Times(penalty.Weight, excess)...)
	}
	w.Lagrangian(goal, penalties, point)
}

func (e *elaboration) convexDual(v *steps.View, c *cert.ConvexDual) {
	f := duality.Restate(v.Ctx, v.Problem, c.Lifted)
	if len(c.At.Point) != len(f.Vars) || len(c.At.Weights) != len(f.Constraints) {
		v.Fail("the certificate does not have a value for each variable and constraint")
	}
	if sublevel(v); !c.Empty {
		v.Reaches(c.Level)
	}
	hyperbolic := slices.ContainsFunc(f.Constraints, func(c solvers.Constraint) bool { return c.Relation == solvers.Hyperbolic })
	if !hyperbolic {
		if err := v.Attempt(func() {
			bothWays(v, f.Lifted, c.At.Point, func(point []float64) { lagrangian(v, f, c, point) })
		}); c.Frame == nil {
			v.Check(err)
		}
	}
	e.vouch(map[bool]string{true: "the dual of a hyperbolic constraint", false: "Dikin's ellipsoid"}[hyperbolic], func() error {
		proved, err := duality.Bound(v.Ctx, f, c)
		if err != nil {
			return err
		}
		return confirmBound(&solvers.Result{Bound: v.Bound}, proved)
	})
}

// conicView returns the view of a form without the constraints that repeat the variables' bounds.
func conicView(v *steps.View, f *duality.Form, point []float64) *steps.View {
	l := f.Lifted
	l.Problem = new(*f.Problem)
	l.Constraints = l.Constraints[:f.FirstBound]
	w := lifted(v, l, point)
	written := w.Problem.Exprs()
	program := w.Program(written...)
	for k := f.FirstDomain; k < f.FirstBound; k++ { // each has two sides, which come last
		operand := program.Output(len(written) - 2*(f.FirstBound-k))
		w.Rows = append(w.Rows, steps.Row{Fact: w.Follows(operand.Poly(), check.AtLeast)})
	}
	return w
}

// lagrangian closes the case by the multipliers of a convex problem with cones.
func lagrangian(v *steps.View, f *duality.Form, c *cert.ConvexDual, point []float64) {
	w, norms := conicView(v, f, point), duality.Norms(f)
	if c.Supports == nil {
		norms = nil
	} else if len(c.Supports) != len(norms) {
		v.Fail("the certificate does not have a dual vector for each norm")
	}
	program, goal := w.Bodies(norms...)
	if c.Empty {
		goal = w.Follows(nil, check.AtLeast)
	}
	var penalties check.Poly
	output := 1
	for k, constraint := range w.Problem.Constraints {
		if !constraint.IsScalar() {
			penalties = append(penalties, steps.Times(-1, pairing(w, k, c.At.Matrices[k]))...)
		} else if output++; c.At.Weights[k] != 0 {
			penalties = append(penalties, steps.Times(c.At.Weights[k], program.Output(output-1))...)
		}
	}
	// A norm that is added gives way to a linear function below it, which holds up at its kink.
	statement, _ := w.Statement(goal)
	flat := w.Flatten(penalties.Minus(statement))
	for i := range norms {
		norm := program.Output(output + i)
		if weight := flat[norm]; weight.Sign() > 0 {
			support := w.Do(&check.Support{Term: norm, Weights: steps.Floats(c.Supports[i]...)})
			slack, _ := w.Statement(support)
			k := w.Linear(slack)
			w.Follows(k.Poly(), check.AtLeast, steps.Use(1, support), steps.Part(-1, steps.Defining(k)))
			penalties, flat[norm] = append(penalties, k.Poly().Scale(weight.Neg())...), check.Number{}
		}
	}
	w.Lagrangian(goal, penalties, point)
}

// pairing returns a term for ⟨Z, matrix of constraint k⟩, with its sign.
func pairing(v *steps.View, k int, z [][]float64) check.Term {
	var cells []check.Cell
	for i, row := range z {
		for j, value := range row {
			if value != 0 {
				cells = append(cells, check.Cell{Row: i, Column: j, Value: steps.Const(value)})
			}
		}
	}
	sum := &check.Add{Relation: check.AtLeast, Grams: []check.Gram{v.Weigh(k, cells)}, Expand: true}
	rest, err := v.Remainder(sum)
	v.Check(err)
	pairing := v.Linear(steps.Neg(rest))
	sum.Claim = pairing.Poly()
	v.Do(sum)
	return pairing
}

// Package deform follows the optimum of a convex problem while a ball turns
// into its feasible set (Klingler and Netzer, Homotopy methods for convex
// optimization).
//
// With s = 1 - t, the ball p₀ ≥ 0 and a concave constraint q ≥ 0 are blended as
// s·p₀ + t·q ≥ 0, and the ball and a real zero polynomial p as
// S_ε[p₀(sx)·p(tx)], where S_ε is Nuij's smoothing operator. Where the boundary
// has corners, Lagrange's conditions are smoothed as well: each multiplier times
// its slack is a number μ that vanishes with s. For the paper's single constraint
// and linear objective, μ is 0 throughout.
package deform

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A Program is a convex problem with a point inside it.
type Program struct {
	Vars        []*expr.Expr
	Cost        *expr.Expr
	Constraints []solvers.Constraint

	// Blended is the number of constraints, at the front, that the ball turns
	// into. The others hold all the way, so they may guard a domain.
	Blended int
	// Round is the number of variables, at the front, in which the ball lies.
	Round int
	// Centre solves the equations and is strictly inside the other constraints.
	Centre []float64
}

// A Region tells the interior of a set of constraints, equations aside.
type Region struct {
	bodies *tape.Evaluator
	cones  []cone
}

// NewRegion compiles the constraints.
func NewRegion(ctx context.Context, vars []*expr.Expr, constraints []solvers.Constraint) (*Region, error) {
	r := &Region{}
	var bodies []*expr.Expr
	for _, c := range constraints {
		if c.Relation == solvers.AtMost || c.Relation == solvers.AtLeast {
			bodies = append(bodies, c.Body())
		} else if !c.IsScalar() {
			k, err := newCone(ctx, vars, c)
			if err != nil {
				return nil, err
			}
			r.cones = append(r.cones, k)
		}
	}
	r.bodies = tape.Compile(vars, bodies).Evaluator()
	return r, nil
}

// Contains reports whether x is strictly inside.
func (r *Region) Contains(x []float64) bool {
	for _, v := range r.bodies.Eval(x) {
		if !(v < 0) {
			return false
		}
	}
	for _, k := range r.cones {
		if !k.contains(x, 0) {
			return false
		}
	}
	return true
}

// Reach returns, to the given number of bits, how far from a point inside a
// convex set one can go in some direction, or the limit if that is less.
func Reach(inside func(x []float64) bool, from, direction []float64, limit float64, bits int) float64 {
	x := make([]float64, len(from))
	holds := func(distance float64) bool {
		for i, v := range from {
			x[i] = v + distance*direction[i]
		}
		return inside(x)
	}
	const shortest = 1e-150 // its square does not underflow
	near, far := 0.0, min(1, limit)
	for holds(far) {
		if near, far = far, min(4*far, limit); near == limit {
			return limit
		}
	}
	for near == 0 && far > shortest {
		if holds(far / 4) {
			near = far / 4
		} else {
			far /= 4
		}
	}
	for range bits {
		if middle := (near + far) / 2; holds(middle) {
			near = middle
		} else {
			far = middle
		}
	}
	return near
}

// smooth rounds off the kinks in the roots over the width delta. Convex
// functions stay convex, and are unchanged where delta is 0.
func smooth(roots []*expr.Expr, delta *expr.Expr) (smoothed []*expr.Expr) {
	soften := func(u *expr.Expr) *expr.Expr { return expr.Norm([]*expr.Expr{u, delta}, 2) }
	image := map[*expr.Expr]*expr.Expr{}
	for e := range expr.Walk(roots...) {
		args, changed := make([]*expr.Expr, len(e.Args())), false
		for k, arg := range e.Args() {
			args[k] = image[arg]
			changed = changed || args[k] != arg
		}
		switch op := e.Op(); {
		case op == expr.OpAbs:
			image[e] = soften(args[0])
		case op == expr.OpNorm && e.Value() < 2: // it bends infinitely where any entry is 0
			for k, u := range args {
				args[k] = soften(u)
			}
			image[e] = e.With(args)
		case op == expr.OpNorm:
			image[e] = e.With(append(args, delta))
		case op == expr.OpMax || op == expr.OpMin:
			half := map[expr.Op]float64{expr.OpMax: 0.5, expr.OpMin: -0.5}[op]
			for ; len(args) > 1; args = args[2:] {
				a, b := args[0], args[1]
				args = append(args, expr.Linear([]float64{0.5, 0.5, half}, []*expr.Expr{a, b, soften(expr.Sub(a, b))}))
			}
			image[e] = args[0]
		case changed:
			image[e] = e.With(args)
		default:
			image[e] = e
		}
	}
	for _, root := range roots {
		smoothed = append(smoothed, image[root])
	}
	return smoothed
}

// Support returns the gradient of a smoothed p-norm by its operands u. It lies
// in the dual unit ball, even where the norm itself has no gradient.
func Support(u []float64, p, delta float64) []float64 {
	sizes := make([]float64, len(u), len(u)+1)
	for k, v := range u {
		if sizes[k] = math.Abs(v); p < 2 {
			sizes[k] = math.Hypot(v, delta)
		}
	}
	if p >= 2 {
		sizes = append(sizes, delta)
	}
	norm, gradient := scalar.Norm(sizes, p), make([]float64, len(u))
	for k, v := range u {
		if v != 0 {
			gradient[k] = math.Pow(sizes[k]/norm, p-1) * v / sizes[k]
		}
	}
	return gradient
}

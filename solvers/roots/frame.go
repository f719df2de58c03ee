package roots

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// frame returns the domains, with a finite side where a variable has none. If propagation gives none, it comes from
// the roots of polynomial systems. The box then holds each fold, each point where a curve meets a bound, and each
// point where its distance from a centre is stationary. So every curve has a point in it, even one with both ends at infinity.
func (f *follower) frame(ctx context.Context) contract.Box {
	const margin = 0.25
	p := f.problem
	hull, unbounded := firstBox(p)
	if f.chosen = unbounded != nil; f.chosen {
		hull = f.landmarks(ctx)
	}
	box := make(contract.Box, len(p.Vars))
	for j, v := range p.Vars {
		side := interval.Point(v.Nearest(0))
		if hull != nil {
			side = hull[j]
		}
		room := margin * cmp.Or(side.Width()+margin*side.Mag(), 1)
		if box[j] = interval.New(v.Lo, v.Hi); math.IsInf(v.Lo, 0) {
			box[j].Lo = side.Lo - room
		}
		if math.IsInf(v.Hi, 0) {
			box[j].Hi = side.Hi + room
		}
	}
	return box
}

// landmarks returns the hull of the points that frame speaks of, or nil if there are none.
func (f *follower) landmarks(ctx context.Context) (hull contract.Box) {
	p, vars := f.problem, f.problem.Symbols()
	// meet adds the points of the curves at which a function vanishes, and reports whether they are all.
	meet := func(function *expr.Expr) bool {
		system := *p
		system.Constraints = append(slices.Clip(p.Constraints), solvers.Eq(function, expr.Const(0)))
		options := solvers.Options{Time: max(1, f.Remaining()/4), Seed: f.Options.Seed, Threads: f.Options.Threads}
		r, err := Solve(ctx, &system, Options{Options: options, Method: Continuation})
		if err != nil {
			return false
		}
		for _, x := range r.Points {
			hull = either(hull, interval.Points(x)).Hull(interval.Points(x))
		}
		return r.Status == solvers.Solved
	}
	var gradients [][]*expr.Expr
	for _, c := range p.Constraints {
		if c.Relation == solvers.Equal {
			gradients = append(gradients, symbolic.Grad(c.Body(), vars))
		} else {
			meet(c.Body())
		}
	}
	stationary := func(function *expr.Expr) bool {
		det, err := symbolic.Det(ctx, append(slices.Clip(gradients), symbolic.Grad(function, vars)))
		return err == nil && meet(det)
	}
	for j, v := range p.Vars {
		for _, bound := range []float64{v.Lo, v.Hi} {
			if !math.IsInf(bound, 0) {
				meet(expr.Sub(vars[j], expr.Const(bound)))
			}
		}
	}
	const cuts = 8 // through the range of the parameter, so that the picture shows a curve for most of it
	for k, v := 0, p.Vars[f.parameter]; k < cuts; k++ {
		meet(expr.Sub(v.Symbol, expr.Const(v.Lo+(v.Hi-v.Lo)*(float64(k)+0.5)/cuts)))
	}
	stationary(vars[f.parameter])
	var squares []*expr.Expr
	for j, v := range vars {
		side := interval.New(p.Vars[j].Lo, p.Vars[j].Hi)
		if !side.IsBounded() {
			side = either(hull, make(contract.Box, len(vars)))[j]
		}
		// The centre is off any symmetry, in short numbers, which keep the proof of the count short.
		_, exponent := math.Frexp(cmp.Or(side.Width(), side.Mag(), 1))
		unit := math.Ldexp(1, exponent)
		centre := math.Round(side.Lo/unit) + float64(37+10*j)/128
		squares = append(squares, expr.Pow(expr.Sub(expr.Scale(1/unit, v), expr.Const(centre)), 2))
	}
	if !stationary(expr.Sum(squares...)) {
		f.doubt("Curves may be missing far away, where the variables have no bounds; give them some.")
	}
	return hull
}

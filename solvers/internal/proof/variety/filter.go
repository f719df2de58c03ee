package variety

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A Filter is the domains of a problem and its constraints other than the equations.
// It drops a root that is proved to miss one, so no tolerance or unit comes into it.
type Filter struct {
	vars         []solvers.Variable
	inequalities *tape.Intervals // each at most 0
	cones        *feasible.Checker
	hasCones     bool
}

// NewFilter returns the filter of p.
func NewFilter(p *solvers.Problem) *Filter {
	var bodies []*expr.Expr
	cones := &solvers.Problem{Goal: solvers.Satisfy, Vars: p.Vars}
	for _, c := range p.Constraints {
		if !c.IsScalar() {
			cones.Constraints = append(cones.Constraints, c)
		} else if c.Relation != solvers.Equal {
			bodies = append(bodies, c.Body())
		}
	}
	return &Filter{p.Vars, tape.Compile(p.Symbols(), bodies).Intervals(), feasible.New(cones), cones.Constraints != nil}
}

// Point returns the point of a root, or nil if it is not real or is left out. It is exact if the
// root is within tol of it, relative to each coordinate that is not 0, and is proved to pass.
func (f *Filter) Point(root cert.Root, tol float64) (x []float64, exact bool) {
	const written = 4 * interval.Roundoff // relative: how far a bound's float may be from what was meant
	if !root.Real {
		return nil, false
	}
	x, exact = make([]float64, len(f.vars)), !f.hasCones
	box := make([]interval.Interval, len(x))
	for j, v := range f.vars {
		centre := real(root.Centre[j])
		box[j] = interval.Ball(centre, root.Radii[j]+written*math.Abs(centre))
		if x[j] = v.Nearest(centre); !box[j].Contains(x[j]) {
			return nil, false
		}
		inside := v.Kind == solvers.Real && v.Lo <= box[j].Lo && box[j].Hi <= v.Hi
		exact = exact && inside && (centre == 0 || root.Radii[j] <= tol*math.Abs(centre))
	}
	bodies := f.inequalities.Eval(box)
	if slices.ContainsFunc(bodies, func(b interval.Interval) bool { return b.IsEmpty() || b.Lo > 0 }) || !f.cones.Check(x).OK() {
		return nil, false
	}
	return x, exact && f.inequalities.Defined() && !slices.ContainsFunc(bodies, func(b interval.Interval) bool { return b.Hi > 0 })
}

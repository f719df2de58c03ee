package auto

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// withoutObjectiveVariable gives their turns to the specialists, from whom an objective variable hides the class
// of a problem. The other methods see through it by themselves.
func withoutObjectiveVariable(f *portfolio) {
	if f.over() || f.class.Linear() || f.class.Matrix || f.class.Hyperbolic {
		return
	}
	o := presolve.FindObjectiveVariable(f.Problem)
	if o == nil {
		return
	}
	p := o.Eliminated()
	if p == nil {
		return
	}
	options, began, taken := f.optionsFor(1), f.Elapsed().Seconds(), false
	options.Start = nil
	r, err := solve(f.Ctx, p, options, func(g *portfolio) error {
		g.follow(slices.Concat(opening, specialists))
		taken = g.latest != nil
		return nil
	})
	if err == nil && taken && r.Status != solvers.Unbounded { // a ray would lack the variable
		f.absorb(o.Postsolve(r), began, &cert.Borrowed{Result: r, Substituted: true})
	}
}

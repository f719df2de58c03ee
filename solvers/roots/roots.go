// Package roots finds every isolated complex solution of a square polynomial
// system by homotopy continuation.
//
// Each simple root is proved by an interval Newton test, which also decides
// whether it is real. The status is solved only when every path is accounted
// for and no curve of solutions was met.
package roots

import (
	"context"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/roots/internal/continuation"
)

const method = "continuation"

// The limits on a system.
const (
	maxPaths    = 500_000
	maxUnknowns = 100
	maxTerms    = 50_000 // of all equations together, expanded
)

// A StartSystem is a way to choose the system at which the paths begin.
type StartSystem string

// The start systems.
const (
	FewestPaths      StartSystem = ""
	TotalDegree      StartSystem = continuation.TotalDegree
	Multihomogeneous StartSystem = continuation.Multihomogeneous
	Polyhedral       StartSystem = continuation.Polyhedral // one path for each unit of mixed volume
)

// Options are the settings of Solve.
type Options struct {
	solvers.Options
	StartSystem StartSystem
}

// Solve returns the isolated solutions of the equations of p, which must be
// polynomial and as many as its variables. The other constraints and the
// variables' domains only select which real solutions are listed in Points.
func Solve(ctx context.Context, p *solvers.Problem, options Options) (*Result, error) {
	written, err := equations(p)
	if err != nil {
		return nil, err
	}
	switch options.StartSystem {
	case FewestPaths, TotalDegree, Multihomogeneous, Polyhedral:
	default:
		return nil, fmt.Errorf("the start system must be %q, %q or %q", TotalDegree, Multihomogeneous, Polyhedral)
	}
	r, err := run.Start(ctx, method, solvers.Satisfy, options.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()

	expanded, err := expand(r.Ctx, written)
	if r.Stopped() {
		return report(r, p, &continuation.Outcome{}), nil
	} else if err != nil {
		return nil, err
	}
	outcome, err := continuation.Solve(r.Ctx, continuation.System{Written: written, Expanded: expanded}, continuation.Settings{
		Seed: options.Seed, Threads: r.Options.Threads, Start: string(options.StartSystem),
		MaxPaths: maxPaths, Followed: r.Count,
	})
	if err != nil {
		return nil, err
	}
	return report(r, p, outcome), nil
}

// Fits returns nil if the equations of p are a square polynomial system.
func Fits(p *solvers.Problem) error {
	_, err := equations(p)
	return err
}

// equations compiles the equations of p.
func equations(p *solvers.Problem) (*tape.Tape, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Goal != solvers.Satisfy {
		return nil, solvers.Unfit(method, "it solves equations, and takes no objective")
	}
	var bodies []*expr.Expr
	for _, c := range p.Constraints {
		if c.Relation == solvers.Equal {
			bodies = append(bodies, c.Body())
		}
	}
	switch n := len(p.Vars); {
	case n == 0:
		return nil, solvers.Unfit(method, "it has no unknowns")
	case len(bodies) != n:
		return nil, solvers.Unfit(method, "it has %s in %s, and the system must be square; solve(...) finds a real solution of any system",
			counted(len(bodies), "equation"), counted(n, "unknown"))
	case n > maxUnknowns:
		return nil, fmt.Errorf("the system has %d unknowns, and the limit is %d", n, maxUnknowns)
	}
	t := tape.Compile(p.Symbols(), bodies)
	for i, degree := range t.Degrees() {
		if degree == tape.NoDegree {
			return nil, solvers.Unfit(method, "%v is not a polynomial; solve(...) finds a real solution of any system", t.Source(int32(i)))
		}
	}
	return t, nil
}

// expand multiplies the equations out. A coefficient that rounding cannot tell
// from zero keeps its place in the structure of the system, with the value zero.
func expand(ctx context.Context, t *tape.Tape) ([][]continuation.Term, error) {
	polynomials, err := t.Expand(ctx, nil)
	if err != nil {
		return nil, err
	}
	expanded, count := make([][]continuation.Term, len(polynomials)), 0
	for i, p := range polynomials {
		if count += len(p); count > maxTerms {
			return nil, fmt.Errorf("the expanded system has more than the limit of %d terms", maxTerms)
		}
		for _, term := range p {
			if !term.Coef.IsBounded() {
				return nil, fmt.Errorf("a coefficient of equation %d overflows when it is expanded", i+1)
			}
			dense := continuation.Term{Exponents: make([]int, t.NumVars)}
			if !term.Coef.Contains(0) {
				dense.Coef = term.Coef.Mid()
			}
			for j, e := range term.Monomial.Factors() {
				dense.Exponents[j] = e
			}
			expanded[i] = append(expanded[i], dense)
		}
	}
	return expanded, nil
}

// counted returns a number with its noun.
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

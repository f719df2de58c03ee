// Package roots finds every root of a system of equations: all complex ones of polynomials and their
// quotients, by homotopy continuation, and the real ones of any functions in a box, by interval Newton and
// bisection. It also follows the curves of roots that a parameter sweeps out.
//
// Each root is proved, and the status is solved only when it is also proved that there is no other.
package roots

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/roots/internal/continuation"
)

// The limits on a system.
const (
	maxPaths    = 500_000
	maxUnknowns = 100
)

// A Method is a way to find roots.
type Method string

// The methods.
const (
	Auto         Method = ""             // Continuation, unless it refuses the system
	Continuation Method = "continuation" // for polynomials and their quotients
	Bisection    Method = "bisection"    // for real roots within bounds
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
	Method      Method
	StartSystem StartSystem
	// From, if not nil, is what Continuation found for a system of the same shape.
	// The paths then begin at its simple roots, and there are no others.
	From *solvers.Result
	// MaxPaths and MaxBoxes, if not 0, lower the limits of Continuation and of Bisection.
	MaxPaths, MaxBoxes int
	// AnyPoint ends Continuation as soon as it has a point, and spares it the proof that the list is complete.
	AnyPoint bool
}

// Solve returns the isolated solutions of the equations of p, which must be at least as many as its
// variables. The other constraints and the variables' domains select which real solutions are listed in Points.
func Solve(ctx context.Context, p *solvers.Problem, options Options) (*Result, error) {
	switch options.StartSystem {
	case FewestPaths, TotalDegree, Multihomogeneous, Polyhedral:
	default:
		return nil, fmt.Errorf("the start system must be %q, %q or %q", TotalDegree, Multihomogeneous, Polyhedral)
	}
	if options.Method != Auto {
		return solveBy(ctx, options.Method, p, options)
	}
	if err := Fits(p); err != nil {
		return nil, err
	}
	if Continuation.Fits(p) != nil {
		return solveBy(ctx, Bisection, p, options)
	}
	result, err := solveBy(ctx, Continuation, p, options)
	_, tooMany := errors.AsType[*continuation.TooManyPathsError](err)
	if (tooMany || errors.Is(err, circuit.ErrTooLarge)) && Bisection.Fits(p) == nil {
		return solveBy(ctx, Bisection, p, options)
	}
	return result, err
}

func solveBy(ctx context.Context, method Method, p *solvers.Problem, options Options) (*Result, error) {
	if err := method.Fits(p); err != nil {
		return nil, err
	}
	r, err := run.Start(ctx, string(method), solvers.Satisfy, options.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if method == Bisection {
		return bisect(r, p, min(cmp.Or(options.MaxBoxes, maxBoxes), maxBoxes))
	}
	found, err := search(r, p, options)
	if err != nil {
		return nil, err
	}
	return report(r, p, found), nil
}

// Fits returns nil if one of the methods applies to p.
func Fits(p *solvers.Problem) error { return Auto.Fits(p) }

// Fits returns nil if the method applies to p, and otherwise says why not.
func (m Method) Fits(p *solvers.Problem) error {
	name := cmp.Or(string(m), "roots")
	if err := checkShape(name, p, 0); err != nil {
		return err
	}
	_, irrational := circuit.Compile(p)
	if m == Auto && irrational == nil {
		return nil
	}
	_, unbounded := firstBox(p)
	switch {
	case m != Auto && m != Continuation && m != Bisection:
		return fmt.Errorf("there is no method %q for roots", m)
	case m == Continuation && irrational != nil:
		return solvers.Unfit(name, "%v", irrational)
	case m == Bisection && slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return c.Imaginary }):
		return solvers.Unfit(name, "the coefficients are complex")
	case m == Bisection && unbounded != nil:
		return solvers.Unfit(name, "%v", unbounded)
	case m == Auto && unbounded != nil:
		return solvers.Unfit(name, "%v, so %v; solve(...) finds one real solution without bounds", irrational, unbounded)
	}
	return nil
}

// checkShape refuses a problem whose equations leave more than the given number of its variables free.
func checkShape(method string, p *solvers.Problem, free int) error {
	if err := p.Validate(); err != nil {
		return err
	}
	switch n, m := len(p.Vars)-free, countEquations(p); {
	case p.Goal != solvers.Satisfy:
		return solvers.Unfit(method, "it solves equations, and takes no objective")
	case n <= 0:
		return solvers.Unfit(method, "it has no unknowns")
	case m < n:
		return solvers.Unfit(method, "it has %s in %s, too few for a square system; "+
			"solve(...) finds one real solution, and follow(...) curves of them",
			counted(m, "equation"), counted(n, "unknown"))
	case m > maxUnknowns:
		return fmt.Errorf("the system has %s in %s, and the limit is %d", counted(m, "equation"), counted(n, "unknown"), maxUnknowns)
	}
	return nil
}

func countEquations(p *solvers.Problem) int {
	count := 0
	for _, c := range p.Constraints {
		if c.Relation == solvers.Equal && !c.Imaginary {
			count++
		}
	}
	return count
}

// counted returns a number with its noun.
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

package roots

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/groebner"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/roots/internal/continuation"
	"github.com/nadir-kernel/nadir/solvers/roots/internal/elimination"
)

// maxRounds is the number of homotopies after which another seldom finds more.
const maxRounds = 5

// Work is in multiplications of words.
const (
	// leastWork is what elimination may spend after any homotopy: a second or so, which settles a small system.
	leastWork = 5e8
	// zeroWork is what it may spend on the digits of coordinates that are known to be negligible.
	zeroWork = 2e7
	// workPerSecond is more than two cores do. A proof that needs more for the time allowed is not begun.
	workPerSecond = 2e9
)

// errUnproved says that all roots seem to be found, but that the proof would take too long.
var errUnproved = errors.New("the proof takes too long")

// A finding is all that a search established.
type finding struct {
	*continuation.Outcome
	system   *circuit.System
	filter   *variety.Filter
	anyPoint bool // one that passes the filter is enough
	moved    bool // the paths began at earlier roots
	// all lists every root of the system, at least modulo some primes. That is proved if there is no obstacle.
	all *cert.Roots
	// obstacle is errUnproved, groebner.ErrTooLarge, an error of package variety or that of the context.
	obstacle error
	proof    *variety.Proof // of all, unless that meets the bound of the start system
	// count is the number of roots with multiplicity, if counted.
	count   int
	counted bool
}

// search solves the square system of the equations of p, and if need be one that says more.
func search(r *run.Run, p *solvers.Problem, options Options) (*finding, error) {
	equations, err := circuit.Compile(p)
	if err != nil {
		return nil, err
	}
	var shape circuit.Shape
	for attempt := 0; ; attempt++ {
		f := &finding{Outcome: &continuation.Outcome{}, filter: variety.NewFilter(p)}
		f.anyPoint, f.moved = options.AnyPoint, options.From != nil
		if shape.Mixing, err = mixing(r, equations, attempt); err == nil {
			err = f.solve(r, equations, shape, options)
		}
		switch {
		case r.Stopped() && (f.all == nil || f.obstacle != nil):
			f.obstacle = r.Ctx.Err()
		case err != nil:
			return nil, err
		case errors.Is(f.obstacle, variety.ErrRealness) && !shape.Realness:
			shape.Realness = true
			continue
		case errors.Is(f.obstacle, variety.ErrInfinite) && shape.Mixing != nil && attempt == 0:
			continue // the curve may be the mixing's own
		}
		return f, nil
	}
}

// mixing returns the weights with which surplus equations enter the others: random
// whole numbers, which are short, times the ratio of the equations' sizes.
func mixing(r *run.Run, e *circuit.Equations, attempt int) ([][]*big.Rat, error) {
	if e.Count == e.Own {
		return nil, nil
	}
	expanded, err := e.Numerators().Expand(r.Ctx)
	if err != nil {
		return nil, err
	}
	const least = 100
	shifts, _ := continuation.Balance(expanded, e.Numerators().Unknowns)
	rng, weights := par.Rand(r.Options.Seed, -math.MaxInt32+attempt), make([][]*big.Rat, e.Own)
	for i := range weights {
		for _, shift := range shifts[e.Own:] {
			weight := big.NewRat(least+rng.Int64N(least*least), 1<<12)
			weights[i] = append(weights[i], weight.Mul(weight, circuit.PowerOfTwo(shift-shifts[i])))
		}
	}
	return weights, nil
}

// solve follows homotopies until their certified roots meet the root bound, or elimination
// settles the other paths. Either can cost far more than the other, so they take turns.
func (f *finding) solve(r *run.Run, equations *circuit.Equations, shape circuit.Shape, options Options) (err error) {
	if f.system, err = equations.Square(shape); err != nil {
		return err
	}
	settings := continuation.Settings{
		Seed: options.Seed, Threads: r.Options.Threads, Start: string(options.StartSystem), Followed: r.Count,
		MaxPaths: min(cmp.Or(options.MaxPaths, maxPaths), maxPaths),
	}
	if options.From != nil {
		if settings.Earlier, err = earlier(options.From, f.system); err != nil {
			return err
		}
	}
	expanded, err := f.system.Expand(r.Ctx)
	if err != nil {
		return err
	}
	homotopy, err := continuation.New(r.Ctx, continuation.System{Written: f.system.Circuit, Expanded: expanded}, settings)
	if err != nil {
		return err
	}
	algebra := elimination.New(expanded, elimination.Settings{
		Shifts: homotopy.Shifts(), Witnesses: f.system.Witnesses(), Rand: par.Rand(options.Seed, math.MaxInt32),
	})
	for over := false; !over; over = f.settle(r, algebra) {
		if err := homotopy.Round(r.Ctx); err != nil {
			return err
		}
		if f.Outcome = homotopy.Outcome(); f.anyPoint && f.hasPoint(r) {
			f.obstacle = errUnproved
			return nil
		}
	}
	if f.count, f.counted = algebra.Count(); f.obstacle == nil {
		f.all.Shape = shape
		_, f.obstacle = variety.Select(f.system, f.all.Roots)
	}
	if errors.Is(f.obstacle, par.ErrPanic) {
		return f.obstacle
	}
	return nil
}

func (f *finding) hasPoint(r *run.Run) bool {
	solutions, _ := variety.Select(f.system, f.Certified)
	return slices.ContainsFunc(solutions, func(s variety.Solution) bool {
		x, _ := f.filter.Point(s.Root, r.Options.Tol)
		return x != nil
	})
}

// settle tries to account for every path, and reports whether another homotopy would be of no use.
func (f *finding) settle(r *run.Run, algebra *elimination.Solver) (over bool) {
	if f.Bound > 0 && len(f.Certified) == f.Bound && !algebra.NeedsDigits(f.Certified) {
		f.meetBound(r, algebra)
		return true
	}
	last := f.Rounds == maxRounds || f.Rounds > 1 && f.Lost == 0
	if f.obstacle == nil || errors.Is(f.obstacle, elimination.ErrBudget) || errors.Is(f.obstacle, groebner.ErrTooLarge) && last {
		budget := max(leastWork, f.Work)
		if last {
			budget = math.MaxInt
		}
		f.all, f.obstacle = algebra.Complete(r.Ctx, f.Certified, budget)
	}
	switch {
	case f.obstacle == nil:
		f.proof, f.obstacle = algebra.Proof(r.Ctx, f.all), errUnproved
		if !f.anyPoint && f.proof.Work <= workPerSecond*r.Options.Time.Seconds() {
			f.obstacle = f.proof.Run(r.Ctx, r.Options.Threads)
		}
	case errors.Is(f.obstacle, variety.ErrInfinite):
		// It takes two more rounds to tell multiple roots from singular points of the curve.
		return f.Rounds > 2 || f.Rounds > 1 && len(f.Multiple) == 0
	case errors.Is(f.obstacle, elimination.ErrBudget), errors.Is(f.obstacle, groebner.ErrTooLarge):
		return last
	}
	return true
}

// meetBound takes as many certified roots as the start system has for all. If it costs
// little, it also finds the digits of those coordinates that are only known to be negligible.
func (f *finding) meetBound(r *run.Run, algebra *elimination.Solver) {
	f.all, f.obstacle = &cert.Roots{Roots: f.Certified, Bound: cert.BezoutNumber, Groups: f.Groups}, nil
	if f.Groups == nil {
		f.all.Bound = cert.MixedVolume
	}
	if !slices.ContainsFunc(f.Certified, elimination.HasZero) {
		return
	}
	if sharper, err := algebra.Complete(r.Ctx, f.Certified, zeroWork); err == nil && sharper.Eliminants != nil {
		if proof := algebra.Proof(r.Ctx, sharper); proof.Work <= leastWork && proof.Run(r.Ctx, r.Options.Threads) == nil {
			f.all, f.proof = sharper, proof
		}
	}
}

// earlier returns the system of an earlier result in the shape of the present one, with its simple roots.
func earlier(from *solvers.Result, present *circuit.System) (*continuation.Earlier, error) {
	table, ok := from.Series[rootsSeries]
	if !ok || from.Problem == nil || from.Method != string(Continuation) {
		return nil, errors.New("start must be a result of roots by continuation")
	}
	equations, err := circuit.Compile(from.Problem)
	if err != nil {
		return nil, err
	}
	if equations.Own != present.Own || equations.Count != present.Count {
		return nil, fmt.Errorf("start has %s in %s, but this system has %s in %s", counted(equations.Count, "equation"),
			counted(equations.Own, "unknown"), counted(present.Count, "equation"), counted(present.Own, "unknown"))
	}
	system, err := equations.Square(present.Shape)
	if err != nil || system.Unknowns != present.Unknowns || system.Complex != present.Complex {
		return nil, errors.New("start is of another shape: only one of the systems has divisions, or complex coefficients")
	}
	e := &continuation.Earlier{Written: system.Circuit}
	for _, row := range table.Rows {
		x := make([]complex128, system.Own)
		if len(row) <= 2*len(x) || row[2*len(x)] != 1 {
			continue
		}
		for j := range x {
			x[j] = complex(row[2*j], row[2*j+1])
		}
		if x = system.Extend(x); system.Complex {
			e.Roots = append(e.Roots, conjugate(x))
		}
		e.Roots = append(e.Roots, x)
	}
	if e.Roots == nil {
		return nil, errors.New("start has no simple root to move")
	}
	return e, nil
}

func conjugate(x []complex128) []complex128 {
	mirrored := make([]complex128, len(x))
	for j, z := range x {
		mirrored[j] = cmplx.Conj(z)
	}
	return mirrored
}

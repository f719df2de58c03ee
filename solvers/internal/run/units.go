package run

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const (
	// vanishing is the share of its terms below which a cost is taken for 0, against which no gap is small.
	vanishing = 0x1p-40
	// A second solve, for a gap that is small against the value, may take sharpeningFactor
	// times as long as the first, or leastSharpening, which a user hardly notices.
	sharpeningFactor, leastSharpening = 3, time.Second
	// relativeRoom is how many times the tolerance a gap may be against a small value, before it is worth that.
	relativeRoom = 8
	// mostSought is the most variables for which a conflict is put to the test of a descent on its residuals.
	mostSought = 1000
	// tinyTerms is the share of its unit below which a cost was taken for larger than it is.
	tinyTerms = 0x1p-4
	// finestTol is the least gap that a method is asked for, which is close to the rounding of a cost.
	finestTol = 1e-15
)

// A Method is any Solve, with its own settings already chosen.
type Method func(context.Context, *solvers.Problem, solvers.Options) (*solvers.Result, error)

// InUnits runs a method so that its answer does not depend on the units of the problem. It restates the problem
// in units of moderate size, for which the methods' tolerances are made, and earns the status on the original.
// Where the optimum turns out to be small, it runs the method again for a gap that is small against it.
//
// A solve within another one is already in such units, and runs as it is.
func InUnits(ctx context.Context, name string, p *solvers.Problem, options solvers.Options, method Method) (*solvers.Result, error) {
	return InUnitsAfter(ctx, name, p, options, nil, method)
}

// InUnitsAfter is InUnits, but first gives the problem as it is to a shortcut, unless that is nil. The shortcut scales
// what it takes by itself, which for a large problem is much quicker than restating it, and refuses the rest.
func InUnitsAfter(
	ctx context.Context, name string, p *solvers.Problem, options solvers.Options, shortcut, method Method,
) (*solvers.Result, error) {
	if enclosing(ctx) != nil {
		return method(ctx, p, options)
	}
	silent := options
	silent.Progress = nil
	s, err := NewSearch(ctx, name, p, silent)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	f := &frame{Search: s, method: shortcut, asked: options}
	settled := shortcut != nil && f.attempt(nil, options) == nil && (f.Stopped() || f.Closed() && f.gapIsRelative())
	if f.method = method; !settled {
		if err := f.solve(); err != nil {
			return nil, err
		}
	}
	if f.best.x != nil && !f.best.accepted && f.best.value <= f.Options.Tol && !f.Closed() {
		f.Narrow() // the residual is small where there is no solution, as it is along an asymptote
	}
	f.sharpen()
	f.seekWithinRounding()
	return f.result(), nil
}

// MeasureCost makes the gap of a search that cannot run InUnits count against the size of the cost's terms.
func (s *Search) MeasureCost() { s.scale = units.CostUnit(s.Model, units.Estimate(s.Model)) }

// A frame is the search on the user's own problem, round the runs of a method.
type frame struct {
	*Search
	method Method
	asked  solvers.Options
	shown  *solvers.Result // the run that the result describes, in the user's units
}

// solve runs the method in the units that suit the problem, and if that fails, in the user's. A linear
// program goes the other way round, since the simplex method scales it, and a large one is dear to restate.
func (f *frame) solve() error {
	class := f.Model.Class()
	linear := class.Linear() && !class.Matrix && !class.Integer
	if linear || f.Stopped() { // compiling a large problem may have taken all the time
		if err := f.attempt(nil, f.asked); err != nil || f.Stopped() || f.Closed() && f.gapIsRelative() {
			return err
		}
	}
	sizes := units.Estimate(f.Model)
	f.scale, f.units = units.CostUnit(f.Model, sizes), units.Rescale(f.Model, sizes)
	if f.units != nil {
		err := f.attempt(f.units, f.asked)
		if linear || err == nil && (f.shown.Status != solvers.Unknown || f.Stopped()) {
			return nil
		}
	} else if linear {
		return nil
	}
	return f.attempt(nil, f.aimingAt(f.scale))
}

// aimingAt returns the options for a gap that is small against a cost of the given size, in the method's units.
func (f *frame) aimingAt(size float64) solvers.Options {
	options := f.asked
	if size < 1 && f.Problem.Goal != solvers.Satisfy {
		options.Tol = max(size*f.Options.Tol, min(f.Options.Tol, finestTol))
	}
	return options
}

// gapIsRelative reports whether the gap is small against the value itself, or there is no such thing to ask.
func (f *frame) gapIsRelative() bool {
	return f.Problem.Goal == solvers.Satisfy || f.empty || f.unbounded ||
		f.best.value-f.bound <= relativeRoom*f.Options.Tol*math.Abs(f.best.value)
}

func (f *frame) valueVanishes() bool {
	return math.Abs(f.best.value) <= vanishing*max(f.best.size, f.scale)
}

// sharpen goes on from a gap that the method took for closed, but that is not small against the value.
func (f *frame) sharpen() {
	if f.shown.Status != solvers.Optimal || f.Closed() && (f.gapIsRelative() || f.valueVanishes()) {
		return
	}
	size := math.Abs(f.best.value)
	if f.valueVanishes() {
		size = max(size, min(f.scale, 1))
	}
	first, limit := f.shown, max(sharpeningFactor*f.Elapsed(), leastSharpening)
	again := func(u *units.Rescaling) {
		options := f.aimingAt(size / u.CostOutOf(1))
		options.Start, options.Time = f.best.x, min(limit, f.Remaining())
		if f.Stopped() || f.attempt(u, options) != nil || f.shown.Status != solvers.Optimal || f.same(first.X, f.best.x) {
			f.shown = first
		}
	}
	if again(f.units); !f.Closed() && f.units != nil {
		again(nil)
	}
	switch {
	case !f.Closed():
		f.Notef("The gap is small against the terms of the objective, but not within tol.")
	case !f.gapIsRelative() && !f.valueVanishes():
		f.Notef("The gap is only absolute: it is not small against a value of this size.")
		// The unit of the cost was estimated. If the optimum is surely not 0, its own terms have the last word.
		if f.best.value*f.bound > 0 && f.best.size < tinyTerms*min(f.scale, 1) {
			f.scale = f.best.size
		}
	}
}

// seekWithinRounding looks for a point when the constraints may conflict only in the last bits of their numbers.
func (f *frame) seekWithinRounding() {
	class := f.Model.Class()
	if !f.empty || f.best.accepted || class.Matrix || class.Hyperbolic || len(f.Problem.Vars) > mostSought || !f.hasRoundedNumbers() {
		return
	}
	start := make([]float64, len(f.Problem.Vars))
	for j, v := range f.Problem.Vars {
		start[j] = v.Nearest(1)
	}
	x, _ := gauss.New(f.Problem).Solve(f.Ctx, start, gauss.Settings{})
	f.Offer(x)
}

// attempt runs the method in the given units, which are the user's if nil, and takes over what it finds.
func (f *frame) attempt(u *units.Rescaling, options solvers.Options) error {
	p, began := f.Problem, f.Elapsed()
	if u != nil {
		p, options.Start = u.Problem, u.Into(options.Start)
	}
	if report := options.Progress; report != nil {
		options.Progress = func(at solvers.Progress) {
			at.Elapsed, at.Limit, at.Value, at.Bound = began+at.Elapsed, f.Options.Time, u.CostOutOf(at.Value), u.CostOutOf(at.Bound)
			report(at)
		}
	}
	r, err := f.method(f.Ctx, p, options)
	if err != nil {
		return err
	}
	if u != nil {
		r = OutOfUnits(r, u)
	}
	f.Adopt(r, r.Proof)
	f.shown = r
	return nil
}

// result returns the frame's claims, with what the method had to say and to show.
func (f *frame) result() *solvers.Result {
	if f.shown.Note != "" {
		f.notes = slices.Insert(f.notes, 0, f.shown.Note)
	}
	if f.shown.Stopped != solvers.StopDone {
		f.stop = f.shown.Stopped
	}
	own, r := f.Finish(), *f.shown
	r.Problem, r.Status, r.Value, r.Bound, r.Gap, r.Tol = own.Problem, own.Status, own.Value, own.Bound, own.Gap, own.Tol
	r.X, r.Points, r.Exact, r.Proof = own.X, own.Points, own.Exact, own.Proof
	r.Note, r.Stopped, r.Seconds, r.Iterations = own.Note, own.Stopped, own.Seconds, own.Iterations
	if len(r.Path.Rows) == 0 {
		r.Path = own.Path
	}
	r.Series = own.Series
	for name, recorded := range f.shown.Series {
		if name != series.Way.Name() { // the frame's own runs through all attempts
			r.Series[name] = recorded
		}
	}
	if r.Status == solvers.Solved {
		r.Proof.Method = f.shown.Proof.Method
	}
	return &r
}

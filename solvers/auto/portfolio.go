package auto

import (
	"errors"
	"maps"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// A portfolio is a search that gathers the results of other methods.
type portfolio struct {
	*run.Search
	class model.Class
	// These cost some work, and are found when the plan first asks.
	convex  func() bool
	moments func() int // in the first relaxation

	finder, prover, latest *solvers.Result
	confined               bool // the tree has run in a box outside which nothing is better
	triedCones             bool
	refusal                error // why the last method that refused did so
	trace                  []series.Improvement
}

// over reports whether no further method should run.
func (f *portfolio) over() bool { return f.Closed() || f.Stopped() }

// inCost turns a value of the objective into a cost, and back.
func (f *portfolio) inCost(v float64) float64 {
	if f.Problem.Goal == solvers.Maximize {
		return -v
	}
	return v
}

// optionsFor returns the options of a method that may take a share of the time that is left.
func (f *portfolio) optionsFor(share float64) solvers.Options {
	o := f.Options
	o.Time, o.Restarts, o.Progress = max(1, time.Duration(share*float64(f.Remaining()))), 0, nil
	best, value := f.Best()
	if best != nil {
		o.Start = best
	}
	if bound := f.Bound(); f.Options.Progress != nil {
		o.Progress = func(p solvers.Progress) {
			f.Report(f.inCost(min(value, f.inCost(p.Value))), f.inCost(max(bound, f.inCost(p.Bound))))
		}
	}
	return o
}

// try runs a method, unless the problem is settled, and takes over what it finds.
// A method that refuses the problem or fails is passed over.
func (f *portfolio) try(share float64, m method) {
	if f.over() {
		return
	}
	began := f.Elapsed().Seconds()
	var r *solvers.Result
	err := par.Guard(func() (err error) {
		r, err = m(f.Ctx, f.Problem, f.optionsFor(share))
		return err
	})
	if err != nil {
		if f.refusal = err; errors.Is(err, par.ErrPanic) {
			f.Notef("One method failed and was passed over (%v).", err)
		}
		return
	}
	f.absorb(r, began, &cert.Borrowed{Result: r})
}

// absorb takes over the point and the proof of r, a result that began at the given second.
func (f *portfolio) absorb(r *solvers.Result, began float64, certificate solvers.Certificate) {
	f.extendTrace(r, began)
	f.Retrace(series.Way.Read(r))
	if r.X != nil {
		f.take(r.X[:len(f.Problem.Vars)], r)
	}
	proof, before := r.Proof, f.Bound()
	proof.Certificate = certificate
	f.Adopt(r, proof)
	if f.Bound() > before || r.Status == solvers.Infeasible || r.Status == solvers.Unbounded {
		f.prover = r
	}
	f.latest = r
}

// take offers a point, and credits its source if that is the first to come so low.
func (f *portfolio) take(x []float64, source *solvers.Result) {
	_, before := f.Best()
	unsolved := isSystem(f) && !f.Closed()
	value, ok := f.OfferPolished(x)
	_, after := f.Best()
	// Of two that tie, one with a path of its own has more to show.
	first := f.finder == nil || len(f.finder.Path.Rows) == 0 && len(source.Path.Rows) > 0
	// Far along an asymptote a residual is smaller than at a root, so for a system only a solution counts.
	if unsolved && ok || first && run.Gap(value, after) <= f.Options.Tol || after < before && run.Gap(after, before) > f.Options.Tol {
		f.finder = source
	}
}

// extendTrace appends the trace of r on the portfolio's clock, never falling behind what is known.
func (f *portfolio) extendTrace(r *solvers.Result, began float64) {
	_, value := f.Best()
	for _, row := range series.Trace.Read(r) {
		row.Seconds += began
		row.Value, row.Bound = f.inCost(min(value, f.inCost(row.Value))), f.inCost(max(f.Bound(), f.inCost(row.Bound)))
		f.trace = append(f.trace, row)
	}
}

// result ends the search, and credits the methods that did the work.
func (f *portfolio) result() *solvers.Result {
	if !f.Closed() && f.latest != nil {
		if f.latest.Method != "local" || !f.Stopped() { // local's note would recommend auto
			f.Notef("%s", f.latest.Note)
		}
		if f.latest.Stopped == solvers.StopLimit {
			f.HitLimit()
		}
	}
	r := f.Finish()
	if !f.Closed() && r.Stopped == solvers.StopDone && f.latest != nil && f.latest.Stopped == solvers.StopTime {
		r.Stopped = solvers.StopTime
	}
	if len(f.trace) > 0 {
		own := series.Trace.Read(r)
		series.Trace.Write(r, append(f.trace, own[len(own)-1]))
	}
	way := r.Series[series.Way.Name()]
	for _, source := range []*solvers.Result{f.latest, f.prover, f.finder} {
		if source == nil {
			continue
		}
		r.Method, r.Path = source.Method, source.Path
		maps.Copy(r.Series, source.Series)
		if len(source.Duals) >= len(f.Problem.Constraints) && source.X != nil && r.X != nil && run.SamePoint(r.X, source.X[:len(r.X)]) {
			r.Duals, r.MatrixDuals = source.Duals[:len(f.Problem.Constraints)], source.MatrixDuals
		}
	}
	r.Series[series.Way.Name()] = way
	return r
}

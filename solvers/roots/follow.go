package roots

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/roots/internal/bisection"
	"github.com/nadir-kernel/nadir/solvers/roots/internal/curves"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const (
	followMethod = "arclength"
	// curveBoxes is the most boxes of the search for curves.
	curveBoxes = 400_000
	// finest is the share of a variable's extent below which a box round a singular point is not halved.
	finest = 1e-7
	// pavingShare is the part of the time that the search for curves may take, so that some is left to trace them.
	pavingShare = 0.7
)

// A Diagram is the curves of solutions of a system with a parameter. Its Path has the columns
// curve, which counts from 1, and each variable. A closed curve ends with its first point.
type Diagram struct {
	solvers.Result
	Parameter int
	Curves    int
	// Folds are where a curve turns back in the parameter, and Crossings where curves meet. Both come by rising parameter.
	Folds, Crossings [][]float64
	// Unstable has, for each row of the path, the number of eigenvalues with a positive real part
	// of the Jacobian of the equations' left sides less their right sides, by the other variables.
	Unstable []int
	// Boxes are where the solutions are not proved to be single arcs. In a solved diagram they are tiny.
	Boxes []Box
}

// FitsFollow returns nil if Follow applies to p with the variable at that place as the parameter.
func FitsFollow(p *solvers.Problem, parameter int) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if parameter < 0 || parameter >= len(p.Vars) {
		return errors.New("the parameter is not a variable of the problem")
	}
	if m, n := countEquations(p), len(p.Vars)-1; m != n {
		return solvers.Unfit(followMethod, "it has %s in %s and a parameter, and curves need as many equations as unknowns",
			counted(m, "equation"), counted(n, "unknown"))
	}
	if err := cmp.Or(checkShape(followMethod, p, 1), run.NeedReals(followMethod, p)); err != nil {
		return err
	}
	if v := p.Vars[parameter]; !(v.Lo < v.Hi) || math.IsInf(v.Hi-v.Lo, 0) {
		return solvers.Unfit(followMethod, "the parameter needs a range, as in: var %v in [0, 1]", v.Symbol)
	}
	if slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return !c.IsScalar() || c.Imaginary }) {
		return solvers.Unfit(followMethod, "it takes only real equations and inequalities")
	}
	_, irrational := circuit.Compile(p)
	if _, unbounded := firstBox(p); irrational != nil && unbounded != nil {
		return solvers.Unfit(followMethod, "%v, so %v", irrational, unbounded)
	}
	return nil
}

// Follow traces every curve on which the equations of p hold, as one of its variables runs through its domain.
//
// The domain is paved with boxes that hold no solution, or a single arc. Each arc that is not yet on a traced
// curve begins a new one. The status is solved when only tiny boxes round singular points are left.
func Follow(ctx context.Context, p *solvers.Problem, parameter int, options solvers.Options) (*Diagram, error) {
	if err := FitsFollow(p, parameter); err != nil {
		return nil, err
	}
	r, err := run.Start(ctx, followMethod, solvers.Satisfy, options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	f := &follower{Run: r, problem: p, parameter: parameter, system: contract.New(p)}
	if err := f.pave(); err != nil {
		return nil, err
	}
	f.trace()
	return f.diagram(), nil
}

// A follower is one run of Follow.
type follower struct {
	*run.Run
	problem   *solvers.Problem
	parameter int
	system    *contract.System

	box            contract.Box // the domains, with sides chosen where they have none
	extent         contract.Box // round the solutions
	paved          *bisection.Outcome
	certificate    *cert.Curves
	singular, open []contract.Box // the undecided boxes, merged: the tiny ones and the others
	atlas          *curves.Atlas
	chosen         bool   // some sides of the box are not proved to hold all solutions
	late           bool   // the search for curves ran out of its time
	doubted        string // why the curves may not be all
}

// pave chooses the box, finds the extent of the solutions by coarse searches, and then searches in earnest.
func (f *follower) pave() (err error) {
	const scouts, scoutBoxes = 12, 500
	ctx, cancel := context.WithTimeout(f.Ctx, time.Duration(pavingShare*float64(f.Remaining())))
	defer cancel()
	f.box = f.frame(ctx)
	f.extent = f.box
	settings := bisection.Settings{Threads: f.Options.Threads, Rank: len(f.box) - 1, Relative: narrowest, Absolute: finest}
	for range scouts {
		var hull contract.Box
		settings.MaxBoxes, settings.Visit = scoutBoxes, func(box contract.Box, _ int, fate cert.Fate) {
			if fate == cert.Isolated || fate == cert.Undecided {
				hull = box.Hull(either(hull, box))
			}
		}
		if _, err := bisection.Pave(ctx, f.problem, f.extent, f.extent, settings); err != nil {
			return err
		}
		if hull == nil || !f.shrinkExtent(hull) {
			break
		}
	}
	settings.MaxBoxes, settings.Visit = curveBoxes, func(contract.Box, int, cert.Fate) { f.Count(1) }
	if f.paved, err = bisection.Pave(ctx, f.problem, padded(f.box, 4*interval.Roundoff), f.extent, settings); err != nil {
		return err
	}
	f.late = f.paved.Cut && ctx.Err() != nil
	f.certificate = &cert.Curves{Paving: f.paved.Paving, Extent: f.extent, Parameter: f.parameter}
	for _, box := range contract.Merge(f.paved.Open) {
		if f.certificate.IsTiny(box) {
			f.singular = append(f.singular, box)
		} else {
			f.open = append(f.open, box)
		}
	}
	return nil
}

func either(box, otherwise contract.Box) contract.Box {
	if box == nil {
		return otherwise
	}
	return box
}

// shrinkExtent takes over the sides of a hull of the solutions that are much narrower, and reports whether there are any.
// A variable that is constant on the curves keeps its side.
func (f *follower) shrinkExtent(hull contract.Box) (shrank bool) {
	const constant = 1e-9 // of its size
	f.extent = slices.Clone(f.extent)
	for j, side := range hull {
		if width := side.Width(); 2*width < f.extent[j].Width() && width > constant*side.Mag()+narrowestShare*f.box[j].Width() {
			f.extent[j], shrank = side, true
		}
	}
	return shrank
}

// padded returns a box with each side longer at both ends by a share of its width.
func padded(box contract.Box, share float64) contract.Box {
	wider := slices.Clone(box)
	for j, side := range box {
		wider[j] = interval.New(interval.Down(side.Lo-share*side.Width()), interval.Up(side.Hi+share*side.Width()))
	}
	return wider
}

func (f *follower) units() []float64 {
	units := make([]float64, len(f.extent))
	for j, side := range f.extent {
		_, exponent := math.Frexp(cmp.Or(side.Width(), side.Mag(), 1))
		units[j] = math.Ldexp(1, exponent)
	}
	return units
}

// trace makes sure that both ends and the middle of each region's arc are on a curve. Curves are
// followed a little beyond the box, so that one that runs along its side is no special case.
func (f *follower) trace() {
	const (
		overshoot = 0.05
		tangled   = cert.SingularShare / 4 // this near a singular point, arcs may be closer than rounding lets them be followed
		guesses   = 300                    // of the undecided boxes, from which Newton's method may still find a curve
	)
	f.atlas = curves.New(f.problem, f.parameter, padded(f.extent, overshoot), f.units())
	f.atlas.MayCross = func(x []float64) bool {
		return f.open != nil || !f.box.Holds(interval.Points(x)) || f.isNearSingular(x, cert.SingularShare)
	}
	for _, region := range f.paved.Regions {
		free := region.Free()
		for _, at := range []float64{region.Box[free].Mid(), region.Box[free].Lo, region.Box[free].Hi} {
			if f.Stopped() {
				return
			}
			slice := slices.Clone(region.Box)
			slice[free] = interval.Point(at)
			x := f.system.Tighten(slice, region.Rows)
			if !f.isNearSingular(x.Mid(), tangled) && !f.atlas.Add(f.Ctx, x.Mid(), free) && !f.isNearSingular(x.Mid(), cert.SingularShare) {
				f.doubt("No curve could be followed from %s.", f.describe(x.Mid()))
			}
		}
	}
	newton := gauss.New(f.problem)
	for k := 0; f.open != nil && k < min(guesses, len(f.paved.Open)) && !f.Stopped(); k++ {
		x, _ := newton.Solve(f.Ctx, f.paved.Open[k*len(f.paved.Open)/min(guesses, len(f.paved.Open))].Mid(), gauss.Settings{})
		f.atlas.Add(f.Ctx, x, f.parameter)
	}
	for _, end := range f.atlas.Loose {
		if f.box.Holds(interval.Points(end)) && !f.isNearSingular(end, cert.SingularShare) {
			f.doubt("A curve was lost at %s.", f.describe(end))
		}
	}
}

// isNearSingular reports whether a tiny undecided box lies within a share of the extent from a point.
func (f *follower) isNearSingular(x []float64, share float64) bool {
	near := make(contract.Box, len(x))
	for j, side := range f.extent {
		near[j] = interval.Ball(x[j], share*side.Width())
	}
	return slices.ContainsFunc(f.singular, near.Meets)
}

// doubt records the first reason why the curves may not be all.
func (f *follower) doubt(format string, args ...any) {
	if f.doubted == "" {
		f.doubted = fmt.Sprintf(format, args...)
	}
}

func (f *follower) describe(x []float64) string { return describePoint(f.problem, complexPoint(x)) }

func (f *follower) diagram() *Diagram {
	switch {
	case f.Stopped() || f.late:
		f.doubted = "The run stopped before all curves were found; try a longer time, or narrower bounds."
	case f.atlas.Full():
		f.HitLimit()
		f.doubted = fmt.Sprintf("The curves passed the limit of %d points; try narrower bounds.", curves.MaxPoints)
	case f.open != nil:
		f.doubted = fmt.Sprintf("Curves may be missing round %s: the bounds may be too wide, the unknowns too many, "+
			"or the Jacobian singular all along a curve.", f.describe(f.open[0].Mid()))
	}
	chart := f.atlas.Chart(f.box, f.singular)
	d := &Diagram{Parameter: f.parameter, Curves: len(chart.Curves), Folds: chart.Folds, Crossings: chart.Crossings}
	d.Boxes = publicBoxes(slices.Concat(f.open, f.singular))
	if f.Notef("%s", f.doubted); chart.Cut {
		f.Notef("A curve goes on to infinity, and is cut where it leaves %s.", f.chosenSides())
	}
	evidence := run.Evidence{Checked: f.doubted == ""}
	if evidence.Checked {
		evidence.Proof = f.proof()
	}
	d.Result = *f.Conclude(evidence)
	if f.late && d.Stopped == solvers.StopDone {
		d.Stopped = solvers.StopTime
	}
	d.Problem, d.Value = f.problem, math.Inf(1)
	d.record(chart)
	return d
}

func (f *follower) proof() solvers.Proof {
	summary := "Interval arithmetic shows that every solution"
	if sides := f.chosenSides(); sides != "" {
		summary += " with " + sides
	}
	if summary += " lies on an arc that was traced"; f.singular != nil {
		summary += ", or very near a singular point"
	}
	return solvers.Proof{
		Summary: summary + ".", Certificate: f.certificate,
		Facts: []solvers.Fact{{Name: "boxes", Value: strconv.Itoa(len(f.paved.Nodes))}},
	}
}

// chosenSides describes the ranges that stand in for missing bounds.
func (f *follower) chosenSides() string {
	var sides []string
	for j, v := range f.problem.Vars {
		if math.IsInf(v.Hi-v.Lo, 0) && f.chosen {
			sides = append(sides, fmt.Sprintf("%v in [%.4g, %.4g]", v.Symbol, f.box[j].Lo, f.box[j].Hi))
		}
	}
	return strings.Join(sides, ", ")
}

// record writes the curves and their marks into the result's path and series.
func (d *Diagram) record(chart *curves.Chart) {
	var names []string
	for _, v := range d.Problem.Vars {
		names = append(names, v.Symbol.Name())
	}
	var path []series.CurvePoint
	var stability []series.Stability
	for k, curve := range chart.Curves {
		for _, point := range curve {
			path = append(path, series.CurvePoint{Curve: k + 1, X: point.X})
			stability, d.Unstable = append(stability, series.Stability{Unstable: point.Unstable}), append(d.Unstable, point.Unstable)
		}
	}
	var marks []series.CurveMark
	for k, x := range slices.Concat(d.Folds, d.Crossings) {
		marks = append(marks, series.CurveMark{Crossing: k >= len(d.Folds), X: x})
	}
	series.CurvePath.Write(&d.Result, path, names...)
	series.CurveStability.Write(&d.Result, stability)
	series.CurveMarks.Write(&d.Result, marks, names...)
	series.CurveParameter.Write(&d.Result, []series.Parameter{{Variable: d.Parameter + 1}})
}

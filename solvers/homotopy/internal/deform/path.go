package deform

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
)

// A Point is the optimum of one problem of a family.
type Point struct {
	X    []float64 // the program's variables
	Cost float64   // the program's
	// Gap estimates how far Cost is from the program's optimum.
	Gap float64
	// Radii is about how many radii of the ball the point is from the centre.
	Radii float64

	setting
	unknowns []float64
}

// T returns how far the deformation has come, from 0 to 1.
func (p *Point) T() float64 { return 1 - p.s }

// Mu returns each multiplier times its slack.
func (p *Point) Mu() float64 { return p.mu }

// Delta returns the width of the smoothed kinks.
func (p *Point) Delta() float64 { return p.delta }

// A Path is the optima of a family, from the ball on.
type Path struct {
	Points []Point
	Steps  int

	system  *lagrange
	tracker *track.Tracker[float64]
	cost    *tape.Evaluator
}

const (
	// The tracker's tolerances, in lagrange.norm. They are loose, since only the end of the path is polished.
	drift, looseTol = 0.04, 2e-3
	// firstStep is a cautious step in τ.
	firstStep = 0.05

	// Far is the distance, in radii, at which an optimum may be running off.
	Far = 100
	// farthest is the distance at which the ball is lost in rounding.
	farthest = 1e15
	// unsettledGap is the relative gap of an optimum that is still moving.
	unsettledGap = 1e-4

	// The relative accuracy at which a path ends. The distance to a cone's boundary must keep some digits.
	finalAccuracy, finalAccuracyInCones = 1e-13, 1e-10
)

// An effort is how hard the tracker tries on one leg.
type effort struct {
	minStep  float64
	maxSteps int
}

// Steps may be tiny at first, where the set is thin in some direction. Near
// the end, short steps mean that only rounding errors are left.
var (
	opening  = effort{1e-15, 1000}
	closing  = effort{1e-6, 120} // within closingAccuracy
	rounding = effort{0.02, 30}  // within roundingAccuracy
	settling = effort{1e-3, 150}
	receding = effort{1e-9, 300}
)

const closingAccuracy, roundingAccuracy = 1e-5, 1e-8

// Follow tracks the optimum until it has converged as far as rounding allows,
// or until visit, which sees each point, returns false.
func (f *Family) Follow(ctx context.Context, visit func(*Point) bool) (*Path, error) {
	const maxLegs = 120
	l, err := newLagrange(f)
	if err != nil {
		return nil, err
	}
	z := l.first()
	path := &Path{system: l, cost: tape.Compile(f.program.Vars, []*expr.Expr{f.program.Cost}).Evaluator()}
	path.tracker = track.New(l, len(z), track.Options[float64]{})
	accuracy := finalAccuracy
	if len(f.cones) > 0 {
		accuracy = finalAccuracyInCones
	}
	record := func(z []float64, tau float64) bool {
		path.record(z, tau)
		return visit(path.Last()) && path.Last().Radii < farthest && !path.within(accuracy)
	}
	end := track.End{Reason: track.Reached, Step: firstStep}
	for leg, going := 0, record(z, 0); going && end.Reason == track.Reached && leg < maxLegs; leg++ {
		length := path.plan(end.Step)
		path.tracker.Options.Visit = record
		end = path.tracker.Follow(ctx, z, 0, length)
		path.Steps += end.Steps + end.Rejected
	}
	return path, nil
}

// plan sets the schedule and the tracker for the next leg, and returns its length.
func (p *Path) plan(step float64) float64 {
	const (
		drawn, drawnStep = 100, 0.06 // up to this many variables, the first steps in t are short enough to draw

		early, late, endgame = 0.05, 0.01, 1e-3 // values of s
		lagging, farBehind   = 5, 100           // ratios of the gap to the part of it that is due to μ
		straightLeg          = 0.9              // takes s down by a decade
	)
	l, last, length := p.system, p.Last(), 1.0
	l.schedule = schedule{first: last.setting, power: setting{-1, -1, -1}}
	options := p.options(step, opening)
	if p.within(roundingAccuracy) {
		options = p.options(max(step, rounding.minStep), rounding)
	} else if p.within(closingAccuracy) {
		options = p.options(step, closing)
	}
	// While the optimum has much farther to go than the smoothing keeps it from
	// the boundary, μ must not fall, or the path would creep along that.
	lag := 0.0
	if !l.exact && len(p.Points) > 1 {
		lag = last.Gap / p.smoothingGap(last.mu)
	}
	switch {
	case lag > farBehind:
		l.power.mu = 1
	case lag > lagging && last.s < late:
		l.power.mu, length = 0, 2
	case last.s > early:
		if l.n <= drawn {
			options.MaxStep = drawnStep / last.s
		}
	case len(l.cones) > 0:
		// The distance to a cone's boundary is about linear in s.
		l.straight, length = true, straightLeg
	case last.s < endgame:
		length = 3
	}
	p.tracker.Options = options
	return length
}

func (p *Path) options(step float64, e effort) track.Options[float64] {
	l := p.system
	return track.Options[float64]{
		Tol: looseTol, Drift: drift, FirstStep: step, MinStep: e.minStep, MaxSteps: e.maxSteps, Norm: l.norm,
		Accept: func(_ []float64, tau float64) bool {
			now, _ := l.at(tau)
			return !slices.ContainsFunc(l.cones, func(c *smoothedCone) bool { return !c.onSheet(now.s) })
		},
	}
}

// Last returns the point nearest to the program.
func (p *Path) Last() *Point { return &p.Points[len(p.Points)-1] }

// within reports whether the path has converged to a relative accuracy.
func (p *Path) within(accuracy float64) bool {
	last := p.Last()
	return last.s <= accuracy && last.Gap <= accuracy*max(math.Abs(last.Cost), min(1, p.system.scale))
}

// Escaped reports whether the optimum was still running off when the path ended.
func (p *Path) Escaped() bool {
	last := p.Last()
	return last.Radii > Far && last.Gap > unsettledGap*max(math.Abs(last.Cost), p.system.scale)
}

func (p *Path) record(z []float64, tau float64) {
	point := p.describe(z, tau)
	if len(p.Points) > 0 {
		// The cost converges like s, which tells the rest of the way from the last step.
		last := p.Last()
		point.Gap += math.Abs(point.Cost-last.Cost) * point.s / max(last.s-point.s, least)
	}
	if len(p.Points) == 0 || math.IsNaN(point.Gap) {
		point.Gap = math.Inf(1)
	}
	p.Points = append(p.Points, point)
}

func (p *Path) describe(z []float64, tau float64) Point {
	l := p.system
	point := Point{unknowns: slices.Clone(z), Radii: l.extent(z) / l.Radius}
	point.setting, _ = l.at(tau)
	point.X = point.unknowns[:len(l.Centre)]
	point.Cost, point.Gap = p.cost.Eval(point.X)[0], p.smoothingGap(point.mu)
	return point
}

// smoothingGap is the duality gap that goes with μ.
func (p *Path) smoothingGap(mu float64) float64 {
	count := len(p.system.rows)
	for _, c := range p.system.cones {
		count += c.degree
	}
	return mu * float64(count)
}

// Recede lets the ball of a program grow while μ stays as it is, and returns the
// last point, or nil. In an unbounded set that lies far out, deep inside the set.
func Recede(ctx context.Context, p *Program) []float64 {
	const grown = 45 // the τ at which the point is about a billion radii away
	f, err := NewFamily(ctx, p, 0)
	if err != nil {
		return nil
	}
	path, err := f.Follow(ctx, func(*Point) bool { return false })
	if err != nil {
		return nil
	}
	z := path.Last().unknowns
	path.system.schedule = schedule{first: path.Last().setting, power: setting{s: -1}}
	path.tracker.Options = path.options(firstStep, receding)
	path.tracker.Options.MaxStep = 3
	path.tracker.Follow(ctx, z, 0, grown)
	return z[:len(f.Centre)]
}

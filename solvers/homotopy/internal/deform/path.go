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
	drift    = 0.04
	looseTol = 2e-3
	// Far is the distance, in radii, at which an optimum may be running off.
	Far      = 100
	farthest = 1e15
)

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
	accuracy := 1e-13
	if len(f.cones) > 0 {
		accuracy = 1e-10 // the distance to a cone's boundary must keep some digits
	}
	record := func(z []float64, tau float64) bool {
		path.record(z, tau)
		return visit(path.Last()) && path.Last().Radii < farthest && !path.within(accuracy)
	}
	end := track.End{Reason: track.Reached, Step: 0.05}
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
	const drawn = 100 // up to this many variables, the first steps are short enough to draw
	l, last, length := p.system, p.Last(), 1.0
	l.schedule = schedule{first: last.setting, power: setting{-1, -1, -1}}
	// Steps may be tiny at first, where the set is thin in some direction. Near
	// the end, short steps mean that only rounding errors are left.
	options := p.options(step, 1e-15, 1000)
	if p.within(1e-8) {
		options = p.options(max(step, 0.02), 0.02, 30)
	} else if p.within(1e-5) {
		options = p.options(step, 1e-6, 120)
	}
	// While the optimum has much farther to go than the smoothing keeps it from
	// the boundary, μ must not fall, or the path would creep along that.
	lag := 0.0
	if !l.exact && len(p.Points) > 1 {
		lag = last.Gap / p.smoothingGap(last.mu)
	}
	switch {
	case lag > 100:
		l.power.mu = 1
	case lag > 5 && last.s < 0.01:
		l.power.mu, length = 0, 2
	case last.s > 0.05:
		if l.n <= drawn {
			options.MaxStep = 0.06 / last.s
		}
	case len(l.cones) > 0:
		// The distance to a cone's boundary is about linear in s.
		l.straight, length = true, 0.9
	case last.s < 1e-3:
		length = 3
	}
	p.tracker.Options = options
	return length
}

func (p *Path) options(firstStep, minStep float64, maxSteps int) track.Options[float64] {
	l := p.system
	return track.Options[float64]{
		Tol: looseTol, Drift: drift, FirstStep: firstStep, MinStep: minStep, MaxSteps: maxSteps, Norm: l.norm,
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
	return last.Radii > Far && last.Gap > 1e-4*max(math.Abs(last.Cost), p.system.scale)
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
	path.tracker.Options = path.options(0.05, 1e-9, 300)
	path.tracker.Options.MaxStep = 3
	path.tracker.Follow(ctx, z, 0, grown)
	return z[:len(f.Centre)]
}

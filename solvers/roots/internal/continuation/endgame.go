package continuation

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
)

// Near s = 0 each coordinate of a path is a series a·s^w·(1 + b·s^(1/m) + ...).
// A large root looks like infinity, and a close pair like a double root, until
// s is small enough. So the endgame follows a path as far down as rounding
// allows before it says anything but "regular".
const (
	maxDecades   = 48   // of s below 1
	maxNoise     = 1e-5 // relative error of a point, beyond which the descent ends
	restingSpeed = 1e-12
	minDivergent = 6 // decades that a path must be followed to be called infinite

	settlingSpeed = 0.1 // an order below which a coordinate has nearly arrived
	noiseMargin   = 100 // a tolerance stays this far above the noise, or steps would fail by chance
	visibleMotion = 1e3 // in units of the noise: a slower path cannot be told from one at rest

	// The steps of the endgame, in log s. One decade takes a few of them, unless rounding has won.
	firstLogStep, minLogStep, maxLogSteps = 0.01, 1e-7, 300
)

// A sample is a path at s = 10^-decade.
type sample struct {
	decade int
	x      []complex128
	orders []complex128 // d log x / d log s, which tends to w
	speed  float64      // the largest order
	noise  float64      // the relative error that rounding leaves in x
}

func (s *sample) logS() float64 { return -float64(s.decade) * math.Ln10 }

// vanishing is the order above which a coordinate is taken to be falling to zero.
const vanishing = 0.8

// settling reports whether each coordinate is nearly at rest or falling to
// zero, as all are near a regular root.
func (s *sample) settling() bool {
	moving := func(order complex128) bool { return cmplx.Abs(order) > settlingSpeed && real(order) < vanishing }
	return !slices.ContainsFunc(s.orders, moving)
}

// headsFor reports whether the motion of the path explains its distance from x.
func (s *sample) headsFor(x []complex128) bool {
	for j, z := range s.x {
		size := cmplx.Abs(z)
		falling := real(s.orders[j]) > vanishing && cmplx.Abs(x[j]) < size
		if !falling && cmplx.Abs(x[j]-z) > min(0.5, 10*s.speed+visibleMotion*s.noise)*size {
			return false
		}
	}
	return true
}

// endgame decides the fate of the path from the endgame's boundary on.
func (w *follower) endgame(ctx context.Context) {
	samples := w.descend(ctx)
	if w.end.fate == regular || len(samples) < 3 || ctx.Err() != nil {
		return
	}
	last := &samples[len(samples)-1]
	root, found := w.certifier.rootNear(last.x, math.MaxFloat64)
	if found {
		w.end.stray = []Root{root}
	}
	switch {
	case diverges(samples):
		w.end.fate = infinite
	case found && last.headsFor(root.Centre):
		w.end.fate, w.end.root = regular, root
	case !w.circles:
		w.end.fate = unexamined
	default:
		for k := 2; k < len(samples) && w.end.fate == lost; k += 1 + k/8 {
			w.cauchy(ctx, &samples[k], samples[len(samples)-2:])
		}
	}
}

// descend follows the path down a decade at a time, until it arrives at a
// regular root, comes to rest, or is lost in rounding errors.
func (w *follower) descend(ctx context.Context) []sample {
	var samples []sample
	w.steerEndgame(route{heading: 1})
	s := sample{x: w.end.via, speed: 1, noise: roundoff}
	for s.decade < maxDecades {
		next := sample{decade: s.decade + 1}
		next.x, next.noise = w.carry(ctx, s.x, min(s.logS(), -math.Ln10), next.logS(), &s)
		if s = next; s.x == nil || !w.observe(&s) {
			break
		}
		if samples = append(samples, s); s.decade > 1 {
			w.mark(math.Exp(s.logS()), s.x)
		}
		if s.settling() {
			if root, ok := w.rootAhead(s.x); ok && s.headsFor(root.Centre) {
				w.end.fate, w.end.root = regular, root
				break
			}
		}
		if exhausted(samples) {
			break
		}
	}
	return samples
}

// exhausted reports whether another decade would show only rounding errors. A
// path that is slow but gaining speed has yet to leave the start system's root.
func exhausted(samples []sample) bool {
	last := &samples[len(samples)-1]
	slowing := len(samples) > 1 && last.speed < samples[len(samples)-2].speed
	return last.noise > maxNoise || last.noise > maxNoise/10 && diverges(samples) ||
		slowing && last.speed < max(visibleMotion*last.noise, restingSpeed)
}

func (w *follower) steerEndgame(r route) {
	w.stride = 0
	if w.target.factored {
		w.blend.steer(r, w.certifier.machine)
	} else {
		w.blend.steer(r, nil)
	}
}

// carry follows the path through x between two parameters of the route, and
// returns the polished point and its rounding error, or nil. Paths with a common
// end are about as far apart as they still move, so the steps' errors shrink
// with the speed of the last sample.
func (w *follower) carry(ctx context.Context, x []complex128, from, to float64, last *sample) ([]complex128, float64) {
	drift := w.drift * min(1, 10*last.speed)
	tol := max(tolPerDrift*drift, noiseMargin*last.noise)
	w.closer.Options = track.Options[complex128]{
		Drift: max(drift, 3*tol), Tol: tol, Stiff: true, Norm: absoluteNorm,
		FirstStep: max(w.stride, firstLogStep), MinStep: minLogStep, MaxSteps: maxLogSteps,
	}
	y := make([]complex128, len(x))
	w.near.base = x
	end := w.closer.Follow(ctx, y, from, to)
	w.end.steps += end.Steps + end.Rejected
	if w.stride = end.Step; end.Reason != track.Reached {
		return nil, 0
	}
	noise := max(last.noise, w.closer.Refine(y, to, 3))
	w.near.locate(y)
	return slices.Clone(w.near.x), noise
}

// observe measures the motion of a sample, and reports whether rounding has
// left that any meaning.
func (w *follower) observe(s *sample) bool {
	const maxCondition = 1e13
	s.orders = make([]complex128, len(s.x))
	w.blend.evaluate(s.x, s.logS(), w.certifier.residual, s.orders, w.near.A)
	if !w.near.Factor() || w.near.Condition() > maxCondition {
		return false
	}
	w.near.Solve(s.orders)
	for j, v := range s.orders {
		s.orders[j], s.speed = -v, max(s.speed, cmplx.Abs(v))
	}
	return !math.IsNaN(s.speed) && s.noise < 3*maxNoise
}

// diverges reports whether the order of some coordinate has settled at a
// negative number (Huber and Verschelde, 1998). On a path to a finite point it
// falls by the factor 10^(1/m) in each decade.
func diverges(samples []sample) bool {
	const (
		slowest = -0.01 // the order of a path that winds a hundred times round infinity
		wobble  = 0.04  // the relative change in a decade of an order that has settled
	)
	last := samples[len(samples)-1]
	if last.decade < minDivergent {
		return false
	}
	for j, order := range last.orders {
		steady := func(s sample, decades float64) bool {
			return cmplx.Abs(s.orders[j]-order) < decades*wobble*-real(order)
		}
		if real(order) < slowest && steady(samples[len(samples)-2], 1) && steady(samples[len(samples)-3], 3) {
			return true
		}
	}
	return false
}

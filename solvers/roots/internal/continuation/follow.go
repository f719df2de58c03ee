package continuation

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
)

// A fate is how a path ends.
type fate uint8

const (
	lost     fate = iota
	regular       // at a certified root
	singular      // at a point where the Jacobian is singular to working precision
	infinite
	unexamined // at no regular root, on a path that was not to be followed round its end
)

// An ending is what became of one path.
type ending struct {
	fate    fate
	root    Root
	winding int          // of a singular end: the paths that circle it together
	via     []complex128 // the path at s = endgameBoundary
	stray   []Root       // a root seen from the path that may not be its end
	trail   []Waypoint
	steps   int
}

// A Waypoint is a point on a path. T runs from 0 at the start system to 1.
type Waypoint struct {
	T float64
	X []complex128
}

// endgameBoundary is the parameter at which the paths are compared and the endgame begins.
const endgameBoundary = 0.1

// The control of the steps.
const (
	firstDrift  = 3e-3 // the predictor error allowed on a first attempt; a path seldom jumps at it
	tolPerDrift = 1e-4 // what two Newton steps leave of a predictor's error
	firstStep   = 0.1

	// A regular end is a few long steps from the endgame's boundary.
	minDirectStep, maxDirectSteps = endgameBoundary / 100, 12
	// maxToricStep is less than the span of log v in which one term fades in.
	maxToricStep = 1.5
	// The steps of a trail are short, so that it looks smooth.
	trailRefinement, maxTrailStep = 30, 0.04
)

// A follower is one goroutine's means to follow paths.
type follower struct {
	target    *target
	space     *projective
	tracker   *track.Tracker[complex128]
	near      *logarithmic // the coordinates of the endgame
	closer    *track.Tracker[complex128]
	toric     *toric
	blend     *blend
	certifier *certifier

	point   []complex128 // homogeneous
	drift   float64      // the predictor error allowed on this path
	stride  float64      // the step with which the endgame goes on
	drawing bool
	circles bool // a singular end is worth the loops that locate it
	end     ending
}

func newFollower(f *target) *follower {
	w := &follower{
		target: f, space: newProjective(f.n), toric: newToric(f), blend: newBlend(f),
		certifier: newCertifier(newMachine(f.written, f.constants)), point: make([]complex128, f.n+1),
	}
	w.tracker = track.New(w.space, f.n+1, track.Options[complex128]{Norm: relativeNorm})
	w.near = &logarithmic{LU: track.NewLU[complex128](f.n), family: w.blend, x: make([]complex128, f.n)}
	w.closer = track.New(w.near, f.n, track.Options[complex128]{Norm: absoluteNorm})
	return w
}

// follow takes one solution of the start system to its end. Each level of care
// shortens the steps. A path that is drawn leaves a trail.
func (w *follower) follow(ctx context.Context, g start, index, care int, draw bool) ending {
	w.end, w.drift, w.drawing = ending{}, firstDrift*math.Pow(10, -float64(care)), draw
	x := make([]complex128, w.target.n)
	if !g.solution(ctx, w, index, x) {
		return w.end
	}
	w.place(x)
	w.space.family, w.blend.start = w.blend, g
	w.blend.steer(route{}, nil)
	w.mark(1, x)
	if !w.advance(ctx, 1, endgameBoundary, track.Options[complex128]{FirstStep: firstStep, Visit: w.visitor()}) {
		return w.end
	}
	w.end.via = w.affine()
	if marks := len(w.end.trail); !w.finishDirectly(ctx) {
		w.end.trail = w.end.trail[:marks]
		w.endgame(ctx)
	}
	return w.end
}

// finishDirectly tries a few steps to s = 0, which is all that most paths need.
func (w *follower) finishDirectly(ctx context.Context) bool {
	options := track.Options[complex128]{FirstStep: endgameBoundary, MinStep: minDirectStep, MaxSteps: maxDirectSteps, Visit: w.visitor()}
	if !w.advance(ctx, endgameBoundary, 0, options) {
		return false
	}
	root, ok := w.rootAhead(w.affine())
	if ok {
		w.end.fate, w.end.root = regular, root
	}
	return ok
}

// rootAhead returns the regular root to which Newton's method leads straight from x.
func (w *follower) rootAhead(x []complex128) (Root, bool) {
	return w.certifier.rootNear(x, track.ContractionPerDrift*w.drift)
}

// followToric carries x along the toric homotopy that is set up.
func (w *follower) followToric(ctx context.Context, x []complex128) bool {
	w.place(x)
	w.space.family = w.toric
	ok := w.advance(ctx, w.toric.from, w.toric.to, track.Options[complex128]{FirstStep: 1, MaxStep: maxToricStep})
	dehomogenise(x, w.point)
	return ok
}

// advance moves the point between two values of the current family's parameter.
func (w *follower) advance(ctx context.Context, from, to float64, options track.Options[complex128]) bool {
	options.Drift, options.Tol, options.Norm = w.drift, tolPerDrift*w.drift, relativeNorm
	if options.Visit != nil {
		options.Drift, options.MaxStep = w.drift/trailRefinement, maxTrailStep
	}
	w.tracker.Options = options
	end := w.tracker.Follow(ctx, w.point, from, to)
	w.end.steps += end.Steps + end.Rejected
	return end.Reason == track.Reached
}

// place moves the point to the affine x.
func (w *follower) place(x []complex128) {
	size := 1.0
	for _, z := range x {
		size = max(size, taxicab(z))
	}
	for j, z := range x {
		w.point[j] = times(1/size, z)
	}
	w.point[len(x)] = complex(1/size, 0)
}

func (w *follower) affine() []complex128 {
	x := slices.Clone(w.point[:w.target.n])
	dehomogenise(x, w.point)
	return x
}

func (w *follower) mark(s float64, x []complex128) {
	if w.drawing {
		w.end.trail = append(w.end.trail, Waypoint{1 - s, slices.Clone(x)})
	}
}

func (w *follower) visitor() func([]complex128, float64) bool {
	if !w.drawing {
		return nil
	}
	return func(_ []complex128, s float64) bool {
		w.mark(s, w.affine())
		return true
	}
}

package squares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/gram"
)

const (
	// roomShare is the part of what is left of the tolerance that rounding may use.
	roomShare = 0.9
	// maxFaces limits how often the search for an interior goes on to a smaller face.
	maxFaces = 4
	// A point moves towards the interior by leastStep of the way, and then stepGrowth times as far.
	leastStep, stepGrowth = 1e-12, 4
	// An exact test of a nearly singular matrix of more than quickRows is dear, and at most maxDearTests are made.
	quickRows, maxDearTests = 24, 5
	// surelyIndefinite is an eigenvalue, relative to the matrix, that no rounding explains.
	surelyIndefinite = -1e-13
)

// snaps are the accuracies, relative to the largest unknown, to which an interior-point
// method may have found a simple fraction: at a degenerate optimum, and at a regular one.
var snaps = [...]float64{1e-4, 1e-7}

// A point is a feasible one of a lifting.
type point struct {
	lifting *gram.Lifting
	x       []float64
	exact   []rational.Number // what x is the rounding of, or nil
	cost    float64
	lenient bool // exact is feasible only up to the rounding of the data
}

// A rounder looks for exact points of a lifting near an approximate one (Peyrl and Parrilo).
type rounder struct {
	*search
	lifting   *gram.Lifting
	face      *face
	plain     *feasible.Checker
	dearTests int
	lenient   bool
	ceiling   float64 // the most that a point may cost
}

// round returns an exact point near that of r, or else r's own if it counts as feasible, or nil.
func (s *search) round(l *gram.Lifting, r *solvers.Result) *point {
	var own *point
	d := &rounder{search: s, lifting: l, plain: feasible.New(s.Plain)}
	if r.Status != solvers.Unknown {
		own = &point{lifting: l, x: r.X, cost: s.cost(r.Value)}
	}
	ceilings := []float64{math.Inf(1)}
	if own != nil && s.Problem.Goal != solvers.Satisfy {
		// A gap that is small against the value itself is better than one that is small against the cost's unit.
		ceilings = slices.Compact([]float64{s.ceiling(own.cost, s.Options.Tol*math.Abs(own.cost)), s.ceiling(own.cost, s.slack(own.cost))})
	}
	for _, d.ceiling = range ceilings {
		d.face = newFace(s, l, r.X)
		if exact := d.near(r.X); exact != nil {
			return exact
		}
	}
	if d.face, d.lenient = newFace(s, l, r.X), true; own == nil {
		return d.accept(rational.Floats(r.X))
	}
	return own
}

// ceiling returns the most that rounding may make of a cost, if that is to stay within some slack of the bound.
func (s *search) ceiling(cost, slack float64) float64 {
	if gap := cost - s.lower(); gap < slack {
		return cost + roomShare*(slack-gap)
	}
	return cost + roomShare*slack/2
}

// near tries simple fractions, which give the answers of textbooks, and then a step into the
// interior. If there is none, it goes on in the face that the matrices' common kernels define.
func (d *rounder) near(x []float64) *point {
	for range maxFaces {
		for _, snap := range snaps {
			if p := d.accept(snapped(x, snap)); p != nil {
				return p
			}
		}
		if p := d.accept(rational.Floats(x)); p != nil {
			return p
		}
		inside, strictly := d.face.centre(x)
		if strictly {
			return d.between(x, inside)
		}
		if inside == nil || !d.face.shrink(inside) {
			return nil
		}
		if x = d.face.optimum(inside); x == nil {
			return nil
		}
	}
	return nil
}

func (d *rounder) between(x, inside []float64) *point {
	way, moved := floats.SubTo(make([]float64, len(x)), inside, x), make([]float64, len(x))
	for step := leastStep; step < stepGrowth && !d.Stopped(); step *= stepGrowth {
		if p := d.accept(rational.Floats(floats.AddScaledTo(moved, x, min(step, 1), way))); p != nil {
			return p
		}
	}
	return nil
}

// accept moves a guess onto the face, and returns it if it is then feasible and good enough.
func (d *rounder) accept(guess []rational.Number) *point {
	d.face.Project(guess)
	p := &point{lifting: d.lifting, exact: guess, lenient: d.lenient}
	for _, v := range guess {
		p.x = append(p.x, v.Float())
	}
	if slices.ContainsFunc(p.x, func(v float64) bool { return !scalar.Finite(v) }) {
		return nil
	}
	own := p.x[:len(d.Problem.Vars)]
	verdict := d.plain.Judge(own, d.Options.Tol)
	if p.cost = verdict.Cost; !verdict.Accepted || !(p.cost <= d.ceiling) {
		return nil
	}
	indefinite := func(m gram.Matrix) bool {
		values := m.At(p.x)
		limit := surelyIndefinite * math.Sqrt(values.Inner(values))
		return len(m) > 1 && dense.MinEigenvalue(values, make([]float64, 3*len(m))) < limit
	}
	if slices.ContainsFunc(d.face.matrices, indefinite) {
		return nil
	}
	if large := slices.ContainsFunc(d.face.matrices, func(m gram.Matrix) bool { return len(m) > quickRows }); large && !d.lenient {
		if d.dearTests++; d.dearTests > maxDearTests {
			return nil
		}
	}
	if !d.lifting.Holds(d.Ctx, guess, d.lenient) {
		return nil
	}
	return p
}

func snapped(x []float64, accuracy float64) []rational.Number {
	simple, reach := make([]rational.Number, len(x)), accuracy*floats.Norm(x, math.Inf(1))
	for j, v := range x {
		simple[j] = simplest(v, reach)
	}
	return simple
}

// simplest returns the first convergent of the continued fraction of v that lies within reach of it.
func simplest(v, reach float64) rational.Number {
	const longestDenominator = 1 << 26
	top, bottom, topBefore, bottomBefore := 1.0, 0.0, 0.0, 1.0
	for rest := v; bottom < longestDenominator && math.Abs(top) < longestDenominator; {
		whole := math.Round(rest)
		top, bottom, topBefore, bottomBefore = whole*top+topBefore, whole*bottom+bottomBefore, top, bottom
		if math.Abs(top/bottom-v) <= reach {
			return rational.Float(top).Div(rational.Float(bottom))
		}
		if rest = 1 / (rest - whole); bottom < 0 {
			top, bottom, topBefore, bottomBefore = -top, -bottom, -topBefore, -bottomBefore
		}
	}
	return rational.Float(v)
}

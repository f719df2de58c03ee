// Package escape is Strekalovsky's global search for a difference of convex
// functions, F = G - H (Strekalovsky and Orlov, 2007, section 2).
//
// A critical point z with the value ζ is a global minimum only if no point y of
// a level surface H = γ - ζ gives a linearised problem, min G - ⟨∇H(y), ·⟩, with
// a better solution (theorem 2). The search tests that on a sample of such points.
package escape

import (
	"context"
	"iter"
	"math"
)

// A Point is where a local search ended.
type Point struct {
	X         []float64
	Value     float64 // F at X; +∞ where it is undefined
	Violation float64 // 0 if X is feasible
}

// A Problem supplies the parts of the search that depend on the form of F.
type Problem interface {
	// Start returns start number k, or nil if no more are wanted. Start 0 exists.
	Start(k int) []float64
	// Descend is the local search. It begins with the problem linearised at y.
	Descend(y []float64) Point
	// Surface yields numbers γ, each with a point at which H is γ - z.Value.
	Surface(z Point) iter.Seq2[float64, []float64]
}

// Settings say when a search ends.
type Settings struct {
	Starts   int     // the number of independent starts
	Patience int     // the failed trials after which a critical point stands
	Target   float64 // a value that settles the problem; -∞ if none is known
	Record   func(Step)
}

// A Step is the outcome of one local search.
type Step struct {
	Search  int     // its number, from 1
	Level   float64 // the γ that it set out from; NaN for a fresh start
	Value   float64 // NaN if it ended at an infeasible point
	Best    float64 // the least Value so far
	Escaped bool    // it led from a critical point to a better one
	X       []float64
}

// Search returns the best point that it meets. It makes one local search even
// if ctx has ended.
//
// It compares the values of F in place of solving the level problem (2.13), as
// the end of section 2 allows: η(ζ, γ) > 0 implies a smaller value.
func Search(ctx context.Context, p Problem, settings Settings) Point {
	s := search{ctx: ctx, Problem: p, Settings: settings}
	for k := 0; k == 0 || k < s.Starts && !s.over(); k++ {
		start := p.Start(k)
		if k > 0 && start == nil {
			break
		}
		z := p.Descend(start) // a critical point
		s.note(z, math.NaN(), false)
		for escaped := true; escaped && !s.over(); {
			z, escaped = s.escape(z)
		}
	}
	return s.best
}

type search struct {
	Problem
	Settings
	ctx      context.Context
	best     Point
	searches int
}

// escape is stages a to d: it looks for a critical point that is better than z.
func (s *search) escape(z Point) (Point, bool) {
	failures := 0
	for gamma, y := range s.Surface(z) {
		u := s.Descend(y)
		escaped := u.beats(z, leastGain)
		if s.note(u, gamma, escaped); escaped {
			return u, true
		}
		if failures++; failures >= s.Patience || s.over() {
			break
		}
	}
	return z, false
}

func (s *search) over() bool {
	return s.ctx.Err() != nil || s.best.Violation == 0 && s.best.Value <= s.Target
}

func (s *search) note(u Point, gamma float64, escaped bool) {
	if s.searches++; s.searches == 1 || u.beats(s.best, 0) {
		s.best = u
	}
	if s.Record != nil {
		s.Record(Step{Search: s.searches, Level: gamma, Value: u.shown(), Best: s.best.shown(), Escaped: escaped, X: u.X})
	}
}

// leastGain is the relative improvement that tells a new critical point from
// the old one found again with more digits.
const leastGain = 1e-6

// beats reports whether u is better than z by the relative margin.
func (u Point) beats(z Point, margin float64) bool {
	if u.Violation > 0 || z.Violation > 0 {
		return u.Violation < z.Violation*(1-margin)
	}
	return u.Value+margin*(math.Abs(u.Value)+margin) < z.Value
}

func (u Point) shown() float64 {
	if u.Violation > 0 || math.IsInf(u.Value, 0) {
		return math.NaN()
	}
	return u.Value
}

// Reach returns the step between lo and hi, both positive, at which the rising
// function h comes nearest to level. A few digits are enough for a trial point.
func Reach(h func(step float64) float64, level, lo, hi float64) float64 {
	const bisections = 7 // they leave 1% of a tenfold range, either way
	for range bisections {
		if middle := math.Sqrt(lo * hi); h(middle) < level {
			lo = middle
		} else {
			hi = middle
		}
	}
	return math.Sqrt(lo * hi)
}

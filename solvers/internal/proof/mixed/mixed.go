// Package mixed finds the mixed cells of n finite sets of lattice points in n
// dimensions. Their volumes add up to the mixed volume, which by Bernstein's
// theorem bounds the isolated roots of a system with those exponents.
//
// The method is Jensen's regeneration (Tropical homotopy continuation, 2016).
// It starts from n simplices, which have one mixed cell, and replaces them one
// at a time: the points of the next set come down from infinite height until
// they hide its simplex, and each cell is followed through the flips on the way.
package mixed

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
)

// A Subdivision is the mixed cells that one random lifting induces.
type Subdivision struct {
	Lifts  [][]float64 // the height of each point of each set
	Cells  []Cell
	Volume int
}

// A Cell is a pair of points from each set. Some linear function, added to the
// heights, is least at exactly these points of every set.
type Cell struct {
	Pairs  [][2]int32
	Volume int
}

// Limits end a search that is not worth finishing.
type Limits struct {
	// Volume is the largest mixed volume of interest.
	Volume int
	// Work is the number of arithmetic operations that may be spent without
	// question. Past it the search goes on only while its progress so far
	// promises a volume within the limit, for at most Overrun times that work.
	Work, Overrun float64
}

// ErrLimit reports that a search was given up under its Limits.
var ErrLimit = errors.New("the mixed volume is too large or too costly")

// Subdivide returns the mixed cells of the sets, whose points have no negative
// coordinate. Its error is ErrLimit or that of the context.
func Subdivide(ctx context.Context, sets [][][]int, rng *rand.Rand, limits Limits) (*Subdivision, error) {
	s := &search{ctx: ctx, n: len(sets), limits: limits}
	s.normal, s.row = make([]float64, s.n), make([]float64, s.n)
	for i, points := range sets {
		set := newSet(i, s.n, points, rng)
		s.sets = append(s.sets, set)
		s.Lifts = append(s.Lifts, set.lifts[s.n+1:])
		s.stepWork += float64(2*len(set.points) + 2*s.n)
	}
	if err := s.follow(s.firstCell(), 1); err != nil {
		return nil, err
	}
	return &s.Subdivision, nil
}

type search struct {
	Subdivision
	ctx    context.Context
	n      int
	sets   []set
	limits Limits

	work, stepWork float64
	finished       float64 // the share of the tree of flips that has been seen
	normal, row    []float64
}

// A set lists the n+1 vertices of the unit simplex, then the caller's points.
type set struct {
	points []point
	lifts  []float64
	degree float64 // the simplex times this contains the points
}

// A point lists its nonzero coordinates.
type point []coordinate

type coordinate struct {
	axis  int
	value float64
}

func (p point) dot(v []float64) float64 {
	var sum float64
	for _, c := range p {
		sum += c.value * v[c.axis]
	}
	return sum
}

// newSet lifts the simplex of set i so that its vertices i and i+1 lie far
// below the others, which makes these pairs the first cell.
func newSet(i, n int, points [][]int, rng *rand.Rand) set {
	s := set{points: []point{nil}, degree: 1}
	for axis := range n {
		s.points = append(s.points, point{{axis, 1}})
	}
	for vertex := range n + 1 {
		if vertex == i || vertex == i+1 {
			s.lifts = append(s.lifts, rng.Float64()/float64(4*n))
		} else {
			s.lifts = append(s.lifts, 1+rng.Float64())
		}
	}
	for _, exponents := range points {
		var p point
		var degree float64
		for axis, e := range exponents {
			if e != 0 {
				p = append(p, coordinate{axis, float64(e)})
				degree += float64(e)
			}
		}
		s.points, s.lifts, s.degree = append(s.points, p), append(s.lifts, rng.Float64()), max(s.degree, degree)
	}
	return s
}

// follow carries c and all that it splits into to the end of the last stage.
// The share is the part of the whole tree that c stands for.
func (s *search) follow(c *cell, share float64) error {
	for c.stage < s.n {
		if err := s.spend(); err != nil {
			return err
		}
		if s.settled(c) {
			s.nextStage(c)
			continue
		}
		i, entering, found := s.firstContact(c)
		if !found {
			break
		}
		pairs := s.flip(c, i, entering)
		if len(pairs) == 0 {
			break
		}
		if len(pairs) == 2 {
			share /= 2
			other := c.clone()
			s.replace(other, i, pairs[1])
			if err := s.follow(other, share); err != nil {
				return err
			}
		}
		s.replace(c, i, pairs[0])
	}
	s.finished += share
	if c.stage == s.n {
		return s.keep(c)
	}
	return nil
}

func (s *search) keep(c *cell) error {
	if float64(s.Volume)+math.Abs(c.det) > float64(s.limits.Volume) {
		return ErrLimit
	}
	found := Cell{Pairs: slices.Clone(c.pairs), Volume: int(math.Abs(c.det))}
	for i := range found.Pairs {
		found.Pairs[i][0] -= int32(s.n + 1)
		found.Pairs[i][1] -= int32(s.n + 1)
	}
	s.Cells, s.Volume = append(s.Cells, found), s.Volume+found.Volume
	return nil
}

// spend accounts for one step.
func (s *search) spend() error {
	s.work += s.stepWork
	if l := s.limits; s.work > l.Work {
		if s.work > l.Work*l.Overrun*s.finished || float64(s.Volume) > float64(l.Volume)*s.finished {
			return ErrLimit
		}
	}
	return s.ctx.Err()
}

package mixed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A cell is a mixed cell on its way. Sets before the stage have only their own
// points, sets after it only the unit simplex, and the set of the stage has its
// points and its enlarged simplex.
//
// Row i of the cell's matrix is the first point of pair i minus the second.
// The determinant and the adjugate are whole numbers and are kept exactly, so
// that rounding decides no case of a flip.
type cell struct {
	stage    int
	pairs    [][2]int32
	det      float64
	adjugate []float64 // by columns
}

func (c *cell) column(j int) []float64 {
	n := len(c.pairs)
	return c.adjugate[j*n : (j+1)*n]
}

func (c *cell) clone() *cell {
	return &cell{c.stage, slices.Clone(c.pairs), c.det, slices.Clone(c.adjugate)}
}

// firstCell pairs vertex i+1 with vertex i in each simplex. The inverse of
// that difference matrix takes running sums.
func (s *search) firstCell() *cell {
	c := &cell{stage: -1, pairs: make([][2]int32, s.n), det: 1, adjugate: make([]float64, s.n*s.n)}
	for j := range s.n {
		c.pairs[j] = [2]int32{int32(j + 1), int32(j)}
		for i := j; i < s.n; i++ {
			c.column(j)[i] = 1
		}
	}
	s.nextStage(c)
	return c
}

// nextStage enlarges the next simplex together with its heights, which leaves
// the cell's normal as it is.
func (s *search) nextStage(c *cell) {
	if c.stage++; c.stage == s.n {
		return
	}
	degree := s.sets[c.stage].degree
	c.det *= degree
	for j := range s.n {
		if j != c.stage {
			floats.Scale(degree, c.column(j))
		}
	}
}

// own reports whether point p of a set is the caller's, not the simplex's.
func (s *search) own(p int32) bool { return int(p) > s.n }

// settled reports whether the cell no longer uses the simplex of its stage.
func (s *search) settled(c *cell) bool {
	pair := c.pairs[c.stage]
	return s.own(pair[0]) && s.own(pair[1])
}

// size returns the factor by which point p of set i is enlarged.
func (s *search) size(c *cell, i int, p int32) float64 {
	if i == c.stage && !s.own(p) {
		return s.sets[i].degree
	}
	return 1
}

// descends is 1 for a point that comes down in this stage, and 0 otherwise.
func (s *search) descends(c *cell, i int, p int32) float64 {
	if i == c.stage && s.own(p) {
		return 1
	}
	return 0
}

// along returns the inner product of point p of set i with v.
func (s *search) along(c *cell, i int, p int32, v []float64) float64 {
	return s.size(c, i, p) * s.sets[i].points[p].dot(v)
}

func (s *search) lift(c *cell, i int, p int32) float64 { return s.size(c, i, p) * s.sets[i].lifts[p] }

// firstContact finds the point that first comes level with the pair of its
// set. While the descending points stand at an extra height T, the normal and
// every point's height over its pair are affine in T.
func (s *search) firstContact(c *cell) (set int, entering int32, found bool) {
	clear(s.normal)
	for i, pair := range c.pairs {
		floats.AddScaled(s.normal, (s.lift(c, i, pair[1])-s.lift(c, i, pair[0]))/c.det, c.column(i))
	}
	moving := c.pairs[c.stage]
	sense := s.descends(c, c.stage, moving[1]) - s.descends(c, c.stage, moving[0])
	drift := c.column(c.stage)
	rate := func(i int, p int32) float64 { // times the determinant
		return sense*s.along(c, i, p, drift) + c.det*s.descends(c, i, p)
	}
	height := func(i int, p int32) float64 { return s.along(c, i, p, s.normal) + s.lift(c, i, p) }

	highest := math.Inf(-1)
	for i, pair := range c.pairs {
		first, last := s.present(c, i)
		baseRate, baseHeight := rate(i, pair[0]), height(i, pair[0])
		for p := first; p < last; p++ {
			if closing := (rate(i, p) - baseRate) * c.det; closing > 0 {
				if when := (baseHeight - height(i, p)) / closing; when > highest {
					highest, set, entering, found = when, i, p, true
				}
			}
		}
	}
	return set, entering, found
}

// present returns the range of the points of set i that take part in the stage.
func (s *search) present(c *cell, i int) (first, last int32) {
	simplex, all := int32(s.n+1), int32(len(s.sets[i].points))
	switch {
	case i < c.stage:
		return simplex, all
	case i > c.stage:
		return 0, simplex
	}
	return 0, all
}

// flip returns the pairs that succeed pair i when a third point comes level
// with it. Seen along the line that the other pairs define, a point between
// the two splits the cell. A point outside hides the middle one and merges two
// cells, of which only one may go on.
func (s *search) flip(c *cell, i int, entering int32) [][2]int32 {
	a, b, line := c.pairs[i][0], c.pairs[i][1], c.column(i)
	place := (s.along(c, i, entering, line) - s.along(c, i, b, line)) / c.det // 0 at b, 1 at a
	switch {
	case 0 < place && place < 1:
		return [][2]int32{{a, entering}, {entering, b}}
	case place == 0, place < 0 && a < entering:
		return [][2]int32{{a, entering}}
	case place == 1, place > 1 && b < entering:
		return [][2]int32{{entering, b}}
	}
	return nil
}

// replace changes pair i, and updates the adjugate by one pivot of Bareiss.
func (s *search) replace(c *cell, i int, pair [2]int32) {
	for j := range s.row {
		s.row[j] = s.along(c, i, pair[0], c.column(j)) - s.along(c, i, pair[1], c.column(j))
	}
	det, pivot := s.row[i], c.column(i)
	for j, entry := range s.row {
		if j == i {
			continue
		}
		keep, take, column := det/c.det, entry/c.det, c.column(j)
		for k, v := range pivot {
			column[k] = math.RoundToEven(keep*column[k] - take*v)
		}
	}
	c.pairs[i], c.det = pair, det
}

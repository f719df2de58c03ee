package separation

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A plane (v, μ) gives a point x the height ⟨v, x⟩ - μ. It should be at most -1
// on all of A, and some plane should reach 1 on each point of B (definition 1).
type plane []float64

// data holds the two sets as they were given and, in a and b, with each column
// centred and scaled and with -1 appended, so that a height is an inner product.
type data struct {
	inside, outside [][]float64
	a, b            [][]float64
	centre, scale   []float64
}

func newData(inside, outside [][]float64) *data {
	d := &data{inside: inside, outside: outside}
	all := slices.Concat(inside, outside)
	column := make([]float64, len(all))
	for k := range inside[0] {
		for i, x := range all {
			column[i] = x[k]
		}
		centre, scale := spread(column)
		d.centre, d.scale = append(d.centre, centre), append(d.scale, scale)
	}
	for i, x := range all {
		all[i] = make([]float64, len(x), len(x)+1)
		for k, v := range x {
			all[i][k] = v/d.scale[k] - d.centre[k]/d.scale[k]
		}
		all[i] = append(all[i], -1)
	}
	d.a, d.b = all[:len(inside)], all[len(inside):]
	return d
}

// spread returns a median of the values, which it overwrites, and a power of two
// near their typical distance from it. A few outliers do not decide either.
func spread(values []float64) (centre, scale float64) {
	const (
		widestRatio     = 1e8  // of the largest distance to the scale, which the simplex method can still resolve
		sample          = 1000 // values that a median is taken of
		largestExponent = 1023 // of a float64
	)
	stride := 1 + len(values)/sample
	typical := func(keep func(float64) bool) float64 {
		var some []float64
		for i := 0; i < len(values); i += stride {
			if keep(values[i]) {
				some = append(some, values[i])
			}
		}
		if slices.Sort(some); len(some) == 0 {
			return slices.Max(values)
		}
		return some[len(some)/2]
	}
	centre = typical(func(float64) bool { return true })
	for i, v := range values {
		values[i] = math.Abs(v/2 - centre/2) // by halves, which cannot overflow
	}
	distance := max(typical(func(v float64) bool { return v > 0 }), slices.Max(values)/widestRatio)
	if distance == 0 {
		return centre, max(1, math.Abs(centre))
	}
	_, exponent := math.Frexp(distance)
	return centre, math.Ldexp(1, min(exponent, largestExponent))
}

// original returns a plane in the units that the points came in.
func (d *data) original(p plane) (normal []float64, offset float64) {
	n := len(d.scale)
	normal, offset = make([]float64, n), p[n]
	for k := range normal {
		normal[k] = p[k]/d.scale[k] + 0 // adding 0 clears the sign of -0
		offset += normal[k] * d.centre[k]
	}
	return normal, offset
}

// highest returns the plane that is highest at x, and its height.
func highest(planes []plane, x []float64) (index int, height float64) {
	height = math.Inf(-1)
	for p, plane := range planes {
		if h := dense.Dot(plane, x); h > height {
			index, height = p, h
		}
	}
	return index, height
}

// groups returns for each plane the points of B at which it is highest. They
// are a subgradient of H, the mean over B of the greatest height.
func (d *data) groups(planes []plane) [][]int {
	groups := make([][]int, len(planes))
	for j, b := range d.b {
		p, _ := highest(planes, b)
		groups[p] = append(groups[p], j)
	}
	return groups
}

// touching returns the planes moved to touch A, with normals of length 1.
func (d *data) touching(planes []plane) []plane {
	const shortestNormal = 1e-300 // keeps a plane without a normal finite
	moved := make([]plane, len(planes))
	for p, plane := range planes {
		n, top := len(plane)-1, math.Inf(-1)
		for _, a := range d.a {
			top = max(top, dense.Dot(plane, a))
		}
		moved[p] = slices.Clone(plane)
		moved[p][n] += top
		dense.Scale(1/max(math.Sqrt(dense.Dot(plane[:n], plane)), shortestNormal), moved[p])
	}
	return moved
}

// clearance is the distance from a plane at which a point is surely beyond it.
const clearance = 1e-10

// separates reports whether the planes cut off all of B once they touch A. The
// error (4.6) can then be brought to 0 by shifting and scaling them.
func (d *data) separates(planes []plane) bool {
	moved := d.touching(planes)
	return !slices.ContainsFunc(d.b, func(b []float64) bool {
		_, height := highest(moved, b)
		return !(height > clearance)
	})
}

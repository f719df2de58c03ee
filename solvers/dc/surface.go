package dc

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

// distances set the grid for γ, in widths of the box. Long and short ones alternate,
// and each is shortened at random by up to distanceRatio, which fills the gaps.
var distances = []float64{0.3, 0.03, 1, 0.1, 0.01}

const distanceRatio = 3

// Surface yields points of the level surfaces round z, for a grid of γ that is
// drawn anew in each pass. H is taken less its tangent at z, so that its level
// surfaces surround z and γ - ζ is how far H rises on the way to them.
//
// Each level is the one that a typical direction reaches at a given distance.
// A direction in which H is far flatter or steeper stops short of it, or beyond.
func (o *objective) Surface(z escape.Point) iter.Seq2[float64, []float64] {
	const scanEvery = 12 // passes, as a scan of the axes costs as much as many trials
	const leeway = 3     // the factor by which a step may differ from its distance
	gap, first := o.tangentGap(z.X), o.rng.IntN(len(distances))
	return func(yield func(float64, []float64) bool) {
		for pass := 0; len(z.X) > 0 && o.work < o.workLimit; pass++ {
			if o.options.Directions&R1 != 0 && (pass == 0 && o.scanPays || pass%scanEvery == scanEvery-1) {
				if y := o.scanAxes(z.X); y != nil && !yield(z.Value+gap(y, nil), y) {
					return
				}
			}
			distance := distances[(first+pass)%len(distances)] * math.Pow(distanceRatio, -o.rng.Float64())
			directions := o.directions(z.X, gap)
			rises := make([]float64, len(directions))
			for k, d := range directions {
				rises[k] = gap(o.along(z.X, d, distance), nil)
			}
			slices.Sort(rises)
			rise := rises[len(rises)/2]
			for _, d := range directions {
				step := distance
				if rise > 0 && scalar.Finite(rise) {
					height := func(t float64) float64 { return gap(o.along(z.X, d, t), nil) }
					step = escape.Reach(height, rise, distance/leeway, distance*leeway)
				}
				if !yield(z.Value+rise, o.along(z.X, d, step)) {
					return
				}
			}
		}
	}
}

// along returns the point within the bounds that is nearest to z + step·d, with d in widths of the box.
func (o *objective) along(z, d []float64, step float64) []float64 {
	y := make([]float64, len(z))
	for i, v := range o.Problem.Vars {
		move := step * d[i] * o.width[i]
		if v.Kind != solvers.Real && math.Abs(d[i]) > 0.5 { // far enough to round to another value
			move = math.Copysign(max(math.Abs(move), min(o.width[i], 2)), move)
		}
		y[i] = min(max(z[i]+move, o.lo[i]), o.hi[i])
	}
	return y
}

// directions draws one from each family in use, with 1 as its largest entry.
func (o *objective) directions(z []float64, gap func(x, g []float64) float64) [][]float64 {
	var all [][]float64
	for family := R1; family <= Random; family *= 2 {
		if o.options.Directions&family == 0 {
			continue
		}
		d := o.direction(family, z, gap)
		largest := 0
		for i, v := range d {
			if math.Abs(v) > math.Abs(d[largest]) {
				largest = i
			}
		}
		size := math.Abs(d[largest]) * float64(1-2*o.rng.IntN(2))
		if size == 0 || !scalar.Finite(size) {
			d, size = o.direction(R1, z, gap), 1
		}
		for i := range d {
			// From a bound, the only way is inwards.
			if d[i] /= size; d[i] < 0 && z[i] <= o.lo[i] || d[i] > 0 && z[i] >= o.hi[i] {
				d[i] *= float64(-o.rng.IntN(2))
				if family == R1 {
					d[i] = math.Copysign(1, o.box[i].Mid()-z[i])
				}
			}
		}
		all = append(all, d)
	}
	return all
}

func (o *objective) direction(family Directions, z []float64, gap func(x, g []float64) float64) []float64 {
	n := len(z)
	d, i := make([]float64, n), o.rng.IntN(n)
	switch family {
	case R1:
		d[i] = 1
	case R2: // the change of ∇H along an axis; for a quadratic H, a column of S
		const difference = 0.01 // of the box
		y := slices.Clone(z)
		y[i] += math.Copysign(difference*o.width[i], o.box[i].Mid()-z[i])
		gap(y, d)
		for j := range d {
			if d[j] *= o.width[j]; !scalar.Finite(d[j]) {
				d[j] = 0
			}
		}
	case R3:
		for j := range d {
			d[j] = math.Copysign(1, float64(j-i))
		}
	default:
		share := math.Pow(float64(n), -o.rng.Float64()) // from one coordinate to all
		for j := range d {
			if j == i || o.rng.Float64() < 2*share {
				d[j] = o.rng.NormFloat64()
			}
		}
	}
	return d
}

// scanAxes looks along each axis in turn for a point y with G(y) < γ, which is
// to say F(y) < ζ: such a point needs no local search to prove its worth. It
// moves to each that it finds, and returns the last, or nil.
func (o *objective) scanAxes(z []float64) []float64 {
	y := slices.Clone(z)
	first := o.value(y, nil)
	value := first
	for k, limit := 0, o.work+scanWork; k < len(y) && o.work < limit && !o.Stopped(); k++ {
		value = o.scanAxis(y, o.nextAxis, value)
		o.nextAxis = (o.nextAxis + 1) % len(y)
	}
	if o.scanPays = value+leastGain*math.Abs(value) < first; !o.scanPays {
		return nil
	}
	return y
}

// scanAxis is the passive search for γ along one axis, followed by a golden
// section search in its deepest dips. It moves y, and returns F there.
func (o *objective) scanAxis(y []float64, i int, value float64) float64 {
	const samples, dips = 40, 3 // about as many evaluations go to the grid as to its dips
	variable, best := o.Problem.Vars[i], y[i]
	at := func(x float64) float64 {
		y[i] = variable.Nearest(min(max(x, o.lo[i]), o.hi[i]))
		v := o.value(y, nil)
		if v < value {
			value, best = v, y[i]
		}
		return v
	}
	side, count := o.box[i].Hull(interval.Point(y[i])), samples
	if variable.Kind != solvers.Real && side.Width() < samples {
		for x := math.Ceil(side.Lo); x <= side.Hi && count > 0; x, count = x+1, count-1 {
			at(x)
		}
		y[i] = best
		return value
	}
	spacing := side.Width() / samples
	origin := side.Lo - spacing*o.rng.Float64()
	heights := make([]float64, samples+2)
	var low []int
	for k := range heights {
		heights[k] = at(origin + float64(k)*spacing)
	}
	for k := 1; k <= samples; k++ {
		if heights[k] < heights[k-1] && heights[k] <= heights[k+1] {
			low = append(low, k)
		}
	}
	slices.SortFunc(low, func(a, b int) int { return cmp.Compare(heights[a], heights[b]) })
	for _, k := range low[:min(len(low), dips)] {
		goldenSection(at, origin+float64(k-1)*spacing, origin+float64(k+1)*spacing)
	}
	y[i] = best
	return value
}

// goldenSection evaluates f at points that close in on a minimum between a and b.
func goldenSection(f func(float64) float64, a, b float64) {
	const ratio = 1 / math.Phi
	const sections = 9 // they leave about 1% of the range
	inner := a + ratio*(b-a)
	height := f(inner)
	for range sections {
		other := a + ratio*(inner-a)
		if h := f(other); h < height {
			b, inner, height = inner, other, h
		} else {
			a, b = b, other
		}
	}
}

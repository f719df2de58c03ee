package contract

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"gonum.org/v1/gonum/floats"
)

// A Box has an interval for each variable.
type Box []interval.Interval

// Domain returns the bounds of the variables of p, with room for their rounding, so that π lies in [0, pi].
func Domain(p *solvers.Problem) Box {
	const written = 4 * interval.Roundoff
	box := make(Box, len(p.Vars))
	for j, v := range p.Vars {
		box[j] = interval.New(v.Lo-written*math.Abs(v.Lo), v.Hi+written*math.Abs(v.Hi))
	}
	return box
}

// IsBounded reports whether every side is.
func (b Box) IsBounded() bool {
	return !slices.ContainsFunc(b, func(side interval.Interval) bool { return !side.IsBounded() })
}

// Mid returns the middle.
func (b Box) Mid() []float64 {
	x := make([]float64, len(b))
	for j, side := range b {
		x[j] = side.Mid()
	}
	return x
}

// Holds reports whether other lies in b.
func (b Box) Holds(other Box) bool {
	return slices.EqualFunc(b, other, func(u, v interval.Interval) bool { return u.Lo <= v.Lo && v.Hi <= u.Hi })
}

// Meets reports whether two boxes have a point in common.
func (b Box) Meets(other Box) bool {
	return slices.EqualFunc(b, other, func(u, v interval.Interval) bool { return u.Lo <= v.Hi && v.Lo <= u.Hi })
}

// Hull returns the least box that holds both.
func (b Box) Hull(other Box) Box { return b.zip(other, interval.Interval.Hull) }

// Intersect returns what both have in common.
func (b Box) Intersect(other Box) Box { return b.zip(other, interval.Interval.Intersect) }

func (b Box) zip(other Box, join func(u, v interval.Interval) interval.Interval) Box {
	joined := make(Box, len(b))
	for j, side := range b {
		joined[j] = join(side, other[j])
	}
	return joined
}

// Halves returns the parts of b below and above a value of one variable.
func (b Box) Halves(variable int, at float64) (below, above Box) {
	below, above = slices.Clone(b), slices.Clone(b)
	at = min(max(at, b[variable].Lo), b[variable].Hi)
	below[variable].Hi, above[variable].Lo = at, at
	return below, above
}

// Widest returns the variable whose side has the greatest share of that of another box.
func (b Box) Widest(whole Box) int {
	shares := whole.units()
	for j, side := range b {
		shares[j] = side.Width() / shares[j]
	}
	return floats.MaxIdx(shares)
}

// Cut returns where to halve a side: off its middle, where roots like to be, and by ratio if it spans decades.
func Cut(side interval.Interval) float64 {
	const offCentre, decades = 0.4873, 1e3
	if low := side.Mig(); low > 0 && side.Mag() > decades*low {
		return math.Copysign(math.Sqrt(low)*math.Sqrt(side.Mag()), side.Lo)
	}
	return (1-offCentre)*side.Lo + offCentre*side.Hi
}

// Shrank reports whether some side is below that share of its width in the box before.
func (b Box) Shrank(before Box, share float64) bool {
	for j, side := range b {
		if side.Width() < share*before[j].Width() {
			return true
		}
	}
	return false
}

// tiny is a width that has no effect beside any number that a problem holds, but whose square is not lost.
const tiny = 0x1p-500

// lastPlaces is the relative width of an interval that holds a few floats.
const lastPlaces = 16 * interval.Roundoff

// units returns a positive length for each side.
func (b Box) units() []float64 {
	units := make([]float64, len(b))
	for j, side := range b {
		units[j] = math.Max(side.Width(), lastPlaces*side.Mag()+tiny)
	}
	return units
}

// inflated returns b with the variables of the rows widened a little.
func (b Box) inflated(rows []Row) Box {
	const share = 0.125
	grown := slices.Clone(b)
	for _, row := range rows {
		side := b[row.Variable]
		room := share*side.Width() + lastPlaces*side.Mag() + tiny
		grown[row.Variable] = interval.New(side.Lo-room, side.Hi+room)
	}
	return grown
}

// Merge returns the hulls of the groups of boxes that touch, or lie within their own widths of one another.
// Of very many boxes it also joins those that are neighbours in the list.
func Merge(boxes []Box) []Box {
	const mostHulls, mostBoxes = 1000, 50_000 // their product is the work
	var hulls []Box
	for run := range slices.Chunk(boxes, 1+len(boxes)/mostBoxes) {
		box := run[0]
		for _, next := range run[1:] {
			box = box.Hull(next)
		}
		reach := make(Box, len(box))
		for j, unit := range box.units() {
			reach[j] = interval.New(box[j].Lo-unit, box[j].Hi+unit)
		}
		full := len(hulls) == mostHulls
		hulls = slices.DeleteFunc(hulls, func(hull Box) bool {
			joins := hull.Meets(reach) || hull.Meets(box) || full
			if joins {
				box, full = box.Hull(hull), false
			}
			return joins
		})
		hulls = append(hulls, box)
	}
	slices.SortFunc(hulls, func(a, b Box) int { return slices.Compare(a.Mid(), b.Mid()) })
	return hulls
}

package continuation

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A Root is a solution with its uncertainty. For multiplicity 1 it is proved
// that the polydisc holds exactly one root, and whether that is real. For a
// multiple root the radii are an estimate.
type Root cert.Root

// accurate reports whether each coordinate is 0, or has a radius within that share of it.
func (r *Root) accurate(share float64) bool {
	for j, z := range r.Centre {
		if z != 0 && !(r.Radii[j] <= share*taxicab(z)) {
			return false
		}
	}
	return true
}

func (r *Root) missesReals() bool {
	for j, z := range r.Centre {
		if math.Abs(imag(z)) > r.Radii[j] {
			return true
		}
	}
	return false
}

// tidy clears the parts of the centre that are lost in its radii, sets Real,
// and reports whether the centre moved.
func (r *Root) tidy() (moved bool) {
	r.Real = !r.missesReals()
	for j, z := range r.Centre {
		clean := func(part float64) float64 {
			if math.Abs(part) <= r.Radii[j] {
				return 0
			}
			return part
		}
		r.Centre[j] = complex(clean(real(z)), clean(imag(z)))
		moved = moved || r.Centre[j] != z
	}
	return moved
}

// meets reports whether two polydiscs may have a point in common.
func (r *Root) meets(other *Root) bool {
	for j, z := range r.Centre {
		if cmplx.Abs(z-other.Centre[j]) > (r.Radii[j]+other.Radii[j])*roundUp {
			return false
		}
	}
	return true
}

// shadow returns an interval that holds the image of the polydisc under a
// fixed linear function, whose weights no symmetry of a system will share.
func (r *Root) shadow() (lo, hi float64) {
	const rounding = 1e-13 // covers that of a sum over a few hundred coordinates
	var centre, radius float64
	for j, z := range r.Centre {
		sin, cos := math.Sincos(float64(j + 1))
		centre += cos*real(z) + sin*imag(z)
		radius += 2*r.Radii[j] + rounding*taxicab(z)
	}
	return centre - radius, centre + radius
}

// clusters groups the places of roots whose polydiscs meet, in order of their
// first members. It sweeps over the shadows, and so compares few pairs.
func clusters(roots []Root) [][]int {
	type span struct {
		lo, hi float64
		place  int
	}
	spans, leader := make([]span, len(roots)), make([]int, len(roots))
	for i := range roots {
		spans[i].lo, spans[i].hi = roots[i].shadow()
		spans[i].place, leader[i] = i, i
	}
	find := func(i int) int {
		for leader[i] != i {
			leader[i] = leader[leader[i]]
			i = leader[i]
		}
		return i
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.lo, b.lo) })
	for k, a := range spans {
		for _, b := range spans[k+1:] {
			if b.lo > a.hi {
				break
			}
			if i, j := find(a.place), find(b.place); i != j && roots[a.place].meets(&roots[b.place]) {
				leader[max(i, j)] = min(i, j)
			}
		}
	}
	groups := make([][]int, len(roots))
	for i := range roots {
		groups[find(i)] = append(groups[find(i)], i)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

// distinct keeps the first root of each cluster.
func distinct(roots []Root) []Root {
	var kept []Root
	for _, group := range clusters(roots) {
		kept = append(kept, roots[group[0]])
	}
	return kept
}

package variety

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

// The questions that the enclosure of a root may leave open.
var (
	ErrSurplus  = errors.New("a root may or may not solve the further equations")
	ErrRealness = errors.New("a root may or may not be real")
)

// A Solution is a root of a problem's equations, in its variables.
type Solution struct {
	cert.Root
	// Rounded says that it misses the surplus equations, but by no more than the rounding of their numbers.
	Rounded bool
}

// Select returns the solutions of the equations among all roots of their square system.
// If a question stays open it answers by the centres, and also returns an error.
func Select(s *circuit.System, roots []cert.Root) (solutions []Solution, open error) {
	var kept []cert.Root
	for _, root := range roots {
		if s.Complex && imag(root.Centre[s.Own]) < 0 {
			continue // a root of the conjugate equations
		}
		missed := clearsZero(root, s.Surplus)
		if missed && !s.MissesByRounding(root.Centre) {
			continue
		}
		if !missed && !vanishes(root, s.Surplus) {
			open = ErrSurplus
		}
		own := root
		own.Centre, own.Radii = slices.Clone(root.Centre[:s.Own]), root.Radii[:s.Own]
		solutions, kept = append(solutions, Solution{own, missed}), append(kept, root)
	}
	for k := 0; s.Complex && k < len(solutions); k++ {
		// Where the imaginary parts of the equations vanish, the conjugate is a solution too.
		root := &solutions[k].Root
		isConjugate := func(other Solution) bool { return mayBeConjugate(root, &other.Root) }
		if root.Real = isConjugate(solutions[k]) && !clearsZero(kept[k], s.Imaginary); !root.Real {
			continue
		}
		others := slices.Concat(solutions[:k], solutions[k+1:])
		if !s.Realness || !vanishes(kept[k], s.Imaginary) || slices.ContainsFunc(others, isConjugate) {
			open = ErrRealness
		}
		for j, z := range root.Centre {
			root.Centre[j] = complex(real(z), 0)
		}
	}
	return solutions, open
}

// clearsZero reports whether one of some coordinates of a root is known not to be 0.
func clearsZero(root cert.Root, coordinates []int) bool {
	return slices.ContainsFunc(coordinates, func(j int) bool { return cmplx.Abs(root.Centre[j]) > 2*root.Radii[j] })
}

// vanishes reports whether some coordinates of a root are known to be 0 exactly.
func vanishes(root cert.Root, coordinates []int) bool {
	return !slices.ContainsFunc(coordinates, func(j int) bool { return root.Centre[j] != 0 || root.Radii[j] != 0 })
}

func mayBeConjugate(a, b *cert.Root) bool {
	for j, z := range a.Centre {
		gap := cmplx.Conj(z) - b.Centre[j]
		if max(math.Abs(real(gap)), math.Abs(imag(gap))) > 2*(a.Radii[j]+b.Radii[j]) {
			return false
		}
	}
	return true
}

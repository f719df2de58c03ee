package continuation

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/mixed"
)

// The kinds of start system.
const (
	TotalDegree      = "total degree"
	Multihomogeneous = "multihomogeneous"
	Polyhedral       = "polyhedral"
)

// A structure is a class of systems that contains the target. A random member
// has paths() roots, all regular, and no member has more isolated ones.
type structure interface {
	name() string
	paths() float64
	draw(rng *rand.Rand) start
}

// A start is a start system G. It has two parts, either of which may be absent:
// terms with the target's monomials, and products of factors.
type start interface {
	// coefficients returns those of the first part, or nil.
	coefficients() []complex128
	// addProducts adds s times the second part to what a family evaluates.
	addProducts(x []complex128, s, rate complex128, h, ht, jac []complex128)
	// solution writes the root of G that has the given index into x.
	solution(ctx context.Context, w *follower, index int, x []complex128) bool
}

// A TooManyPathsError refuses a system before any path is followed.
type TooManyPathsError struct {
	Paths float64 // the lowest count that was found
	Start string
	Limit int
}

func (e *TooManyPathsError) Error() string {
	return fmt.Sprintf("the system needs %.15g paths (%s start system), and the limit is %d", e.Paths, e.Start, e.Limit)
}

const (
	// workPerPath is about what following one path costs, in the units of
	// mixed.Limits; it is the most that a search for fewer paths may spend on each.
	workPerPath = 2e5
	// refusalWork is spent before a system is refused, and up to maxOverrun
	// times as much when the search promises a count within the limit.
	refusalWork = 4e7
	maxOverrun  = 40
	// maxSpread is the ratio of coefficients beyond which a start system that
	// follows their sizes is worth its second homotopy.
	maxSpread = 1e4
)

// fewestPaths returns the structure with the fewest paths, or the kind asked for.
func fewestPaths(ctx context.Context, f *target, kind string, limit int, rng *rand.Rand) (structure, error) {
	var best structure = newPartition(f, make([]int, f.n))
	improvable := kind == "" && best.paths() > 0 && !f.hasPurePowers()
	if improvable || kind == Multihomogeneous {
		if p := bestPartition(f); p.paths() < best.paths() {
			best = p
		}
	}
	uneven := kind == "" && f.spread() > maxSpread
	if improvable || uneven || kind == Polyhedral {
		p, err := polyhedralInstead(ctx, f, best, limit, rng)
		if err != nil {
			return nil, err
		}
		if uneven || kind == Polyhedral || p.paths() < best.paths() {
			best = p
		}
	}
	if best.paths() > float64(limit) {
		return nil, &TooManyPathsError{best.paths(), best.name(), limit}
	}
	return best, nil
}

// polyhedralInstead returns the polyhedral structure, which never has more
// paths than another, or that other if finding the cells would cost too much.
func polyhedralInstead(ctx context.Context, f *target, other structure, limit int, rng *rand.Rand) (structure, error) {
	limits := mixed.Limits{Volume: limit, Work: refusalWork, Overrun: maxOverrun}
	if other.paths() <= float64(limit) {
		limits.Overrun = 1 + workPerPath*other.paths()/refusalWork
	}
	p, err := newPolyhedra(ctx, f, rng, limits)
	if errors.Is(err, mixed.ErrLimit) {
		return other, nil
	}
	return p, err
}

// hasPurePowers reports whether every equation has each unknown to its full
// degree. No structure then has fewer paths than the total degree.
func (f *target) hasPurePowers() bool {
	for i := range f.n {
		var highest float64
		for _, t := range f.equation(i) {
			highest = max(highest, float64(sum(t.exponents)))
		}
		pure := slices.DeleteFunc(slices.Clone(f.equation(i)), func(t term) bool {
			return len(t.powers) != 1 || t.powers[0].exponent < highest
		})
		if len(pure) < f.n {
			return false
		}
	}
	return true
}

func sum(values []int) int {
	total := 0
	for _, v := range values {
		total += v
	}
	return total
}

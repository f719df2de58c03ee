package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/modular"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/mixed"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
)

// checkRootCount finds the bound on the roots again, and that the listed ones meet it.
// Its random choices owe nothing to the method's.
func checkRootCount(ctx context.Context, system *circuit.Circuit, c *cert.Roots) error {
	polynomials, err := system.Expand(ctx)
	if err != nil {
		return err
	}
	rng, listed, bound := rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64())), 0, 0
	for _, root := range c.Roots {
		listed += root.Multiplicity
	}
	switch {
	case c.Bound == cert.ExactCount:
		bound, err = countRoots(ctx, variety.Whole(polynomials), c, rng)
	case listed == 0 || len(c.Eliminants) > 0:
		err = errors.New("the certificate needs an exact count")
	case c.Bound == cert.MixedVolume:
		bound, err = mixedVolume(ctx, polynomials, rng)
	default:
		bound, err = bezoutNumber(ctx, polynomials, c.Groups)
	}
	if err == nil && listed != bound {
		return fmt.Errorf("%d roots are listed, with multiplicity, and the count is %d", listed, bound)
	}
	return err
}

// countRoots proves the number of roots of a system with whole coefficients, and that any eliminants describe them.
func countRoots(ctx context.Context, system []circuit.Polynomial, c *cert.Roots, rng *rand.Rand) (int, error) {
	height := variety.Height(ctx, system)
	if len(c.Eliminants) == 0 {
		census, err := variety.Count(system, modular.Random(rng), func(int) error { return ctx.Err() })
		if err != nil {
			return 0, err
		}
		return census.Roots, census.AtMost(height).Run(ctx, 0)
	}
	if len(c.Form) != len(system) || slices.ContainsFunc(c.Form, func(q *big.Rat) bool { return !q.IsInt() }) {
		return 0, errors.New("the eliminants do not fit the system")
	}
	roots := 0
	for _, e := range c.Eliminants {
		roots += e.Multiplicity * (len(e.Minimal) - 1)
	}
	return roots, variety.Described(system, height, c.Form, c.Eliminants, 0).Run(ctx, 0)
}

// mixedVolume is Bernstein's bound. A constant term in each equation makes it count the roots
// with zero coordinates too (Li and Wang, 1996).
func mixedVolume(ctx context.Context, polynomials []circuit.Polynomial, rng *rand.Rand) (int, error) {
	sets := make([][][]int, len(polynomials))
	for i, p := range polynomials {
		sets[i] = [][]int{make([]int, len(sets))}
		for _, term := range p {
			if slices.Max(term.Exponents) > 0 {
				sets[i] = append(sets[i], term.Exponents)
			}
		}
	}
	subdivision, err := mixed.Subdivide(ctx, sets, rng, mixed.Limits{Volume: math.MaxInt32, Work: math.Inf(1)})
	if err != nil {
		return 0, err
	}
	return subdivision.Volume, nil
}

// bezoutNumber is the coefficient of ∏ a_g^|g| in ∏ᵢ Σ_g degree(i, g)·a_g, over the groups g (Morgan and Sommese, 1987).
func bezoutNumber(ctx context.Context, polynomials []circuit.Polynomial, groups [][]int) (int, error) {
	unknowns := slices.Sorted(slices.Values(slices.Concat(groups...)))
	if n := len(polynomials); len(unknowns) != n || len(slices.Compact(unknowns)) != n || unknowns[0] != 0 || unknowns[n-1] != n-1 {
		return 0, errors.New("the groups are no partition of the unknowns")
	}
	product := map[string]float64{string(make([]byte, len(groups))): 1} // by exponents
	for _, p := range polynomials {
		next := map[string]float64{}
		for g, group := range groups {
			degree := degreeIn(p, group)
			for key, coef := range product {
				if exponents := []byte(key); degree > 0 && int(exponents[g]) < len(group) {
					exponents[g]++
					next[string(exponents)] += coef * float64(degree)
				}
			}
		}
		if product = next; ctx.Err() != nil {
			return 0, ctx.Err()
		}
	}
	for _, coef := range product { // the only one left
		return int(min(coef, math.MaxInt32)), nil
	}
	return 0, nil
}

func degreeIn(p circuit.Polynomial, unknowns []int) int {
	highest := 0
	for _, term := range p {
		degree := 0
		for _, j := range unknowns {
			degree += term.Exponents[j]
		}
		highest = max(highest, degree)
	}
	return highest
}

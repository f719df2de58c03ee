package variety

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/modular"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/mixed"
)

// ErrRefuted says that what one prime suggested does not hold modulo others.
var ErrRefuted = errors.New("the roots differ from one prime to another")

// Whole returns the polynomials as multiples whose coefficients are coprime whole numbers.
func Whole(system []circuit.Polynomial) []circuit.Polynomial {
	whole := make([]circuit.Polynomial, len(system))
	for i, p := range system {
		whole[i] = slices.Clone(p)
		for k, coef := range Coprime(coefficients(p)) {
			whole[i][k].Coef = coef
		}
	}
	return whole
}

func coefficients(p circuit.Polynomial) []*big.Rat {
	coefs := make([]*big.Rat, len(p))
	for k, term := range p {
		coefs[k] = term.Coef
	}
	return coefs
}

// Coprime returns the positive multiple of a vector whose entries are coprime whole numbers.
func Coprime(fractions []*big.Rat) []*big.Rat {
	var content, shared big.Int
	common := big.NewInt(1)
	for _, q := range fractions {
		common.Mul(common, shared.Quo(q.Denom(), shared.GCD(nil, nil, common, q.Denom())))
		content.GCD(nil, nil, &content, q.Num())
	}
	if content.Sign() == 0 {
		return fractions
	}
	whole := make([]*big.Rat, len(fractions))
	for k, q := range fractions {
		entry := new(big.Int).Quo(q.Num(), &content)
		whole[k] = new(big.Rat).SetInt(entry.Mul(entry, shared.Quo(common, q.Denom())))
	}
	return whole
}

// logLength bounds the binary logarithm of the sum of the sizes of whole numbers.
func logLength(whole []*big.Rat) float64 {
	var length, size big.Int
	for _, q := range whole {
		length.Add(&length, size.Abs(q.Num()))
	}
	return float64(length.BitLen())
}

// Height bounds, in bits, the sum of the heights of the solutions of a system with whole coefficients,
// multiple roots and curves included. A prime modulo which one of them goes to infinity adds its own
// logarithm to that sum.
//
// By the arithmetic form of Bernstein's theorem (Martínez and Sombra, 2019), each equation adds the logarithm
// of its length, times the number of points in which the others can meet a hyperplane. With all linear terms
// in every support, that mixed volume also covers zero coordinates and components of any dimension.
func Height(ctx context.Context, system []circuit.Polynomial) float64 {
	const (
		fewPoints = 100 // a Bézout number that is not worth improving
		mostWork  = 2e8 // on the mixed volume: about a second
	)
	n, bezout := len(system), 1.0
	degrees, lengths, supports := make([]float64, n), make([]float64, n), make([][][]int, n)
	for i, p := range system {
		for j := range n + 1 {
			corner := make([]int, n+1)
			corner[j] = 1
			supports[i] = append(supports[i], corner[:n])
		}
		degrees[i] = 1
		for _, term := range p {
			if term.Degree() > 1 {
				supports[i], degrees[i] = append(supports[i], term.Exponents), max(degrees[i], float64(term.Degree()))
			}
		}
		lengths[i], bezout = logLength(coefficients(p)), bezout*degrees[i]
	}
	volume, height := bezout, 0.0
	if bezout > fewPoints {
		limits := mixed.Limits{Volume: int(min(bezout/slices.Min(degrees), math.MaxInt32)), Work: mostWork, Overrun: 1}
		if cells, err := mixed.Subdivide(ctx, supports, rand.New(rand.NewPCG(0, 0)), limits); err == nil {
			volume = float64(cells.Volume)
		}
	}
	for i, length := range lengths {
		height += length * min(volume, bezout/degrees[i])
	}
	return height
}

// A Proof is a statement that is true once it holds modulo enough primes.
type Proof struct {
	Primes float64
	Work   float64 // about the multiplications of words that they take

	// test returns a test of the statement for one goroutine.
	test func(ctx context.Context) func(modular.Field) bool
}

func newProof(bits float64, workPerPrime int, test func(context.Context) func(modular.Field) bool) *Proof {
	const findingAPrime = 100_000
	primes := math.Floor(bits/modular.PrimeBits) + 1
	return &Proof{primes, primes * float64(workPerPrime+findingAPrime), test}
}

// Run tests the statement modulo each prime. Its error is ErrRefuted or that of the context.
func (p *Proof) Run(ctx context.Context, threads int) error {
	// A true statement fails modulo the few primes that divide a pivot or a discriminant.
	const shares, mostFailures = 16, 8
	count := min(shares, p.Primes)
	return par.For(threads, int(count), func(_, share int) error {
		holds, left, failures := p.test(ctx), math.Ceil(p.Primes/count), 0
		for field := range modular.Primes(share) {
			if holds(field) {
				left--
			} else {
				failures++
			}
			if left <= 0 || failures > mostFailures || ctx.Err() != nil {
				break
			}
		}
		if left > 0 {
			return cmp.Or(ctx.Err(), ErrRefuted)
		}
		return nil
	})
}

// AtMost returns the proof that a system of the given height has no more solutions than its census.
// One of the primes loses none at infinity, and modulo that one there are at least as many as in truth.
func (c *Census) AtMost(height float64) *Proof {
	trace := c.quotient.Trace()
	return newProof(height, trace.Work(), func(context.Context) func(modular.Field) bool { return trace.Replay().Holds })
}

// Described returns the proof that the eliminants, in a form with whole coefficients, describe all
// solutions of a system of the given height. A census and its parts cost workPerPrime.
//
// Since the count is the same modulo all the primes, none of them loses a solution. The product of T - t over the
// solutions, and the sums of their coordinates over T - t, are then fractions of bounded size, which the primes
// determine. That leaves the chance that m distinct solutions share a value of t. But their distances from their
// mean would be divisible by an m-th root of each prime, which their heights do not allow.
func Described(system []circuit.Polynomial, height float64, form []*big.Rat, eliminants []cert.Eliminant, workPerPrime int) *Proof {
	var roots, claimed, highest float64
	for _, e := range eliminants {
		m := float64(e.Multiplicity)
		roots, highest = roots+m*float64(len(e.Minimal)-1), max(highest, m)
		claimed += m * logLength(Coprime(slices.Concat(e.Minimal, slices.Concat(e.Numerators...))))
	}
	summing := math.Log2(2 * roots)
	bits := max(height+roots*(logLength(form)+1)+claimed+2*summing, highest*(height+summing))
	return newProof(bits, workPerPrime, func(ctx context.Context) func(modular.Field) bool {
		unlimited := func(int) error { return ctx.Err() }
		return func(field modular.Field) bool {
			census, err := Count(system, field, unlimited)
			if err != nil || census.Roots == 0 {
				return false
			}
			parts, err := census.Parts(form, unlimited)
			same := func(p Part, e cert.Eliminant) bool { return p.isResidueOf(&e, field) }
			return err == nil && slices.EqualFunc(parts, eliminants, same)
		}
	})
}

func (p *Part) isResidueOf(e *cert.Eliminant, field modular.Field) bool {
	same := func(residues modular.Poly, coefs []*big.Rat) bool {
		undefined := func(q *big.Rat) bool { return field.Int(q.Denom()) == 0 }
		return !slices.ContainsFunc(coefs, undefined) && slices.Equal(residues, field.Rats(coefs))
	}
	return p.Multiplicity == e.Multiplicity && same(p.Minimal, e.Minimal) && slices.EqualFunc(p.Numerators, e.Numerators, same)
}

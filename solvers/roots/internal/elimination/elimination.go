// Package elimination settles what following paths leaves open. An exact count says
// how many roots there are, and so how many paths diverge. The roots that floating
// point could not certify are then described by polynomials in one unknown, whose
// roots are isolated at rising precision.
package elimination

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/modular"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
)

// ErrBudget says that Complete needs more work than it was allowed.
var ErrBudget = errors.New("the work allowed is spent")

// A Solver keeps what it has learnt of a system from one attempt to the next.
type Solver struct {
	Settings
	system []circuit.Polynomial // with whole coefficients

	census       *variety.Census
	form         []*big.Rat
	parts        []variety.Part // of the census, once the form is known
	workPerPrime int            // of a census and its parts

	ctx    context.Context // of the attempt
	budget int
}

// Settings describe the unknowns of a system.
type Settings struct {
	Shifts    []int // unknown j has about the size 2^Shifts[j]
	Witnesses []int // the unknowns of which it must be proved whether they are 0
	Rand      *rand.Rand
}

// New returns a solver of a square system.
func New(system []circuit.Polynomial, settings Settings) *Solver {
	return &Solver{Settings: settings, system: variety.Whole(system)}
}

// Count returns the number of roots with multiplicity modulo one prime, if that is known.
func (s *Solver) Count() (roots int, known bool) {
	if s.census == nil {
		return 0, false
	}
	return s.census.Roots, true
}

// Complete returns all roots of the system, given some distinct simple ones. That is only what a few
// primes suggest, until its Proof has run. The budget is in multiplications of words. Besides ErrBudget and
// that of the context, the error may be groebner.ErrTooLarge or one of package variety.
func (s *Solver) Complete(ctx context.Context, simple []cert.Root, budget int) (*cert.Roots, error) {
	s.ctx, s.budget = ctx, budget
	if s.census == nil {
		var err error
		if s.census, err = variety.Count(s.system, modular.Random(s.Rand), s.spend); err != nil {
			return nil, err
		}
	}
	all := &cert.Roots{Bound: cert.ExactCount, Roots: slices.Clone(simple)}
	if len(simple) == s.census.Roots && !slices.ContainsFunc(simple, HasZero) {
		return all, nil
	}
	if s.census.Roots < max(1, len(simple)) {
		return nil, variety.ErrRefuted
	}
	err := s.separate()
	if err != nil {
		return nil, err
	}
	known := s.areAllSimple(simple) && !s.NeedsDigits(simple)
	if known && len(simple) == s.census.Roots {
		return all, nil
	}
	if all.Eliminants, err = s.lift(); err != nil {
		return nil, err
	}
	if all.Form = s.form; !known {
		all.Roots = nil
	}
	for k := range all.Eliminants {
		if e := &all.Eliminants[k]; e.Multiplicity > 1 || !known {
			roots, err := s.isolate(e)
			if err != nil {
				return nil, err
			}
			all.Roots = append(all.Roots, roots...)
		}
	}
	return all, nil
}

// Proof returns what it takes to prove a result of Complete.
func (s *Solver) Proof(ctx context.Context, all *cert.Roots) *variety.Proof {
	height := variety.Height(ctx, s.system)
	if all.Eliminants == nil {
		return s.census.AtMost(height)
	}
	return variety.Described(s.system, height, all.Form, all.Eliminants, s.workPerPrime)
}

// NeedsDigits reports whether a witness is too close to 0, at one of the roots, for Krawczyk's test to tell.
func (s *Solver) NeedsDigits(roots []cert.Root) bool {
	return slices.ContainsFunc(roots, func(root cert.Root) bool {
		return slices.ContainsFunc(s.Witnesses, func(j int) bool { return root.Centre[j] == 0 })
	})
}

// HasZero reports whether a coordinate of a root is given as 0. Krawczyk's test cannot tell that from a tiny one.
func HasZero(root cert.Root) bool { return slices.Contains(root.Centre, 0) }

func (s *Solver) spend(work int) error {
	if s.budget -= work; s.budget < 0 {
		return ErrBudget
	}
	return s.ctx.Err()
}

// separate finds a linear form that takes a different value at each root, and the parts in it. The simpler
// the form, the shorter their coefficients, so the first is one unknown alone: the last that is no witness.
func (s *Solver) separate() error {
	leading := len(s.system) - len(s.Witnesses) - 1
	for reach := int64(0); s.form == nil; reach = 2*reach + 1 {
		form := make([]*big.Rat, len(s.system))
		for j, shift := range s.Shifts {
			weight := s.Rand.Int64N(2*reach+1) - reach
			if j == leading {
				weight = reach + 1
			} else if j > leading {
				weight = 0 // the witnesses are functions of the others
			}
			form[j] = circuit.PowerOfTwo(-shift)
			form[j].Mul(form[j], big.NewRat(weight, 1))
		}
		form = variety.Coprime(form)
		parts, err := s.census.Parts(form, s.spend)
		if err == nil {
			s.form, s.parts = form, parts
		} else if !errors.Is(err, variety.ErrInseparable) {
			return err
		}
	}
	return nil
}

// areAllSimple reports whether the roots are all the simple ones, with the right coordinates zero.
func (s *Solver) areAllSimple(roots []cert.Root) bool {
	got, want := map[string]int{}, map[string]int{}
	for _, root := range roots {
		got[pattern(root.Centre, func(z complex128) bool { return z == 0 })]++
	}
	for _, part := range s.parts {
		if part.Multiplicity == 1 {
			want[pattern(part.Numerators, func(p modular.Poly) bool { return len(p) == 0 })] = part.Minimal.Degree()
		}
	}
	return maps.Equal(got, want)
}

func pattern[T any](coordinates []T, isZero func(T) bool) string {
	marks := make([]byte, len(coordinates))
	for j, x := range coordinates {
		if isZero(x) {
			marks[j] = 1
		}
	}
	return string(marks)
}

// lift returns the parts with rational coefficients. It finds them modulo more and more
// primes, until the fractions that these suggest are confirmed by the next.
func (s *Solver) lift() ([]cert.Eliminant, error) {
	const growth = 4 // fractions are tried whenever the primes have grown by one part in this many
	var lift modular.Lift
	field, residues := s.census.Field, flatten(s.parts)
	for primes, nextTry := 1, 1; ; primes++ {
		lift.Add(field, residues)
		var fractions []*big.Rat
		if primes == nextTry {
			fractions, nextTry = lift.Fractions(), primes+1+primes/growth
		}
		if err := s.spend(workPerWord * primes * len(residues)); err != nil {
			return nil, err
		}
		before := s.budget
		census, err := variety.Count(s.system, modular.Random(s.Rand), s.spend)
		if err != nil {
			return nil, err
		}
		if census.Roots != s.census.Roots {
			return nil, variety.ErrRefuted
		}
		parts, err := census.Parts(s.form, s.spend)
		if err != nil {
			return nil, err
		}
		next := flatten(parts)
		if len(next) != len(residues) {
			return nil, variety.ErrRefuted
		}
		field, residues, s.workPerPrime = census.Field, next, before-s.budget
		if fractions != nil && slices.Equal(field.Rats(fractions), residues) {
			return unflatten(s.parts, fractions), nil
		}
	}
}

// workPerWord is what a word of a long number costs in one step of the Chinese remainder theorem.
const workPerWord = 4

// flatten lists the coefficients of the parts.
func flatten(parts []variety.Part) []uint64 {
	var coefs []uint64
	for _, part := range parts {
		coefs = append(append(coefs, part.Minimal...), slices.Concat(part.Numerators...)...)
	}
	return coefs
}

// unflatten returns eliminants with the shape of the parts, and the given coefficients.
func unflatten(parts []variety.Part, coefs []*big.Rat) []cert.Eliminant {
	take := func(like modular.Poly) (taken []*big.Rat) {
		taken, coefs = coefs[:len(like)], coefs[len(like):]
		return taken
	}
	eliminants := make([]cert.Eliminant, len(parts))
	for k, part := range parts {
		eliminants[k] = cert.Eliminant{Multiplicity: part.Multiplicity, Minimal: take(part.Minimal)}
		for _, numerator := range part.Numerators {
			eliminants[k].Numerators = append(eliminants[k].Numerators, take(numerator))
		}
	}
	return eliminants
}

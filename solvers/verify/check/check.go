// Package check is the one checker of Nadir's proofs. It imports the standard library only and searches
// for nothing: it computes in exact fractions or with outward rounding, and encloses the elementary
// functions by series. docs/proofs.md specifies what it reads.
//
// A proof is a list of records: the problem, the claim, the points, and then sections of steps. Most sections
// suppose a feasible point that contradicts the claim. Their steps define terms, narrow the range of
// each, and conclude polynomial facts about them, until no such point is left.
package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
)

// The limits of a proof.
const (
	MaxTerms   = 1 << 25 // terms, and entries of one polynomial
	MaxDegree  = 1 << 10 // an exponent in a monomial
	MaxDepth   = 1 << 17 // cases within cases, and terms within terms that are expanded
	MaxBits    = 1 << 20 // of a fraction
	MaxFill    = 1 << 27 // entries of a Cholesky factor
	MaxCorners = 26      // terms whose corners are tried
	MaxToken   = 1 << 24 // bytes of a number, a word or a string
)

// A Record is one line of a proof.
type Record interface{ apply(c *Checker) }

// A Checker takes the records of one proof in their order.
type Checker struct {
	ctx    context.Context
	effort int // since the context was last looked at
	statement
	verdict
	mostListed, longestText int // in a report

	// The rest describes the point that the current section supposes.
	terms       []term
	box         []Interval  // the range of each term
	domains     [][2]Number // of the variables; a step may take the point to lie in smaller ones
	facts       []fact
	assumptions []Fact // the facts that follow from nothing
	improved    *Improve
	closed      bool // there is no such point in the current case

	cases []mark
	trail []Range // the earlier ranges of the terms that were narrowed
	undo  []func()

	exact arithmetic[Number]
	rough arithmetic[Interval]
	seen  []int // by term, the stamp of the last walk that reached it
	stamp int
}

// New returns a checker that gives up when ctx ends.
func New(ctx context.Context) *Checker {
	c := &Checker{ctx: ctx, mostListed: briefList, longestText: briefText}
	c.exact, c.rough = newArithmetic[Number](c), newArithmetic[Interval](c)
	return c
}

// Proof checks the proof that r holds, which may be compressed by gzip. The report describes
// as much of the problem and the claim as could be read, also if there is an error. With full, it lists all of a large problem.
func Proof(ctx context.Context, r io.Reader, full bool) (Report, error) {
	c, reader := New(ctx), NewReader(r)
	if full {
		c.mostListed, c.longestText = MaxTerms, MaxToken
	}
	for {
		record, err := reader.Next()
		if err == io.EOF {
			return c.Report(), nil
		} else if err != nil {
			return c.Report(), err
		}
		if err := c.Apply(record); err != nil {
			if _, last := record.(*Finish); last || ctx.Err() != nil {
				return c.Report(), err
			}
			return c.Report(), fmt.Errorf("line %d: %w", reader.Line(), err)
		}
	}
}

// Apply checks a record. If it fails, the checker is as it was. The checker keeps parts of the record.
func (c *Checker) Apply(r Record) error {
	err := c.guard(func() {
		need(!c.finished, "the proof is over")
		c.work(1)
		if _, outer := r.(outline); !outer && c.section == nil {
			c.state(r)
		}
		r.apply(c)
	})
	if _, outer := r.(outline); err != nil && !outer && c.ctx.Err() == nil {
		return fmt.Errorf("the step %q fails: %w", keywordOf(r), err)
	}
	return err
}

// A refusal is the panic by which a check ends.
type refusal struct{ error }

func fail(format string, args ...any) { panic(refusal{fmt.Errorf(format, args...)}) }

func need(holds bool, format string, args ...any) {
	if !holds {
		fail(format, args...)
	}
}

// catch turns a refusal into an error. So it does with an index that is out of range, which is a record's reference to nothing.
func catch(f func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case refusal:
			err = cause.error
		case runtime.Error:
			err = errors.New("it refers to something that is not there")
		default:
			panic(cause)
		}
	}()
	f()
	return nil
}

// guard is catch, and undoes what f did if it fails.
func (c *Checker) guard(f func()) error {
	before := c.mark()
	err := catch(f)
	if err != nil {
		c.restore(before)
		c.exact.expanding.depth, c.rough.expanding.depth = 0, 0
	}
	return err
}

func (c *Checker) attempt(f func()) bool { return c.guard(f) == nil }

// pollEvery is the work, in operations on coefficients, between two looks at the context.
const pollEvery = 1 << 14

func (c *Checker) work(amount int) {
	if c.effort += amount; c.effort >= pollEvery {
		if err := c.ctx.Err(); err != nil {
			panic(refusal{err})
		}
		c.effort = 0
	}
}

// A mark is a state to return to.
type mark struct {
	terms, facts, assumptions, trail, undo int
	improved                               *Improve
	closed                                 bool
}

func (c *Checker) mark() mark {
	return mark{len(c.terms), len(c.facts), len(c.assumptions), len(c.trail), len(c.undo), c.improved, c.closed}
}

func (c *Checker) onUndo(f func()) { c.undo = append(c.undo, f) }

func (c *Checker) restore(m mark) {
	for _, f := range slices.Backward(c.undo[min(m.undo, len(c.undo)):]) {
		f()
	}
	for _, was := range slices.Backward(c.trail[min(m.trail, len(c.trail)):]) {
		c.box[was.Term] = was.Interval
	}
	c.terms, c.box, c.facts = cut(c.terms, m.terms), cut(c.box, m.terms), cut(c.facts, m.facts)
	c.assumptions, c.trail, c.undo = cut(c.assumptions, m.assumptions), cut(c.trail, m.trail), cut(c.undo, m.undo)
	c.improved, c.closed = m.improved, m.closed
}

func cut[T any](list []T, length int) []T { return list[:min(length, len(list))] }

// Suppose opens a case, in which its claim is a fact.
type Suppose struct {
	Claim    Poly
	Relation Relation
}

func (s *Suppose) apply(c *Checker) {
	need(s.Relation == AtLeast || s.Relation == Above, "a supposition cannot have the relation %q", s.Relation)
	need(len(c.cases) < MaxDepth, "cases are nested more than %d deep, which is the limit", MaxDepth)
	c.requirePolynomial(s.Claim)
	before := c.mark()
	c.assume(s.Claim, s.Relation)
	c.cases = append(c.cases, before)
}

func (c *Checker) assume(p Poly, relation Relation) {
	c.assumptions = append(c.assumptions, Fact(len(c.facts)))
	c.conclude(p, relation)
}

// End leaves a closed case, and forgets its terms, ranges and facts. The opposite of
// its supposition becomes a fact: -p >= 0 for p > 0, and for p >= 0 either -p > 0
// or, if p has whole coefficients and terms, -p - 1 >= 0.
type End struct {
	Abandoned bool `proof:"optional"` // the case need not be closed, and nothing follows
}

func (s *End) apply(c *Checker) {
	need(len(c.cases) > 0, "no case is open")
	need(c.closed || s.Abandoned, "the case is not closed")
	before := c.cases[len(c.cases)-1]
	supposed := c.facts[before.facts]
	c.cases = c.cases[:len(c.cases)-1]
	c.restore(before)
	opposite := supposed.poly.Scale(Float(-1))
	switch {
	case s.Abandoned:
	case supposed.relation == Above:
		c.conclude(opposite, AtLeast)
	case c.isWhole(opposite):
		c.conclude(opposite.Minus(Constant(one)), AtLeast)
	default:
		c.conclude(opposite, Above)
	}
}

func (c *Checker) isWhole(p Poly) bool {
	return !slices.ContainsFunc(p, func(e Entry[Number]) bool {
		for k := range e.Monomial.Powers() {
			if c.terms[k].stride == 0 {
				return true
			}
		}
		return !e.Coef.isWhole()
	})
}

// The methods below let whoever writes a proof see how far it has come. No verdict rests on them.

// Closed reports whether the current case has no point left.
func (c *Checker) Closed() bool { return c.closed }

// Counts returns the numbers of terms and of facts.
func (c *Checker) Counts() (Term, Fact) { return Term(len(c.terms)), Fact(len(c.facts)) }

// Range returns what is known of the value of a term.
func (c *Checker) Range(k Term) Interval { return c.box[k] }

// Exact returns a box that is known to hold an exact point next to one of the claim, or nil.
func (c *Checker) Exact(point int) []Interval { return c.points[point].exact }

// IsWhole reports whether a term is known to be a whole number.
func (c *Checker) IsWhole(k Term) bool { return c.terms[k].stride > 0 }

// Statement returns the polynomial of a fact, and its relation to 0.
func (c *Checker) Statement(f Fact) (Poly, Relation) { return c.facts[f].poly, c.facts[f].relation }

// Implied returns the narrowest ranges that a step could conclude, for the terms that it would narrow.
func (c *Checker) Implied(s Narrowing) (ranges []Range, err error) {
	err = c.guard(func() {
		for _, r := range s.implies(c) {
			if r.IsEmpty() || c.clip(r.Term, r.Interval).IsEmpty() {
				ranges = []Range{{r.Term, empty}}
				return
			} else if r.Interval = c.clip(r.Term, r.Interval); r.Interval != c.box[r.Term] {
				ranges = append(ranges, r)
			}
		}
	})
	return ranges, err
}

// Remainder returns the claim of a step less its parts, exactly.
func (c *Checker) Remainder(s *Add) (rest Poly, err error) {
	err = c.guard(func() { rest, _ = c.exact.with(s.Expand).remainder(s) })
	return rest, err
}

// Margin returns by how much the claim of a step could be lowered, in floating point. It is negative if the claim must be raised.
func (c *Checker) Margin(s *Add) (margin float64, err error) {
	err = c.guard(func() {
		a := c.rough.with(s.Expand)
		rest, _ := a.remainder(s)
		margin = a.least(rest, s).near
	})
	return margin, err
}

// Step returns the least value at or above 0 that the expansion of p can have; if strict, the least above 0. It needs whole terms.
func (c *Checker) Step(p Poly, strict bool) (least Number, err error) {
	err = c.guard(func() {
		origin, stride, ok := c.lattice(c.exact.expanding.expand(p))
		need(ok && !stride.IsZero(), "its terms are not whole")
		if least = origin.Sub(origin.Mul(stride.Inv()).floor().Mul(stride)); strict && least.IsZero() {
			least = stride
		}
	})
	return least, err
}

// Derivatives encloses the gradient of a term at a centre, and gives visit the summands of its Hessian there.
func (c *Checker) Derivatives(k Term, centre []Coordinate, visit func(i, j Term, value Interval)) (gradient []Range, err error) {
	err = c.guard(func() {
		at, _ := c.around(centre)
		s := c.newSurvey(at, func(r Range) bool { return c.box[r.Term] == r.Interval }, k.Poly()).requireContinuous()
		gradient = s.gradient(k.Poly())
		s.hessian(k.Poly(), visit)
	})
	return gradient, err
}

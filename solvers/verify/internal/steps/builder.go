// Package steps helps to write a proof. A Builder gives each step to the checker at once, so that
// whoever writes the next can see what is known. Nothing here is trusted.
//
// Most steps serve to refute a point. As soon as one closes the current case, control
// returns from the Case or Section that opened it, and so it does when a step fails.
// A translation is thus straight-line code that need not look at errors.
package steps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// A Builder writes one proof.
type Builder struct {
	Ctx context.Context
	*check.Checker

	write       func(check.Record, string) // takes a comment too; may be nil
	definitions []check.Record             // by term; nil for a variable or an unknown
	byKey       map[string]check.Term
	leaving     []func() // what to forget when cases end
	inSections  bool     // the problem has been stated
	refuting    bool     // a closed case ends the body
	reading     Reading
	numbers     map[float64]bool // those of the problem
}

// A Reading says which number a float of the problem stands for. If it is nil, each stands for itself.
type Reading func(float64) rational.Number

// New returns a builder that hands the steps which pass to write, unless that is nil.
func New(ctx context.Context, write func(r check.Record, comment string)) *Builder {
	return &Builder{Ctx: ctx, Checker: check.New(ctx), write: write, byKey: map[string]check.Term{}, numbers: map[float64]bool{}}
}

// A body ends by a panic: with closed, or with an error. That may also be the run time's, on an index that a malformed certificate gives.
type closed struct{}

var errOpen = errors.New("the certificate leaves a case open")

// Fail gives up on the current body.
func (b *Builder) Fail(format string, args ...any) { panic(fmt.Errorf(format, args...)) }

// Check gives up on the current body unless err is nil.
func (b *Builder) Check(err error) {
	if err != nil {
		panic(err)
	}
}

// Attempt runs body, and returns why it failed, if it did. The steps that passed stay.
func (b *Builder) Attempt(body func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			if err, _ = cause.(error); err == nil {
				panic(cause)
			}
		}
	}()
	body()
	return nil
}

// refute runs body until the case is closed.
func (b *Builder) refute(body func()) (err error) {
	depth := len(b.leaving)
	defer func() {
		switch cause := recover().(type) {
		case nil, closed:
		case error:
			err = cause
		default:
			panic(cause)
		}
		for _, forget := range slices.Backward(b.leaving[depth:]) {
			forget()
		}
		b.leaving = b.leaving[:depth]
	}()
	if b.refuting && b.Closed() {
		return nil
	}
	if body(); b.refuting {
		return errOpen
	}
	return nil
}

// OnLeave has forget called when the current case or section ends, and takes its terms and facts with it.
func (b *Builder) OnLeave(forget func()) { b.leaving = append(b.leaving, forget) }

func (b *Builder) record(r check.Record) error {
	terms, facts := b.Counts()
	if err := b.Apply(r); err != nil {
		return err
	}
	termsNow, factsNow := b.Counts()
	b.definitions = append(b.definitions[:min(terms, termsNow)], make([]check.Record, max(termsNow-terms, 0))...)
	if b.write != nil {
		comment := ""
		if _, begins := r.(*check.Prove); !begins && termsNow == terms+1 {
			comment = fmt.Sprint("t", terms)
		} else if _, ends := r.(*check.End); !begins && (ends || factsNow > facts) {
			comment = fmt.Sprint("f", factsNow-1)
		}
		b.write(r, comment)
	}
	return nil
}

// Try applies a step, and returns why it does not pass, if so.
func (b *Builder) Try(r check.Record) error {
	err := b.record(r)
	if err == nil && b.refuting && b.Closed() {
		panic(closed{})
	} else if err != nil {
		b.Check(b.Ctx.Err())
	}
	return err
}

// Do applies a step that must pass, and returns the last fact.
func (b *Builder) Do(r check.Record) check.Fact {
	b.Check(b.Try(r))
	return b.LastFact()
}

// LastFact returns the fact that was concluded last.
func (b *Builder) LastFact() check.Fact {
	_, facts := b.Counts()
	return facts - 1
}

// Outline applies a record outside the sections.
func (b *Builder) Outline(r check.Record) error { return b.record(r) }

// Section begins a section and runs body, which must close it unless its subject is existence.
func (b *Builder) Section(begin check.Prove, reading Reading, body func()) error {
	b.reading, b.inSections = reading, true
	for v := range b.numbers {
		if exact := b.Number(v); exact != check.Float(v) {
			begin.Reading = append(begin.Reading, exact)
		}
	}
	slices.SortFunc(begin.Reading, check.Number.Cmp)
	stated := b.definitions
	if err := b.record(&begin); err != nil {
		return err
	}
	terms, _ := b.Counts()
	b.definitions, b.refuting = stated[:terms], begin.Subject != check.Existence
	return b.refute(body)
}

// Case supposes that p stands in the relation to 0, has body refute that, and returns the fact of the opposite.
func (b *Builder) Case(p check.Poly, relation check.Relation, body func(supposed check.Fact)) check.Fact {
	b.Check(b.record(&check.Suppose{Claim: p, Relation: relation}))
	supposed := b.LastFact()
	if err := b.refute(func() { body(supposed) }); err != nil {
		b.Check(cmp.Or(b.record(&check.End{Abandoned: true}), err))
	}
	return b.Do(&check.End{})
}

// Number returns what a float of the problem stands for in this section.
func (b *Builder) Number(v float64) check.Number {
	if b.reading == nil {
		return check.Float(v)
	}
	return Exact(b.reading(v))
}

// Exact returns a rational as the checker has them.
func Exact(v rational.Number) check.Number {
	if v.IsInf() || v.Interval().IsPoint() {
		return check.Float(v.Float())
	}
	return check.Fraction(v.Rat())
}

package interp

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// A Kind sorts errors as Jupyter names them.
type Kind string

// The kinds of error.
const (
	Mistake   Kind = "Error"
	Malformed Kind = "SyntaxError"
	Assertion Kind = "AssertionError"
	Limit     Kind = "LimitError"
	Interrupt Kind = "Interrupt"
	Internal  Kind = "InternalError"
)

// An Error is a failure in the user's program. One that is returned without a place gets that
// of the operation that returned it.
type Error struct {
	Kind    Kind
	Message string
	Hint    string // what to do about it; may be empty
	Place
	Calls []Place // where the functions that it passed through were called, innermost first
}

// A Place is a span of a source.
type Place struct {
	Source *syntax.Source
	Span   syntax.Span
}

// Errorf returns an error without a place.
func Errorf(format string, args ...any) *Error {
	return &Error{Kind: Mistake, Message: fmt.Sprintf(format, args...)}
}

// Limitf returns the error for something that is past a stated limit.
func Limitf(format string, args ...any) *Error {
	return &Error{Kind: Limit, Message: fmt.Sprintf(format, args...)}
}

// Suggest sets the hint.
func (e *Error) Suggest(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// SuggestName hints at the candidate that a name is a misspelling of, if there is one.
func (e *Error) SuggestName(name string, candidates []string) *Error {
	if nearest := syntax.Nearest(name, candidates); nearest != "" {
		e.Suggest("did you mean %s?", nearest)
	}
	return e
}

func (e *Error) Error() string { return e.Message }

// shownCalls is how many calls a report lists.
const shownCalls = 8

// Report returns the error as a user reads it: place, message, line, caret, hint and calls.
func (e *Error) Report() string {
	lines := []string{e.Message}
	if e.Source != nil {
		lines = []string{e.Source.Locate(e.Span.Start) + ": " + e.Message, e.Source.Excerpt(e.Span)}
	}
	if e.Hint != "" {
		lines = append(lines, "hint: "+e.Hint)
	}
	calls := slices.Compact(slices.Clone(e.Calls))
	for i, call := range calls {
		if i >= shownCalls-1 && i < len(calls)-1 {
			if i == shownCalls-1 {
				lines = append(lines, "...")
			}
			continue
		}
		text, _, _ := strings.Cut(call.Source.Slice(call.Span), "\n")
		lines = append(lines, fmt.Sprintf("called from %s: %s", call.Source.Locate(call.Span.Start), syntax.ClipName(text)))
	}
	return strings.Join(lines, "\n")
}

// maxMessage keeps a message from another package from echoing a huge input.
const maxMessage = 2000

// AsError returns any error as an *Error.
func AsError(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	if e, ok := errors.AsType[*syntax.Error](err); ok {
		return &Error{Kind: Malformed, Message: e.Message, Hint: e.Hint, Place: Place{e.Source, e.Span}}
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return &Error{Kind: Interrupt, Message: "interrupted"}
	}
	return &Error{Kind: Mistake, Message: syntax.Clip(err.Error(), maxMessage)}
}

// Recovered returns the error for a panic, which is always a fault of Nadir's own.
func Recovered(raised any) *Error {
	return &Error{
		Kind:    Internal,
		Message: "internal error: " + syntax.Clip(fmt.Sprint(raised), shownPanic),
		Hint:    "this is a fault in Nadir, not in your program; your definitions are unharmed",
	}
}

// Wrong returns the error for a value that is not what something needs:
// "the index must be a whole number, not 1.5".
func Wrong(what, wanted string, got Value) *Error {
	err := Errorf("%s must be %s, not %s", what, wanted, Describe(got))
	switch got.(type) {
	case Missing:
		err.Hint = missingHint
	case Nothing:
		err.Hint = "a function gives a value with `return`"
	case *Dict:
		err.Hint = "keys(d) and values(d) are lists"
	}
	return err
}

// Mismatch returns the error for two lists that should have one shape.
func Mismatch(a, b Value) *Error {
	return Errorf("the shapes do not match: %s and %s", a.Type(), b.Type())
}

const missingHint = "leave such entries out, as in [v for v in list if v != missing] or dropmissing(table)"

// A thrown is an error on its way out of compiled code, as a panic. Every way into that code recovers it.
type thrown struct{ err *Error }

// fail ends the running code with err, which gets the place p unless it has one.
func (p *Place) fail(t *Thread, err error) { panic(thrown{p.locate(t, err)}) }

// check fails unless err is nil.
func (p *Place) check(t *Thread, err error) {
	if err != nil {
		p.fail(t, err)
	}
}

func (p *Place) locate(t *Thread, err error) *Error {
	e := AsError(err)
	if e.Kind == Interrupt && e.Source == nil && t.Context.Err() != nil {
		e = AsError(t.stopped())
	}
	if e.Source == nil {
		e.Source = p.Source
		if e.Span == (syntax.Span{}) {
			e.Span = p.Span
		}
	}
	return e
}

// text returns the start of what is written at p.
func (p *Place) text() string {
	const withSpaces = 400 // enough to fill shownCode, however it is indented
	return syntax.Clip(strings.Join(strings.Fields(syntax.Clip(p.Source.Slice(p.Span), withSpaces)), " "), shownCode)
}

package interp

import (
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Args is everything that a call passes.
type Args struct {
	Positional  []Value
	Named       []Named
	Constraints []Value        // what follows `subject to`
	Method      Value          // what follows `using`, or nil
	Syntax      *syntax.Call   // for pointing at an argument; nil in a call from Go
	Source      *syntax.Source // the text of Syntax
}

// Named is an argument that goes by name.
type Named struct {
	Name  string
	Value Value
}

// Blame points an error at argument i, counting those by position and then those by name.
func (a Args) Blame(i int, err *Error) *Error {
	if a.Syntax != nil && i >= 0 && i < len(a.Syntax.Args) {
		arg := a.Syntax.Args[i]
		if err.Span = arg.Value.Where(); arg.Name != nil {
			err.Span.Start = arg.Name.Start
		}
	}
	return err
}

// Match returns, for each parameter, the number of the argument that it gets, or -1.
// The first `positions` parameters can be given by position.
func (a Args) Match(function string, params []string, positions int) ([]int, error) {
	if len(a.Positional) > positions {
		return nil, a.Blame(positions, Errorf("%s takes %s, not %d", function, countArguments(positions, len(params)), len(a.Positional)))
	}
	given := make([]int, len(params))
	for i := range given {
		if given[i] = i; i >= len(a.Positional) {
			given[i] = -1
		}
	}
	for k, named := range a.Named {
		k += len(a.Positional)
		switch i := slices.Index(params, named.Name); {
		case i < 0:
			err := Errorf("%s has no argument called %s", function, syntax.ClipName(named.Name))
			if len(params) > 0 {
				err.Suggest("it takes %s", strings.Join(params, ", "))
			}
			return nil, a.Blame(k, err.SuggestName(named.Name, params))
		case given[i] >= 0:
			return nil, a.Blame(k, Errorf("%s gets its argument %s twice", function, named.Name))
		default:
			given[i] = k
		}
	}
	return given, nil
}

func countArguments(positions, all int) string {
	switch {
	case positions == 0 && all > 0:
		return "its arguments by name, and 0 by position"
	case positions == 1:
		return "1 argument"
	}
	return Number(positions).String() + " arguments"
}

// At returns argument i, counting as Blame does.
func (a Args) At(i int) Value {
	if i < len(a.Positional) {
		return a.Positional[i]
	}
	return a.Named[i-len(a.Positional)].Value
}

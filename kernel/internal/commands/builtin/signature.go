package builtin

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// A Signature is a parsed usage line.
type Signature struct {
	Name, Line string
	Params     []string
	defaults   []interp.Value // nil where there is none
	required   int            // how many of the first parameters must be given
	Positions  int            // how many can be given by position
	variadic   bool           // it takes any further arguments by position
	open       bool           // it takes any further arguments by name
}

// ParseSignature reads a usage line, as Command describes it.
func ParseSignature(usage string) Signature {
	name, list, _ := strings.Cut(strings.TrimSuffix(usage, ")"), "(")
	s := Signature{Name: name, Line: usage}
	for param := range strings.SplitSeq(list, ", ") {
		name, literal, hasDefault := strings.Cut(param, " = ")
		name, optional := strings.CutSuffix(name, "?")
		switch {
		case name == "":
		case literal == "...":
			s.open = true
		case strings.HasSuffix(name, "..."):
			s.variadic = true
		default:
			s.Params, s.defaults = append(s.Params, name), append(s.defaults, parseLiteral(literal))
			if !hasDefault && !optional {
				s.required++
			}
			if !s.variadic && !s.open {
				s.Positions++
			}
		}
	}
	return s
}

func parseLiteral(literal string) interp.Value {
	if x, err := strconv.ParseFloat(literal, 64); err == nil {
		return interp.Number(x)
	}
	switch literal {
	case "":
		return nil
	case "true", "false":
		return interp.Bool(literal == "true")
	}
	return interp.String(strings.Trim(literal, `"`))
}

// Arguments is a call's arguments, matched to its signature.
type Arguments struct {
	Signature *Signature
	Args      interp.Args
	given     []int // per parameter, the number of its argument, or -1

	Rest  []interp.Value // what `name...` collected
	Named []interp.Named // what `name = ...` collected, in order
}

// Match gives each parameter of s its argument, and fails if one is unknown, repeated or missing.
func (a *Arguments) Match(s *Signature, args interp.Args) error {
	a.Signature, a.Args = s, args
	fixed := args
	if s.variadic && len(args.Positional) > s.Positions {
		fixed.Positional, a.Rest, fixed.Syntax = args.Positional[:s.Positions], args.Positional[s.Positions:], nil
	}
	if s.open {
		fixed.Named, fixed.Syntax = nil, nil
		if err := a.sortNamed(&fixed); err != nil {
			return err
		}
	}
	given, err := fixed.Match(s.Name, s.Params, s.Positions)
	if err != nil {
		return a.withUsage(interp.AsError(err))
	}
	for i, k := range given {
		if k >= len(fixed.Positional) {
			given[i] = len(args.Positional) + slices.IndexFunc(args.Named, func(n interp.Named) bool { return n.Name == s.Params[i] })
		}
		if k < 0 && i < s.required {
			return a.withUsage(interp.Errorf("%s needs its argument %s", s.Name, s.Params[i]))
		}
	}
	a.given = given
	return nil
}

// sortNamed parts the named arguments into those of the signature and the user's own.
func (a *Arguments) sortNamed(fixed *interp.Args) error {
	seen := map[string]bool{}
	for k, named := range a.Args.Named {
		if seen[named.Name] {
			return a.Args.Blame(len(a.Args.Positional)+k, interp.Errorf("%s gets its argument %s twice", a.Signature.Name, named.Name))
		}
		seen[named.Name] = true
		if slices.Index(a.Signature.Params, named.Name) >= len(fixed.Positional) {
			fixed.Named = append(fixed.Named, named)
		} else {
			a.Named = append(a.Named, named)
		}
	}
	return nil
}

func (a *Arguments) withUsage(err *interp.Error) *interp.Error {
	switch {
	case strings.HasPrefix(err.Hint, "did you mean"):
	case slices.Contains(a.Signature.Params, "equations") && a.Args.Named != nil:
		err.Suggest("write `==` for an equation; options go to the method, as in using auto(time = 5)")
	default:
		err.Suggest("it is called as %s", a.Signature.Line)
	}
	return err
}

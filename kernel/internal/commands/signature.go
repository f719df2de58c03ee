package commands

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// A signature is a parsed usage line.
type signature struct {
	name, line string
	params     []string
	defaults   []interp.Value // nil where there is none
	required   int            // how many of the first parameters must be given
	positions  int            // how many can be given by position
	variadic   bool           // it takes any further arguments by position
	open       bool           // it takes any further arguments by name
}

func parseSignature(usage string) signature {
	name, list, _ := strings.Cut(strings.TrimSuffix(usage, ")"), "(")
	s := signature{name: name, line: usage}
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
			s.params, s.defaults = append(s.params, name), append(s.defaults, parseLiteral(literal))
			if !hasDefault && !optional {
				s.required++
			}
			if !s.variadic && !s.open {
				s.positions++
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

// arguments is a call's arguments, matched to its signature.
type arguments struct {
	sig   *signature
	args  interp.Args
	given []int // per parameter, the number of its argument, or -1

	rest  []interp.Value // what `name...` collected
	named []interp.Named // what `name = ...` collected, in order
}

func (a *arguments) match(s *signature, args interp.Args) error {
	a.sig, a.args = s, args
	fixed := args
	if s.variadic && len(args.Positional) > s.positions {
		fixed.Positional, a.rest, fixed.Syntax = args.Positional[:s.positions], args.Positional[s.positions:], nil
	}
	if s.open {
		fixed.Named, fixed.Syntax = nil, nil
		if err := a.sortNamed(&fixed); err != nil {
			return err
		}
	}
	given, err := fixed.Match(s.name, s.params, s.positions)
	if err != nil {
		return a.withUsage(interp.AsError(err))
	}
	for i, k := range given {
		if k >= len(fixed.Positional) {
			given[i] = len(args.Positional) + slices.IndexFunc(args.Named, func(n interp.Named) bool { return n.Name == s.params[i] })
		}
		if k < 0 && i < s.required {
			return a.withUsage(interp.Errorf("%s needs its argument %s", s.name, s.params[i]))
		}
	}
	a.given = given
	return nil
}

// sortNamed parts the named arguments into those of the signature and the user's own.
func (a *arguments) sortNamed(fixed *interp.Args) error {
	seen := map[string]bool{}
	for k, named := range a.args.Named {
		if seen[named.Name] {
			return a.args.Blame(len(a.args.Positional)+k, interp.Errorf("%s gets its argument %s twice", a.sig.name, named.Name))
		}
		seen[named.Name] = true
		if slices.Index(a.sig.params, named.Name) >= len(fixed.Positional) {
			fixed.Named = append(fixed.Named, named)
		} else {
			a.named = append(a.named, named)
		}
	}
	return nil
}

func (a *arguments) withUsage(err *interp.Error) *interp.Error {
	switch {
	case strings.HasPrefix(err.Hint, "did you mean"):
	case slices.Contains(a.sig.params, "equations") && a.args.Named != nil:
		err.Suggest("write `==` for an equation; options go to the method, as in using auto(time = 5)")
	default:
		err.Suggest("it is called as %s", a.sig.line)
	}
	return err
}

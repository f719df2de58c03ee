package kernel

import (
	"regexp"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// An opening is a bracket that is open at the cursor.
type opening struct {
	bracket   byte
	before    string   // the code up to it
	arguments []string // the finished ones after it
	rest      string   // what has been typed of the next
}

// openBrackets returns, for each bracket in code that is not closed, its offset and those of its commas.
func openBrackets(code string) (stack [][]int) {
	for i, inString := 0, false; i < len(code); i++ {
		switch c := code[i]; {
		case inString && c == '\\':
			i++
		case c == '"' || inString:
			inString = c != '\n' && inString != (c == '"')
		case c == '#':
			comment, _, _ := strings.Cut(code[i:], "\n")
			i += len(comment)
		case strings.IndexByte("([{", c) >= 0:
			stack = append(stack, []int{i})
		case len(stack) == 0:
		case strings.IndexByte(")]}", c) >= 0:
			stack = stack[:len(stack)-1]
		case c == ',':
			stack[len(stack)-1] = append(stack[len(stack)-1], i)
		}
	}
	return stack
}

// innermost returns the last bracket in code that is not closed. Without one, its bracket is 0.
func innermost(code string) opening {
	stack := openBrackets(code)
	if len(stack) == 0 {
		return opening{}
	}
	at := stack[len(stack)-1]
	o := opening{bracket: code[at[0]], before: code[:at[0]], rest: strings.TrimSpace(code[at[len(at)-1]+1:])}
	for k := 1; k < len(at); k++ {
		o.arguments = append(o.arguments, strings.TrimSpace(code[at[k-1]+1:at[k]]))
	}
	return o
}

// textsAfter returns the strings that make sense after some code: keys, the names of columns,
// variables and constraints, and kinds of picture. Where none of these is due, known is false.
func (s *Session) textsAfter(code string) (texts []string, known bool) {
	o := innermost(code)
	if o.bracket == '[' && o.rest == "" {
		switch v := s.valueEnding(o.before).(type) {
		case *values.Table:
			return escaped(v.Names), true
		case *values.Result:
			return escaped(v.VariableNames()), true
		}
		parts, known := s.nextParts(o)
		for _, part := range parts {
			if part.IsText {
				texts = append(texts, part.Text)
			}
		}
		return escaped(texts), known
	}
	if o.bracket != '(' || len(o.arguments) == 0 {
		return nil, false
	}
	command, subject := o.before[nameStart(o.before, len(o.before)):], s.valueEnding(o.arguments[0])
	r, isResult := subject.(*values.Result)
	switch t, isTable := subject.(*values.Table); {
	case command == "save", command == "plot" && slices.Contains([]string{"title", "xlabel", "ylabel"}, strings.Trim(o.rest, " =")):
	case isResult && command == "plot":
		for _, picture := range r.Pictures() {
			texts = append(texts, picture.Kind)
		}
		return texts, true
	case isResult && command == "table":
		return escaped(r.VariableNames()), true
	case isResult:
		return escaped(r.ConstraintNames()), true
	case isTable && command == "plot" && o.rest == "":
		return append(escaped(t.Names), "profile", "runs", "target"), true
	case isTable:
		return escaped(t.Names), true
	case command == "get" || command == "with":
		return s.textsAfter(o.arguments[0] + "[")
	}
	return nil, false
}

// keysAfter returns, as they are typed, the keys that can follow code which ends in an index.
func (s *Session) keysAfter(code string) (typed []string) {
	if o := innermost(code); o.bracket == '[' && o.rest == "" {
		parts, _ := s.nextParts(o)
		for _, part := range parts {
			typed = append(typed, interp.Format(interp.KeyPart(part), interp.MaxString))
		}
	}
	return typed
}

// nextParts returns what can come next in a key, of which an open index has the first parts.
func (s *Session) nextParts(o opening) (parts []solvers.Key, known bool) {
	d, known := s.dictionaryEnding(o.before).(*interp.Dict)
	seen, n := map[solvers.Key]bool{}, len(o.arguments)
	fits := func(part solvers.Key, typed string) bool {
		isLiteral := strings.IndexAny(typed, `"-0123456789`) == 0
		return !isLiteral || typed == interp.Format(interp.KeyPart(part), interp.MaxString)
	}
	for i := 0; known && i < d.Len(); i++ {
		if key := d.Keys().Parts(i); len(key) > n && !seen[key[n]] && slices.EqualFunc(key[:n], o.arguments, fits) {
			parts, seen[key[n]] = append(parts, key[n]), true
		}
	}
	return parts, known
}

// The ways to get a dictionary from a result: r[x], r["x"], dual(r, "name") and slack(r, "name").
var (
	valuesInResult = regexp.MustCompile(`([\pL\pN_.]+)\[("?)([^\[\]"]+)"?\]$`)
	pricesInResult = regexp.MustCompile(`(?:dual|slack)\(\s*([\pL\pN_.]+)\s*,\s*"([^"]*)"\s*\)$`)
)

// dictionaryEnding returns a value with the keys of the one at the end of code, or nil. It solves nothing.
func (s *Session) dictionaryEnding(code string) interp.Value {
	if m := valuesInResult.FindStringSubmatch(code); m != nil {
		r, ok := s.valueEnding(m[1]).(*values.Result)
		switch {
		case !ok:
			return nil
		case m[2] == "":
			return s.valueEnding(m[3])
		}
		return r.Family(m[3])
	}
	if m := pricesInResult.FindStringSubmatch(code); m != nil {
		if r, ok := s.valueEnding(m[1]).(*values.Result); ok {
			v, _ := r.ByName(m[2], func(rows []values.Row) ([]interp.Value, error) {
				return slices.Repeat([]interp.Value{interp.Missing{}}, len(rows)), nil
			})
			return v
		}
	}
	return s.valueEnding(code)
}

// escaped returns texts as they are typed between quotes.
func escaped(texts []string) []string {
	typed := make([]string, len(texts))
	for i, text := range texts {
		quoted := interp.Format(interp.String(text), interp.MaxString)
		typed[i] = quoted[1 : len(quoted)-1]
	}
	return typed
}

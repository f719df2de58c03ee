package kernel

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Help returns the help on a built-in name as plain text, or for "" the list of all names.
func Help(name string) (string, error) {
	b, err := commands.Help(name)
	return b.Text, public(err)
}

// IsComplete tells a console whether code can run: "complete", "incomplete" or "invalid".
// For incomplete code it also gives the indent of the next line. A problem that may go on is
// incomplete until an empty line, `;` or its `using` ends it.
func IsComplete(code string) (status, indent string) {
	if _, asked := commands.HelpCell(code); asked {
		return "complete", ""
	}
	program, err := syntax.Parse(syntax.NewSource("", code))
	line := code[strings.LastIndexByte(code, '\n')+1:]
	switch mistake, _ := errors.AsType[*syntax.Error](err); {
	case err == nil && (strings.TrimSpace(line) == "" || !mayGoOn(program, len(code)-len(line))):
		return "complete", ""
	case err != nil && !mistake.Incomplete:
		return "invalid", ""
	}
	indent = line[:len(line)-len(strings.TrimLeft(line, " \t"))]
	first, _, _ := strings.Cut(strings.TrimSpace(line), " ")
	if indent == "" || slices.Contains([]string{"for", "while", "if", "else", "elseif", "function"}, first) {
		indent += "    "
	}
	return "incomplete", indent
}

// mayGoOn reports whether a program ends in a problem to which a further line could add `subject to` or `using`.
// One that has its constraints, and lies wholly on the last line, is taken as finished.
func mayGoOn(p *syntax.Program, lastLine int) bool {
	if len(p.Stmts) == 0 || p.Quiet {
		return false
	}
	last := p.Stmts[len(p.Stmts)-1]
	if assignment, ok := last.(*syntax.Assign); ok {
		last = assignment.Value
	}
	call, ok := last.(*syntax.Call)
	if !ok || call.Method != nil {
		return false
	}
	if call.Constraints != nil {
		return call.Where().Start < lastLine
	}
	name, ok := call.Fn.(*syntax.Name)
	return ok && slices.Contains([]string{"minimize", "maximize", "saddle", "minimax"}, name.Name)
}

// Complete returns what could replace the bytes of code from start to end, for a cursor at a
// byte offset: names, fields, keys, methods, names of arguments, files, and letters such as \alpha.
// A method's options come first; the rest are sorted.
func (s *Session) Complete(code string, cursor int) (matches []string, start, end int) {
	end = min(max(cursor, 0), len(code))
	start = nameStart(code, end)
	before, prefix := code[:start], code[start:end]
	var candidates, first []string
	switch quote, inComment := lineState(code[:end]); {
	case inComment:
	case quote >= 0:
		if texts, known := s.textsAfter(code[:quote]); known {
			return startingWith(code[quote+1:end], texts), quote + 1, end
		}
		start = quote + strings.LastIndexByte(code[quote:end], '/') + 1
		start = max(start, quote+1)
		candidates, prefix = s.files(code[quote+1:start]), code[start:end]
	case strings.HasSuffix(before, `\`):
		return symbolsFor(prefix), start - 1, end
	case strings.HasSuffix(before, ".") && !strings.HasSuffix(before, ".."):
		fields := interp.FieldNames(s.valueEnding(before[:start-1]))
		candidates = slices.DeleteFunc(fields, func(name string) bool { return !syntax.IsName(name) })
	default:
		first, candidates = s.namesAfter(before)
	}
	return append(startingWith(prefix, first), startingWith(prefix, candidates)...), start, end
}

// startingWith returns, sorted and each once, the candidates with a prefix, or as many as a menu can use.
func startingWith(prefix string, candidates []string) []string {
	const most = 1000
	matches := []string{}
	for _, candidate := range candidates {
		if strings.HasPrefix(candidate, prefix) {
			matches = append(matches, candidate)
		}
	}
	slices.Sort(matches)
	matches = slices.Compact(matches)
	return matches[:min(len(matches), most)]
}

// Inspect returns the help on the name at a byte offset, or else on the call round it.
func (s *Session) Inspect(code string, cursor int) (b display.Bundle, found bool) {
	cursor = min(max(cursor, 0), len(code))
	end := len(code) - len(strings.TrimLeftFunc(code[cursor:], syntax.IsNamePart))
	for _, text := range []string{code[:end], openCall(code[:cursor])} {
		name := text[nameStart(text, len(text)):]
		if name == "" {
			continue
		}
		if v := s.valueEnding(text); v != nil {
			return commands.Explain(&s.globals.Variables, name, v), true
		}
		if b, err := commands.Help(name); err == nil {
			return b, true
		}
	}
	return display.Bundle{}, false
}

// nameStart returns where the name that ends at an offset starts. The 2 of 2x is no part of it.
func nameStart(code string, end int) int {
	start := len(strings.TrimRightFunc(code[:end], syntax.IsNamePart))
	return end - len(strings.TrimLeft(code[start:end], "0123456789"))
}

// lineState returns the offset of the quote that is open at the end of code, or -1, and
// whether a comment is.
func lineState(code string) (quote int, inComment bool) {
	quote = -1
	for i := strings.LastIndexByte(code, '\n') + 1; i < len(code); i++ {
		switch c := code[i]; {
		case c == '#' && quote < 0:
			return -1, true
		case c == '"' && quote < 0:
			quote = i
		case c == '"':
			quote = -1
		case c == '\\' && quote >= 0:
			i++
		}
	}
	return quote, false
}

// openCall returns code up to its innermost open parenthesis, or "".
func openCall(code string) string {
	for _, at := range slices.Backward(openBrackets(code)) {
		if code[at[0]] == '(' {
			return code[:at[0]]
		}
	}
	return ""
}

// valueEnding returns the value of the name or chain of fields at the end of code, or nil.
// It calls nothing, so asking for help has no effects.
func (s *Session) valueEnding(code string) interp.Value {
	start := len(strings.TrimRightFunc(code, func(r rune) bool { return r == '.' || syntax.IsNamePart(r) }))
	chain := code[start:]
	if dots := strings.LastIndex(chain, ".."); dots >= 0 {
		chain = chain[dots+len(".."):]
	}
	names := strings.Split(strings.TrimLeft(chain, "0123456789."), ".")
	v, ok := (*s.defined.Load())[names[0]]
	if !ok {
		v = s.env.Names[names[0]]
	}
	for _, name := range names[1:] {
		if v != nil {
			v, _ = interp.FieldOf(nil, v, name)
		}
	}
	return v
}

// namesAfter returns the names that make sense after some code, and apart from them those to offer first.
func (s *Session) namesAfter(before string) (first, names []string) {
	known := maps.Clone(s.env.Names)
	maps.Copy(known, *s.defined.Load())
	trimmed := strings.TrimRight(before, " \t")
	switch trimmed[nameStart(trimmed, len(trimmed)):] {
	case "subject":
		return nil, []string{"to"}
	case "using":
		maps.DeleteFunc(known, func(name string, v interp.Value) bool {
			return !methods.IsMethod(v) && name != "cores" && name != "slurm"
		})
		return nil, slices.Collect(maps.Keys(known))
	}
	if strings.HasSuffix(trimmed, "(") || strings.HasSuffix(trimmed, ",") {
		callee := s.valueEnding(openCall(before))
		for i, param := range commands.Parameters(callee) {
			if methods.IsMethod(callee) {
				first = append(first, param+" = ")
			} else if i > 0 {
				names = append(names, param+" = ")
			}
		}
	}
	first = append(first, s.keysAfter(before)...)
	// The names that this cell has used so far may not have been run yet.
	for word := range strings.FieldsFuncSeq(withoutText(before), func(r rune) bool { return !syntax.IsNamePart(r) }) {
		if syntax.IsName(word) && word != "to" {
			names = append(names, word)
		}
	}
	return first, slices.AppendSeq(append(names, syntax.Keywords()...), maps.Keys(known))
}

// withoutText cuts each line of code at its first comment or string.
func withoutText(code string) string {
	var b strings.Builder
	for line := range strings.Lines(code) {
		b.WriteString(line[:strings.IndexAny(line+"#", `#"`)] + "\n")
	}
	return b.String()
}

// files returns the names in a folder, those of folders with a slash.
func (s *Session) files(folder string) (names []string) {
	entries, _ := os.ReadDir(filepath.Clean(s.env.Path(folder)))
	for _, entry := range entries {
		switch name := entry.Name(); {
		case strings.HasPrefix(name, "."):
		case entry.IsDir():
			names = append(names, name+"/")
		default:
			names = append(names, name)
		}
	}
	return names
}

// symbolsFor returns the character that a LaTeX name stands for, or else all that it begins.
func symbolsFor(prefix string) []string {
	pairs := strings.Fields(`alpha α beta β gamma γ delta δ epsilon ε zeta ζ eta η theta θ iota ι kappa κ lambda λ mu μ
		nu ν xi ξ pi π rho ρ sigma σ tau τ phi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Sigma Σ Phi Φ
		Psi Ψ Omega Ω le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ in ∈ infty ∞ times × cdot ·`)
	symbols := []string{}
	for pair := range slices.Chunk(pairs, 2) {
		if pair[0] == prefix {
			return pair[1:]
		}
		if strings.HasPrefix(pair[0], prefix) && !slices.Contains(symbols, pair[1]) {
			symbols = append(symbols, pair[1])
		}
	}
	return symbols
}

package linear

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// An lpSection is a part of an LP file.
type lpSection uint8

const (
	noSection lpSection = iota
	minimize
	maximize
	constraints
	bounds
	generals
	binaries
	semicontinuous
	semiinteger
	orderedSets
	unsupported
	end
)

// declares reports whether the section is a list of variables.
func (s lpSection) declares() bool { return generals <= s && s <= semiinteger }

// phrases are the headings that could not be the name of a variable.
var phrases = map[string]lpSection{
	"subject to": constraints, "subject to:": constraints, "such that": constraints,
	"lazy constraints": constraints, "user cuts": constraints,
	"semi-continuous": semicontinuous, "semi continuous": semicontinuous, "semi-integer": semiinteger,
	"general constraints": unsupported, "minimize multi-objectives": unsupported, "maximize multi-objectives": unsupported,
}

// words are the headings that could, and that programs do let their users choose.
var words = map[string]lpSection{
	"min": minimize, "minimize": minimize, "minimise": minimize, "minimum": minimize,
	"max": maximize, "maximize": maximize, "maximise": maximize, "maximum": maximize,
	"st": constraints, "st.": constraints, "s.t.": constraints,
	"bound": bounds, "bounds": bounds,
	"gen": generals, "general": generals, "generals": generals,
	"int": generals, "ints": generals, "integer": generals, "integers": generals,
	"bin": binaries, "bins": binaries, "binary": binaries, "binaries": binaries,
	"semi": semicontinuous, "semis": semicontinuous, "s.c.": semicontinuous, "s.i.": semiinteger,
	"sos": orderedSets, "pwlobj": unsupported,
	"end": end,
}

// cutHeading returns the token at the start of a line if it may open a section, and the rest of the line.
func cutHeading(line string) (_ token, rest string, found bool) {
	first, afterFirst := cutWord(line)
	second, afterSecond := cutWord(afterFirst)
	lower := strings.ToLower(first)
	if section, ok := phrases[lower+" "+strings.ToLower(second)]; ok {
		if level := strings.TrimSpace(afterSecond); lower == "lazy" && len(level) == 1 && isDigit(level, 0) {
			afterSecond = "" // Gurobi's degree of laziness
		}
		return token{kind: phrase, text: first + " " + second, opens: section}, afterSecond, true
	}
	if section, ok := phrases[lower]; ok {
		return token{kind: phrase, text: first, opens: section}, afterFirst, true
	}
	usedAsName := second != "" && strings.ContainsRune(":<>=*^", rune(second[0])) || strings.HasPrefix(second, "≤") ||
		strings.HasPrefix(second, "≥")
	if section, ok := words[lower]; ok && !usedAsName {
		return token{kind: name, text: first, opens: section}, afterFirst, true
	}
	return token{}, line, false
}

// cutWord returns the first word of s, and what follows it.
func cutWord(s string) (word, rest string) {
	s = strings.TrimSpace(s)
	if end := strings.IndexFunc(s, unicode.IsSpace); end >= 0 {
		return s[:end], s[end:]
	}
	return s, ""
}

// atHeading reports whether the next token, which stands between two items of the present section, opens another.
// A word such as gen or end may instead be a variable, which its place has to show.
func (r *lpReader) atHeading() (bool, error) {
	t := r.token
	if t.opens == noSection || t.kind == phrase {
		return t.kind == phrase, nil
	}
	isVariable := r.byName[t.text] != nil
	switch {
	case r.heading.opens == constraints && r.signFollows():
		return !isVariable && (t.opens == bounds || t.opens == constraints), nil // only their items start with a sign
	case r.heading.opens == bounds:
		return r.behind.line != t.line || !strings.EqualFold(r.behind.text, "free"), nil
	case r.heading.opens.declares() && isVariable:
		return r.endsList()
	}
	return true, nil
}

func (r *lpReader) signFollows() bool {
	return r.behind.line == r.token.line && (r.behind.is(symbol, "+") || r.behind.is(symbol, "-"))
}

// endsObjective reports whether the next token is a heading, where the objective could also go on with a variable.
func (r *lpReader) endsObjective() bool {
	t, next := r.token, r.behind
	switch {
	case t.opens == noSection || t.kind == phrase:
		return t.kind == phrase
	case r.signFollows():
		return t.opens == constraints && r.byName[t.text] == nil && t.indent <= r.heading.indent
	}
	return next.opens != constraints || next.kind != phrase && !next.alone // the constraints come first of all
}

// endsList decides on a word in a list of variables that is both a heading and a variable of the model.
// Writers either indent their lists or spell all their headings in one style.
func (r *lpReader) endsList() (bool, error) {
	t, h := r.token, r.heading
	switch {
	case t.indent > h.indent:
		return false, nil
	case t.opens == end && r.behind.kind == endOfFile:
		return true, nil
	case t.opens == end || t.opens < bounds || t.opens == h.opens:
		return false, nil // no such section can come here
	case t.indent < h.indent || r.behind.line > t.line && r.behind.indent > t.indent:
		return true, nil
	case r.indentsItems == (styleOf(t.text) == styleOf(h.text)): // both signs agree
		return r.indentsItems, nil
	}
	return false, r.file.Errorf(t.line, "%s could be the variable or a heading; indent the names under %s to settle it",
		source.Quote(t.text), source.Quote(h.text))
}

// A style is a way to spell headings.
type style struct{ capital, allCapitals, abbreviated, plural bool }

func styleOf(word string) style {
	first, _ := utf8.DecodeRuneInString(word)
	return style{
		capital: unicode.IsUpper(first), allCapitals: word == strings.ToUpper(word),
		abbreviated: len(word) <= len("semis"), plural: strings.HasSuffix(strings.ToLower(word), "s"),
	}
}

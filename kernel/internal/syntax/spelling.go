package syntax

import (
	"slices"
	"strings"
)

// Nearest returns the candidate that is closest to a misspelt name, or "" when none is close.
func Nearest(name string, candidates []string) string {
	nearest, least := "", 0
	for _, candidate := range candidates {
		if d, near := Misspelling(name, candidate); near && (nearest == "" || d < least || d == least && candidate < nearest) {
			nearest, least = candidate, d
		}
	}
	return nearest
}

// Misspelling returns how many slips turn a word into what was typed, and whether they are few enough to be slips.
func Misspelling(typed, word string) (slips int, near bool) {
	const longest, mostSlips = 160, 3 // bytes: the distance takes quadratic time
	if len(typed) > longest || len(word) > longest {
		return 0, false
	}
	a, b := []rune(strings.ToLower(typed)), []rune(strings.ToLower(word))
	allowed := min(len(a)/3, mostSlips)
	if max(len(a)-len(b), len(b)-len(a)) > allowed {
		return 0, false
	}
	slips = editDistance(a, b)
	return slips, slips <= allowed
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range b {
			row[j+1] = min(last[j+1], row[j], last[j]) + 1
			if a[i] == b[j] {
				row[j+1] = last[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// OpeningWords returns the reserved words, and those that are special only at the start of a statement.
func OpeningWords() []string { return append(Keywords(), "while", "elseif") }

// Each try at a misspelt keyword parses the whole text again, so there are few.
const (
	mostSuspects = 4 // words tried for one error
	mostRepairs  = 3 // misspellings in one statement
)

// misspeltKeyword returns the error that blames a name for err, if the keyword that it resembles
// would let the parser get past that line. Otherwise it returns nil.
func misspeltKeyword(err *Error, repairs int) *Error {
	source := err.Source
	for _, suspect := range suspects(err) {
		keyword := Nearest(suspect.text, OpeningWords())
		repaired := &Source{Name: source.Name, Text: source.Text[:suspect.Start] + keyword + source.Text[suspect.End:]}
		_, next := parseBlocks(repaired)
		if next != nil {
			passed := repaired.Text[min(err.Span.Start+len(keyword)-len(suspect.text), next.Span.Start):next.Span.Start]
			further := strings.Contains(passed, "\n") && !next.Incomplete
			if !further && (repairs == 1 || misspeltKeyword(next, repairs-1) == nil) {
				continue
			}
		}
		hint := "did you mean `" + strings.Replace(keyword, "subject", "subject to", 1) + "`?"
		return &Error{source, suspect.Span, "`" + suspect.text + "` is not a word of the language", hint, err.Incomplete}
	}
	return nil
}

// suspects returns the names that resemble a keyword and that the parser read before err, the latest first.
func suspects(err *Error) (found []item) {
	defer func() {
		if raised := recover(); raised != nil {
			_ = raised.(*Error) // the lexer's own mistake ends the search
		}
		slices.Reverse(found)
		found = found[:min(len(found), mostSuspects)]
	}()
	words, l := OpeningWords(), lexer{source: err.Source}
	for it := l.next(); it.token != eof && (it.Start <= err.Span.Start || err.Incomplete); it = l.next() {
		if it.token != name {
			continue
		}
		if keyword := Nearest(it.text, words); keyword != "" && keyword != it.text {
			found = append(found, it)
		}
	}
	return found
}

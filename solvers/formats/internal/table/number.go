package table

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// A kind is what a cell holds, whichever decimal mark is in use.
type kind int

const (
	empty kind = iota
	missing
	number
	word
)

func kindOf(cell string) kind {
	if cell == "" {
		return empty
	}
	x, ok := parse(cell, '.')
	if !ok {
		x, ok = parse(cell, ',')
	}
	switch {
	case !ok:
		return word
	case math.IsNaN(x):
		return missing
	}
	return number
}

// parse reads a cell with the given decimal mark. A missing value is NaN.
func parse(cell string, decimal rune) (float64, bool) {
	if cell != "" && isPlain(cell, decimal) {
		x, err := strconv.ParseFloat(cell, 64)
		return x, err == nil
	}
	switch cell = strings.TrimSpace(cell); cell {
	case "", "?", "NA", "N/A", "n/a", "<NA>", "null", "NULL", "missing",
		"#N/A", "#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "#NAME?", "#NULL!":
		return math.NaN(), true
	}
	if strings.Contains(cell, "\xef") { // the first byte of every full-width form
		cell = width.Narrow.String(cell)
	}
	_, cell = cutCurrency(cell)
	sign := 1.0
	if r, size := utf8.DecodeRuneInString(cell); isMinus(r) {
		sign, cell = -1, cell[size:]
	} else if r == '+' {
		cell = cell[size:]
	}
	switch cell {
	case "inf", "Inf", "INF", "infinity", "Infinity", "∞":
		return math.Inf(int(sign)), true
	}
	if isNaN(cell) {
		return math.NaN(), true
	}
	x, ok := parseGrouped(cell, decimal)
	return sign * x, ok
}

// isNaN knows the spellings of the C libraries, which may follow a sign.
func isNaN(cell string) bool {
	switch strings.TrimSuffix(cell, "(ind)") {
	case "nan", "NaN", "NAN", "1.#IND", "1.#QNAN":
		return true
	}
	return false
}

func isPlain(cell string, decimal rune) bool {
	for i := range len(cell) {
		if c := cell[i]; !isDigit(rune(c)) && c != '-' && c != 'e' && (c != '.' || decimal != '.') {
			return false
		}
	}
	return true
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isMinus(r rune) bool { return r == '-' || r == '−' || r == '–' || r == '‐' }

// parseGrouped reads a number without a sign. One separator may divide its
// whole part into thousands, and only into thousands.
func parseGrouped(cell string, decimal rune) (float64, bool) {
	plain := make([]byte, 0, 32)
	var separator rune
	digits, end := 0, len(cell) // digits of the current group
	for i, r := range cell {
		if isDigit(r) {
			plain, digits = append(plain, byte(r)), digits+1
			continue
		}
		if r == decimal || r == 'e' || r == 'E' {
			end = i
			break
		}
		opens := separator == 0 && 1 <= digits && digits <= 3 && plain[0] != '0' && strings.ContainsRune(".,'’ \u00a0\u202f\u2009", r)
		if !opens && (r != separator || digits != 3) {
			return 0, false
		}
		separator, digits = r, 0
	}
	if separator != 0 && (digits != 3 || strings.ContainsAny(cell[end:], "eE")) {
		return 0, false
	}
	for _, r := range cell[end:] {
		switch {
		case r == decimal:
			r = '.'
		case isMinus(r):
			r = '-'
		case !isDigit(r) && r != 'e' && r != 'E' && r != '+':
			return 0, false
		}
		plain = append(plain, byte(r))
	}
	x, err := strconv.ParseFloat(string(plain), 64)
	return x, err == nil
}

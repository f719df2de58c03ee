package display

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Numbers of a size between these two are written without an exponent.
const (
	leastPlain = 1e-4
	mostPlain  = 1e15 // a float64 holds every whole number below it
)

// Number returns x in the shortest form that reads back exactly.
func Number(x float64) string {
	switch size := math.Abs(x); {
	case x == 0:
		return "0"
	case math.IsNaN(x):
		return "nan"
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	case leastPlain <= size && size < mostPlain:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

// Rounded returns x to the given number of significant digits, without
// trailing zeros. Below 1e15 the digits before the point are all kept.
func Rounded(x float64, digits int) string {
	if size := math.Abs(x); size < mostPlain && size >= math.Pow10(digits) {
		return Number(math.Round(x))
	}
	return Number(significant(x, max(digits, 1)))
}

// significant returns the number of so many significant digits that is nearest to x.
func significant(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil { // rounding up passed the largest float
		return x
	}
	return rounded
}

// digitsText formats a column with just so many significant digits, zeros included. One of whole numbers stays exact.
func digitsText(numbers []float64, digits int) []string {
	cells := columnText(numbers)
	whole := !slices.ContainsFunc(numbers, func(x float64) bool { return isFinite(x) && (x != math.Trunc(x) || math.Abs(x) >= mostPlain) })
	for i, x := range numbers {
		if !isFinite(x) {
			continue
		}
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
		switch power, _ := strconv.Atoi(exponent); {
		case whole || x == 0:
			cells[i] = Number(x)
		case power >= digits || math.Abs(x) < leastPlain:
			cells[i] = mantissa + "e" + strconv.Itoa(power)
		default:
			cells[i] = strconv.FormatFloat(significant(x, digits), 'f', digits-1-power, 64)
		}
	}
	return cells
}

// isNumber reports whether s is a number as Number writes them.
func isNumber(s string) bool {
	_, err := strconv.ParseFloat(s, 64)
	return err == nil && (strings.Trim(s, "0123456789.e+-") == "" || s == "inf" || s == "-inf")
}

// columnText formats a column for reading. Where the numbers are of ordinary
// size they get the same number of decimals, so that their points line up.
func columnText(numbers []float64) []string {
	const digits, maxDecimals = 7, 6
	const leastOrdinary, mostOrdinary = 1e-3, 1e9
	cells := make([]string, len(numbers))
	decimals, ordinary := 0, true
	for i, x := range numbers {
		cells[i] = Rounded(x, digits)
		if math.IsNaN(x) {
			cells[i] = "missing"
		} else if size := math.Abs(x); size != 0 && !math.IsInf(x, 0) {
			_, fraction, _ := strings.Cut(cells[i], ".")
			decimals = max(decimals, len(fraction))
			ordinary = ordinary && leastOrdinary <= size && size < mostOrdinary
		}
	}
	for i, x := range numbers {
		if ordinary && isFinite(x) {
			cells[i] = strconv.FormatFloat(x+0, 'f', min(decimals, maxDecimals), 64) // adding 0 drops the sign of -0
		}
	}
	return cells
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// NumberLaTeX typesets, for math mode, a number that Number or Rounded wrote.
func NumberLaTeX(number string) string {
	mantissa, exponent, scientific := strings.Cut(number, "e")
	switch {
	case !scientific:
		return strings.Replace(number, "inf", `\infty`, 1)
	case mantissa == "1" || mantissa == "-1":
		return mantissa + "0^{" + exponent + "}"
	}
	return mantissa + ` \times 10^{` + exponent + "}"
}

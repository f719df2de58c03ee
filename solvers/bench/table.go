package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A table is written as Markdown row by row, so that a long suite shows progress.
type table struct{ out io.Writer }

// table starts a table; its end method closes it.
func (b *bench) table(columns ...string) table {
	t := table{b.out}
	t.row(columns...)
	fmt.Fprintf(t.out, "|%s\n", strings.Repeat(" --- |", len(columns)))
	return t
}

func (t table) row(cells ...string) {
	for _, cell := range cells {
		fmt.Fprintf(t.out, "| %s ", strings.ReplaceAll(cell, "|", `\|`))
	}
	fmt.Fprintln(t.out, "|")
}

func (t table) end() { fmt.Fprintln(t.out) }

// note writes a paragraph.
func (b *bench) note(format string, args ...any) {
	fmt.Fprintf(b.out, format+"\n\n", args...)
}

// threeDigits rounds to three significant digits, without an exponent.
func threeDigits(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func showTime(d time.Duration) string {
	if d < time.Second {
		return threeDigits(float64(d)/float64(time.Millisecond)) + " ms"
	}
	return threeDigits(d.Seconds()) + " s"
}

// inSeconds returns a number of seconds as a duration.
func inSeconds(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

// showSpread formats the median and the longest of some times, which it sorts.
func showSpread(times []time.Duration) (median, longest string) {
	slices.Sort(times)
	return showTime(times[len(times)/2]), showTime(times[len(times)-1])
}

func showPercent(digits int, share float64) string {
	const percent = 100
	return fmt.Sprintf("%.*f%%", digits, percent*share)
}

func showBytes(n int64) string {
	const megabyte = 1e6
	return threeDigits(float64(n)/megabyte) + " MB"
}

// showRatio formats a/b; the peer's time over Nadir's is the speed-up.
func showRatio[T ~int | ~int64 | ~float64](a, b T) string {
	if b == 0 {
		return "-"
	}
	return threeDigits(float64(a)/float64(b)) + "×"
}

package main

import (
	"fmt"
	"io"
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
		return threeDigits(d.Seconds()*1e3) + " ms"
	}
	return threeDigits(d.Seconds()) + " s"
}

func showBytes(n int64) string { return threeDigits(float64(n)/1e6) + " MB" }

// showRatio formats a/b; the peer's time over Nadir's is the speed-up.
func showRatio[T ~int | ~int64 | ~float64](a, b T) string {
	if b == 0 {
		return "-"
	}
	return threeDigits(float64(a)/float64(b)) + "×"
}

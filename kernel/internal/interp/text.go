package interp

import (
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// A formula is an expression or a constraint.
type formula interface{ Text(limit int) string }

// Format returns v as it would be typed. Past about limit bytes it ends in "...".
func Format(v Value, limit int) string {
	var b strings.Builder
	write(&b, v, limit)
	return b.String()
}

// Brief returns v as it would be typed, short enough for a message.
func Brief(v Value) string { return Format(v, shownValue) }

// Describe returns a short value as it is, and any other by its type.
func Describe(v Value) string {
	switch v := v.(type) {
	case Number, Bool:
		return v.String()
	case String:
		return "the string " + Format(v, shownString)
	case Missing:
		if v.Place != "" {
			return "missing (" + v.Place + ")"
		}
	}
	return v.Type()
}

func write(b *strings.Builder, v Value, limit int) {
	switch v := v.(type) {
	case String:
		b.WriteString(quote(syntax.Clip(string(v), max(limit-b.Len(), leastString))))
	case *List:
		b.WriteByte('[')
		writeItems(b, v.Len(), limit, func(i int) { write(b, v.At(i), limit) })
		b.WriteByte(']')
		if v.row {
			b.WriteByte('\'')
		}
	case *Dict:
		b.WriteByte('{')
		writeItems(b, v.Len(), limit, func(i int) {
			write(b, v.keys.At(i), limit)
			b.WriteString(": ")
			write(b, v.values.At(i), limit)
		})
		b.WriteByte('}')
	case formula:
		b.WriteString(v.Text(min(max(limit-b.Len(), shownValue), maxFormula)))
	default:
		b.WriteString(syntax.Clip(v.String(), max(limit-b.Len(), shownValue)))
	}
}

func writeItems(b *strings.Builder, n, limit int, item func(i int)) {
	for i := range n {
		if i > 0 {
			b.WriteString(", ")
		}
		if b.Len() > limit {
			b.WriteString("...")
			return
		}
		item(i)
	}
}

func quote(s string) string {
	for _, pair := range [...][2]string{{`\`, `\\`}, {`"`, `\"`}, {"\n", `\n`}, {"\t", `\t`}} {
		s = strings.ReplaceAll(s, pair[0], pair[1])
	}
	return `"` + s + `"`
}

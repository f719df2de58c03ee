package jupyter

import "fmt"

const (
	maxPrintedBytes = 16 << 20
	maxShownBytes   = 128 << 20
	maxDisplays     = 10_000
)

// A Quota counts the output of one cell. Output past the limits is left out, so
// that a runaway loop cannot take down the client or bloat the notebook.
type Quota struct {
	printed, shown, displays int
}

// Print reports whether text fits, with a notice the first time that it does not.
func (q *Quota) Print(text string) (fits bool, notice string) {
	if q.printed > maxPrintedBytes {
		return false, ""
	}
	if q.printed += len(text); q.printed > maxPrintedBytes {
		return false, fmt.Sprintf("Output limit: a cell may print %d MiB; the rest is left out.\n", maxPrintedBytes>>20)
	}
	return true, ""
}

// Show reports whether one more display fits, with a notice the first time that it does not.
func (q *Quota) Show(b Bundle) (fits bool, notice string) {
	over := func() bool { return q.displays > maxDisplays || q.shown > maxShownBytes }
	if over() {
		return false, ""
	}
	q.displays++
	for _, data := range b.Data {
		text, _ := data.(string)
		q.shown += len(text)
	}
	if over() {
		return false, fmt.Sprintf("Output limit: a cell may show %d values or %d MiB; the rest are left out.\n", maxDisplays, maxShownBytes>>20)
	}
	return true, ""
}

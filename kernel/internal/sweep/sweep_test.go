package sweep

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// squares does a sweep of n runs in a folder, and returns how many of them it had to do.
func squares(t *testing.T, root string, n, workers int) int {
	t.Helper()
	folder, err := Open(root, "f", root)
	if err != nil {
		t.Fatal(err)
	}
	var done atomic.Int64
	s := &Sweep{Rows: make([]*Row, n), Run: func(_ context.Context, i int) *Row {
		done.Add(1)
		return &Row{Cells: []Cell{NewCell("value", interp.Number(i*i))}}
	}}
	keys := make([]string, n)
	for i := range keys {
		keys[i] = fmt.Sprint(i)
	}
	if err := s.Keep(t.Context(), folder, keys); err != nil {
		t.Fatal(err)
	}
	if err := s.OnCores(t.Context(), workers); err != nil {
		t.Fatal(err)
	}
	for i, row := range s.Rows {
		if row.Cells[0].Value != interp.Number(i*i) {
			t.Fatalf("row %d is %v", i, row.Cells)
		}
	}
	return int(done.Load())
}

func TestRowsAreInOrderAndDoneOnce(t *testing.T) {
	root := t.TempDir()
	if first, second := squares(t, root, 500, 8), squares(t, root, 600, 3); first != 500 || second != 100 {
		t.Errorf("did %d and then %d runs, want 500 and 100", first, second)
	}
}

// TestJournalCutAnywhere stands for a crash at every moment of writing.
func TestJournalCutAnywhere(t *testing.T) {
	const n = 3
	root := t.TempDir()
	squares(t, root, n, 1)
	journals := func() []string {
		paths, _ := filepath.Glob(filepath.Join(root, "f", rowsName, "*"))
		return paths
	}
	path := journals()[0]
	whole, _ := os.ReadFile(path)
	for length := range len(whole) + 1 {
		for _, old := range journals() {
			os.Remove(old)
		}
		if err := os.WriteFile(path, whole[:length], 0o644); err != nil {
			t.Fatal(err)
		}
		if got, want := squares(t, root, n, 1), n-strings.Count(string(whole[:length]), "\n"); got != want {
			t.Errorf("with %d bytes left it did %d runs, want %d", length, got, want)
		}
	}
}

func TestOtherFormatIsRefused(t *testing.T) {
	for marker, want := range map[string]string{`{"format": 2}`: "has format 2", "{": "damaged"} {
		root := t.TempDir()
		os.WriteFile(filepath.Join(root, markerName), []byte(marker), 0o644)
		if _, err := Open(root, "f", root); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", marker, err)
		}
	}
}

// formatOne is a row as it is documented. Changing how it reads needs a new formatVersion.
const formatOne = `{"key":"k","cells":[["status","inf"],["value",[0.1,-0,{"number":"-Inf"},true,null]]],"error":"e",` +
	`"history":{"maximize":true,"tol":0.5,"seconds":[1],"values":[2]},"inputs":[{"path":"a.csv","digest":"d"}]}`

func TestRowFormat(t *testing.T) {
	minusZero := interp.Number(math.Copysign(0, -1))
	value := interp.NewList(interp.Number(0.1), minusZero, interp.Number(math.Inf(-1)), interp.Bool(true), interp.Nothing{})
	line, err := json.Marshal(entry{"k", &Row{
		Cells: []Cell{NewCell("status", interp.String("inf")), NewCell("value", value)}, Error: "e",
		History: &History{true, 0.5, []float64{1}, []float64{2}}, Inputs: []Input{{"a.csv", "d"}},
	}})
	if err != nil || string(line) != formatOne {
		t.Errorf("wrote %s, %v", line, err)
	}
	read, _ := parseEntry(line)
	if again, _ := json.Marshal(read); string(again) != formatOne {
		t.Errorf("read %s", again)
	}
}

// FuzzEntry checks that a line is either skipped or is a row that can be written and read again.
func FuzzEntry(f *testing.F) {
	for _, line := range []string{formatOne, `{"key":"k"}`, `{"cells":[null]}`, `{"cells":[["a",{}]]}`, "\x00\x00"} {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		e, ok := parseEntry(line)
		if !ok {
			return
		}
		written, err := json.Marshal(e)
		if _, ok := parseEntry(written); err != nil || !ok || slices.ContainsFunc(e.Cells, func(c Cell) bool { return c.Value == nil }) {
			t.Errorf("%q became %q: %v", line, written, err)
		}
	})
}

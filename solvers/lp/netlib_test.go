package lp_test

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// netlib returns the optimal value of each file of the collection, by path.
func netlib(t testing.TB) map[string]float64 {
	dir := solvertest.Shared(t, "data/netlib")
	table, err := os.ReadFile(filepath.Join(dir, "values.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	values := map[string]float64{}
	for fields := strings.Fields(string(table))[2:]; len(fields) > 0; fields = fields[2:] {
		if values[filepath.Join(dir, fields[0])], err = strconv.ParseFloat(fields[1], 64); err != nil {
			t.Fatal(err)
		}
	}
	return values
}

func read(t testing.TB, path string) *solvers.Problem {
	data, err := formats.Read(t.Context(), path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return data.Problem
}

func TestNetlibIsSolvedAndProved(t *testing.T) {
	for path, want := range netlib(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			r := solve(t, read(t, path), solvers.Optimal)
			if math.Abs(r.Value-want) > 1e-8*math.Abs(want) {
				t.Errorf("value %v, want %v", r.Value, want)
			}
			t.Logf("%d pivots, %.1f ms, gap %.1e. %s", r.Iterations, 1e3*r.Seconds, r.Gap, r.Proof.Summary)
		})
	}
}

func BenchmarkNetlib(b *testing.B) {
	files := netlib(b)
	for b.Loop() {
		for path := range files {
			if _, err := lp.Solve(b.Context(), read(b, path), solvers.Options{}); err != nil {
				b.Fatal(err)
			}
		}
	}
}

package separation_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/separation"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// No line separates the diagonals of a square, but a strip does.
func Example() {
	inside, outside := [][]float64{{0, 0}, {1, 1}}, [][]float64{{0, 1}, {1, 0}}
	result, err := separation.Solve(context.Background(), inside, outside, separation.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, "with", len(result.Offsets), "planes")
	// Output: solved with 2 planes
}

func once() separation.Options { return separation.Options{Options: solvers.Options{Restarts: 1}} }

// separate also has the result confirmed, and tests a polyhedron as a user would.
func separate(t *testing.T, a, b [][]float64, options separation.Options) *separation.Result {
	t.Helper()
	r, err := separation.Solve(t.Context(), a, b, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(t.Context(), &r.Result); r.Status != solvers.Unknown && err != nil {
		t.Fatalf("the status is %s, but %v", r.Status, err)
	}
	holds := func(x []float64) bool {
		for p, normal := range r.Normals {
			if floats.Dot(normal, x) > r.Offsets[p] {
				return false
			}
		}
		return true
	}
	misses := func(x []float64) bool { return !holds(x) }
	if r.Status == solvers.Solved && (r.Value != 0 || slices.ContainsFunc(a, misses) || slices.ContainsFunc(b, holds)) {
		t.Fatalf("the polyhedron does not separate the sets; its error is %v", r.Value)
	}
	return r
}

func ring(radius float64, n int) [][]float64 {
	points := make([][]float64, n)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		points[i] = []float64{radius * cos, radius * sin}
	}
	return points
}

func normal(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for k := range x {
		x[k] = rng.NormFloat64()
	}
	return x
}

// The regular k-gon round the unit circle has the radius 1/cos(π/k).
func TestRingsTakeTheLeastPolygon(t *testing.T) {
	for k := 3; k <= 6; k++ {
		r := separate(t, ring(1, 60), ring(1.02/math.Cos(math.Pi/float64(k)), 90), once())
		if r.Status != solvers.Solved || len(r.Offsets) != k {
			t.Errorf("got %s with %d planes, want %d", r.Status, len(r.Offsets), k)
		}
	}
}

func TestPlantedPolyhedraInAnyUnits(t *testing.T) {
	for k := range 12 {
		rng := par.Rand(1, k)
		n, faces := 1+k%5, make([][]float64, 1+k%4)
		for p := range faces {
			faces[p] = normal(rng, n)
			floats.Scale(1/floats.Norm(faces[p], 2), faces[p])
		}
		var sets [2][][]float64
		for range 120 {
			x, side := normal(rng, n), 0
			if slices.ContainsFunc(faces, func(face []float64) bool { return floats.Dot(face, x) > 0.8 }) {
				side = 1
			}
			for i := range x {
				x[i] = (x[i] + 1000) * []float64{1e-12, 1e15, 1}[i%3]
			}
			x = append(x, 7) // a constant column
			sets[side] = append(sets[side], x, x)
		}
		if r := separate(t, sets[0], sets[1], once()); r.Status != solvers.Solved || len(r.Offsets) > len(faces) {
			t.Errorf("case %d: got %s with %d planes, and %d suffice", k, r.Status, len(r.Offsets), len(faces))
		}
	}
}

func TestGivenNumberOfPlanes(t *testing.T) {
	for planes, want := range map[int]solvers.Status{1: solvers.Unknown, 2: solvers.Unknown, 3: solvers.Solved, 7: solvers.Solved} {
		options := once()
		options.Planes = planes
		r := separate(t, ring(1, 20), ring(3, 40), options)
		if r.Status != want || len(r.Offsets) != planes || (r.Value > 0) != (want == solvers.Unknown) {
			t.Errorf("for %d planes: %s with %d planes and the error %v", planes, r.Status, len(r.Offsets), r.Value)
		}
	}
}

func TestPointsOnAndNearTheHull(t *testing.T) {
	triangle := [][]float64{{0, 0, 5}, {3, 0, 5}, {0, 3, 5}}
	for name, c := range map[string]struct {
		point []float64
		want  solvers.Status
	}{
		"a vertex":       {[]float64{3, 0, 5}, solvers.Infeasible},
		"on an edge":     {[]float64{1, 2, 5}, solvers.Infeasible},
		"within":         {[]float64{0.1, 0.7, 5}, solvers.Infeasible},
		"just outside":   {[]float64{1, 2 + 1e-7, 5}, solvers.Solved},
		"just above":     {[]float64{1, 1, 5 + 1e-9}, solvers.Solved},
		"an ulp outside": {[]float64{1, math.Nextafter(2, 3), 5}, solvers.Unknown},
	} {
		if r := separate(t, triangle, [][]float64{{9, 9, 5}, c.point}, once()); r.Status != c.want {
			t.Errorf("%s: got %s. %s", name, r.Status, r.Note)
		}
	}
}

func TestTamperingIsNoticed(t *testing.T) {
	r := separate(t, ring(1, 20), ring(3, 40), once())
	for _, factor := range []float64{0.1, 100, math.NaN()} {
		if r.Offsets[0] *= factor; verify.Result(t.Context(), &r.Result) == nil {
			t.Errorf("an offset times %v was confirmed", factor)
		}
	}
	r = separate(t, ring(3, 40), ring(1, 20), once())
	mixture := r.Proof.Certificate.(*cert.Mixture)
	mixture.Point = []float64{math.Nextafter(mixture.Point[0], 9), mixture.Point[1]}
	if verify.Result(t.Context(), &r.Result) == nil {
		t.Error("a moved point was confirmed")
	}
	*mixture = cert.Mixture{Point: []float64{2}, Vertices: [][]float64{{0}, {1}}, Weights: []*big.Rat{big.NewRat(-1, 1), big.NewRat(2, 1)}}
	if verify.Result(t.Context(), &r.Result) == nil {
		t.Error("a negative weight was confirmed")
	}
}

func TestBadInputAndInterrupt(t *testing.T) {
	good := [][]float64{{0, 0}}
	for want, b := range map[string][][]float64{
		"B is empty":               nil,
		"row 2 of B has length 1":  {{1, 1}, {1}},
		"entry [1, 2] of B is NaN": {{1, math.NaN()}},
	} {
		if _, err := separation.Solve(t.Context(), good, b, once()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := separation.Solve(ctx, ring(1, 20), ring(3, 40), separation.Options{})
	if err != nil || r.Status != solvers.Unknown || r.Stopped != solvers.StopInterrupt {
		t.Errorf("got %+v, %v", r, err)
	}
}

func readTable(t *testing.T, path string) []formats.Column {
	data, err := formats.Read(t.Context(), path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return data.Table.Columns
}

func cell(c formats.Column, i int) string {
	if c.Text != nil {
		return c.Text[i]
	}
	return strconv.FormatFloat(c.Numbers[i], 'g', -1, 64)
}

func TestUCITables(t *testing.T) {
	dir := solvertest.Shared(t, "data/tables")
	known := readTable(t, filepath.Join(dir, "values.tsv"))
	for k, file := range known[0].Text {
		columns := readTable(t, filepath.Join(dir, file))
		classes, sets := columns[len(columns)-1], map[bool][][]float64{}
		for i := range columns[0].Numbers {
			var x []float64
			for _, c := range columns[:len(columns)-1] {
				x = append(x, c.Numbers[i])
			}
			if enclosed := cell(classes, i) == cell(known[1], k); !floats.HasNaN(x) {
				sets[enclosed] = append(sets[enclosed], x)
			}
		}
		r := separate(t, sets[true], sets[false], once())
		got := []string{"none", "one", "several"}[min(len(r.Offsets), 2)]
		if r.Status == solvers.Unknown || got != known[2].Text[k] {
			t.Errorf("%s, class %s: %s with %d planes, want %s", file, cell(known[1], k), r.Status, len(r.Offsets), known[2].Text[k])
		}
	}
}

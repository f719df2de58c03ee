package formats_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
)

func TestGraphsInEveryForm(t *testing.T) {
	weighted := &solvers.Graph{Vertices: 3, Edges: []solvers.Edge{{From: 1, To: 0, Weight: 2.5}, {From: 2, To: 1, Weight: -1}}}
	plain := &solvers.Graph{Vertices: 3, Edges: []solvers.Edge{{From: 1, To: 0, Weight: 1}, {From: 2, To: 1, Weight: 1}}}
	const market = "%%MatrixMarket matrix "
	for _, c := range []struct {
		name, text string
		want       *solvers.Graph
	}{
		{"weighted.txt", "3 2\n2 1 2.5\n3 2 -1\n", weighted},
		{"tabs.0", "# café\n3\t2\n 2\t1\t25e-1\n3\t2\t-1\n", weighted},
		{"plain", "3 2\n2 1\n3 2\n", plain},
		{"bare.txt", "4 0\n", &solvers.Graph{Vertices: 4, Edges: []solvers.Edge{}}},
		{"plain.col", "c café\np edge 3 2\nn 1 7\ne 2 1\nc more\ne 3 2\n", plain},
		{"dimacs.txt", "c a path\np edge 3 2\ne 2 1 2.5\ne 3 2 -1\n", weighted},
		{"symmetric.mtx", market + "coordinate real symmetric\n% café\n3 3 2\n2 1 2.5\n3 2 -1\n", weighted},
		{"general.txt", market + "coordinate real general\n3 3 4\n1 2 2.5\n2 1 2.5\n3 2 -1\n2 3 -1\n", weighted},
		{"pattern.mtx", market + "coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", plain},
		{"triangle.mtx", market + "array real symmetric\n3 3\n0\n2.5\n0\n0\n-1\n0\n", weighted},
		{"array.mtx", market + "array integer general\n3 3\n0\n1\n0\n1\n0\n1\n0\n1\n0\n", plain},
	} {
		t.Run(c.name, func(t *testing.T) {
			formattest.Each(t, c.name, c.text, func(t *testing.T, path string) {
				data, err := formats.Read(t.Context(), path, formats.Options{})
				if err != nil {
					t.Fatal(err)
				}
				if diff := cmp.Diff(c.want, data.Graph); diff != "" {
					t.Error(diff)
				}
			})
		})
	}
}

func TestGraphErrors(t *testing.T) {
	const market = "%%MatrixMarket matrix coordinate real "
	for text, want := range map[string]string{
		"3 3\n1 2 1\n2 3 1\n":                       ":3: the header announces 3 edges, but the file ends after 2",
		"3 1\n1 2 1\n2 3 1\n":                       ":3: the header announces 1 edges, and here is one more",
		"3 2\n1 2 1\n2 3":                           ":3: this edge has 2 numbers",
		"3 1\n1 4 1\n":                              ":2: vertex 4 is out of range",
		"3 1\n0 1 1\n":                              ":2: vertex 0 is out of range",
		"3 1\n1 2 nan\n":                            ":2: expected a finite number",
		"3 999999999999\n1 2 1\n":                   "ends after 1",
		"999999999999 1\n1 2 1\n":                   "limit",
		"p edge 2 1\nx 1 2\n":                       ":2: expected an edge",
		"p cnf 2 1\n1 -2 0\n":                       "not a graph",
		market + "general\n2 2 2\n1 2 1\n2 1 3\n":   ":4: the matrix is not symmetric: entry [2, 1] is 3, and [1, 2] is 1",
		market + "general\n2 2 1\n1 2 1\n":          "not symmetric",
		market + "symmetric\n2 2 2\n1 2 1\n2 1 1\n": "both given",
		market + "skew-symmetric\n2 2 0\n":          "skew-symmetric",
		market + "general\n2 3 0\n":                 "square",
	} {
		_, err := formats.Read(t.Context(), formattest.Write(t, "graph.txt", text), formats.Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTwoColumnsOfNumbersStayATable(t *testing.T) {
	data, err := formats.Read(t.Context(), formattest.Write(t, "pairs.txt", "1 2\n3 4\n5 6\n"), formats.Options{})
	if err != nil || data.Table == nil {
		t.Errorf("got %+v, %v", data, err)
	}
}

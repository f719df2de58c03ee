package views

import (
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/maxcut"
)

func TestCutPictures(t *testing.T) {
	for _, n := range []int32{0, 7, 1001} {
		cycle := &solvers.Graph{Vertices: int(n)}
		for v := range n {
			cycle.Edges = append(cycle.Edges, solvers.Edge{From: v, To: (v + 1) % n, Weight: 1})
		}
		r, err := maxcut.Solve(t.Context(), cycle, maxcut.Options{Options: solvers.Options{Restarts: 1}, Method: maxcut.RealAxis})
		if err != nil {
			t.Fatal(err)
		}
		for _, picture := range CutPictures(r) {
			fig, err := picture.Draw(t.Context())
			if err != nil {
				t.Fatalf("%s of %d vertices: %v", picture.Kind, n, err)
			}
			if n == 7 {
				look(t, "maxcut-"+picture.Kind, fig)
			}
			if edges := layersOf[display.Segments](fig.Panels[0]); picture.Kind == "cut" && float64(len(edges[0].Segments)) != r.Value {
				t.Errorf("%d edges are drawn as cut, want %v", len(edges[0].Segments), r.Value)
			}
		}
	}
}

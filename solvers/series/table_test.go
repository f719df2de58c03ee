package series

import (
	"reflect"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
)

func TestRowsAreStoredAsPlainNumbers(t *testing.T) {
	rows := []LocalSearch{{1, 0.5, 3, 3, false, []float64{7, 8}}, {2, 0.25, 1, 1, true, []float64{9, 10}}}
	var r solvers.Result
	EscapePath.Write(&r, rows, "value", "y")
	want := solvers.Series{
		Columns: []string{"search", "level", "value", "best", "escape", "value", "y"},
		Rows:    [][]float64{{1, 0.5, 3, 3, 0, 7, 8}, {2, 0.25, 1, 1, 1, 9, 10}},
	}
	if !reflect.DeepEqual(r.Path, want) {
		t.Errorf("the path is %v, want %v", r.Path, want)
	}
	if got := EscapePath.Read(&r); !reflect.DeepEqual(got, rows) {
		t.Errorf("read %v, want %v", got, rows)
	}
}

func TestATableDoesNotReadAnotherInItsPlace(t *testing.T) {
	var r solvers.Result
	Spectrum.Write(&r, []Eigenvalue{{1, 2, true}})
	NewtonPath.Write(&r, []NewtonStep{{1, 2, nil}})
	if Complementarity.Read(&r) != nil || SimplexPath.Read(&r) != nil || Boxes.Read(&r) != nil || Trace.Read(&r) != nil {
		t.Errorf("a table found rows of its own in %v and %v", r.Series, r.Path)
	}
}

// released checks a table against its name and columns in the first release, and that every field is stored.
func released[R any](t *testing.T, table Table[R], name string, columns ...string) {
	t.Helper()
	var row R
	if table.Name() != name || !slices.Equal(table.Columns(), columns) || len(table.Flatten(row)) != len(columns) {
		t.Errorf("%T is %q with the columns %q, want %q with %q", row, table.Name(), table.Columns(), name, columns)
	}
}

func TestReleasedNamesAndColumnsStay(t *testing.T) {
	released(t, Trace, "", "seconds", "value", "bound")
	released(t, SimplexPath, "", "pivot", "objective", "infeasibility")
	released(t, InteriorPath, "", "iteration", "primal objective", "dual objective", "relative gap", "primal residual", "dual residual")
	released(t, NewtonPath, "", "start", "residual")
	released(t, EscapePath, "", "search", "level", "value", "best", "escape")
	released(t, MomentPath, "", "order", "moments", "relaxation", "bound", "value", "rank", "building", "solving")
	released(t, SaddlePath, "", "round", "value", "minimax", "maximin")
	released(t, SPHAPath, "", "round", "gamma", "stage", "parameter", "weight")
	released(t, HypercomplexPath, "", "step", "epsilon", "objective")
	released(t, RootPaths, "", "path", "t")
	released(t, Boxes, "boxes", "x0", "y0", "x1", "y1", "depth", "kept")
	released(t, Complementarity, "spectrum", "constraint", "matrix", "multiplier")
	released(t, Spectrum, "spectrum", "index", "eigenvalue", "counted")
	released(t, SpectrumInX, "spectrum in x", "index", "eigenvalue", "counted")
	released(t, SpectrumInY, "spectrum in y", "index", "eigenvalue", "counted")
	released(t, PartingLevel, "level", "level")
	released(t, Gammas, "gamma", "round", "gamma", "value", "bound")
	released(t, ComplexPlane, "plane", "epsilon", "variable", "real", "imaginary")
	released(t, Ball, "ball", "radius", "rescaled") // a column after the released ones moves none of them
	released(t, Slice, "plane", "centre", "u", "v")
	released(t, SliceTrail, "trail", "t", "u", "v")
}

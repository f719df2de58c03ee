package roots

import (
	"cmp"
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/roots/internal/continuation"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// A Result is the solutions of a system. Its Points are the real ones. After
// Continuation, its Path has the columns path, t and the parts of each variable.
type Result struct {
	solvers.Result
	// Roots lists every isolated solution found: the real ones first, and
	// each kind in lexicographic order.
	Roots []Root
	// Boxes are where Bisection could neither exclude nor isolate a root.
	Boxes []Box

	// StartSystem is empty when the paths began at the roots of an earlier result.
	StartSystem StartSystem
	// Paths is the number of paths of the homotopy. Those that do not end at a
	// root are Infinite, end on curves of solutions (OnCurves), or are Lost.
	Paths, Infinite, OnCurves, Lost int

	confined bool // only the domains were searched
}

// A Box has a lower and an upper end for each variable.
type Box struct{ Lo, Hi []float64 }

// rootsSeries is the key of the table Complex in a result's Series, from which a later solve can start.
const rootsSeries = "roots"

// A Root is one isolated solution.
type Root struct {
	X            []complex128
	Radius       float64
	Multiplicity int
	Real         bool
	// Certified says that all of this is proved: a solution of its own lies within Radius
	// of X in every coordinate. Only a result that is not solved has roots that are estimates.
	Certified bool
}

// Complex returns the roots as a table: the real and imaginary part of each
// variable, the multiplicity, and real and certified as 0 or 1.
func (r *Result) Complex() solvers.Series {
	var names []string
	for _, v := range r.Problem.Vars {
		names = append(names, v.Symbol.Name())
	}
	table := solvers.Series{Columns: append(partNames(names), "multiplicity", "real", "certified")}
	flag := map[bool]float64{true: 1}
	for _, root := range r.Roots {
		table.Rows = append(table.Rows, append(parts(root.X), float64(root.Multiplicity), flag[root.Real], flag[root.Certified]))
	}
	return table
}

func partNames(names []string) []string {
	var columns []string
	for _, name := range names {
		columns = append(columns, name+"_re", name+"_im")
	}
	return columns
}

func parts(x []complex128) []float64 {
	row := make([]float64, 0, 2*len(x))
	for _, z := range x {
		row = append(row, real(z), imag(z))
	}
	return row
}

// report concludes a search by continuation.
func report(r *run.Run, p *solvers.Problem, f *finding) *Result {
	result := &Result{StartSystem: StartSystem(f.Start), Paths: f.Paths}
	if f.moved {
		result.StartSystem = ""
	}
	solutions, certified := f.solutions()
	result.accountForPaths(f)
	recordTrails(r, p, f.Trails)
	evidence := run.Evidence{Checked: f.obstacle == nil}
	if evidence.Checked {
		evidence.Proof = proof(f, solutions)
		remark(r, solutions)
	} else {
		explain(r, p, f, result)
	}
	result.conclude(r, p, solutions, certified, evidence)
	return result
}

// solutions returns what is known of the solutions of the equations, and how many of them, the first, are certified.
func (f *finding) solutions() (solutions []variety.Solution, certified int) {
	roots := slices.Concat(f.Certified, f.Multiple)
	if f.all != nil {
		roots = f.all.Roots
	}
	solutions, open := variety.Select(f.system, roots)
	if f.obstacle == nil {
		return solutions, len(solutions)
	}
	// Without the proof of the whole, only Krawczyk's test counts. The roots that passed it come first.
	if tested, _ := variety.Select(f.system, f.Certified); open == nil && len(tested) > 0 && reflect.DeepEqual(tested[0], solutions[0]) {
		certified = len(tested)
	}
	return solutions, certified
}

// conclude ends the run with some solutions, of which the first so many are certified.
func (r *Result) conclude(life *run.Run, p *solvers.Problem, solutions []variety.Solution, certified int, evidence run.Evidence) {
	places := make([]int, len(solutions))
	for k := range places {
		places[k] = k
	}
	slices.SortStableFunc(places, func(a, b int) int { return order(solutions[a].Root, solutions[b].Root) })
	var points [][]float64
	filter, left := variety.NewFilter(p), 0
	for _, k := range places {
		s, proved := solutions[k], k < certified && !solutions[k].Rounded
		x, exact := filter.Point(s.Root, life.Options.Tol)
		switch {
		case x != nil:
			evidence.Exact = evidence.Exact || points == nil && exact && proved
			points = append(points, x)
		case s.Real && r.confined:
			continue // only chance put it in a region
		case s.Real:
			left++
		}
		if r.Roots = append(r.Roots, Root{s.Centre, slices.Max(s.Radii), s.Multiplicity, s.Real, proved}); s.Rounded {
			life.Notef("At some roots, the surplus equations are only shown to hold to within rounding.")
		}
	}
	if left > 0 {
		life.Notef("The points leave out %s outside the domains or the other constraints.", counted(left, "real root"))
	}
	r.Result = *life.Conclude(evidence)
	r.Problem, r.Points, r.Value = p, points, math.Inf(1)
	if r.Series[rootsSeries] = r.Complex(); len(points) > 0 {
		r.X, r.Value = points[0], feasible.New(p).Check(points[0]).Residual
	}
}

// accountForPaths says what became of the paths that do not end at a root of the square system.
func (r *Result) accountForPaths(f *finding) {
	others, ends := r.Paths, slices.Concat(f.Certified, f.Multiple)
	if f.all != nil {
		ends = f.all.Roots
	}
	for _, root := range ends {
		others -= root.Multiplicity
	}
	switch {
	case f.counted:
		r.Infinite = max(0, r.Paths-f.count)
	case errors.Is(f.obstacle, variety.ErrInfinite):
		r.Infinite, r.OnCurves = f.Infinite, f.OnCurves
	default:
		r.Infinite = f.Infinite
	}
	r.Lost = max(0, others-r.Infinite-r.OnCurves)
}

// order puts real roots first. It looks at the leading bits alone, so that
// coordinates that are equal but for rounding leave the choice to the next.
func order(a, b cert.Root) int {
	if a.Real != b.Real {
		if a.Real {
			return -1
		}
		return 1
	}
	coarse := func(u, v float64) int {
		const dropped = 26
		leading := func(w float64) float64 {
			return math.Float64frombits((math.Float64bits(w) + 1<<(dropped-1)) >> dropped << dropped)
		}
		return cmp.Compare(leading(u), leading(v))
	}
	x, y := parts(a.Centre), parts(b.Centre)
	return cmp.Or(slices.CompareFunc(x, y, coarse), slices.Compare(x, y))
}

func recordTrails(r *run.Run, p *solvers.Problem, trails []continuation.Trail) {
	const maxRows = 4000 // below the length at which a path is thinned, which would cut trails short
	names := run.Coordinates(p)
	path := run.Path(r, series.RootPaths, partNames(names)...)
	for k, trail := range trails {
		count := min(len(trail), maxRows/len(trails))
		for i := range count {
			point := trail[i*(len(trail)-1)/max(1, count-1)]
			path.Add(series.TrackedPoint{Path: k + 1, T: point.T, Parts: parts(point.X[:len(names)])})
		}
	}
}

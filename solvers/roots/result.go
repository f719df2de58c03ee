package roots

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/roots/internal/continuation"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// A Result is the solutions of a system. Its Points are the real ones, and its
// Path has the columns path, t and the parts of each variable.
type Result struct {
	solvers.Result
	// Roots lists every isolated solution found: the real ones first, and
	// each kind in lexicographic order.
	Roots []Root

	StartSystem StartSystem
	// Paths is the number of paths of the homotopy. Those that do not end at a
	// root are Infinite, end on curves of solutions (OnCurves), or are Lost.
	Paths, Infinite, OnCurves, Lost int
}

// A Root is one isolated solution. A root of multiplicity 1 is certified: it is
// proved that exactly one solution lies within Radius of X in every coordinate,
// and whether that is Real. For a multiple root both are estimates.
type Root struct {
	X            []complex128
	Radius       float64
	Multiplicity int
	Real         bool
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
		table.Rows = append(table.Rows, append(parts(root.X), float64(root.Multiplicity), flag[root.Real], flag[root.Multiplicity == 1]))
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

func report(r *run.Run, p *solvers.Problem, o *continuation.Outcome) *Result {
	result := &Result{StartSystem: StartSystem(o.Start), Paths: o.Paths, Infinite: o.Infinite, OnCurves: o.OnCurves, Lost: o.Lost}
	certificate := &cert.Roots{Paths: o.Paths, Infinite: o.Infinite}
	slices.SortFunc(o.Roots, order)
	for _, root := range o.Roots {
		result.Roots = append(result.Roots, Root{root.Centre, slices.Max(root.Radii), root.Multiplicity, root.Real})
		certificate.Roots = append(certificate.Roots, cert.Root(root))
	}
	points := selectPoints(r, p, result.Roots)
	explain(r, p, o, len(points))
	recordTrails(r, p, o.Trails)

	evidence := run.Evidence{Checked: o.Complete}
	if o.Complete {
		evidence.Proof = proof(result, o.Rounds)
		evidence.Proof.Certificate = certificate
	}
	result.Result = *r.Conclude(evidence)
	result.Problem, result.Points, result.Value = p, points, math.Inf(1)
	if len(points) > 0 {
		result.X, result.Value = points[0], feasible.New(p).Check(points[0]).Residual
	}
	return result
}

// order puts real roots first. It looks at the leading bits alone, so that
// coordinates that are equal but for rounding leave the choice to the next.
func order(a, b continuation.Root) int {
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

// selectPoints returns the real roots that lie in the domains and meet the
// constraints other than the equations.
func selectPoints(r *run.Run, p *solvers.Problem, roots []Root) [][]float64 {
	rest := feasible.New(&solvers.Problem{Goal: solvers.Satisfy, Vars: p.Vars, Constraints: slices.DeleteFunc(
		slices.Clone(p.Constraints), func(c solvers.Constraint) bool { return c.Relation == solvers.Equal })})
	const boundRounding = 1e-12 // relative: what computing a bound may have lost
	var points [][]float64
	left := 0
	for _, root := range roots {
		if !root.Real {
			continue
		}
		x, inside := make([]float64, len(p.Vars)), true
		for j, v := range p.Vars {
			x[j] = v.Nearest(real(root.X[j]))
			inside = inside && math.Abs(x[j]-real(root.X[j])) <= root.Radius+boundRounding*math.Abs(x[j])
		}
		if inside && rest.Check(x).OK() {
			points = append(points, x)
		} else {
			left++
		}
	}
	if left > 0 {
		r.Notef("The points leave out %s outside the domains or the other constraints.", counted(left, "real root"))
	}
	return points
}

func explain(r *run.Run, p *solvers.Problem, o *continuation.Outcome, points int) {
	if o.Curve != nil {
		r.Notef("The solutions are not all isolated: a curve of them, or a larger set, passes through %s.", describePoint(p, o.Curve))
		r.Notef("Only isolated solutions are listed.")
	}
	switch {
	case o.Complete && len(o.Roots) == 0:
		r.Notef("The system has no isolated solution, real or complex.")
	case o.Complete && !o.Roots[0].Real && points == 0:
		r.Notef("No solution is real.")
	case o.Complete:
	case r.Stopped():
		r.Notef("The run stopped before every path was accounted for, so solutions may be missing; try a longer time.")
	case o.Lost > 0:
		r.Notef("In the best of %d homotopies, %d of the %d paths were lost, so solutions may be missing. "+
			"The system is too ill-conditioned for double precision as it is written; a factored form may help.", o.Rounds, o.Lost, o.Paths)
	case o.Curve == nil:
		r.Notef("Independent homotopies disagree on the multiple roots, which may be clusters or lie on a curve; try another seed.")
	}
}

func describePoint(p *solvers.Problem, x []complex128) string {
	const shown, digits, bits = 6, 4, 128
	var entries []string
	for j, z := range x[:min(len(x), shown)] {
		value := strings.Trim(strconv.FormatComplex(z, 'g', digits, bits), "()")
		entries = append(entries, fmt.Sprintf("%v = %s", p.Vars[j].Symbol, strings.TrimSuffix(value, "+0i")))
	}
	if len(x) > shown {
		entries = append(entries, "...")
	}
	return "(" + strings.Join(entries, ", ") + ")"
}

func proof(r *Result, rounds int) solvers.Proof {
	simple, reals := 0, 0
	for _, root := range r.Roots {
		if root.Multiplicity == 1 {
			simple++
		}
		if root.Real {
			reals++
		}
	}
	summary := fmt.Sprintf("An interval Newton test proves %s, which is as many as the %s count allows.",
		counted(simple, "distinct root"), r.StartSystem)
	if simple < r.Paths {
		summary = fmt.Sprintf("An interval Newton test proves %s. Of the %s, %d end at multiple roots and %d diverge; "+
			"that is a numerical finding, on which independent homotopies agree.",
			counted(simple, "simple root"), counted(r.Paths, "path"), r.Paths-simple-r.Infinite, r.Infinite)
	}
	return solvers.Proof{Summary: summary, Facts: []solvers.Fact{
		{Name: "start system", Value: string(r.StartSystem)},
		{Name: "paths", Value: strconv.Itoa(r.Paths)},
		{Name: "isolated solutions", Value: strconv.Itoa(len(r.Roots))},
		{Name: "real solutions", Value: strconv.Itoa(reals)},
		{Name: "homotopies followed", Value: strconv.Itoa(rounds)},
	}}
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

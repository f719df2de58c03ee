package views

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// How much of a result's points its card shows.
const (
	cardRows    = 12
	cardColumns = 6
)

// solutions returns the points of r, or else its candidate.
func solutions(r *solvers.Result) [][]float64 {
	if len(r.Points) == 0 && len(r.X) > 0 {
		return [][]float64{r.X}
	}
	return r.Points
}

// pointTable has a row for each variable, or, when many points have few coordinates, a row for each point.
// It also says how much of them it shows, unless that is all.
func pointTable(r *solvers.Result, points [][]float64) (t display.Table, shown string) {
	vars := r.Problem.Vars
	part := fmt.Sprintf("part of %s in %s", counted(len(points), "point"), counted(len(vars), "variable"))
	if len(points) > 1 && len(vars) <= cardColumns {
		t.Columns = []display.Column{cardColumn("point", len(points), func(k int) string { return strconv.Itoa(k + 1) })}
		for i, v := range vars {
			t.Columns = append(t.Columns, cardColumn(v.Symbol.Name(), len(points), func(k int) string {
				return within(withoutNoise(r, points[k])[i], r.Tol)
			}))
		}
		if len(points) > cardRows {
			shown = part
		}
		return t, shown
	}
	var clean [][]float64
	for _, x := range points[:min(len(points), cardColumns)] {
		clean = append(clean, withoutNoise(r, x))
	}
	rows, shown := listedVariables(clean)
	t.Columns = []display.Column{cardColumn("variable", len(rows), func(i int) string { return vars[rows[i]].Symbol.Name() })}
	for k, x := range clean {
		name := "value"
		if len(points) > 1 {
			name = fmt.Sprint("point ", k+1)
		}
		t.Columns = append(t.Columns, cardColumn(name, len(rows), func(i int) string { return within(x[rows[i]], r.Tol) }))
	}
	if len(points) > cardColumns {
		shown = part
	}
	return t, shown
}

// listedVariables returns the places of the variables that get a row: all of a few, and of many those that are not 0.
func listedVariables(points [][]float64) (places []int, shown string) {
	n := len(points[0])
	for i := range n {
		if n <= cardRows || slices.ContainsFunc(points, func(x []float64) bool { return x[i] != 0 }) {
			places = append(places, i)
		}
	}
	switch zeros := n - len(places); {
	case n <= cardRows:
		return places, ""
	case zeros == n:
		return []int{0, n - 1}, fmt.Sprintf("2 of %d variables, which are all 0", n)
	case zeros == 0:
		return places, fmt.Sprintf("%d of %d variables", cardRows-1, n)
	case len(places) <= cardRows:
		return places, fmt.Sprintf("the %d of %d variables that are not 0", len(places), n)
	}
	return places, fmt.Sprintf("%d of the %d variables that are not 0, among %d", cardRows-1, len(places), n)
}

// cardColumn returns a column of n cells, cut in the middle to suit a card.
func cardColumn(name string, n int, cell func(i int) string) display.Column {
	const tail = 3
	text := []string{}
	for i := 0; i < n; i++ {
		if n > cardRows && i == cardRows-tail-1 {
			text, i = append(text, "⋮"), n-tail
		}
		text = append(text, cell(i))
	}
	return display.Column{Name: name, Text: text}
}

// withoutNoise returns x with 0 for each tiny coordinate that does not matter. An interior-point method
// leaves 1e-9 where it means 0, while in other units 1e-9 is the answer; only the problem tells them apart.
func withoutNoise(r *solvers.Result, x []float64) []float64 {
	p, tol := r.Problem, min(cmp.Or(r.Tol, solvers.DefaultTol), coarsestTol)
	zeroed := slices.Clone(x)
	for i, v := range p.Vars {
		if math.Abs(x[i]) < tol && v.Lo <= 0 && 0 <= v.Hi {
			zeroed[i] = 0
		}
	}
	if slices.Equal(x, zeroed) {
		return x
	}
	// The objective counts as the constraint that it gets no worse.
	cost := p.Cost()
	conditions := append([]solvers.Constraint{solvers.Le(cost, expr.Const(valuesAt(p, x, cost)[cost]))}, p.Constraints...)
	var roots []*expr.Expr
	for _, c := range conditions {
		roots = c.AppendExprs(roots)
	}
	before, after := valuesAt(p, x, roots...), valuesAt(p, zeroed, roots...)
	var disturbed []*expr.Expr
	for _, c := range conditions {
		if isDisturbed(c, before, after, tol) {
			disturbed = c.AppendExprs(disturbed)
		}
	}
	matters := valuesAt(p, x, disturbed...)
	for i, v := range p.Vars {
		if _, kept := matters[v.Symbol]; kept {
			zeroed[i] = x[i]
		}
	}
	return zeroed
}

// valuesAt returns the value at x of every node under the roots.
func valuesAt(p *solvers.Problem, x []float64, roots ...*expr.Expr) map[*expr.Expr]float64 {
	place := make(map[*expr.Expr]int, len(x))
	for i, v := range p.Vars {
		place[v.Symbol] = i
	}
	nodes := slices.Collect(expr.Walk(roots...))
	values := make(map[*expr.Expr]float64, len(nodes))
	for k, value := range expr.Eval(func(v *expr.Expr) float64 { return x[place[v]] }, nodes...) {
		values[nodes[k]] = value
	}
	return values
}

// isDisturbed reports whether a change of the point takes c further from holding than tol, against the size of its terms.
func isDisturbed(c solvers.Constraint, before, after map[*expr.Expr]float64, tol float64) bool {
	var size, change float64
	for _, e := range c.AppendExprs(nil) {
		size, change = max(size, math.Abs(before[e])), max(change, math.Abs(after[e]-before[e]))
		for i, coef := range e.Coefs() {
			size = max(size, math.Abs(coef*before[e.Args()[i]]))
		}
	}
	if c.IsScalar() {
		miss := after[c.Left] - after[c.Right]
		change = min(change, [...]float64{solvers.AtMost: miss, solvers.AtLeast: -miss, solvers.Equal: math.Abs(miss)}[c.Relation])
	}
	return !(change <= tol*size)
}

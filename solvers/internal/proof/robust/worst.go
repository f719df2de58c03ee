package robust

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

const (
	// Leeway is the most by which a row may be missed, relative to its Unit, where it cannot be shown to hold exactly.
	Leeway = 1e-9
	// mostBoxes limits the search for a point at which a row is undefined.
	mostBoxes = 2000
)

// Unit returns a power of two near the size of a row's terms at x, over some scenarios. It may be 0.
func (r *Row) Unit(x []float64, scenarios []cert.Scenario) (unit float64) {
	for _, w := range scenarios {
		unit = max(unit, r.Size(x, w.Center))
	}
	return shortAbove(unit) / 2
}

// Worst returns the problem of the least eigenvalue of a row of f at the point x, plus a shift, against which a
// gap is then relative. Its variables are those of the set, an eigenvector for a matrix, and some of x, fixed.
func (g *Program) Worst(f *Family, row *Row, x []float64, shift float64) *solvers.Problem {
	p := &solvers.Problem{Vars: slices.Clone(f.Vars), Constraints: slices.Clone(f.Constraints), Objective: row.Slack[0][0]}
	if n := len(row.Slack); n > 1 {
		var v, squares, terms []*expr.Expr
		for i := range n {
			v = append(v, expr.Var("direction"))
			p.Vars, squares = append(p.Vars, solvers.Variable{Symbol: v[i], Lo: -1, Hi: 1}), append(squares, expr.Pow(v[i], 2))
			for j, entry := range row.Slack[i][:i+1] {
				terms = append(terms, expr.Scale(float64(1+min(1, i-j)), expr.Mul(entry, expr.Mul(v[i], v[j]))))
			}
		}
		p.Objective, p.Constraints = expr.Sum(terms...), append(p.Constraints, solvers.Eq(expr.Sum(squares...), expr.Const(1)))
	}
	p.Objective = expr.Add(p.Objective, expr.Const(shift))
	parts, ranges, _ := settled([]*expr.Expr{p.Objective}, g.Problem.Symbols(), interval.Points(x))
	numbers := map[*expr.Expr]*expr.Expr{}
	for k, part := range parts {
		if ranges[k].Lo == ranges[k].Hi {
			numbers[part] = expr.Const(ranges[k].Lo)
		}
	}
	p.Objective = symbolic.Subs([]*expr.Expr{p.Objective}, numbers)[0]
	left := expr.Vars(p.Objective)
	for i, v := range g.Problem.Vars {
		if slices.Contains(left, v.Symbol) {
			p.Vars = append(p.Vars, solvers.Variable{Symbol: v.Symbol, Lo: x[i], Hi: x[i]})
		}
	}
	return p
}

// Defined reports whether the point x is shown to leave a row defined all over its set. A bound on Worst says nothing
// of the scenarios at which it is not. Those at which a part without x is undefined do not count as being in the set.
func (g *Program) Defined(f *Family, row *Row, x []float64) bool {
	t := tape.Compile(append(g.Problem.Symbols(), f.Symbols()...), slices.Concat(row.Slack...))
	var doubtful []int32
	for i, support := range t.Supports() {
		if t.Partial(int32(i)) && len(support) > 0 && int(support[0]) < len(x) {
			doubtful = append(doubtful, int32(i))
		}
	}
	ranges, queue := t.Intervals(), [][]interval.Interval{domains(f.Vars)}
	for count := 0; len(queue) > 0 && doubtful != nil; count++ {
		box := f.Hull(queue[0])
		if queue = queue[1:]; box == nil {
			continue
		}
		ranges.Eval(append(interval.Points(x), box...))
		if !slices.ContainsFunc(doubtful, func(i int32) bool { return !ranges.NodeDefined(i) }) {
			continue
		}
		widest := 0
		for i, b := range box {
			if b.Rad() > box[widest].Rad() {
				widest = i
			}
		}
		if count >= mostBoxes || len(box) == 0 {
			return false
		}
		low, high := slices.Clone(box), box
		low[widest].Hi, high[widest].Lo = box[widest].Mid(), box[widest].Mid()
		queue = append(queue, low, high)
	}
	return true
}

package robust

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// settled returns the largest parts of some expressions that mention variables of a list and no
// others, with their enclosures when those lie in a box. It reports false unless all are defined there.
func settled(roots, symbols []*expr.Expr, box []interval.Interval) (parts []*expr.Expr, ranges []interval.Interval, ok bool) {
	open, listed := map[*expr.Expr]bool{}, map[*expr.Expr]bool{}
	for _, symbol := range symbols {
		open[symbol] = false
	}
	note := func(e *expr.Expr) {
		if !open[e] && !e.IsConst() && !listed[e] {
			listed[e], parts = true, append(parts, e)
		}
	}
	for e := range expr.Walk(roots...) {
		if _, given := open[e]; !given {
			open[e] = e.Op() == expr.OpVar || slices.ContainsFunc(e.Args(), func(arg *expr.Expr) bool { return open[arg] })
		}
		for k := 0; open[e] && k < len(e.Args()); k++ {
			note(e.Args()[k])
		}
	}
	for _, root := range roots {
		note(root)
	}
	enclosures := tape.Compile(symbols, parts).Intervals()
	ranges = enclosures.Eval(box)
	return parts, ranges, !slices.ContainsFunc(ranges, func(r interval.Interval) bool { return r.IsEmpty() || !r.IsBounded() })
}

// An Instance is a row at one scenario. Floats rarely hold the numbers that a scenario makes of the row's parts, so there are two forms.
type Instance struct {
	// nominal has those numbers rounded. Where the row holds, nominal is semidefinite after adding
	// fixed + growth·ρ to its diagonal, ρ being the largest size of the growing variables.
	nominal       [][]*expr.Expr
	fixed, growth float64
	growing       []int

	// If no such amounts are known, loose has variables with tiny domains for those numbers.
	loose   [][]*expr.Expr
	numbers []solvers.Variable
}

// Instance returns a row of f at a scenario, or nil if it is not defined there.
func (g *Program) Instance(f *Family, row *Row, w cert.Scenario) *Instance {
	entries := slices.Concat(row.Slack...)
	if w.Rule != nil {
		if entries = g.following(f, entries, w.Rule); entries == nil {
			return nil
		}
	}
	parts, ranges, ok := settled(entries, f.Symbols(), Enclosure(w.Witness))
	if !ok {
		return nil
	}
	in := &Instance{}
	rounded, exact := map[*expr.Expr]*expr.Expr{}, map[*expr.Expr]*expr.Expr{}
	for k, part := range parts {
		rounded[part] = expr.Const(ranges[k].Mid())
		if exact[part] = rounded[part]; ranges[k].Lo != ranges[k].Hi || !rational.Unrounded(ranges[k].Lo) {
			// A float that is long may be read as the decimal that rounds to it, which the domain covers too.
			exact[part] = expr.Var("rounded")
			lo, hi := interval.Down(ranges[k].Lo), interval.Up(ranges[k].Hi)
			in.numbers = append(in.numbers, solvers.Variable{Symbol: exact[part], Lo: lo, Hi: hi})
		}
	}
	square := func(entries []*expr.Expr) [][]*expr.Expr {
		return slices.Collect(slices.Chunk(entries, len(row.Slack)))
	}
	in.nominal, in.loose = square(symbolic.Subs(entries, rounded)), square(symbolic.Subs(entries, exact))
	if in.numbers == nil || in.boundErrors(g.Problem) {
		in.loose, in.numbers = nil, nil
	}
	return in
}

// following returns expressions with some variables of a box replaced by affine functions
// of the problem's, cut off at their bounds. It returns nil if the rule does not fit.
func (g *Program) following(f *Family, entries []*expr.Expr, rule [][]float64) []*expr.Expr {
	box := f.Box()
	if box == nil || len(rule) != len(f.Vars) {
		return nil
	}
	for e := range expr.Walk(entries...) {
		if e.Partial() {
			return nil
		}
	}
	moved, x := map[*expr.Expr]*expr.Expr{}, append(g.Problem.Symbols(), expr.Const(1))
	for i, coefs := range rule {
		if coefs == nil {
			continue
		}
		if len(coefs) != len(x) || f.Vars[i].Kind != solvers.Real {
			return nil
		}
		var used []float64
		var terms []*expr.Expr
		for j, c := range coefs {
			if c != 0 {
				used, terms = append(used, c), append(terms, x[j])
			}
		}
		u, v := expr.Linear(used, terms), box[i]
		if u.IsConst() {
			return nil
		}
		reach := tape.Compile(g.Problem.Symbols(), []*expr.Expr{u}).Intervals().Eval(domains(g.Problem.Vars))[0]
		if !(reach.Lo >= v.Lo) {
			u = expr.Max(u, expr.Const(v.Lo))
		}
		if !(reach.Hi <= v.Hi) {
			u = expr.Min(u, expr.Const(v.Hi))
		}
		moved[f.Vars[i].Symbol] = u
	}
	return symbolic.Subs(entries, moved)
}

// Instances returns those that a certificate lists, leaving out any that are malformed or not defined.
func (g *Program) Instances(scenarios [][]cert.Scenario, imposed [][3]int) (all []*Instance) {
	for _, at := range imposed {
		k, row, scenario := uint(at[0]), uint(at[1]), uint(at[2])
		if k >= uint(len(g.Families)) || row >= uint(len(g.Families[k].Rows)) || scenario >= uint(len(scenarios[k])) {
			continue
		}
		if in := g.Instance(g.Families[k], g.Families[k].Rows[row], scenarios[k][scenario]); in != nil {
			all = append(all, in)
		}
	}
	return all
}

// boundErrors bounds the effect of rounding the numbers by the mean value theorem, and reports whether it could.
func (in *Instance) boundErrors(p *solvers.Problem) bool {
	vars := slices.Concat(p.Vars, in.numbers)
	entries := slices.Concat(in.loose...)
	ranges := tape.Compile((&solvers.Problem{Vars: vars}).Symbols(), entries).Intervals()
	errorOver := func(box []interval.Interval) (sum float64) {
		if ranges.Eval(box); !ranges.Defined() {
			return math.Inf(1)
		}
		gradient := make([]interval.Interval, len(box))
		for k := range entries {
			ranges.Gradient(k, gradient)
			for i := len(p.Vars); i < len(box); i++ {
				sum = interval.AddUp(sum, interval.MulUp(gradient[i].Mag(), interval.AddUp(box[i].Hi, -box[i].Lo)))
			}
		}
		return sum
	}
	box := domains(vars)
	if in.fixed = errorOver(box); scalar.Finite(in.fixed) {
		in.fixed = shortAbove(in.fixed)
		return true
	}
	// A slope that is affine in the variables is at most max(1, ρ) times what it is in their unit cube.
	free, mentioned := map[*expr.Expr]bool{}, expr.Vars(entries...)
	for i, v := range p.Vars {
		if !box[i].IsBounded() && slices.Contains(mentioned, v.Symbol) {
			box[i], free[v.Symbol], in.growing = interval.New(-1, 1), true, append(in.growing, i)
		}
	}
	if in.fixed = shortAbove(errorOver(box)); !scalar.Finite(in.fixed) || degreeIn(free, entries...) > 1 {
		in.fixed, in.growing = 0, nil
		return false
	}
	in.growth = in.fixed
	return true
}

// shortAbove returns 0, or a power of two that is at least v.
func shortAbove(v float64) float64 {
	if v == 0 || !scalar.Finite(v) {
		return v
	}
	_, exponent := math.Frexp(v)
	return math.Ldexp(1, exponent)
}

// notPolynomial is the degree of what is no polynomial, which passes every other.
const notPolynomial = 1 << 20

// degreeIn returns the highest degree of some expressions, as they are written, in some of their variables.
func degreeIn(symbols map[*expr.Expr]bool, roots ...*expr.Expr) (highest int) {
	degrees := map[*expr.Expr]int{}
	for e := range expr.Walk(roots...) {
		degree := 0
		for _, arg := range e.Args() {
			degree = max(degree, degrees[arg])
		}
		switch op, args := e.Op(), e.Args(); {
		case symbols[e]:
			degree = 1
		case degree == 0, op == expr.OpSum, op == expr.OpDiv && degrees[args[1]] == 0:
		case op == expr.OpMul:
			degree = degrees[args[0]] + degrees[args[1]]
		case op == expr.OpPow && e.Value() > 0 && scalar.IsInteger(e.Value()):
			degree *= int(min(e.Value(), notPolynomial))
		default:
			degree = notPolynomial
		}
		degrees[e] = min(degree, notPolynomial)
	}
	for _, root := range roots {
		highest = max(highest, degrees[root])
	}
	return highest
}

// semidefinite returns the constraint on a matrix with the sum of some terms added to its diagonal.
func semidefinite(m [][]*expr.Expr, terms ...*expr.Expr) solvers.Constraint {
	if len(m) == 1 {
		return solvers.Ge(m[0][0], expr.Neg(expr.Sum(terms...)))
	}
	m = slices.Clone(m)
	for i := range m {
		m[i] = slices.Clone(m[i])
		if entry := m[i][i]; entry.IsConst() && len(terms) == 1 && terms[0].IsConst() {
			m[i][i] = expr.Const(interval.AddUp(entry.Value(), terms[0].Value()))
		} else {
			m[i][i] = expr.Sum(append(slices.Clone(terms), entry)...)
		}
	}
	return solvers.PSD(m)
}

func (g *Program) extensible() *solvers.Problem {
	p := *g.Plain
	p.Vars, p.Constraints = slices.Clone(p.Vars), slices.Clone(p.Constraints)
	return &p
}

// Nominal returns Plain with some instances, each of which must hold by its margin. There may be no margins.
func (g *Program) Nominal(instances []*Instance, margins []float64) *solvers.Problem {
	p := g.extensible()
	for k, in := range instances {
		room := in.fixed
		if margins != nil {
			room -= margins[k]
		}
		p.Constraints = append(p.Constraints, semidefinite(in.nominal, expr.Const(room)))
	}
	return p
}

// Rigorous reports whether Nominal, without margins, is the one case of some instances.
func Rigorous(instances []*Instance) bool {
	return !slices.ContainsFunc(instances, func(in *Instance) bool { return in.loose != nil || in.growth > 0 })
}

// Cases returns problems, one of which holds each feasible point. Where errors grow with some
// variables, there is a case for each of those being the largest in size, with either sign.
func (g *Program) Cases(instances []*Instance) (cases []*solvers.Problem) {
	var growing []int
	for _, in := range instances {
		growing = append(growing, in.growing...)
	}
	slices.Sort(growing)
	growing = slices.Compact(growing)
	if growing == nil {
		return append(cases, g.relaxation(instances, expr.Const(0)))
	}
	for _, j := range growing {
		for _, sign := range []float64{1, -1} {
			cases = append(cases, g.relaxation(instances, expr.Scale(sign, g.Problem.Vars[j].Symbol)))
		}
	}
	return cases
}

func (g *Program) relaxation(instances []*Instance, rho *expr.Expr) *solvers.Problem {
	p := g.extensible()
	for _, in := range instances {
		c := semidefinite(in.nominal, expr.Const(in.fixed))
		if in.loose != nil {
			p.Vars, c = append(p.Vars, in.numbers...), semidefinite(in.loose)
		} else if in.growth > 0 {
			c = semidefinite(in.nominal, expr.Const(in.fixed), expr.Scale(in.growth, rho))
		}
		p.Constraints = append(p.Constraints, c)
	}
	return p
}

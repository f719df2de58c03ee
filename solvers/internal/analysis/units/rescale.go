package units

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

const (
	// Terms are scaled down once the least of them passes hugeTerm. With whole variables the limit
	// is higher, since a constraint in whole numbers is worth more than one of a moderate size.
	hugeTerm, hugeWholeTerm = 12, 26
	// widestUnit keeps every rescaled number far from overflow and underflow.
	widestUnit = 400
)

// A Rescaling is a problem in other units. Each unit is given by its exponent: a variable, the cost
// or a constraint of the original is 2 to that power times the one here. The symbols are the same.
type Rescaling struct {
	Problem     *solvers.Problem
	Vars        []int
	Cost        int
	Constraints []int
	Sizes       Sizes // from which the units were chosen
}

// Into returns a point of the original in the units of r. A nil Rescaling stands for the original's own.
func (r *Rescaling) Into(x []float64) []float64 { return r.shift(x, -1) }

// OutOf is the inverse of Into.
func (r *Rescaling) OutOf(x []float64) []float64 { return r.shift(x, 1) }

func (r *Rescaling) shift(x []float64, sign int) []float64 {
	if r == nil || x == nil {
		return x
	}
	shifted := make([]float64, len(x))
	for j, v := range x {
		shifted[j] = math.Ldexp(v, sign*r.Vars[j])
	}
	return shifted
}

// CostOutOf returns a value of the objective in the units of the original.
func (r *Rescaling) CostOutOf(v float64) float64 {
	if r == nil {
		return v
	}
	return math.Ldexp(v, r.Cost)
}

// A span is the least and the greatest size among some terms.
type span struct{ lo, hi float64 }

func noTerms() span { return span{math.Inf(1), math.Inf(-1)} }

func (s span) with(t span, shift float64) span {
	if !scalar.Finite(t.hi + shift) {
		return s
	}
	return span{min(s.lo, t.lo+shift), max(s.hi, t.hi+shift)}
}

// A survey is the sizes of the terms of each node of a problem's tape.
type survey struct {
	*model.Model
	tape  *tape.Tape
	spans []span
	huge  float64
}

func newSurvey(m *model.Model, sizes Sizes) *survey {
	t := m.Tape()
	s, opaqueSize := &survey{Model: m, tape: t, spans: make([]span, len(t.Nodes)), huge: hugeTerm}, opaqueSizes(m)
	if m.Class().Integer {
		s.huge = hugeWholeTerm
	}
	for i := range t.Nodes {
		var size float64
		switch n := &t.Nodes[i]; {
		case i < t.NumVars:
			size = sizes[i]
		case shapeOf(n) == leaf:
			size = sizeOf(n.Value)
		case shapeOf(n) == level:
			s.spans[i] = s.terms(n, false)
			continue
		case shapeOf(n) == monomial:
			for k, arg := range n.Args {
				size += exponent(n, k) * s.spans[arg].hi
			}
		default:
			size = opaqueSize[i]
		}
		s.spans[i] = noTerms().with(span{}, size)
	}
	return s
}

func (s *survey) terms(n *tape.Node, dropConstant bool) span {
	terms := noTerms()
	for k, arg := range n.Args {
		if !dropConstant || s.tape.Nodes[arg].Op != expr.OpConst {
			terms = terms.with(s.spans[arg], sizeOf(coefficient(n, k)))
		}
	}
	return terms
}

// cost returns the sizes of the terms of the cost that vary.
func (s *survey) cost() span {
	switch top := s.tape.Outputs[0]; s.tape.Nodes[top].Op {
	case expr.OpConst:
		return noTerms()
	case expr.OpSum:
		return s.terms(&s.tape.Nodes[top], true)
	default:
		return s.spans[top]
	}
}

// unit returns the exponent of a unit for terms: 0 unless all are tiny or all are huge,
// and then that of the least term, as far as the largest stays moderate.
func (s *survey) unit(terms span) int {
	if math.IsInf(terms.hi, -1) || terms.hi >= smallest && terms.lo <= s.huge {
		return 0
	}
	return int(math.Round(max(terms.lo, terms.hi-largest)))
}

// CostUnit returns the unit that suits the cost. It is 1 unless all the terms that vary are tiny, or all are huge.
func CostUnit(m *model.Model, sizes Sizes) float64 {
	s := newSurvey(m, sizes)
	return math.Ldexp(1, s.unit(s.cost()))
}

// Rescale returns the problem of m in units that suit variables of the given sizes. It returns nil if
// the problem's own units do, or if it could not be restated exactly. Whole variables keep their unit.
func Rescale(m *model.Model, sizes Sizes) *Rescaling {
	p, s := m.Problem, newSurvey(m, sizes)
	r := &Rescaling{Vars: make([]int, len(p.Vars)), Cost: s.unit(s.cost()), Constraints: make([]int, len(p.Constraints)), Sizes: sizes}
	for j, v := range p.Vars {
		if v.Kind == solvers.Real && !moderate(sizes[j]) {
			r.Vars[j] = int(math.Round(sizes[j]))
		}
	}
	for k := range p.Constraints {
		first, end := m.Span(k)
		sides := noTerms()
		for _, node := range s.tape.Outputs[first:end] {
			sides = sides.with(s.spans[node], 0)
		}
		r.Constraints[k] = s.unit(sides)
	}
	changes := func(unit int) bool { return unit != 0 }
	if m.Class().Hyperbolic || r.Cost == 0 && !slices.ContainsFunc(r.Vars, changes) && !slices.ContainsFunc(r.Constraints, changes) {
		return nil
	}
	w := &rewriter{survey: s, nodes: make([]factored, len(s.tape.Nodes)), exact: true}
	if r.Problem = w.problem(r); !w.exact {
		return nil
	}
	return r
}

// A factored node is 2^unit times an expression in the rescaled variables.
type factored struct {
	*expr.Expr
	unit int
}

// A rewriter pulls the units of the variables out through the expressions, so that inner terms are of a moderate size too.
type rewriter struct {
	*survey
	nodes []factored
	exact bool
}

func (w *rewriter) problem(r *Rescaling) *solvers.Problem {
	p := *w.Problem
	p.Vars, p.Constraints = slices.Clone(p.Vars), slices.Clone(p.Constraints)
	for j, unit := range r.Vars {
		v := &p.Vars[j]
		v.Lo, v.Hi, w.nodes[j] = w.times(v.Lo, -unit), w.times(v.Hi, -unit), factored{v.Symbol, unit}
	}
	for i := len(p.Vars); i < len(w.nodes); i++ {
		w.nodes[i] = w.node(int32(i))
	}
	if p.Objective = w.in(w.tape.Outputs[0], r.Cost); p.Goal == solvers.Maximize {
		p.Objective = expr.Neg(p.Objective)
	}
	for k := range p.Constraints {
		first, end := w.Span(k)
		c, outputs := &p.Constraints[k], w.tape.Outputs[first:end]
		if !c.IsScalar() {
			c.Matrix = w.matrix(c.Matrix, outputs, r.Constraints[k])
			continue
		}
		// Methods recognise a norm that is compared with a constant, so no factor must come between them.
		for side, node := range outputs {
			op := w.tape.Nodes[node].Op
			if (op == expr.OpNorm || op == expr.OpAbs) && w.tape.Nodes[outputs[1-side]].Op == expr.OpConst {
				r.Constraints[k] = w.nodes[node].unit
			}
		}
		c.Left, c.Right = w.in(outputs[0], r.Constraints[k]), w.in(outputs[1], r.Constraints[k])
	}
	return &p
}

func (w *rewriter) matrix(entries [][]*expr.Expr, outputs []int32, unit int) [][]*expr.Expr {
	matrix := make([][]*expr.Expr, len(entries))
	for i, row := range entries {
		matrix[i] = slices.Clone(row)
		for j, e := range row[:i+1] {
			if !e.IsConst() || e.Value() != 0 {
				e, outputs = w.in(outputs[0], unit), outputs[1:]
			}
			matrix[i][j], matrix[j][i] = e, e
		}
	}
	return matrix
}

// times returns v·2^k. A long whole number that would then pass for a rounded one must not change in a problem of integers.
func (w *rewriter) times(v float64, k int) float64 {
	product := math.Ldexp(v, k)
	if k != 0 && v != 0 && !math.IsInf(v, 0) {
		lost := w.Class().Integer && rational.Unrounded(v) && !rational.Unrounded(product)
		w.exact = w.exact && !lost && math.Abs(sizeOf(product)) < 2*widestUnit && math.Abs(float64(k)) < 2*widestUnit
	}
	return product
}

// in returns node i divided by 2^unit.
func (w *rewriter) in(i int32, unit int) *expr.Expr {
	return w.sum([]float64{1}, []int32{i}, unit)
}

// sum returns a combination of nodes divided by 2^unit.
func (w *rewriter) sum(coefs []float64, nodes []int32, unit int) *expr.Expr {
	coefs, terms := slices.Clone(coefs), make([]*expr.Expr, len(nodes))
	for k, i := range nodes {
		if f := w.nodes[i]; f.IsConst() {
			terms[k] = expr.Const(w.times(f.Value(), f.unit-unit))
		} else {
			terms[k], coefs[k] = f.Expr, w.times(coefs[k], f.unit-unit)
		}
	}
	// A sum of constants alone would be folded, which rounds.
	w.exact = w.exact && (slices.Equal(coefs, []float64{1}) || slices.ContainsFunc(terms, varies))
	return expr.Linear(coefs, terms)
}

func varies(e *expr.Expr) bool { return !e.IsConst() }

func (w *rewriter) node(i int32) factored {
	n, unit := &w.tape.Nodes[i], w.unit(w.spans[i])
	switch {
	case n.Op == expr.OpConst:
		return factored{expr.Const(w.times(n.Value, -unit)), unit}
	case n.Op == expr.OpSum:
		return factored{w.sum(n.Coefs, n.Args, unit), unit}
	}
	args, total := make([]*expr.Expr, len(n.Args)), 0.0
	for k, arg := range n.Args {
		own := 0
		switch shapeOf(n) {
		case level:
			own, total = unit, float64(unit)
		case monomial:
			own = wholePower(w.nodes[arg].unit, exponent(n, k))
			total += exponent(n, k) * float64(own)
		}
		args[k] = w.in(arg, own)
	}
	w.exact = w.exact && math.Abs(total) < widestUnit && slices.ContainsFunc(args, varies)
	switch source := w.tape.Source(i); {
	case n.Op == expr.OpMul:
		return factored{expr.Mul(args[0], args[1]), int(total)}
	case n.Op == expr.OpPow:
		return factored{expr.Pow(args[0], n.Value), int(total)}
	case n.Op == source.Op():
		return factored{source.With(args), int(total)}
	}
	w.exact = false
	return factored{expr.Const(0), 0}
}

// wholePower returns a unit near the given one whose p-th power is a power of two, or else 0.
func wholePower(unit int, p float64) int {
	for step := 1; step <= 8; step *= 2 {
		if scalar.IsInteger(float64(step) * p) {
			return unit - unit%step
		}
	}
	return 0
}

package nl

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// parts are a function as a file holds it: constant + linear + nonlinear.
type parts struct {
	constant  float64
	linear    map[*expr.Expr]float64 // by variable
	nonlinear *expr.Expr             // or nil
}

func isCombination(e *expr.Expr) bool {
	return e.Op() == expr.OpSum || e.Op() == expr.OpDiv && e.Args()[1].IsConst() && e.Args()[1].Value() != 0
}

// split multiplies out the sums at the top of root, exactly. A sum hands its weight to its terms once all
// its own users have, so nested sums that share terms cost no more than their number.
func split(root *expr.Expr) parts {
	waiting := map[*expr.Expr]int{}
	var leaves []*expr.Expr
	for stack := []*expr.Expr{root}; len(stack) > 0; {
		e := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if waiting[e]++; waiting[e] > 1 {
			continue
		}
		if !isCombination(e) {
			leaves = append(leaves, e)
			continue
		}
		for _, arg := range slices.Backward(terms(e)) {
			stack = append(stack, arg)
		}
	}
	weights := map[*expr.Expr]rational.Number{root: rational.Float(1)}
	for ready := []*expr.Expr{root}; len(ready) > 0; ready = ready[1:] {
		if e := ready[0]; isCombination(e) {
			for i, arg := range terms(e) {
				weights[arg] = weights[arg].Add(weightOfTerm(e, i, weights[e]))
				if waiting[arg]--; waiting[arg] == 0 {
					ready = append(ready, arg)
				}
			}
		}
	}
	return collect(leaves, weights)
}

func terms(combination *expr.Expr) []*expr.Expr {
	if combination.Op() == expr.OpDiv {
		return combination.Args()[:1]
	}
	return combination.Args()
}

func weightOfTerm(combination *expr.Expr, i int, weight rational.Number) rational.Number {
	if combination.Op() == expr.OpDiv {
		return weight.Div(rational.Float(combination.Args()[1].Value()))
	}
	return weight.Mul(rational.Float(combination.Coefs()[i]))
}

// collect keeps a nonlinear term of weight zero, since its domain still applies.
func collect(leaves []*expr.Expr, weights map[*expr.Expr]rational.Number) parts {
	p := parts{linear: map[*expr.Expr]float64{}}
	var constant rational.Number
	var coefs []float64
	var nonlinear []*expr.Expr
	for _, e := range leaves {
		switch weight := weights[e]; {
		case e.IsConst():
			constant = constant.Add(weight.Mul(rational.Float(e.Value())))
		case e.Op() != expr.OpVar:
			coefs, nonlinear = append(coefs, weight.Float()), append(nonlinear, e)
		case !weight.IsZero():
			p.linear[e] = weight.Float()
		}
	}
	if p.constant = constant.Float(); nonlinear != nil {
		p.nonlinear = expr.Linear(coefs, nonlinear)
	}
	return p
}

func (p parts) check() error {
	isInfinite := func(x float64) bool { return math.IsInf(x, 0) }
	overflows := isInfinite(p.constant) || p.nonlinear != nil && slices.ContainsFunc(p.nonlinear.Coefs(), isInfinite)
	for _, coef := range p.linear {
		overflows = overflows || isInfinite(coef)
	}
	if overflows {
		return flat.ErrOverflow
	}
	return nil
}

// rest returns all but the linear part.
func (p parts) rest() *expr.Expr {
	if p.nonlinear == nil {
		return expr.Const(p.constant)
	}
	if p.constant == 0 {
		return p.nonlinear
	}
	return expr.Add(p.nonlinear, expr.Const(p.constant))
}

// lowerAll restates what is under the roots in the operations that the format has.
// It returns the constraints that keep the domains as they were.
func (w *writer) lowerAll(roots []*expr.Expr) (domains []solvers.Constraint) {
	extrema := w.moderateExtrema(roots)
	for e := range expr.Walk(roots...) {
		w.importsErf = w.importsErf || e.Op() == expr.OpErf
		spelled := spellings[e.Op()]
		if extrema[e] {
			spelled = w.inPairs
		}
		if spelled == nil && !slices.ContainsFunc(e.Args(), func(arg *expr.Expr) bool { return w.lowered[arg] != nil }) {
			continue
		}
		args := make([]*expr.Expr, len(e.Args()))
		for i, arg := range e.Args() {
			args[i] = w.lower(arg)
		}
		if e.Op() == expr.OpPiecewise {
			xs := e.Coefs()[:len(e.Coefs())/2]
			domains = append(domains, flat.Range("", args[0], xs[0], xs[len(xs)-1])...)
		}
		if spelled != nil {
			w.lowered[e] = spelled(e, args)
		} else {
			w.lowered[e] = e.With(args)
		}
	}
	return domains
}

func (w *writer) lower(e *expr.Expr) *expr.Expr { return cmp.Or(w.lowered[e], e) }

// spellings write the operations that the format lacks in those that it has.
var spellings = map[expr.Op]func(e *expr.Expr, args []*expr.Expr) *expr.Expr{
	expr.OpNorm: func(e *expr.Expr, args []*expr.Expr) *expr.Expr {
		p := e.Value()
		for i, arg := range args {
			if math.Mod(p, 2) != 0 {
				arg = expr.Abs(arg)
			}
			args[i] = expr.Pow(arg, p)
		}
		if p == 2 {
			return expr.Sqrt(expr.Sum(args...))
		}
		return expr.Pow(expr.Sum(args...), 1/p)
	},
	expr.OpSign: func(_ *expr.Expr, args []*expr.Expr) *expr.Expr {
		fraction := expr.Max(expr.Min(args[0], expr.Const(0.5)), expr.Const(-0.5))
		return expr.Add(expr.Floor(fraction), expr.Ceil(fraction))
	},
	// More solvers know abs than AMPL's piecewise linear terms. The slope far out is the mean of the first and the last.
	expr.OpPiecewise: func(e *expr.Expr, args []*expr.Expr) *expr.Expr {
		n := len(e.Coefs()) / 2
		xs, ys := e.Coefs()[:n], e.Coefs()[n:]
		slope := func(i int) float64 { return (ys[i+1] - ys[i]) / (xs[i+1] - xs[i]) }
		from := func(i int) *expr.Expr { return expr.Sub(args[0], expr.Const(xs[i])) }
		coefs := []float64{0.5, slope(0) / 2, 0.5, slope(n-2) / 2}
		terms := []*expr.Expr{expr.Const(ys[0]), from(0), expr.Const(ys[n-1]), from(n - 1)}
		for i := 1; i < n-1; i++ {
			coefs, terms = append(coefs, (slope(i)-slope(i-1))/2), append(terms, expr.Abs(from(i)))
		}
		return expr.Linear(coefs, terms)
	},
	expr.OpElementary: func(e *expr.Expr, args []*expr.Expr) *expr.Expr {
		degree := int(e.Value())
		sums := append([]*expr.Expr{expr.Const(1)}, slices.Repeat([]*expr.Expr{expr.Const(0)}, degree)...)
		for i, arg := range args {
			for k := min(i+1, degree); k > 0; k-- {
				sums[k] = expr.Add(sums[k], expr.Mul(sums[k-1], arg))
			}
		}
		return sums[degree]
	},
}

// codes are those of the operations that a file has as they are.
var codes = map[expr.Op]int{
	expr.OpMul: 2, expr.OpDiv: 3, expr.OpPow: 5, expr.OpMin: 11, expr.OpMax: 12, expr.OpAbs: 15, expr.OpTanh: 37, expr.OpTan: 38,
	expr.OpSqrt: 39, expr.OpSin: 41, expr.OpLog: 43, expr.OpExp: 44, expr.OpCos: 46, expr.OpPower: 5, expr.OpExpBase: 5, expr.OpFloor: 13,
	expr.OpCeil: 14, expr.OpAtan2: 48, expr.OpAtan: 49, expr.OpAsinh: 50, expr.OpAsin: 51, expr.OpAcos: 53,
}

// A scaled node is one that is still to be written, as a term of a sum.
type scaled struct {
	coef float64
	node *expr.Expr
}

func (w *writer) writeExpression(root *expr.Expr) error { return w.writePrefix([]scaled{{1, root}}) }

// writeDefinition writes the node itself, where any other place has its defined variable.
func (w *writer) writeDefinition(root *expr.Expr) error {
	stack, err := w.writeOperator(root, nil)
	if err != nil {
		return err
	}
	return w.writePrefix(stack)
}

// writePrefix keeps its own stack, whose top comes next, so the depth of a graph has no limit.
func (w *writer) writePrefix(stack []scaled) (err error) {
	for len(stack) > 0 && err == nil {
		next := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if next.coef == -1 {
			w.WriteString("o16\n")
		} else if next.coef != 1 {
			fmt.Fprintf(w, "o2\nn%s\n", flat.Number(next.coef))
		}
		if j, isVariable := w.index[next.node]; isVariable {
			fmt.Fprintf(w, "v%d\n", j)
		} else if next.node.IsConst() {
			fmt.Fprintf(w, "n%s\n", flat.Number(next.node.Value()))
		} else {
			stack, err = w.writeOperator(next.node, stack)
		}
	}
	return err
}

// writeOperator writes the head of e, and pushes its operands.
func (w *writer) writeOperator(e *expr.Expr, stack []scaled) ([]scaled, error) {
	args := e.Args()
	switch code, known := codes[e.Op()]; {
	case e.Op() == expr.OpSum && len(args) > 2:
		fmt.Fprintf(w, "o54\n%d\n", len(args))
	case e.Op() == expr.OpSum && len(args) == 2:
		w.WriteString("o0\n")
	case e.Op() == expr.OpSum:
	case w.byAbs[e]:
		return stack, w.writeExtremum(e)
	case e.Op() == expr.OpErf:
		w.WriteString("f0 1\n")
	case !known:
		return nil, fmt.Errorf("it cannot hold %v, as it has no operator %v", e, e.Op())
	case operators[code].arity == listed:
		fmt.Fprintf(w, "o%d\n%d\n", code, len(args))
	default:
		fmt.Fprintf(w, "o%d\n", code)
	}
	switch e.Op() {
	case expr.OpPow:
		stack = append(stack, scaled{1, expr.Const(e.Value())})
	case expr.OpExpBase:
		fmt.Fprintf(w, "n%s\n", flat.Number(e.Value()))
	}
	for i, arg := range slices.Backward(args) {
		if stack = append(stack, scaled{1, arg}); e.Op() == expr.OpSum {
			stack[len(stack)-1].coef = e.Coefs()[i]
		}
	}
	return stack, nil
}

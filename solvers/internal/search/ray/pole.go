package ray

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/limit"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const (
	// Poles looks for a zero of at most mostDivisors nodes, each from poleStarts points, or from one above manyVariables.
	mostDivisors, poleStarts = 12, 8
	// nearPole is the value of a divisor at the point that shows from which direction its zero can be reached.
	nearPole = 1e-4
)

var (
	// halfLengths are those of the segments that are laid across a zero, relative to its size.
	halfLengths = [...]float64{1e-3, 1e-6, 1e-9, 1e-1}
	// originDigits are the decimal places to which a zero is rounded, to be the origin of a curve.
	originDigits = [...]int{1, 3, 6}
)

// Poles tries to prove the problem unbounded by a pole of the cost that feasible points come arbitrarily close to.
func Poles(search *run.Search) {
	p := search.Problem
	if p.Goal == solvers.Satisfy || !scalarOnly(search) {
		return
	}
	program, rng, starts := search.Model.Bodies(), par.Rand(search.Options.Seed, 0), poleStarts
	if len(p.Vars) > manyVariables {
		starts = 1
	}
	suspects := divisors(p, program)
	for k := range starts {
		start, _ := search.Best()
		if k > 0 || start == nil {
			start = make([]float64, len(p.Vars))
			for i, v := range p.Vars {
				if start[i] = v.Lo + rng.Float64()*(v.Hi-v.Lo); !(math.Abs(start[i]) < math.Inf(1)) {
					start[i] = v.Nearest(0) + math.Pow(4, float64(k%4))*rng.NormFloat64()
				}
				start[i] = v.Nearest(start[i])
			}
		}
		for _, node := range suspects {
			if search.Closed() || search.Stopped() {
				return
			}
			d := divisor{search, program, node}
			if zero := d.pointAt(0, start, nil); !d.tryCrossings(zero) {
				d.tryApproaches(zero)
			}
		}
	}
}

// divisors returns the nodes whose zeros in the domain may be poles of the cost. A tangent stands for its cosine.
func divisors(p *solvers.Problem, program *tape.Tape) (nodes []int32) {
	domain, ranges := make([]interval.Interval, len(p.Vars)), program.Intervals()
	for i, v := range p.Vars {
		domain[i] = interval.New(v.Lo, v.Hi)
	}
	if cost := ranges.Eval(domain)[0]; cost.Lo > math.Inf(-1) {
		return nil
	}
	var add func(i int32)
	add = func(i int32) {
		n := &program.Nodes[i]
		if !ranges.Values[i].Contains(0) || len(nodes) >= mostDivisors || slices.Contains(nodes, i) {
			return
		}
		switch { // the zero of a factor is that of the whole, and it is the factor that changes sign
		case n.Op == expr.OpMul:
			add(n.Args[0])
			add(n.Args[1])
		case n.Op == expr.OpDiv, n.Op == expr.OpPow, n.Op == expr.OpPower, n.Op == expr.OpSum && len(n.Args) == 1:
			add(n.Args[0])
		case limit.KeepsZero(n.Op) && n.Op != expr.OpSin:
			add(n.Args[0])
		default:
			nodes = append(nodes, i)
		}
	}
	for _, k := range program.Below(program.Outputs[:1], &sparse.Accumulator[struct{}]{}) {
		switch i, n := int32(k), &program.Nodes[k]; {
		case ranges.NodeDefined(i) || ranges.Values[i].IsBounded():
		case n.Op == expr.OpTan && len(nodes) < mostDivisors:
			nodes = append(nodes, i)
		case n.Op == expr.OpDiv:
			add(n.Args[1])
		case n.Op == expr.OpLog, n.Op == expr.OpPower, n.Op == expr.OpPow && n.Value < 0:
			add(n.Args[0])
		}
	}
	return nodes
}

// A divisor is a node of the program whose zero is looked for.
type divisor struct {
	search  *run.Search
	program *tape.Tape
	node    int32
}

func (d divisor) expr() *expr.Expr {
	if n := &d.program.Nodes[d.node]; n.Op == expr.OpTan {
		return expr.Cos(d.program.Source(n.Args[0]))
	}
	return d.program.Source(d.node)
}

// pointAt looks for a feasible point where the divisor has a value, with the whole variables as they are at the start.
func (d divisor) pointAt(value float64, start []float64, objective *expr.Expr) []float64 {
	p := *d.search.Problem
	p.Goal, p.Objective, p.Vars = solvers.Minimize, objective, slices.Clone(p.Vars)
	p.Constraints = append(slices.Clip(p.Constraints), solvers.Eq(d.expr(), expr.Const(value)))
	for i, v := range p.Vars {
		if v.Kind != solvers.Real {
			p.Vars[i] = solvers.Variable{Symbol: v.Symbol, Lo: start[i], Hi: start[i]}
		}
	}
	end := nlp.New(&p).Solve(d.search.Ctx, slices.Clone(start), nlp.Settings{MaxIter: maxIterations / 2})
	d.search.Count(end.Iterations)
	for i, v := range p.Vars {
		end.X[i] = v.Nearest(end.X[i])
	}
	return end.X
}

// tryCrossings lays short segments along the divisor's gradient through a point near its zero.
func (d divisor) tryCrossings(zero []float64) bool {
	p, gradient := d.search.Problem, make([]float64, len(zero))
	evaluator := tape.Compile(p.Symbols(), []*expr.Expr{d.expr()}).Evaluator()
	evaluator.Eval(zero)
	evaluator.Gradient([]float64{1}, gradient)
	steepest := floats.Norm(gradient, math.Inf(1))
	for _, length := range halfLengths {
		ends := [2][]float64{slices.Clone(zero), slices.Clone(zero)}
		for i, v := range p.Vars {
			if step := length * max(1, math.Abs(zero[i])) * gradient[i] / steepest; v.Kind == solvers.Real && math.Abs(step) > 0 {
				ends[0][i], ends[1][i] = v.Nearest(zero[i]-step), v.Nearest(zero[i]+step)
			}
		}
		for side := range ends {
			pole := &cert.Pole{From: ends[side], To: ends[1-side], Node: d.node}
			if pole.Check(p, d.program) == nil {
				d.search.ProveUnbounded(solvers.Proof{
					Certificate: pole,
					Summary: "A divisor, or the operand of a logarithm or tangent, passes a pole between two points. " +
						"Just before it every point is feasible, and the objective improves without end.",
					Facts: []solvers.Fact{
						{Name: "tends to 0", Value: d.expr().String()},
						{Name: "from", Value: brief(pole.From)}, {Name: "to", Value: brief(pole.To)},
					},
				})
				return true
			}
		}
	}
	return false
}

// tryApproaches closes in on a round point near the zero, along a line. That needs no change of sign, and can keep to equations.
func (d divisor) tryApproaches(zero []float64) {
	vars, n := d.search.Problem.Vars, len(zero)
	squares := make([]*expr.Expr, n)
	for i, v := range vars {
		squares[i] = expr.Pow(expr.Sub(v.Symbol, expr.Const(zero[i])), 2)
	}
	for _, value := range []float64{nearPole, -nearPole} {
		start := slices.Clone(zero)
		for i, v := range vars {
			start[i] = v.Nearest(start[i] + nearPole) // the gradient may vanish at the zero itself
		}
		offset := d.pointAt(value, start, expr.Sum(squares...))
		floats.Sub(offset, zero)
		size := floats.Norm(offset, math.Inf(1))
		for _, digits := range originDigits {
			for _, denominator := range denominators {
				ray := &cert.Ray{Origin: make([]float64, n), Direction: make([]float64, n), Powers: slices.Repeat([]int{-1}, n)}
				for i, v := range vars {
					ray.Origin[i] = v.Nearest(math.Round(zero[i]*math.Pow10(digits)) / math.Pow10(digits))
					ray.Direction[i] = math.Round(denominator*offset[i]/size) + 0
				}
				if d.search.Stopped() || prove(d.search, d.program, ray) {
					return
				}
			}
		}
	}
}

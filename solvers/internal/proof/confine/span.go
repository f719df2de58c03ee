package confine

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A span is an interval whose ends are terms in t. Like an interval, it holds a
// function's values wherever that is defined.
type span struct{ lo, hi term }

func constant(a interval.Interval) span {
	if a.IsEmpty() {
		a = interval.Entire()
	}
	return span{term{coef: a.Lo}, term{coef: a.Hi}}
}

func (a span) neg() span { return span{a.hi.neg(), a.lo.neg()} }

// values encloses a for all t.
func (r beyond) values(a span) interval.Interval {
	return interval.New(r.floor(a.lo), -r.floor(a.hi.neg()))
}

// run returns the span of each output of t over a box.
func (r beyond) run(t *tape.Tape, box []span) []span {
	spans := append(make([]span, 0, len(t.Nodes)), box...)
	var operands []span
	for _, n := range t.Nodes[t.NumVars:] {
		operands = operands[:0]
		for _, arg := range n.Args {
			operands = append(operands, spans[arg])
		}
		spans = append(spans, r.apply(&n, operands))
	}
	outputs := make([]span, len(t.Outputs))
	for k, i := range t.Outputs {
		outputs[k] = spans[i]
	}
	return outputs
}

// apply returns the span of a node. It may overwrite those of the operands.
func (r beyond) apply(n *tape.Node, u []span) span {
	switch n.Op {
	case expr.OpConst:
		return constant(interval.Point(n.Value))
	case expr.OpSum:
		for k, c := range n.Coefs {
			u[k] = r.mul(u[k], constant(interval.Point(c)))
		}
		return r.add(u...)
	case expr.OpMul:
		return r.mul(u[0], u[1])
	case expr.OpDiv:
		return r.mul(u[0], r.pow(u[1], -1))
	case expr.OpPow:
		return r.pow(u[0], n.Value)
	case expr.OpSqrt:
		return r.pow(u[0], 0.5)
	case expr.OpAbs:
		return r.abs(u[0])
	case expr.OpExp:
		return r.exps(u[0])
	case expr.OpLog:
		return r.logs(u[0])
	case expr.OpExpBase:
		return r.exps(r.mul(u[0], constant(interval.Point(n.Value).Log())))
	case expr.OpPower, expr.OpAtan2:
		if n.Op == expr.OpPower && u[0].lo.coef > 0 {
			return r.exps(r.mul(u[1], r.logs(u[0])))
		}
		return constant(n.Binary().Range(r.values(u[0]), r.values(u[1])))
	case expr.OpFloor:
		return r.add(u[0], constant(interval.New(-1, 0)))
	case expr.OpCeil:
		return r.add(u[0], constant(interval.New(0, 1)))
	case expr.OpMin:
		return r.min(u)
	case expr.OpMax:
		return r.max(u)
	case expr.OpNorm:
		for k := range u {
			u[k] = r.abs(u[k])
		}
		return span{hi: r.add(u...).hi, lo: r.max(u).lo}
	}
	return constant(n.Range(r.values(u[0])))
}

func (r beyond) exps(a span) span { return span{r.exp(a.lo).lo, r.exp(a.hi).hi} }
func (r beyond) logs(a span) span { return span{r.log(a.lo).lo, r.log(a.hi).hi} }

func (r beyond) add(spans ...span) span {
	lows, highs := make([]term, len(spans)), make([]term, len(spans))
	for k, a := range spans {
		lows[k], highs[k] = a.lo, a.hi.neg()
	}
	return span{r.sum(lows...), r.sum(highs...).neg()}
}

func (r beyond) mul(a, b span) span {
	lowest := func(a, b span) term {
		return r.least(product(a.lo, b.lo), product(a.lo, b.hi), product(a.hi, b.lo), product(a.hi, b.hi))
	}
	return span{lowest(a, b), lowest(a.neg(), b).neg()}
}

func (r beyond) min(spans []span) span {
	result := spans[0]
	for _, a := range spans[1:] {
		if result.lo = r.least(result.lo, a.lo); a.hi.below(result.hi) {
			result.hi = a.hi
		}
	}
	return result
}

func (r beyond) max(spans []span) span {
	negated := make([]span, len(spans))
	for k, a := range spans {
		negated[k] = a.neg()
	}
	return r.min(negated).neg()
}

func (r beyond) abs(a span) span { return r.max([]span{a, a.neg(), {}}) }

func (r beyond) pow(a span, p float64) span {
	if scalar.IsInteger(p) && math.Mod(p, 2) != 0 && a.lo.coef < 0 {
		switch {
		case a.hi.coef <= 0:
			return r.pow(r.abs(a), p).neg()
		case p < 0:
			return constant(interval.Entire())
		}
		return span{raised(a.lo.neg(), p).hi.neg(), raised(a.hi, p).hi}
	}
	if a = r.abs(a); p < 0 {
		return span{raised(a.hi, p).lo, raised(a.lo, p).hi}
	}
	return span{raised(a.lo, p).lo, raised(a.hi, p).hi}
}

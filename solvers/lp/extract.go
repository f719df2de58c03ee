package lp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// maxNonzeros limits the coefficients of a program, which shared subexpressions
// can make far more numerous than the terms that were written.
const maxNonzeros = 10_000_000

// compile returns the tape of the cost and then of both sides of each
// constraint, or says why p is no linear program.
func compile(p *solvers.Problem) (*tape.Tape, error) {
	if p.Goal == solvers.Saddle {
		return nil, solvers.Unfit(method, "it asks for a saddle point")
	}
	if err := run.NeedReals(method, p); err != nil {
		return nil, err
	}
	roots := []*expr.Expr{p.Cost()}
	for _, c := range p.Constraints {
		if !c.IsScalar() {
			return nil, solvers.Unfit(method, "%v is not linear", c)
		}
		roots = append(roots, c.Left, c.Right)
	}
	t := tape.Compile(p.Symbols(), roots)
	for i, node := range t.Nodes {
		switch {
		case node.Op == expr.OpVar, node.Op == expr.OpSum, node.Op == expr.OpConst && scalar.Finite(node.Value):
		case node.Op == expr.OpDiv && !t.Partial(int32(i)):
		default:
			return nil, solvers.Unfit(method, "%v is not linear", t.Source(int32(i)))
		}
	}
	return t, nil
}

// asWritten returns the decimal or fraction that was rounded to v.
func asWritten(v float64) rational.Number {
	if !scalar.Finite(v) || math.Abs(v) < 1e15 && scalar.IsInteger(v) {
		return rational.Float(v)
	}
	return rational.FromRat(cert.AsWritten(v))
}

// extract returns the exact coefficients of p, given its tape. Each number
// stands for itself or, with written, for the one that was rounded to it.
func extract(ctx context.Context, p *solvers.Problem, t *tape.Tape, written bool) (*program, error) {
	read := rational.Float
	if written {
		read = asWritten
	}
	e := expander{Tape: t, read: read, weight: make([]rational.Number, len(t.Nodes)), reached: make([]bool, len(t.Nodes))}
	lp := &program{written: written, cost: make([]rational.Number, len(p.Vars))}
	for _, v := range p.Vars {
		lp.lower, lp.upper = append(lp.lower, read(v.Lo)), append(lp.upper, read(v.Hi))
	}
	terms, constant, err := e.expand(ctx, t.Outputs[:1])
	if err != nil {
		return nil, fmt.Errorf("the objective: %w", err)
	}
	lp.constant = constant
	for _, term := range terms {
		lp.cost[term.Index] = term.Coef
	}
	for i, c := range p.Constraints {
		if terms, constant, err = e.expand(ctx, t.Outputs[1+2*i:3+2*i]); err != nil {
			return nil, fmt.Errorf("constraint %d: %w", i+1, err)
		}
		lower, upper := constant.Neg(), constant.Neg()
		switch c.Relation {
		case solvers.AtMost:
			lower = rational.Float(math.Inf(-1))
		case solvers.AtLeast:
			upper = rational.Float(math.Inf(1))
		}
		lp.addRow(terms, lower, upper)
	}
	lp.transpose()
	return lp, nil
}

// An expander multiplies out linear expressions by a reverse sweep of the tape.
type expander struct {
	*tape.Tape
	read     func(float64) rational.Number
	weight   []rational.Number
	reached  []bool
	nodes    []int32
	nonzeros int
}

// expand returns the first node minus the second, if there is one.
func (e *expander) expand(ctx context.Context, sides []int32) (terms []rational.Term, constant rational.Number, err error) {
	e.reach(sides)
	for k, side := range sides {
		e.weight[side] = e.weight[side].Add(rational.Float(float64(1 - 2*k)))
	}
	terms = make([]rational.Term, 0, len(e.nodes))
	for _, i := range slices.Backward(e.nodes) {
		node, weight := &e.Nodes[i], e.weight[i]
		e.weight[i], e.reached[i] = rational.Number{}, false
		switch {
		case weight.IsZero():
		case node.Op == expr.OpVar:
			terms = append(terms, rational.Term{Index: int(i), Coef: weight})
		case node.Op == expr.OpConst:
			constant = constant.Add(weight.Mul(e.read(node.Value)))
		case ctx.Err() != nil:
			return nil, constant, ctx.Err()
		default:
			e.spread(node, weight)
		}
		if !scalar.Finite(weight.Float()) || !scalar.Finite(constant.Float()) {
			return nil, constant, fmt.Errorf("the coefficient of %v overflows", e.Source(i))
		}
	}
	if e.nonzeros += len(terms); e.nonzeros > maxNonzeros {
		return nil, constant, fmt.Errorf("the program has more than %d nonzero coefficients, which is the limit of lp", maxNonzeros)
	}
	slices.Reverse(terms)
	return terms, constant, nil
}

// spread passes the weight of a sum or a quotient on to its operands.
func (e *expander) spread(node *tape.Node, weight rational.Number) {
	if node.Op == expr.OpDiv {
		arg := node.Args[0]
		e.weight[arg] = e.weight[arg].Add(weight.Div(e.read(e.Nodes[node.Args[1]].Value)))
		return
	}
	for k, arg := range node.Args {
		e.weight[arg] = e.weight[arg].Add(weight.Mul(e.read(node.Coefs[k])))
	}
}

// reach lists the nodes under the roots in the order of the tape.
func (e *expander) reach(roots []int32) {
	e.nodes = e.nodes[:0]
	visit := func(nodes []int32) {
		for _, i := range nodes {
			if !e.reached[i] {
				e.reached[i], e.nodes = true, append(e.nodes, i)
			}
		}
	}
	visit(roots)
	for next := 0; next < len(e.nodes); next++ {
		visit(e.Nodes[e.nodes[next]].Args)
	}
	slices.Sort(e.nodes)
}

package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// An exactLP is a linear program in fractions. Row i is the left side of
// constraint i minus its right side.
type exactLP struct {
	*solvers.Problem
	exact func(float64) *big.Rat // what a finite number of the problem stands for
	cost  exactForm
	rows  []exactForm
}

// An exactForm is an affine function, as coefficients by variable.
type exactForm map[int]*big.Rat

// constantTerm is the key of an exactForm's constant.
const constantTerm = -1

func newExactLP(ctx context.Context, p *solvers.Problem, written bool) (*exactLP, error) {
	if p == nil {
		return nil, errors.New("the result has no problem")
	}
	roots := []*expr.Expr{p.Cost()}
	for _, c := range p.Constraints {
		if !c.IsScalar() {
			return nil, fmt.Errorf("%v is not linear", c)
		}
		roots = append(roots, c.Left, c.Right)
	}
	exact := fraction
	if written {
		exact = func(v float64) *big.Rat { return rational.AsWritten(v).Rat() }
	}
	t := tape.Compile(p.Symbols(), roots)
	forms := make([]exactForm, len(t.Nodes))
	for i, node := range t.Nodes {
		forms[i] = exactForm{}
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case node.Op == expr.OpVar:
			forms[i][i] = big.NewRat(1, 1)
		case node.Op == expr.OpConst:
			forms[i][constantTerm] = exact(node.Value)
		case node.Op == expr.OpSum:
			for k, arg := range node.Args {
				forms[i].addMultiple(exact(node.Coefs[k]), forms[arg])
			}
		case node.Op == expr.OpDiv && !t.Partial(int32(i)):
			forms[i].addMultiple(new(big.Rat).Inv(exact(t.Nodes[node.Args[1]].Value)), forms[node.Args[0]])
		default:
			return nil, fmt.Errorf("%v is not linear", t.Source(int32(i)))
		}
	}
	lp := &exactLP{Problem: p, exact: exact, cost: forms[t.Outputs[0]]}
	for i := range p.Constraints {
		row := exactForm{}
		row.addMultiple(big.NewRat(1, 1), forms[t.Outputs[1+2*i]])
		row.addMultiple(big.NewRat(-1, 1), forms[t.Outputs[2+2*i]])
		lp.rows = append(lp.rows, row)
	}
	return lp, nil
}

func (f exactForm) at(j int) *big.Rat {
	if coef := f[j]; coef != nil {
		return coef
	}
	return new(big.Rat)
}

func (f exactForm) addMultiple(factor *big.Rat, g exactForm) {
	if factor.Sign() == 0 {
		return
	}
	for j, coef := range g {
		term := new(big.Rat).Mul(factor, coef)
		if old := f[j]; old != nil {
			term.Add(term, old)
		}
		f[j] = term
	}
}

// value returns f at x, with its constant multiplied by weight.
func (f exactForm) value(x []*big.Rat, weight float64) *big.Rat {
	sum := new(big.Rat).Mul(fraction(weight), f.at(constantTerm))
	for j, coef := range f {
		if j != constantTerm {
			sum.Add(sum, new(big.Rat).Mul(coef, x[j]))
		}
	}
	return sum
}

func fraction(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// encloseFraction returns the floats next to r.
func encloseFraction(r *big.Rat) interval.Interval {
	nearest, _ := r.Float64()
	nearest = min(max(nearest, -math.MaxFloat64), math.MaxFloat64)
	switch r.Cmp(fraction(nearest)) {
	case -1:
		return interval.New(math.Nextafter(nearest, math.Inf(-1)), nearest)
	case 1:
		return interval.New(nearest, math.Nextafter(nearest, math.Inf(1)))
	}
	return interval.Point(nearest)
}

package tape_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

// exactly returns the value of a polynomial at x in rational arithmetic.
func exactly(e *expr.Expr, x map[*expr.Expr]float64) *big.Rat {
	switch e.Op() {
	case expr.OpVar:
		return new(big.Rat).SetFloat64(x[e])
	case expr.OpConst:
		return new(big.Rat).SetFloat64(e.Value())
	case expr.OpMul:
		return new(big.Rat).Mul(exactly(e.Args()[0], x), exactly(e.Args()[1], x))
	case expr.OpDiv:
		return new(big.Rat).Quo(exactly(e.Args()[0], x), exactly(e.Args()[1], x))
	case expr.OpPow:
		power, base := big.NewRat(1, 1), exactly(e.Args()[0], x)
		for range int(e.Value()) {
			power.Mul(power, base)
		}
		return power
	case expr.OpSum:
		sum := new(big.Rat)
		for k, c := range e.Coefs() {
			sum.Add(sum, new(big.Rat).Mul(new(big.Rat).SetFloat64(c), exactly(e.Args()[k], x)))
		}
		return sum
	}
	return nil
}

func TestErrorsHoldTheExactValue(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(5, 5)), exprtest.Vars(2)
	random := func() *expr.Expr {
		for {
			e, plain := exprtest.Random(rng, exprtest.Polynomial, vars, 4), true
			for node := range expr.Walk(e) {
				plain = plain && node.Op() != expr.OpElementary
			}
			if plain {
				return e
			}
		}
	}
	for range 1000 {
		e := expr.Div(random(), expr.Add(expr.Pow(random(), 2), expr.Const(0.3)))
		x := exprtest.Point(rng, 2, -1, 1)
		x[0] = math.Ldexp(x[0], rng.IntN(30))
		ev := tape.Compile(vars, []*expr.Expr{e}).Evaluator()
		computed, err := ev.Eval(x)[0], ev.Errors()[0]
		if !err.IsBounded() {
			continue
		}
		lost := exactly(e, map[*expr.Expr]float64{vars[0]: x[0], vars[1]: x[1]})
		lost.Sub(lost, new(big.Rat).SetFloat64(computed))
		if lost.Cmp(new(big.Rat).SetFloat64(err.Lo)) < 0 || lost.Cmp(new(big.Rat).SetFloat64(err.Hi)) > 0 {
			t.Fatalf("%v at %v lost %v, outside %v", e, x, lost.FloatString(30), err)
		}
	}
}

func TestErrorsMeasureCancellation(t *testing.T) {
	x, one := expr.Var("x"), expr.Const(1)
	unit := expr.Linear([]float64{1, -1, -2}, []*expr.Expr{expr.Pow(expr.Add(x, one), 2), expr.Pow(x, 2), x})
	for _, c := range []struct {
		e        *expr.Expr
		at, want float64
	}{
		{unit, 1e10, 1},
		{expr.Exp(unit), 0x1p30, math.E},
		{expr.Div(one, expr.Add(one, expr.Exp(x))), 1000, 0},
	} {
		ev := tape.Compile([]*expr.Expr{x}, []*expr.Expr{c.e}).Evaluator()
		computed := ev.Eval([]float64{c.at})[0]
		if exact := ev.Errors()[0].Shift(computed); !(exact.Shift(-c.want).Mag() < 1e-9) {
			t.Errorf("%v at %v lies in %v, want %v", c.e, c.at, exact, c.want)
		}
	}
}

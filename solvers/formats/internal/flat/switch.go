package flat

import "github.com/nadir-kernel/nadir/solvers/expr"

// A Switch is the condition of an indicator constraint: a binary variable has the value 1, or 0.
type Switch struct {
	Symbol *expr.Expr
	One    bool
}

// SwitchOf returns the switch that is on exactly where e is positive, if there is one.
func SwitchOf(e *expr.Expr, isBinary func(symbol *expr.Expr) bool) (Switch, bool) {
	symbols := expr.Vars(e)
	if len(symbols) != 1 || !isBinary(symbols[0]) {
		return Switch{}, false
	}
	at := func(x float64) float64 { return expr.Eval(func(*expr.Expr) float64 { return x }, e)[0] }
	zero, one := at(0), at(1)
	return Switch{symbols[0], one > 0}, one > 0 && zero <= 0 || zero > 0 && one <= 0
}

// Expr returns what is 1 where s is on, and 0 elsewhere.
func (s Switch) Expr() *expr.Expr {
	if s.One {
		return s.Symbol
	}
	return expr.Sub(expr.Const(1), s.Symbol)
}

// Value returns that of the variable where s is on.
func (s Switch) Value() string {
	if s.One {
		return "1"
	}
	return "0"
}

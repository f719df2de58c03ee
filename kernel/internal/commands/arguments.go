package commands

import (
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// The readers in this file return an argument as the type that a command needs. When it is
// something else they end the call with an error that points at it, by a panic that catch
// recovers. They are therefore for the call's own goroutine.

type rejection struct{ err *interp.Error }

func catch(err *error) {
	switch raised := recover().(type) {
	case nil:
	case rejection:
		*err = raised.err
	default:
		panic(raised)
	}
}

// blame points an error at an argument.
func (a *arguments) blame(param string, err *interp.Error) *interp.Error {
	if i := slices.Index(a.sig.params, param); i >= 0 {
		a.args.Blame(a.given[i], err)
	}
	return err
}

func (a *arguments) reject(param string, err error) {
	panic(rejection{a.blame(param, interp.AsError(err))})
}

// what names an argument in a message.
func (a *arguments) what(param string) string {
	if len(a.sig.params) == 1 && !a.sig.variadic {
		return "the argument of " + a.sig.name
	}
	return fmt.Sprintf("the argument %s of %s", param, a.sig.name)
}

func (a *arguments) wrong(param, wanted string) {
	a.reject(param, interp.Wrong(a.what(param), wanted, a.value(param)))
}

// has reports whether the user gave an argument.
func (a *arguments) has(param string) bool {
	i := slices.Index(a.sig.params, param)
	return i >= 0 && a.given[i] >= 0
}

// value returns an argument, or its default, or nil.
func (a *arguments) value(param string) interp.Value {
	i := slices.Index(a.sig.params, param)
	switch {
	case i < 0:
		return nil
	case a.given[i] < 0:
		return a.sig.defaults[i]
	}
	return a.args.At(a.given[i])
}

// argument returns an argument of type T, or the zero value for an optional one that is absent.
func argument[T interp.Value](a *arguments, param, wanted string) T {
	v := a.value(param)
	typed, ok := v.(T)
	if !ok && v != nil {
		a.wrong(param, wanted)
	}
	return typed
}

// number returns a number other than NaN; 0 when it is absent.
func (a *arguments) number(param string) float64 {
	x := float64(argument[interp.Number](a, param, "a number"))
	if math.IsNaN(x) {
		a.wrong(param, "a number")
	}
	return x
}

// positive returns a number above 0; 0 when it is absent.
func (a *arguments) positive(param string) float64 {
	x := a.number(param)
	if x <= 0 && a.has(param) {
		a.wrong(param, "a number above 0")
	}
	return x
}

// integer returns a whole number from lo to hi; 0 when it is absent. hi may be math.MaxInt.
func (a *arguments) integer(param string, lo, hi int) int {
	v := a.value(param)
	if v == nil {
		return 0
	}
	n, ok := interp.AsInt(v)
	switch {
	case ok && lo <= n && n <= hi:
	case hi == math.MaxInt:
		a.wrong(param, fmt.Sprintf("a whole number, %d or more", lo))
	default:
		a.wrong(param, fmt.Sprintf("a whole number from %d to %d", lo, hi))
	}
	return n
}

func (a *arguments) boolean(param string) bool {
	return bool(argument[interp.Bool](a, param, "true or false"))
}

func (a *arguments) text(param string) string {
	return string(argument[interp.String](a, param, "a string"))
}

// texts returns a string or a list of strings.
func (a *arguments) texts(param string) (texts []string) {
	if a.value(param) == nil {
		return nil
	}
	for leaf := range interp.Leaves(a.value(param)) {
		s, ok := leaf.(interp.String)
		if !ok {
			a.wrong(param, "a string or a list of strings")
		}
		texts = append(texts, string(s))
	}
	return texts
}

func (a *arguments) list(param string) *interp.List {
	return argument[*interp.List](a, param, "a list")
}

func (a *arguments) function(param string) interp.Callable {
	return argument[interp.Callable](a, param, "a function")
}

// scalar returns a number or an expression.
func (a *arguments) scalar(param string) *expr.Expr {
	e, ok := interp.AsExpr(a.value(param))
	if !ok {
		a.wrong(param, "one number or expression")
	}
	return e
}

// exprs returns a vector of numbers and expressions.
func (a *arguments) exprs(param string) []*expr.Expr {
	exprs, err := interp.ToExprs("each entry of "+a.what(param), argument[*interp.List](a, param, "a vector"))
	if err != nil {
		a.reject(param, err)
	}
	return exprs
}

// variables returns a variable, or those of a list at any depth. None may come twice.
func (a *arguments) variables(param string) []*expr.Expr {
	var symbols []*expr.Expr
	seen := map[*expr.Expr]bool{}
	for leaf := range interp.Leaves(a.value(param)) {
		e, ok := leaf.(interp.Expr)
		if !ok || e.Op() != expr.OpVar {
			a.reject(param, interp.Wrong(a.what(param), "a variable or a list of variables", leaf))
		}
		if seen[e.Expr] {
			a.reject(param, interp.Errorf("%s lists %v twice", a.what(param), e))
		}
		symbols, seen[e.Expr] = append(symbols, e.Expr), true
	}
	return symbols
}

// vector returns a vector of finite numbers, which the caller must not change; nil when it is absent.
func (a *arguments) vector(param string) []float64 {
	l := argument[*interp.List](a, param, "a vector of numbers")
	if l == nil {
		return nil
	}
	return a.finite(param, l, "")
}

// matrix returns a matrix of finite numbers, by rows, which the caller must not change.
// A table counts as the matrix of its columns.
func (a *arguments) matrix(param string) [][]float64 {
	if t, ok := a.value(param).(*table); ok {
		rows, err := t.matrix(t.names)
		if err != nil {
			a.reject(param, err)
		}
		return a.finiteRows(param, interp.Matrix(rows))
	}
	return a.finiteRows(param, a.rectangle(param))
}

func (a *arguments) finiteRows(param string, m *interp.List) [][]float64 {
	rows := make([][]float64, m.Len())
	for i := range rows {
		rows[i] = a.finite(param, m.Row(i), fmt.Sprint(i+1, ", "))
	}
	return rows
}

func (a *arguments) finite(param string, l *interp.List, row string) []float64 {
	numbers, ok := l.Floats()
	if ok && !slices.ContainsFunc(numbers, func(x float64) bool { return !isFinite(x) }) {
		return numbers
	}
	numbers = make([]float64, l.Len())
	for j, item := range l.All() {
		if numbers[j], ok = interp.AsNumber(item); !ok || !isFinite(numbers[j]) {
			a.reject(param, interp.Wrong(fmt.Sprintf("entry [%s%d] of %s", row, j+1, a.what(param)), "a finite number", item))
		}
	}
	return numbers
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// rectangle returns a matrix with entries of any kind. The empty list is one without rows.
func (a *arguments) rectangle(param string) *interp.List {
	m := argument[*interp.List](a, param, "a matrix")
	switch _, _, isMatrix := m.Shape(); {
	case isMatrix || m.Len() == 0:
	case m.IsFlat():
		a.wrong(param, "a matrix")
	default:
		a.reject(param, interp.NotMatrix(m))
	}
	return m
}

func (a *arguments) square(param string) *interp.List {
	m := a.rectangle(param)
	if rows, columns, _ := m.Shape(); rows != columns {
		a.wrong(param, "a square matrix")
	}
	return m
}

// squareExprs returns a square matrix of numbers and expressions.
func (a *arguments) squareExprs(param string) [][]*expr.Expr {
	m := a.square(param)
	rows := make([][]*expr.Expr, m.Len())
	for i := range rows {
		var err error
		if rows[i], err = interp.ToExprs(fmt.Sprintf("each entry in row %d of %s", i+1, a.what(param)), m.Row(i)); err != nil {
			a.reject(param, err)
		}
	}
	return rows
}

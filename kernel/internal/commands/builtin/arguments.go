package builtin

import (
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// The readers in this file return an argument as the type that a command needs. When it is
// something else they end the call with an error that points at it, by a panic that catch
// recovers. They are therefore for the call's own goroutine.

type rejection struct{ err *interp.Error }

// Catch, when deferred, turns a reader's rejection into the error of the call.
func Catch(err *error) {
	switch raised := recover().(type) {
	case nil:
	case rejection:
		*err = raised.err
	default:
		panic(raised)
	}
}

// Abort ends the call with err, from any depth.
func Abort(err error) { panic(rejection{interp.AsError(err)}) }

// Blame points an error at an argument.
func (a *Arguments) Blame(param string, err *interp.Error) *interp.Error {
	if i := slices.Index(a.Signature.Params, param); i >= 0 {
		a.Args.Blame(a.given[i], err)
	}
	return err
}

// Reject ends the call with err, which it points at an argument.
func (a *Arguments) Reject(param string, err error) {
	Abort(a.Blame(param, interp.AsError(err)))
}

// What names an argument in a message.
func (a *Arguments) What(param string) string {
	if len(a.Signature.Params) == 1 && !a.Signature.variadic {
		return "the argument of " + a.Signature.Name
	}
	return fmt.Sprintf("the argument %s of %s", param, a.Signature.Name)
}

// Wrong ends the call because an argument is not what is wanted, such as "a number".
func (a *Arguments) Wrong(param, wanted string) {
	a.Reject(param, interp.Wrong(a.What(param), wanted, a.Value(param)))
}

// Has reports whether the user gave an argument.
func (a *Arguments) Has(param string) bool {
	i := slices.Index(a.Signature.Params, param)
	return i >= 0 && a.given[i] >= 0
}

// Value returns an argument, or its default, or nil.
func (a *Arguments) Value(param string) interp.Value {
	i := slices.Index(a.Signature.Params, param)
	switch {
	case i < 0:
		return nil
	case a.given[i] < 0:
		return a.Signature.defaults[i]
	}
	return a.Args.At(a.given[i])
}

// Argument returns an argument of type T, or the zero value for an optional one that is absent.
func Argument[T interp.Value](a *Arguments, param, wanted string) T {
	v := a.Value(param)
	typed, ok := v.(T)
	if !ok && v != nil {
		a.Wrong(param, wanted)
	}
	return typed
}

// Number returns a number other than NaN; 0 when it is absent.
func (a *Arguments) Number(param string) float64 {
	x := float64(Argument[interp.Number](a, param, "a number"))
	if math.IsNaN(x) {
		a.Wrong(param, "a number")
	}
	return x
}

// Positive returns a number above 0; 0 when it is absent.
func (a *Arguments) Positive(param string) float64 {
	x := a.Number(param)
	if x <= 0 && a.Has(param) {
		a.Wrong(param, "a number above 0")
	}
	return x
}

// Integer returns a whole number from lo to hi; 0 when it is absent. hi may be math.MaxInt.
func (a *Arguments) Integer(param string, lo, hi int) int {
	v := a.Value(param)
	if v == nil {
		return 0
	}
	n, ok := interp.AsInt(v)
	switch {
	case ok && lo <= n && n <= hi:
	case hi == math.MaxInt:
		a.Wrong(param, fmt.Sprintf("a whole number, %d or more", lo))
	default:
		a.Wrong(param, fmt.Sprintf("a whole number from %d to %d", lo, hi))
	}
	return n
}

// Boolean returns true or false; false when it is absent.
func (a *Arguments) Boolean(param string) bool {
	return bool(Argument[interp.Bool](a, param, "true or false"))
}

// Text returns a string; "" when it is absent.
func (a *Arguments) Text(param string) string {
	return string(Argument[interp.String](a, param, "a string"))
}

// Texts returns a string or a list of strings.
func (a *Arguments) Texts(param string) (texts []string) {
	if a.Value(param) == nil {
		return nil
	}
	for leaf := range interp.Leaves(a.Value(param)) {
		s, ok := leaf.(interp.String)
		if !ok {
			a.Wrong(param, "a string or a list of strings")
		}
		texts = append(texts, string(s))
	}
	return texts
}

// List returns a list; nil when it is absent.
func (a *Arguments) List(param string) *interp.List {
	return Argument[*interp.List](a, param, "a list")
}

// Dict returns a dictionary.
func (a *Arguments) Dict(param string) *interp.Dict {
	return Argument[*interp.Dict](a, param, "a dictionary")
}

// Items returns a list, or the values of a dictionary.
func (a *Arguments) Items(param string) *interp.List {
	if d, ok := a.Value(param).(*interp.Dict); ok {
		return d.Values()
	}
	return a.List(param)
}

// Function returns something that can be called.
func (a *Arguments) Function(param string) interp.Callable {
	return Argument[interp.Callable](a, param, "a function")
}

// Scalar returns a number or an expression.
func (a *Arguments) Scalar(param string) *expr.Expr {
	e, ok := interp.AsExpr(a.Value(param))
	if !ok {
		a.Wrong(param, "one number or expression")
	}
	return e
}

// Exprs returns a vector of numbers and expressions.
func (a *Arguments) Exprs(param string) []*expr.Expr {
	exprs, err := interp.ToExprs("each entry of "+a.What(param), Argument[*interp.List](a, param, "a vector"))
	if err != nil {
		a.Reject(param, err)
	}
	return exprs
}

// Variables returns a variable, or those of a list at any depth. None may come twice.
func (a *Arguments) Variables(param string) []*expr.Expr {
	var symbols []*expr.Expr
	seen := map[*expr.Expr]bool{}
	for leaf := range interp.Leaves(a.Value(param)) {
		e, ok := leaf.(interp.Expr)
		if !ok || e.Op() != expr.OpVar {
			a.Reject(param, interp.Wrong(a.What(param), "a variable or a list of variables", leaf))
		}
		if seen[e.Expr] {
			a.Reject(param, interp.Errorf("%s lists %v twice", a.What(param), e))
		}
		symbols, seen[e.Expr] = append(symbols, e.Expr), true
	}
	return symbols
}

// Vector returns a vector of finite numbers, which the caller must not change; nil when it is absent.
func (a *Arguments) Vector(param string) []float64 {
	l := Argument[*interp.List](a, param, "a vector of numbers")
	if l == nil {
		return nil
	}
	return a.Finite(param, l, "")
}

// Matrix returns a matrix of finite numbers, by rows, which the caller must not change.
// A table counts as the matrix of its columns.
func (a *Arguments) Matrix(param string) [][]float64 {
	if t, ok := a.Value(param).(*values.Table); ok {
		rows, err := t.Matrix(t.Names)
		if err != nil {
			a.Reject(param, err)
		}
		return a.finiteRows(param, interp.Matrix(rows))
	}
	return a.finiteRows(param, a.Rectangle(param))
}

func (a *Arguments) finiteRows(param string, m *interp.List) [][]float64 {
	rows := make([][]float64, m.Len())
	for i := range rows {
		rows[i] = a.Finite(param, m.Row(i), fmt.Sprint(i+1, ", "))
	}
	return rows
}

// Finite returns l, a part of an argument, as finite numbers. A message puts row before the index of an entry.
func (a *Arguments) Finite(param string, l *interp.List, row string) []float64 {
	numbers, ok := l.Floats()
	if ok && !slices.ContainsFunc(numbers, func(x float64) bool { return !interp.IsFinite(x) }) {
		return numbers
	}
	numbers = make([]float64, l.Len())
	for j, item := range l.All() {
		if numbers[j], ok = interp.AsNumber(item); !ok || !interp.IsFinite(numbers[j]) {
			a.Reject(param, interp.Wrong(fmt.Sprintf("entry [%s%d] of %s", row, j+1, a.What(param)), "a finite number", item))
		}
	}
	return numbers
}

// Rectangle returns a matrix with entries of any kind. The empty list is one without rows.
func (a *Arguments) Rectangle(param string) *interp.List {
	m := Argument[*interp.List](a, param, "a matrix")
	switch _, _, isMatrix := m.Shape(); {
	case isMatrix || m.Len() == 0:
	case m.IsFlat():
		a.Wrong(param, "a matrix")
	default:
		a.Reject(param, interp.NotMatrix(m))
	}
	return m
}

// Square returns a square matrix with entries of any kind.
func (a *Arguments) Square(param string) *interp.List {
	m := a.Rectangle(param)
	if rows, columns, _ := m.Shape(); rows != columns {
		a.Wrong(param, "a square matrix")
	}
	return m
}

// SquareExprs returns a square matrix of numbers and expressions.
func (a *Arguments) SquareExprs(param string) [][]*expr.Expr {
	m := a.Square(param)
	rows := make([][]*expr.Expr, m.Len())
	for i := range rows {
		var err error
		if rows[i], err = interp.ToExprs(fmt.Sprintf("each entry in row %d of %s", i+1, a.What(param)), m.Row(i)); err != nil {
			a.Reject(param, err)
		}
	}
	return rows
}

// Sequence returns a list or a table.
func (a *Arguments) Sequence(param string) interp.Sequence {
	return Argument[interp.Sequence](a, param, "a list or a table")
}

// FiniteNumber returns a finite number; 0 when it is absent.
func (a *Arguments) FiniteNumber(param string) float64 {
	x := a.Number(param)
	if !interp.IsFinite(x) {
		a.Wrong(param, "a finite number")
	}
	return x
}

// Table returns a table.
func (a *Arguments) Table(param string) *values.Table {
	return Argument[*values.Table](a, param, "a table")
}

// Package interp holds the values of the language and runs its trees. It knows expressions
// and constraints, but no method.
//
// A statement is compiled to closures, in which each name is a slot of a frame or a cell of the top level,
// and a number is passed without being boxed. An error leaves compiled code as a panic; see thrown.
//
// Values are immutable, and a function cannot assign a global name. Any number of threads
// may therefore call functions at once, as long as no top-level statement runs meanwhile.
package interp

import (
	"math"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A Value is anything a name can stand for. Further abilities are the interfaces below.
// Its Go type must be comparable, since values without a rule of their own are equal when identical.
type Value interface {
	// Type names the kind of value as a message would: "a number".
	Type() string
	// String is the value as print writes it; that of a list is cut short.
	String() string
}

// A Sequence has a length, and a loop can run over it. Positions count from 0.
type Sequence interface {
	Value
	Len() int
	At(i int) Value
}

// HasFields is a value that answers v.name.
type HasFields interface {
	Value
	Fields() []Field
}

// A Field is a named part of a value, computed when it is asked for.
type Field struct {
	Name string
	Get  func() Value
	// Find, if it is set, is work that may take long or fail, and that gives more than Get can.
	Find func(*Thread) (Value, error)
}

// On returns the value of f, with any work done on t. Without a thread it gives what is already known.
func (f Field) On(t *Thread) (Value, error) {
	if f.Find == nil || t == nil {
		return f.Get(), nil
	}
	return f.Find(t)
}

// A FieldAdviser is a value that may know what was meant by a field that it does not have.
type FieldAdviser interface {
	// AdviseOn returns a hint, or "".
	AdviseOn(field string) string
}

// Indexable is a value other than a list that answers v[i, ...].
type Indexable interface {
	Value
	Index(t *Thread, indices []Value) (Value, error)
}

// Callable is a value that answers v(...).
type Callable interface {
	Value
	Call(t *Thread, args Args) (Value, error)
}

// An Addable is a value other than a number with its own rule for +.
type Addable interface {
	Value
	Plus(t *Thread, other Value) (Value, error)
}

// Equatable is a value with its own rule for ==.
type Equatable interface {
	Value
	Equal(other Value) bool
}

// The plain values.
type (
	// Number is a float64.
	Number float64
	// Bool is true or false. In arithmetic it counts as 1 or 0.
	Bool bool
	// String is text.
	String string
	// Missing is an entry that is not known. Place says where it came from, if anywhere.
	Missing struct{ Place string }
	// Nothing is what a call gives when it has no value.
	Nothing struct{}
	// Expr is an expression that mentions a variable.
	Expr struct{ *expr.Expr }
	// Constraint is a condition on variables.
	Constraint struct{ *solvers.Constraint }
)

func (Number) Type() string     { return "a number" }
func (Bool) Type() string       { return "a boolean" }
func (String) Type() string     { return "a string" }
func (Missing) Type() string    { return "missing" }
func (Nothing) Type() string    { return "nothing" }
func (Constraint) Type() string { return "a constraint" }

func (e Expr) Type() string {
	if e.Op() == expr.OpVar {
		return "a variable"
	}
	return "an expression in variables"
}

func (b Bool) String() string   { return strconv.FormatBool(bool(b)) }
func (s String) String() string { return string(s) }
func (Missing) String() string  { return "missing" }
func (Nothing) String() string  { return "nothing" }
func (n Number) String() string { return display.Number(float64(n)) }

// FromExpr returns e as a value: a Number when it is constant.
func FromExpr(e *expr.Expr) Value {
	if e.IsConst() {
		return Number(e.Value())
	}
	return Expr{e}
}

// AsNumber returns the number that v stands for in arithmetic.
func AsNumber(v Value) (float64, bool) {
	switch v := v.(type) {
	case Number:
		return float64(v), true
	case Bool:
		if v {
			return 1, true
		}
		return 0, true
	}
	return 0, false
}

// AsExpr returns a number or an expression as a node of the graph.
func AsExpr(v Value) (*expr.Expr, bool) {
	if e, ok := v.(Expr); ok {
		return e.Expr, true
	}
	x, ok := AsNumber(v)
	switch {
	case !ok:
		return nil, false
	case math.Float64bits(x) == 0:
		return zero, true
	}
	return expr.Const(x), true
}

// zero is shared, since most entries of a large matrix of expressions are 0.
var zero = expr.Const(0)

// AsInt returns a whole number. One beyond ±2^62 is clamped, and so is past every limit.
func AsInt(v Value) (int, bool) {
	n, ok := v.(Number)
	x := float64(n)
	if !ok || x != math.Trunc(x) || math.IsInf(x, 0) {
		return 0, false
	}
	const furthest = 1 << 62
	return int(min(max(x, -furthest), furthest)), true
}

// HoldsVariable reports whether v is an expression, or a list or dictionary with one at any depth.
func HoldsVariable(v Value) bool {
	switch v := v.(type) {
	case Expr:
		return true
	case *List:
		return v.symbolic
	case *Dict:
		return v.values.symbolic
	}
	return false
}

// IsFinite reports whether x is neither infinite nor NaN.
func IsFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

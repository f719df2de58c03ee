package interp

import (
	"cmp"
	"math"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Binary applies an arithmetic operator.
func (t *Thread) Binary(op syntax.Token, a, b Value) (Value, error) {
	left, leftIsList := a.(*List)
	right, rightIsList := b.(*List)
	switch {
	case isDict(a) || isDict(b):
		if op == syntax.Times && isDict(a) && isDict(b) {
			return nil, Errorf("cannot multiply two dictionaries").Suggest("write dot(a, b), or a .* b for the product key by key")
		}
		return t.Zip(a, b, func(a, b Value) (Value, error) { return t.Binary(op, a, b) })
	case !leftIsList && !rightIsList:
		if addable, ok := a.(Addable); ok && op == syntax.Plus {
			return addable.Plus(t, b)
		}
		return scalarBinary(op, a, b)
	case op == syntax.Times && leftIsList && rightIsList:
		return t.product(left, right)
	case op == syntax.Divide && rightIsList:
		return nil, Errorf("cannot divide by %s", b.Type()).
			Suggest("write ./ to divide entry by entry, or linsolve(A, b) for a linear system")
	case op == syntax.Power:
		return t.listPower(a, b)
	case leftIsList && rightIsList && left.depth == 1 && right.row && right.IsFlat():
		return t.Collect(left.Len(), func(i int) (Value, error) { return t.entrywise(op, Entry(left, i), right) })
	case leftIsList && rightIsList && right.depth == 1 && left.row && left.IsFlat():
		return t.Collect(right.Len(), func(i int) (Value, error) { return t.entrywise(op, left, Entry(right, i)) })
	case leftIsList && rightIsList && left.depth == 1 && right.IsFlat():
		return nil, Mismatch(a, b).Suggest("a transposed vector spreads over the rows of a matrix: write A %v v'", op)
	case leftIsList && rightIsList && left.row != right.row && left.IsFlat() && right.IsFlat():
		return nil, Mismatch(a, b).Suggest("transpose both or neither")
	}
	return t.entrywise(op, a, b)
}

func (t *Thread) entrywise(op syntax.Token, a, b Value) (Value, error) {
	if v, err := plainEntrywise(op, a, b); v != nil || err != nil {
		return v, err
	}
	if op == syntax.Times || op == syntax.DotTimes {
		if v, err := t.sparseMultiple(a, b); v != nil || err != nil {
			return v, err
		}
	}
	return t.Zip(a, b, func(a, b Value) (Value, error) { return scalarBinary(op, a, b) })
}

// plainEntrywise is entrywise for numbers and vectors of numbers, and gives nil for anything else.
func plainEntrywise(op syntax.Token, a, b Value) (Value, error) {
	x, y := unbox(a), unbox(b)
	left, right := x.vector(), y.vector()
	shape := cmp.Or(left, right)
	if shape == nil || left == nil && !x.isNumber() || right == nil && !y.isNumber() || right != nil && right.Len() != shape.Len() {
		return nil, nil
	}
	if err := CheckEntries(float64(shape.Len())); err != nil {
		return nil, err
	}
	numbers := make([]float64, shape.Len())
	for i := range numbers {
		if left != nil {
			x.number = left.numbers[i]
		}
		if right != nil {
			y.number = right.numbers[i]
		}
		var isReal bool
		if numbers[i], isReal = calculate(op, x.number, y.number); !isReal {
			return nil, nil
		}
	}
	return Numbers(numbers).oriented(shape.row || right != nil && right.row), nil
}

func scalarBinary(op syntax.Token, a, b Value) (Value, error) {
	x, leftIsNumber := AsNumber(a)
	y, rightIsNumber := AsNumber(b)
	if leftIsNumber && rightIsNumber {
		return numberBinary(op, x, y)
	}
	left, leftIsExpr := a.(Expr)
	right, rightIsExpr := b.(Expr)
	isProduct := op == syntax.Times || op == syntax.DotTimes
	switch {
	case isProduct && leftIsNumber && rightIsExpr:
		return FromExpr(expr.Scale(x, right.Expr)), nil
	case leftIsExpr && rightIsNumber && (op == syntax.Power || op == syntax.DotPower):
		return FromExpr(expr.Pow(left.Expr, y)), nil
	case leftIsExpr && rightIsExpr:
		return exprBinary(op, left.Expr, right.Expr)
	case leftIsExpr && rightIsNumber:
		return exprBinary(op, left.Expr, expr.Const(y))
	case leftIsNumber && rightIsExpr:
		return exprBinary(op, expr.Const(x), right.Expr)
	}
	return otherBinary(op, a, b)
}

func numberBinary(op syntax.Token, x, y float64) (Value, error) {
	z, isReal := calculate(op, x, y)
	if !isReal {
		return nil, Errorf("%v to the power %v is not a real number", Number(x), Number(y))
	}
	return Number(z), nil
}

func calculate(op syntax.Token, x, y float64) (z float64, isReal bool) {
	switch op {
	case syntax.Plus:
		return x + y, true
	case syntax.Minus:
		return x - y, true
	case syntax.Times, syntax.DotTimes:
		return x * y, true
	case syntax.Divide, syntax.DotDivide:
		return x / y, true
	}
	if y == 2 {
		return x * x, true
	}
	return expr.OpPower.Apply(x, y), !(x < 0) || y == math.Trunc(y) || math.IsNaN(y)
}

func exprBinary(op syntax.Token, a, b *expr.Expr) (Value, error) {
	switch op {
	case syntax.Plus:
		return FromExpr(expr.Add(a, b)), nil
	case syntax.Minus:
		return FromExpr(expr.Sub(a, b)), nil
	case syntax.Times, syntax.DotTimes:
		return FromExpr(expr.Mul(a, b)), nil
	case syntax.Divide, syntax.DotDivide:
		if b.IsConst() && b.Value() == 0 {
			return nil, Errorf("division of %v by 0", a)
		}
		return FromExpr(expr.Div(a, b)), nil
	}
	return FromExpr(expr.Power(a, b)), nil
}

// otherBinary joins strings, and explains every other pair.
func otherBinary(op syntax.Token, a, b Value) (Value, error) {
	left, leftIsString := a.(String)
	right, rightIsString := b.(String)
	if leftIsString && rightIsString && op == syntax.Plus {
		if err := CheckString(len(left) + len(right)); err != nil {
			return nil, err
		}
		return left + right, nil
	}
	err := Errorf("cannot apply %v to %s and %s", op, Describe(a), Describe(b))
	if leftIsString || rightIsString {
		err.Suggest(`join text with string("n = ", n)`)
	}
	for _, v := range [2]Value{a, b} {
		switch v.(type) {
		case Missing:
			err.Hint = missingHint
		case Callable:
			err.Suggest("call a function with its arguments in parentheses; if you meant a variable, declare it with `var`")
		case HasFields:
			err.Suggest("use one of its fields, such as r.value")
		}
	}
	return nil, err
}

// CheckString refuses a string of n bytes when that is past the limit.
func CheckString(n int) error {
	if n > MaxString {
		return Limitf("a string is longer than the limit of %d MB", MaxString/syntax.MB)
	}
	return nil
}

// Sum adds the items of a list. A sum of expressions is one flat node, however long.
func (t *Thread) Sum(l *List) (Value, error) {
	if numbers, ok := l.Floats(); ok {
		total := 0.0
		for _, x := range numbers {
			total += x
		}
		return Number(total), nil
	}
	add := t.entrywise
	if startsWithAddable(l) {
		add = t.Binary
	} else if l.nesting == 0 {
		return flatSum(l)
	}
	if _, _, isMatrix := l.Shape(); isMatrix && l.symbolic {
		columns, err := t.transposeMatrix(l)
		if err != nil {
			return nil, err
		}
		return t.Collect(columns.Len(), func(j int) (Value, error) { return t.Sum(columns.Row(j)) })
	}
	total := Entry(l, 0)
	for i := 1; i < l.Len(); i++ {
		var err error
		if total, err = add(syntax.Plus, total, Entry(l, i)); err != nil {
			return nil, err
		}
	}
	return total, nil
}

func startsWithAddable(l *List) (addable bool) {
	if l.Len() > 0 {
		_, addable = l.At(0).(Addable)
	}
	return addable
}

func flatSum(l *List) (Value, error) {
	summands, err := ToExprs("a term of a sum", l)
	if err != nil {
		return nil, err
	}
	return FromExpr(expr.Sum(summands...)), nil
}

// ToExprs returns the entries of a vector as nodes of the graph. what names an entry in the error.
func ToExprs(what string, l *List) ([]*expr.Expr, error) {
	exprs := make([]*expr.Expr, l.Len())
	for i := range exprs {
		var ok bool
		if exprs[i], ok = AsExpr(l.At(i)); !ok {
			return nil, Wrong(what, "a number or an expression", Entry(l, i))
		}
	}
	return exprs, nil
}

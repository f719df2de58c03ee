package interp

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Transpose returns v'. A scalar is its own transpose.
func (t *Thread) Transpose(v Value) (Value, error) {
	l, ok := v.(*List)
	if !ok {
		if _, isScalar := AsExpr(v); isScalar {
			return v, nil
		}
		return nil, Wrong("what is transposed", "a vector or a matrix", v)
	}
	if l.IsFlat() {
		return l.oriented(!l.row), nil
	}
	if _, _, isMatrix := l.Shape(); !isMatrix {
		return nil, NotMatrix(l)
	}
	return t.transposeMatrix(l)
}

func (t *Thread) transposeMatrix(m *List) (*List, error) {
	return t.Collect(m.Row(0).Len(), func(j int) (Value, error) {
		return Tabulate(m.Len(), func(i int) Value { return m.Row(i).At(j) }), nil
	})
}

// NotMatrix explains why a list of lists is not a matrix.
func NotMatrix(l *List) *Error {
	for i, item := range l.All() {
		row, ok := item.(*List)
		if !ok || !row.IsFlat() {
			return Errorf("this list is not a matrix: item %d is %s, not a row", i+1, Describe(item))
		}
		if first := l.Row(0); row.Len() != first.Len() {
			return Errorf("this list is not a matrix: row %d has length %d, and row 1 has length %d", i+1, row.Len(), first.Len())
		}
	}
	return Errorf("an empty list is not a matrix")
}

// product returns a*b. A vector is a column, and a transposed vector a row.
func (t *Thread) product(a, b *List) (Value, error) {
	if a.Len() == 0 && !a.row && b.Len() > 0 {
		return a, nil // a matrix without rows
	}
	if err := checkProduct(a, b); err != nil {
		return nil, err
	}
	switch {
	case a.row && b.IsFlat():
		return Dot(a, b)
	case a.IsFlat() && b.row:
		if err := CheckEntries(float64(a.Len()) * float64(b.Len())); err != nil {
			return nil, err
		}
		return t.Collect(a.Len(), func(i int) (Value, error) { return t.entrywise(syntax.Times, Entry(a, i), b) })
	case b.IsFlat():
		return t.timesVector(a, b)
	case a.row:
		rows, err := t.matrixProduct(NewList(a), b)
		if err != nil {
			return nil, err
		}
		return rows.Row(0).oriented(true), nil
	}
	return t.matrixProduct(a, b)
}

func checkProduct(a, b *List) error {
	var rows, columns [2]int
	for k, l := range [2]*List{a, b} {
		var isMatrix bool
		switch rows[k], columns[k], isMatrix = l.Shape(); {
		case l.row:
			rows[k], columns[k] = 1, l.Len()
		case l.IsFlat():
			rows[k], columns[k] = l.Len(), 1
		case !isMatrix:
			return NotMatrix(l)
		}
	}
	err := Errorf("cannot multiply %s by %s", a.Type(), b.Type())
	switch {
	case a.IsFlat() && b.IsFlat() && a.row == b.row:
		return err.Suggest("write x'*y for the inner product, or x .* y for the product entry by entry")
	case a.IsFlat() && !a.row && !b.IsFlat():
		return err.Suggest("write x'*A")
	case b.row && !a.IsFlat():
		return err.Suggest("write A*x")
	case columns[0] != rows[1]:
		return err.Suggest("the inner sizes, %d and %d, must be equal", columns[0], rows[1])
	}
	if n := float64(rows[0]) * float64(rows[1]) * float64(columns[1]); n > MaxTerms && (a.symbolic || b.symbolic) {
		return Limitf("a product with %v terms is past the limit of %d", Number(n), MaxTerms)
	}
	return CheckEntries(float64(rows[0]) * float64(columns[1]))
}

// A factor is a vector made ready for many inner products.
type factor struct {
	numbers []float64
	exprs   []*expr.Expr // nil when all entries are numbers
}

func newFactor(l *List) (f factor, err error) {
	var ok bool
	if f.numbers, ok = l.Floats(); !ok {
		f.exprs, err = ToExprs("a factor of a product", l)
	}
	return f, err
}

func (f factor) dot(g factor) Value {
	switch {
	case f.exprs == nil && g.exprs == nil:
		total := 0.0
		for i, x := range f.numbers {
			total += float64(x * g.numbers[i]) // the conversion keeps every machine from fusing the two
		}
		return Number(total)
	case f.exprs == nil:
		return FromExpr(expr.Linear(f.numbers, g.exprs))
	case g.exprs == nil:
		return FromExpr(expr.Linear(g.numbers, f.exprs))
	}
	products := make([]*expr.Expr, len(f.exprs))
	for i := range products {
		products[i] = expr.Mul(f.exprs[i], g.exprs[i])
	}
	return FromExpr(expr.Sum(products...))
}

// Dot returns the inner product of two vectors of one length.
func Dot(a, b *List) (Value, error) {
	f, err := newFactor(a)
	if err != nil {
		return nil, err
	}
	g, err := newFactor(b)
	if err != nil {
		return nil, err
	}
	return f.dot(g), nil
}

func (t *Thread) timesVector(m, v *List) (*List, error) {
	g, err := newFactor(v)
	if err != nil {
		return nil, err
	}
	return t.Collect(m.Len(), func(i int) (Value, error) {
		f, err := newFactor(m.Row(i))
		if err != nil {
			return nil, err
		}
		return f.dot(g), nil
	})
}

func (t *Thread) matrixProduct(a, b *List) (*List, error) {
	if allNumbers(a) && allNumbers(b) {
		return t.Collect(a.Len(), func(i int) (Value, error) {
			row := make([]float64, b.Row(0).Len())
			for k, x := range a.Row(i).numbers {
				floats.AddScaled(row, x, b.Row(k).numbers)
			}
			return Numbers(row), nil
		})
	}
	columns, err := t.transposeMatrix(b)
	if err != nil {
		return nil, err
	}
	return t.Collect(a.Len(), func(i int) (Value, error) { return t.timesVector(columns, a.Row(i)) })
}

func allNumbers(m *List) bool {
	return !slices.ContainsFunc(m.items, func(row Value) bool { return row.(*List).items != nil })
}

// listPower returns a whole power of a square matrix, by repeated squaring.
func (t *Thread) listPower(base, exponent Value) (Value, error) {
	m, _ := base.(*List)
	k, whole := AsInt(exponent)
	n, square := 0, false
	if m != nil {
		rows, columns, isMatrix := m.Shape()
		n, square = rows, isMatrix && rows == columns
	}
	if !square || !whole || k < 0 {
		err := Errorf("cannot raise %s to the power of %s", Describe(base), Describe(exponent))
		if square && whole {
			return nil, err.Suggest("write inv(A) for the inverse")
		}
		return nil, err.Suggest("write .^ for the power entry by entry")
	}
	if k == 0 {
		return Identity(n), nil
	}
	if k == 1 {
		return m, nil
	}
	power, err := t.listPower(m, Number(k/2))
	if err == nil {
		power, err = t.Binary(syntax.Times, power, power)
	}
	if err == nil && k%2 == 1 {
		power, err = t.Binary(syntax.Times, power, m)
	}
	return power, err
}

// Identity returns the identity matrix of size n.
func Identity(n int) *List {
	return Tabulate(n, func(i int) Value {
		row := make([]float64, n)
		row[i] = 1
		return Numbers(row)
	})
}

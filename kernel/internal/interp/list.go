package interp

import (
	"fmt"
	"iter"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A List is a sequence of values. One of numbers or expressions is a vector, and one of
// vectors of equal length is a matrix, by rows.
type List struct {
	numbers []float64 // the items, when all are numbers
	items   []Value   // the items otherwise

	keys *Keys // the same items, indexed, when they are the keys of a dictionary

	entries  int   // items, counted to any depth
	depth    int16 // levels of lists inside this one
	nesting  int16 // levels of lists and dictionaries
	symbolic bool  // it holds an expression at some depth
	row      bool  // it is a transposed vector
}

// Numbers returns a vector that takes over the slice.
func Numbers(numbers []float64) *List { return &List{numbers: numbers, entries: len(numbers)} }

// NewList returns a list of items. It is for lists whose size needs no check; see Builder.
func NewList(items ...Value) *List {
	return Tabulate(len(items), func(i int) Value { return items[i] })
}

// Tabulate returns the list of item(0) to item(n-1).
func Tabulate(n int, item func(i int) Value) *List {
	b := Builder{capacity: n}
	for i := range n {
		b.push(item(i))
	}
	return b.List()
}

// Matrix returns a matrix that takes over the rows.
func Matrix(rows [][]float64) *List {
	return Tabulate(len(rows), func(i int) Value { return Numbers(rows[i]) })
}

// Exprs returns a vector of expressions.
func Exprs(exprs []*expr.Expr) *List {
	return Tabulate(len(exprs), func(i int) Value { return FromExpr(exprs[i]) })
}

// Strings returns a list of strings.
func Strings(texts []string) *List {
	return Tabulate(len(texts), func(i int) Value { return String(texts[i]) })
}

// A Builder collects the items of a list within the limits. The zero value is ready.
type Builder struct {
	list     List
	capacity int
}

// Add appends an item.
func (b *Builder) Add(v Value) error {
	b.push(v)
	if b.list.nesting >= MaxListDepth {
		return Limitf("lists are nested deeper than the limit of %d", MaxListDepth).Suggest("concat joins lists without nesting them")
	}
	return checkCount(float64(b.list.entries))
}

// add is Add without boxing a number.
func (b *Builder) add(o operand) error {
	if !o.isNumber() || b.list.items != nil || b.list.entries >= MaxEntries {
		return b.Add(o.value())
	}
	b.pushNumber(o.number)
	b.list.entries++
	return nil
}

func (b *Builder) pushNumber(x float64) {
	if b.list.numbers == nil {
		b.list.numbers = make([]float64, 0, b.capacity)
	}
	b.list.numbers = append(b.list.numbers, x)
}

func (b *Builder) push(v Value) {
	l := &b.list
	l.entries++
	switch item := v.(type) {
	case Number:
		if l.items == nil {
			b.pushNumber(float64(item))
			return
		}
	case Expr:
		l.symbolic = true
	case *List:
		l.include(item)
		l.depth, v = max(l.depth, item.depth+1), item.oriented(false)
	case *Dict:
		l.include(item.values)
	}
	if l.items == nil {
		l.items = make([]Value, len(l.numbers), max(b.capacity, len(l.numbers)+1))
		for i, x := range l.numbers {
			l.items[i] = Number(x)
		}
		l.numbers = nil
	}
	l.items = append(l.items, v)
}

// include counts what an item holds.
func (l *List) include(inner *List) {
	l.entries += max(inner.entries-1, 0)
	l.nesting, l.symbolic = max(l.nesting, inner.nesting+1), l.symbolic || inner.symbolic
}

// List returns what was added.
func (b *Builder) List() *List { return new(b.list) }

// Len returns the number of items.
func (l *List) Len() int { return len(l.numbers) + len(l.items) }

// Entries returns the number of items, counted to any depth.
func (l *List) Entries() int { return l.entries }

// At returns item i, counting from 0.
func (l *List) At(i int) Value {
	if l.items == nil {
		return Number(l.numbers[i])
	}
	return l.items[i]
}

// operand is At without boxing a number.
func (l *List) operand(i int) operand {
	if l.items == nil {
		return number(l.numbers[i])
	}
	return unbox(l.items[i])
}

// With returns a copy of l in which item i is v, or which ends in v when i is its length.
func (l *List) With(i int, v Value) (*List, error) {
	n := max(l.Len(), i+1)
	if x, ok := v.(Number); ok && l.items == nil {
		numbers := make([]float64, n)
		copy(numbers, l.numbers)
		numbers[i] = float64(x)
		return Numbers(numbers), checkCount(float64(n))
	}
	b := Builder{capacity: n}
	for k := range n {
		item := v
		if k != i {
			item = l.At(k)
		}
		if err := b.Add(item); err != nil {
			return nil, err
		}
	}
	return b.List(), nil
}

// All yields the items with their positions.
func (l *List) All() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		for i := range l.Len() {
			if !yield(i, l.At(i)) {
				return
			}
		}
	}
}

// Floats returns the items if all are numbers. The caller must not change them.
func (l *List) Floats() ([]float64, bool) { return l.numbers, l.items == nil }

// IsFlat reports whether no item is a list.
func (l *List) IsFlat() bool { return l.depth == 0 }

// IsSimple reports whether no item is a list or a dictionary.
func (l *List) IsSimple() bool { return l.nesting == 0 }

// IsRow reports whether l is a transposed vector.
func (l *List) IsRow() bool { return l.row }

// Shape returns the size of l if it is a list of flat lists of one length.
func (l *List) Shape() (rows, columns int, isMatrix bool) {
	if l.depth != 1 {
		return 0, 0, false
	}
	for i, item := range l.items {
		row, ok := item.(*List)
		if !ok || i > 0 && row.Len() != columns {
			return 0, 0, false
		}
		columns = row.Len()
	}
	return len(l.items), columns, true
}

// Row returns row i of a matrix.
func (l *List) Row(i int) *List { return l.items[i].(*List) }

func (l *List) oriented(row bool) *List {
	if l.row == row {
		return l
	}
	turned := *l
	turned.row = row
	return &turned
}

// Type tells a vector from a matrix from any other list, and gives its size.
func (l *List) Type() string {
	if rows, columns, ok := l.Shape(); ok {
		return fmt.Sprintf("a %d×%d matrix", rows, columns)
	}
	switch {
	case l.Len() == 0:
		return "an empty list"
	case l.row:
		return fmt.Sprintf("a transposed vector of length %d", l.Len())
	case l.IsFlat() && (l.items == nil || l.symbolic):
		return fmt.Sprintf("a vector of length %d", l.Len())
	}
	return fmt.Sprintf("a list of length %d", l.Len())
}

func (l *List) String() string { return Brief(l) }

// Leaves yields everything in v that is not a list or a dictionary, in order.
func Leaves(v Value) iter.Seq[Value] {
	return func(yield func(Value) bool) { yieldLeaves(v, yield) }
}

func yieldLeaves(v Value, yield func(Value) bool) bool {
	l, ok := Contents(v).(*List)
	if !ok {
		return yield(v)
	}
	for i := range l.Len() {
		if !yieldLeaves(l.At(i), yield) {
			return false
		}
	}
	return true
}

// Collect returns the list of item(0) to item(n-1), hearing an interrupt and keeping the limits.
func (t *Thread) Collect(n int, item func(i int) (Value, error)) (*List, error) {
	if err := CheckEntries(float64(n)); err != nil {
		return nil, err
	}
	b := Builder{capacity: n}
	for i := range n {
		if err := t.Check(); err != nil {
			return nil, err
		}
		v, err := item(i)
		if err != nil {
			return nil, err
		}
		if err := b.Add(v); err != nil {
			return nil, err
		}
	}
	return b.List(), nil
}

// Map applies f to everything in v that is not a list or a dictionary, and keeps the shape.
func (t *Thread) Map(v Value, f func(Value) (Value, error)) (Value, error) {
	l, ok := Contents(v).(*List)
	if !ok {
		return f(v)
	}
	mapped, err := t.Collect(l.Len(), func(i int) (Value, error) { return t.Map(Entry(l, i), f) })
	if err != nil {
		return nil, err
	}
	if d, ok := v.(*Dict); ok {
		return NewDict(d.keys, mapped), nil
	}
	return mapped.oriented(l.row), nil
}

// Entry returns item i of l, with its place if it is missing and has none.
func Entry(l *List, i int) Value {
	v := l.At(i)
	if m, ok := v.(Missing); ok && m.Place == "" {
		return Missing{fmt.Sprintf("entry %d", i+1)}
	}
	return v
}

// Zip applies f to matching entries of a and b. A scalar spreads over a list or a dictionary.
func (t *Thread) Zip(a, b Value, f func(a, b Value) (Value, error)) (Value, error) {
	a, b = countedAsList(a, b), countedAsList(b, a)
	left, leftIsList := a.(*List)
	right, rightIsList := b.(*List)
	switch {
	case !rightIsList && !isDict(b):
		return t.Map(a, func(v Value) (Value, error) { return f(v, b) })
	case !leftIsList && !isDict(a):
		return t.Map(b, func(v Value) (Value, error) { return f(a, v) })
	case !leftIsList && !rightIsList:
		return t.zipDicts(a.(*Dict), b.(*Dict), f)
	case !leftIsList || !rightIsList || left.Len() != right.Len() || left.IsFlat() != right.IsFlat():
		return nil, Mismatch(a, b)
	}
	zipped, err := t.Collect(left.Len(), func(i int) (Value, error) { return t.Zip(Entry(left, i), Entry(right, i), f) })
	if err != nil {
		return nil, err
	}
	return zipped.oriented(left.row || right.row), nil
}

// Flatten returns the entries of v, at any depth, as one list.
func (t *Thread) Flatten(v Value) (*List, error) {
	if l, ok := Contents(v).(*List); ok && l.nesting == 0 && !l.IsRow() {
		return l, nil
	}
	var b Builder
	for leaf := range Leaves(v) {
		if err := t.Check(); err != nil {
			return nil, err
		}
		if err := b.Add(leaf); err != nil {
			return nil, err
		}
	}
	return b.List(), nil
}

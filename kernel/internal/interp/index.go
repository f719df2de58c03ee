package interp

import (
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Every is the index `:`.
type Every struct{}

func (Every) Type() string   { return "`:`" }
func (Every) String() string { return ":" }

// lastName is what `end` is called among the names, where no user can write it.
const lastName = "end"

func (c *compiler) index(n *syntax.Index) code {
	whole, rest := c.input(n.X), &indexing{c.place(n), c.place(n.X), len(n.Indices)}
	type end struct{ axis, slot int } // where `end` is kept for an index that mentions it
	indices, ends := make([]input, len(n.Indices)), []end(nil)
	for axis, e := range n.Indices {
		outer := c.names
		last := c.bind(lastName, true)
		if indices[axis] = c.input(e); last.used {
			ends = append(ends, end{axis, last.slot})
		} else if last.slot == c.layout.slots-1 {
			c.layout.slots--
		}
		c.names = outer
	}
	return func(f *frame) operand {
		o := whole.peek(f)
		if !o.isSet() {
			o = whole.run(f)
		}
		for _, e := range ends {
			f.slots[e.slot] = number(float64(lengthAlong(o.value(), e.axis)))
		}
		// Whole numbers lead down through lists at once. All else is for finish.
		item := o
		for k := range indices {
			index := indices[k].peek(f)
			if !index.isSet() {
				index = indices[k].run(f)
			}
			l, isList := item.other.(*List)
			i := int(index.number)
			if !isList || !index.isNumber() || float64(i) != index.number || i < 1 || i > l.Len() {
				return rest.finish(f, item, index, indices[k+1:], o)
			}
			if l.items == nil {
				item = number(l.numbers[i-1])
			} else if item = unbox(l.items[i-1]); !item.isNumber() {
				if _, isMissing := item.other.(Missing); isMissing {
					item.other = Entry(l, i-1)
				}
			}
		}
		return item
	}
}

// An indexing is where an index is written.
type indexing struct {
	at, subject *Place
	count       int // of its indices
}

// finish applies an index and those after it to item, to which the ones before have led from whole.
func (x *indexing) finish(f *frame, item, index operand, after []input, whole operand) operand {
	t := f.thread
	var room [shortKey]operand
	given := readAll(f, after, append(room[:0], index))
	switch v := item.other.(type) {
	case *Dict:
		if i := v.keys.find(given, &t.lastKey); i >= 0 {
			return v.values.operand(i)
		}
	case *List:
	default:
		if len(given) < x.count {
			x.at.fail(t, Errorf("there are too many indices for %s", whole.other.Type()))
		}
	}
	boxed := make([]Value, len(given))
	for i, o := range given {
		boxed[i] = o.value()
	}
	picked, err := t.index(item.value(), boxed, x.subject)
	x.at.check(t, err)
	return unbox(picked)
}

func (c *compiler) last(n *syntax.Last) code {
	length, at := c.resolve(lastName), c.place(n)
	return func(f *frame) operand {
		o := length.read(f)
		if !o.isNumber() || o.number < 0 {
			at.fail(f.thread, Errorf("`end` has no meaning here, since what is indexed has no length"))
		}
		return o
	}
}

// index returns v[indices], where v is written at subject.
func (t *Thread) index(v Value, indices []Value, subject *Place) (Value, error) {
	switch v := v.(type) {
	case *List:
		return t.indexList(v, indices)
	case *Dict:
		return t.indexDict(v, indices, subject.text())
	case String:
		return t.indexString(v, indices)
	case Indexable:
		return v.Index(t, indices)
	case Callable:
		return nil, Errorf("%s is %s, and cannot be indexed", subject.text(), v.Type()).Suggest("a call takes parentheses")
	}
	return nil, Errorf("%s is %s, and cannot be indexed", subject.text(), v.Type())
}

// lengthAlong returns what `end` means at an axis of v, or -1.
func lengthAlong(v Value, axis int) int {
	switch v := v.(type) {
	case String:
		return utf8.RuneCountInString(string(v))
	case Sequence:
		if axis == 0 {
			return v.Len()
		}
		if v.Len() > 0 {
			return lengthAlong(v.At(0), axis-1)
		}
	}
	return -1
}

func (t *Thread) indexList(l *List, indices []Value) (Value, error) {
	index, rest := indices[0], indices[1:]
	if _, single := index.(Number); single {
		i, err := Position(index, l.Len())
		if err != nil {
			return nil, err
		}
		return t.indexItem(l, i, rest)
	}
	positions, err := Positions(index, l.Len())
	if err != nil {
		return nil, err
	}
	return t.Collect(len(positions), func(k int) (Value, error) { return t.indexItem(l, positions[k], rest) })
}

func (t *Thread) indexItem(l *List, i int, rest []Value) (Value, error) {
	item := Entry(l, i)
	if len(rest) == 0 {
		return item, nil
	}
	inner, ok := item.(*List)
	if !ok {
		return nil, Errorf("there are too many indices for %s", l.Type())
	}
	return t.indexList(inner, rest)
}

func (t *Thread) indexString(s String, indices []Value) (Value, error) {
	if len(indices) > 1 {
		return nil, Errorf("a string takes one index")
	}
	letters := []rune(string(s))
	positions, err := Positions(indices[0], len(letters))
	picked := make([]rune, len(positions))
	for k, i := range positions {
		picked[k] = letters[i]
	}
	return String(picked), err
}

// Position returns the place, from 0, that an index names among n items.
func Position(index Value, n int) (int, error) {
	i, ok := AsInt(index)
	if !ok {
		return 0, Wrong("an index", "a whole number", index)
	}
	if 1 <= i && i <= n {
		return i - 1, nil
	}
	err := Errorf("the index %v is out of range 1..%d", index, n)
	if i < 1 {
		err.Suggest("indices start at 1, and x[end] is the last item")
	}
	return 0, err
}

// Positions returns the places, from 0, that an index picks among n items. The index is a
// number, a list of numbers, a list of n booleans, or `:`.
func Positions(index Value, n int) ([]int, error) {
	var positions []int
	switch index := index.(type) {
	case Every:
		positions = make([]int, n)
		for i := range positions {
			positions[i] = i
		}
	case *List:
		if isMask(index) {
			return maskPositions(index, n)
		}
		positions = make([]int, index.Len())
		for k, item := range index.All() {
			i, err := Position(item, n)
			if err != nil {
				return nil, err
			}
			positions[k] = i
		}
	default:
		i, err := Position(index, n)
		if err != nil {
			return nil, err
		}
		positions = []int{i}
	}
	return positions, nil
}

func isMask(l *List) bool {
	for _, item := range l.items {
		if _, ok := item.(Bool); !ok {
			return false
		}
	}
	return l.items != nil
}

func maskPositions(mask *List, n int) (positions []int, err error) {
	if mask.Len() != n {
		return nil, Errorf("%d booleans cannot pick among %d items", mask.Len(), n)
	}
	for i, item := range mask.items {
		if item.(Bool) {
			positions = append(positions, i)
		}
	}
	return positions, nil
}

package interp

import (
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Every is the index `:`.
type Every struct{}

func (Every) Type() string   { return "`:`" }
func (Every) String() string { return ":" }

func (t *Thread) evalIndex(n *syntax.Index, s *scope) (Value, error) {
	v, err := t.eval(n.X, s)
	if err != nil {
		return nil, err
	}
	var room [2]Value
	indices := room[:0]
	for axis, e := range n.Indices {
		var index Value = Every{}
		if _, all := e.(*syntax.All); !all {
			t.lengths = append(t.lengths, lengthAlong(v, axis))
			index, err = t.eval(e, s)
			t.lengths = t.lengths[:len(t.lengths)-1]
		}
		if err != nil {
			return nil, err
		}
		indices = append(indices, index)
	}
	switch v := v.(type) {
	case *List:
		return t.indexList(v, indices)
	case String:
		return t.indexString(v, indices)
	case Indexable:
		return v.Index(t, append([]Value(nil), indices...))
	case Callable:
		return nil, Errorf("%s is %s, and cannot be indexed", t.text(n.X), v.Type()).Suggest("a call takes parentheses")
	}
	return nil, Errorf("%s is %s, and cannot be indexed", t.text(n.X), v.Type())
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

func (t *Thread) last() (Value, error) {
	if n := len(t.lengths); n > 0 && t.lengths[n-1] >= 0 {
		return Number(t.lengths[n-1]), nil
	}
	return nil, Errorf("`end` has no meaning here, since what is indexed has no length")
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

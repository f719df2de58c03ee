package interp

import (
	"hash/maphash"
	"math"
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
)

// Keys is the keys of a dictionary, in order. A key is a number, a string, or a list of them, in which
// inner lists count for their items. Keys lie end to end, so that a look-up touches little memory.
// Once a dictionary has them they do not change, and several may share them. The zero value has none.
type Keys struct {
	// Names, if it is set, has the heading of each part in the table that the keys came from.
	Names []string

	parts []solvers.Key
	spans []keySpan
	table []tableEntry // open addressing; its length is a power of two, and at least twice that of spans

	once   sync.Once
	list   *List
	slices sync.Map // for each pattern of `:` that has been asked for, its *slicing
}

type keySpan struct {
	start, end int32
	isList     bool
}

type tableEntry struct {
	hash  uint32
	place int32 // from 1; 0 when the entry is free
}

// shortKey is the most parts of a key that is looked up without an allocation.
const shortKey = 4

// Len returns the number of keys.
func (k *Keys) Len() int { return len(k.spans) }

// Parts returns the numbers and strings of key i. The caller must not change them.
func (k *Keys) Parts(i int) []solvers.Key {
	return k.parts[k.spans[i].start:k.spans[i].end:k.spans[i].end]
}

// At returns key i.
func (k *Keys) At(i int) Value { return keyValue(k.Parts(i), k.spans[i].isList) }

func keyValue(parts []solvers.Key, isList bool) Value {
	if !isList {
		return KeyPart(parts[0])
	}
	return Tabulate(len(parts), func(j int) Value { return KeyPart(parts[j]) })
}

// KeyPart returns one part of a key as a value.
func KeyPart(part solvers.Key) Value {
	if part.IsText {
		return String(part.Text)
	}
	return Number(part.Number)
}

// List returns the keys as a list, in which `in` takes constant time.
func (k *Keys) List() *List {
	k.once.Do(func() {
		k.list = Tabulate(k.Len(), k.inBulk())
		k.list.keys = k
	})
	return k.list
}

// inBulk returns At for a caller who wants every key: those of several texts share their memory.
func (k *Keys) inBulk() func(i int) Value {
	var lists []List
	var items []Value
	boxed := map[string]Value{}
	return func(i int) Value {
		parts := k.Parts(i)
		if !k.spans[i].isList || !slices.ContainsFunc(parts, func(part solvers.Key) bool { return part.IsText }) {
			return k.At(i)
		}
		if lists == nil {
			lists, items = make([]List, k.Len()), make([]Value, len(k.parts))
		}
		own := items[k.spans[i].start:k.spans[i].end:k.spans[i].end]
		for j, part := range parts {
			if !part.IsText {
				own[j] = Number(part.Number)
			} else if own[j] = boxed[part.Text]; own[j] == nil {
				own[j] = String(part.Text)
				boxed[part.Text] = own[j]
			}
		}
		lists[i] = List{items: own, entries: len(own)}
		return &lists[i]
	}
}

// keysOf returns the keys that v is or has, or nil.
func keysOf(v Value) *Keys {
	switch v := v.(type) {
	case *Dict:
		return v.keys
	case *List:
		return v.keys
	}
	return nil
}

// appendKey appends the parts of o, and reports whether it is a key.
func appendKey(parts []solvers.Key, o operand) (_ []solvers.Key, isKey bool) {
	switch v := o.other.(type) {
	case nil:
		return append(parts, solvers.Key{Number: o.number + 0}), IsFinite(o.number) // adding 0 clears the sign of -0
	case String:
		return append(parts, solvers.Key{Text: string(v), IsText: true}), true
	case *List:
		isKey = true
		for i := 0; i < v.Len() && isKey; i++ {
			parts, isKey = appendKey(parts, v.operand(i))
		}
	}
	return parts, isKey
}

// Find returns the place of a key, or -1.
func (k *Keys) Find(key Value) int { return k.find([]operand{unbox(key)}, new(int)) }

// find returns the place of the key that is written as these indices, or -1. A model mostly asks for a key twice,
// or for the next, so it first tries the place last, which it then sets.
func (k *Keys) find(indices []operand, last *int) int {
	if _, isList := indices[0].other.(*List); isList || len(indices) > 1 {
		i, _ := k.findList(indices, last)
		return i
	}
	var room [1]solvers.Key
	if parts, isKey := appendKey(room[:0], indices[0]); isKey {
		return k.findNear(parts, false, last)
	}
	return -1
}

// findList returns the place of the list of some items, or -1, and whether that list could be a key.
func (k *Keys) findList(items []operand, last *int) (place int, isKey bool) {
	var room [shortKey]solvers.Key
	parts := room[:0]
	for _, item := range items {
		if item.isNumber() { // one that is not finite is just not found
			parts = append(parts, solvers.Key{Number: item.number + 0})
		} else if parts, isKey = appendKey(parts, item); !isKey {
			return -1, false
		}
	}
	return k.findNear(parts, true, last), true
}

func (k *Keys) findNear(parts []solvers.Key, isList bool, last *int) int {
	i := *last
	if !k.isAt(i, parts, isList) {
		if i++; !k.isAt(i, parts, isList) {
			i = k.FindParts(parts, isList)
		}
	}
	if i >= 0 {
		*last = i
	}
	return i
}

// isAt reports whether there is a key i, and it has these parts.
func (k *Keys) isAt(i int, parts []solvers.Key, isList bool) bool {
	if i >= len(k.spans) || k.spans[i].isList != isList || int(k.spans[i].end-k.spans[i].start) != len(parts) {
		return false
	}
	own := k.parts[k.spans[i].start:]
	for j := len(parts) - 1; j >= 0; j-- { // neighbours differ most often in their last part
		if a, b := &own[j], &parts[j]; a.Number != b.Number || a.IsText != b.IsText || a.IsText && a.Text != b.Text {
			return false
		}
	}
	return true
}

// FindParts returns the place of a key that is given by its parts, or -1.
func (k *Keys) FindParts(parts []solvers.Key, isList bool) int {
	if k.table == nil {
		return -1
	}
	return int(k.probe(parts, isList, hashKey(parts)).place) - 1
}

// probe returns the entry of a key, or the free one where it belongs.
func (k *Keys) probe(parts []solvers.Key, isList bool, hash uint32) *tableEntry {
	for i := hash; ; i++ {
		e := &k.table[i&uint32(len(k.table)-1)]
		if e.place == 0 || e.hash == hash && k.isAt(int(e.place-1), parts, isList) {
			return e
		}
	}
}

var keySeed = maphash.MakeSeed()

func hashKey(parts []solvers.Key) uint32 {
	const goldenRatio, half = 0x9e3779b97f4a7c15, 32 // Knuth's multiplicative hashing
	var h uint64
	for _, part := range parts {
		if part.IsText {
			h += maphash.String(keySeed, part.Text)
		} else {
			h += math.Float64bits(part.Number)
		}
		h = (h ^ h>>half) * goldenRatio
		h = (h ^ h>>half) * goldenRatio
	}
	return uint32(h >> half)
}

// Add appends the key that is written as the given indices, unless it is there. It returns the key's place.
func (k *Keys) Add(indices ...Value) (place int, err error) {
	var room [shortKey]solvers.Key
	parts, isList := room[:0], len(indices) != 1
	for _, index := range indices {
		var isKey bool
		if parts, isKey = appendKey(parts, unbox(index)); !isKey {
			return 0, notKey(index)
		}
		if _, ok := index.(*List); ok {
			isList = true
		}
	}
	if err := checkCount(float64(len(k.parts) + len(parts))); err != nil {
		return 0, err
	}
	return k.AddParts(parts, isList), nil
}

func notKey(v Value) *Error {
	err := Wrong("a key", "a finite number, a string, or a list of them", v)
	if l, ok := v.(*List); ok {
		for _, item := range l.All() {
			if _, isKey := appendKey(nil, unbox(item)); !isKey {
				return notKey(item)
			}
		}
	}
	if _, ok := v.(Expr); ok {
		err.Suggest("a variable is named by a string, as in {\"x\": 1}")
	}
	return err
}

// AddParts is Add for a key that is given by its parts.
func (k *Keys) AddParts(parts []solvers.Key, isList bool) int {
	if 2*(k.Len()+1) > len(k.table) {
		k.Reserve(2*k.Len()+1, 0)
	}
	hash := hashKey(parts)
	e := k.probe(parts, isList, hash)
	if e.place == 0 {
		start := len(k.parts)
		k.parts = append(k.parts, parts...)
		k.spans = append(k.spans, keySpan{int32(start), int32(len(k.parts)), isList})
		*e = tableEntry{hash, int32(k.Len())}
	}
	return int(e.place) - 1
}

// Reserve makes room for n keys in all, of about the given number of parts each.
func (k *Keys) Reserve(n, parts int) {
	k.parts, k.spans = slices.Grow(k.parts, max(0, n*parts-len(k.parts))), slices.Grow(k.spans, max(0, n-k.Len()))
	size := max(len(k.table), 2)
	for size < 2*n {
		size *= 2
	}
	if size == len(k.table) {
		return
	}
	old := k.table
	k.table = make([]tableEntry, size)
	for _, e := range old {
		if e.place != 0 {
			i := int(e.hash) & (size - 1)
			for k.table[i].place != 0 {
				i = (i + 1) & (size - 1)
			}
			k.table[i] = e
		}
	}
}

func (k *Keys) clone() *Keys {
	return &Keys{Names: k.Names, parts: slices.Clip(k.parts), spans: slices.Clip(k.spans), table: slices.Clone(k.table)}
}

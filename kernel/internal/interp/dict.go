package interp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
)

// A Dict is a dictionary: a value for each of some keys, in order.
type Dict struct {
	keys   *Keys
	values *List
}

// NewDict returns the dictionary of as many keys as values.
func NewDict(keys *Keys, values *List) *Dict { return &Dict{keys, values} }

func isDict(v Value) bool {
	_, ok := v.(*Dict)
	return ok
}

// Contents returns the values of a dictionary, and anything else as it is.
func Contents(v Value) Value {
	if d, ok := v.(*Dict); ok {
		return d.values
	}
	return v
}

// Type gives the size too.
func (d *Dict) Type() string {
	if d.Len() == 1 {
		return "a dictionary of 1 key"
	}
	return fmt.Sprintf("a dictionary of %d keys", d.Len())
}

func (d *Dict) String() string { return Brief(d) }

// Len returns the number of keys.
func (d *Dict) Len() int { return d.values.Len() }

// Keys returns the keys, to which the caller must not add.
func (d *Dict) Keys() *Keys { return d.keys }

// Values returns the values, in the order of the keys.
func (d *Dict) Values() *List { return d.values }

// Equal reports whether v has the same keys with equal values, in any order.
func (d *Dict) Equal(v Value) bool {
	other, ok := v.(*Dict)
	if !ok || d.Len() != other.Len() {
		return false
	}
	values, err := other.InOrderOf(d.keys)
	return err == nil && equalLists(d.values, values)
}

// With returns a copy of d in which a key has the value v.
func (d *Dict) With(key, v Value) (*Dict, error) {
	keys, i := d.keys, d.keys.Find(key)
	if i < 0 {
		var err error
		keys = keys.clone()
		if i, err = keys.Add(key); err != nil {
			return nil, err
		}
	}
	values, err := d.values.With(i, v)
	return &Dict{keys, values}, err
}

// InOrderOf returns the values of some keys, all of which d must have.
func (d *Dict) InOrderOf(keys *Keys) (*List, error) {
	if keys == d.keys {
		return d.values, nil
	}
	b := Builder{capacity: keys.Len()}
	for i, span := range keys.spans {
		j := d.keys.FindParts(keys.Parts(i), span.isList)
		if j < 0 {
			return nil, d.keys.Absent("the dictionary", keys.At(i))
		}
		if err := b.add(d.values.operand(j)); err != nil {
			return nil, err
		}
	}
	return b.List(), nil
}

// countedAsList returns v, or its values if it is a dictionary with the keys 1 to n that meets a list.
func countedAsList(v, other Value) Value {
	d, isDict := v.(*Dict)
	if _, isList := other.(*List); !isDict || !isList {
		return v
	}
	for i := range d.Len() {
		if !slices.Equal(d.keys.Parts(i), []solvers.Key{{Number: float64(i + 1)}}) {
			return v
		}
	}
	return d.values
}

func (t *Thread) zipDicts(a, b *Dict, f func(a, b Value) (Value, error)) (Value, error) {
	right, err := b.InOrderOf(a.keys)
	if err == nil && b.Len() > a.Len() {
		_, err = a.InOrderOf(b.keys)
	}
	if err != nil {
		e := AsError(err)
		e.Message = "the keys do not match: one dictionary" + e.Message[len("the dictionary"):]
		return nil, e
	}
	zipped, err := t.Collect(a.Len(), func(i int) (Value, error) { return t.Zip(a.values.At(i), right.At(i), f) })
	return &Dict{a.keys, zipped}, err
}

// indexDict returns d[indices] where they are not one of its keys: with `:` among them, the dictionary of
// the entries whose other parts match. d is called name.
func (t *Thread) indexDict(d *Dict, indices []Value, name string) (Value, error) {
	if !slices.Contains(indices, Value(Every{})) {
		if len(indices) == 1 {
			return nil, d.keys.Absent(name, indices[0])
		}
		return nil, d.keys.Absent(name, NewList(indices...))
	}
	var fixed []solvers.Key
	var pattern []byte
	for _, index := range indices {
		before, isKey := len(fixed), true
		if index == Value(Every{}) {
			pattern = append(pattern, ':')
		} else if fixed, isKey = appendKey(fixed, unbox(index)); !isKey {
			return nil, notKey(index)
		}
		pattern = append(pattern, strings.Repeat("_", len(fixed)-before)...)
	}
	s := d.keys.slicing(string(pattern))
	if s.misfit >= 0 {
		return nil, Errorf("%s has the key %s, which %d indices do not fit", name, Brief(d.keys.At(s.misfit)), len(pattern))
	}
	keys, values, rest := &Keys{}, Builder{}, []solvers.Key(nil)
	if group := s.fixed.FindParts(fixed, true); group >= 0 {
		for _, i := range s.members[group] {
			if rest = s.pick(rest[:0], d.keys.Parts(i), ':'); keys.AddParts(rest, len(rest) > 1) == values.list.Len() {
				values.push(d.values.At(i))
			}
		}
	}
	return &Dict{keys, values.List()}, t.Check()
}

// A slicing groups keys by the parts that a pattern fixes, so that d[a, :] costs only as much as it gives.
type slicing struct {
	pattern string // for each part, ':' if it is open and '_' if it is fixed
	fixed   Keys
	members [][]int // for each of fixed, the places of the keys that have it
	misfit  int     // the place of a key with another number of parts, or -1
}

func (k *Keys) slicing(pattern string) *slicing {
	if known, ok := k.slices.Load(pattern); ok {
		return known.(*slicing)
	}
	s := &slicing{pattern: pattern, misfit: -1}
	var fixed []solvers.Key
	for i := range k.spans {
		if len(k.Parts(i)) != len(pattern) {
			s.misfit = i
			break
		}
		fixed = s.pick(fixed[:0], k.Parts(i), '_')
		group := s.fixed.AddParts(fixed, true)
		if group == len(s.members) {
			s.members = append(s.members, nil)
		}
		s.members[group] = append(s.members[group], i)
	}
	k.slices.Store(pattern, s)
	return s
}

// pick appends the parts that have a mark in the pattern.
func (s *slicing) pick(picked, parts []solvers.Key, mark byte) []solvers.Key {
	for j, part := range parts {
		if s.pattern[j] == mark {
			picked = append(picked, part)
		}
	}
	return picked
}

// A DictBuilder collects the entries of a dictionary within the limits. The zero value is ready.
type DictBuilder struct {
	keys   *Keys
	values Builder
}

// Add appends an entry. A key may come again only with the same value, so that none is lost.
func (b *DictBuilder) Add(key, v Value) error {
	if b.keys == nil {
		b.keys = &Keys{}
	}
	switch i, err := b.keys.Add(key); {
	case err != nil:
		return err
	case i == b.values.list.Len():
		return b.values.Add(v)
	case !Equal(b.values.list.At(i), v):
		return Errorf("the key %s is given twice, as %s and as %s", Brief(key), Brief(b.values.list.At(i)), Brief(v))
	}
	return nil
}

// Dict returns what was added.
func (b *DictBuilder) Dict() *Dict {
	if b.keys == nil {
		b.keys = &Keys{}
	}
	return &Dict{b.keys, b.values.List()}
}

func (c *compiler) dictionary(n *syntax.Dictionary) code {
	defer c.leave(c.names, c.depth)
	clauses, keys, values := c.nest(n.Clauses, true), c.exprs(n.Keys), c.exprs(n.Values)
	source := c.source
	return func(f *frame) operand {
		var b DictBuilder
		clauses.run(f, func(f *frame) flow {
			for i, key := range keys {
				if err := b.Add(key(f).value(), values[i](f).value()); err != nil {
					(&Place{source, n.Keys[i].Where()}).fail(f.thread, err)
				}
			}
			return onward
		})
		return unbox(b.Dict())
	}
}

// Package address is a map whose keys are pointers, for graphs of millions of nodes. Nodes that were made one after
// another get neighbouring slots, so a walk misses the cache far less often than with Go's map, which scatters them.
package address

import (
	"math/bits"
	"reflect"
)

const (
	// Addresses within 2^pageBits bytes keep their order, at one slot to 2^grainBits of them; the pages are scattered.
	pageBits, grainBits = 10, 6
	goldenRatio         = 0x9e3779b97f4a7c15 // the multiplier of Fibonacci hashing
	leastSlots          = 16
)

// A Map is a hash table with linear probing, at most half full. The zero value is empty. No key is nil.
type Map[K, V any] struct {
	slots []slot[K, V]
	count int
}

type slot[K, V any] struct {
	key   *K
	value V
}

// NewMap returns a map with room for n keys.
func NewMap[K, V any](n int) Map[K, V] {
	return Map[K, V]{slots: make([]slot[K, V], max(leastSlots, 2<<bits.Len(uint(n))))}
}

// find returns the slot that holds a key, or the empty one that would. A key that is stored lies on the heap, where nothing moves.
func (m *Map[K, V]) find(key *K) *slot[K, V] {
	address, mask := uint64(reflect.ValueOf(key).Pointer()), uint64(len(m.slots)-1)
	for at := address>>pageBits*goldenRatio>>32 + address>>grainBits; ; at++ {
		if s := &m.slots[at&mask]; s.key == key || s.key == nil {
			return s
		}
	}
}

// Get returns the value of a key, or else the zero value.
func (m *Map[K, V]) Get(key *K) (value V) {
	if m.count == 0 {
		return value
	}
	return m.find(key).value
}

// Set gives a key a value.
func (m *Map[K, V]) Set(key *K, value V) {
	if 2*m.count >= len(m.slots) {
		larger := NewMap[K, V](m.count)
		for _, s := range m.slots {
			if s.key != nil {
				*larger.find(s.key) = s
			}
		}
		m.slots = larger.slots
	}
	s := m.find(key)
	if s.key == nil {
		m.count++
	}
	*s = slot[K, V]{key, value}
}

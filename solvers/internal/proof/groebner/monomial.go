package groebner

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// A monomial is a place in a table.
type monomial int32

// A table holds each monomial once.
type table struct {
	n         int
	exponents []int32  // n for each monomial
	degrees   []int32  // total
	masks     []uint64 // a bit for each of some powers that divide it; a divisor has no other bit
	hashes    []uint64 // linear in the exponents, so that a product's is a sum
	weights   []uint64
	buckets   []monomial // by open addressing; one more than the monomial, or 0
	scratch   []int32
}

const (
	maskBits     = 64
	firstBuckets = 1 << 8
)

func newTable(n int) *table {
	rng := rand.New(rand.NewPCG(0, 0)) // the weights only spread the hashes
	t := &table{n: n, buckets: make([]monomial, firstBuckets), scratch: make([]int32, n)}
	for range n {
		t.weights = append(t.weights, rng.Uint64())
	}
	return t
}

func (t *table) of(m monomial) []int32 { return t.exponents[int(m)*t.n:][:t.n] }

// intern returns the monomial with these exponents.
func (t *table) intern(exponents []int32) monomial {
	var hash uint64
	for j, e := range exponents {
		hash += t.weights[j] * uint64(e)
	}
	return t.find(exponents, hash)
}

func (t *table) find(exponents []int32, hash uint64) monomial {
	bucket := t.bucket(exponents, hash)
	if *bucket > 0 {
		return *bucket - 1
	}
	m, mask := monomial(len(t.hashes)), uint64(0)
	for bit := range maskBits {
		if exponents[bit%t.n] > int32(bit/t.n) {
			mask |= 1 << bit
		}
	}
	t.exponents, t.degrees = append(t.exponents, exponents...), append(t.degrees, degree(exponents))
	t.masks, t.hashes = append(t.masks, mask), append(t.hashes, hash)
	if *bucket = m + 1; 2*len(t.hashes) > len(t.buckets) {
		t.buckets = make([]monomial, 2*len(t.buckets))
		for old := range m + 1 {
			*t.bucket(t.of(old), t.hashes[old]) = old + 1
		}
	}
	return m
}

// bucket returns the bucket that holds a monomial, or else the empty one where it belongs.
func (t *table) bucket(exponents []int32, hash uint64) *monomial {
	for probe := hash >> 32; ; probe++ {
		bucket := &t.buckets[probe&uint64(len(t.buckets)-1)]
		if m := *bucket - 1; m < 0 || t.hashes[m] == hash && slices.Equal(t.of(m), exponents) {
			return bucket
		}
	}
}

func (t *table) product(a, b monomial) monomial {
	other := t.of(b)
	for j, e := range t.of(a) {
		t.scratch[j] = e + other[j]
	}
	return t.find(t.scratch, t.hashes[a]+t.hashes[b])
}

func (t *table) quotient(a, b monomial) monomial {
	other := t.of(b)
	for j, e := range t.of(a) {
		t.scratch[j] = e - other[j]
	}
	return t.find(t.scratch, t.hashes[a]-t.hashes[b])
}

// lcm returns the exponents of the least common multiple, which the next operation overwrites.
func (t *table) lcm(a, b monomial) []int32 {
	other := t.of(b)
	for j, e := range t.of(a) {
		t.scratch[j] = max(e, other[j])
	}
	return t.scratch
}

// divides reports whether a divides b.
func (t *table) divides(a, b monomial) bool {
	return t.masks[a]&^t.masks[b] == 0 && below(t.of(a), t.of(b))
}

// compare is the graded reverse lexicographic order.
func (t *table) compare(a, b monomial) int {
	if t.degrees[a] != t.degrees[b] {
		return cmp.Compare(t.degrees[a], t.degrees[b])
	}
	other := t.of(b)
	for j, e := range slices.Backward(t.of(a)) {
		if e != other[j] {
			return cmp.Compare(other[j], e)
		}
	}
	return 0
}

func below(a, b []int32) bool {
	for j, e := range a {
		if e > b[j] {
			return false
		}
	}
	return true
}

func degree(exponents []int32) (total int32) {
	for _, e := range exponents {
		total += e
	}
	return total
}

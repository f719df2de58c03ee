package groebner

import (
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/modular"
)

// A Trace is the reductions that led to a basis (Traverso, 1988). Repeating them modulo another
// prime needs no search and none of the reductions to zero. Its polynomials are numbered:
// first the inputs, and then the result of each step.
type Trace struct {
	inputs  [][]*big.Rat
	steps   []step
	width   int // the most columns of a step
	entries int // the memory that the steps hold, in columns
}

// A step subtracts multiples of reducers from a first multiple, which leaves the given columns.
type step struct {
	first    multiple
	reducers []multiple // by rising first column
	columns  []int32
}

// A multiple is the first terms of a polynomial, placed in rising columns.
type multiple struct {
	of      int
	columns []int32
}

// record adds a step, and returns the number of its result.
func (t *Trace) record(first row, pivots []row, used, columns []int32) int {
	const entriesPerReducer = 8
	s := step{multiple{first.of, first.columns}, make([]multiple, len(used)), columns}
	for k, c := range used {
		s.reducers[k] = multiple{pivots[c].of, pivots[c].columns}
	}
	t.steps, t.width, t.entries = append(t.steps, s), max(t.width, len(pivots)), t.entries+entriesPerReducer*len(used)
	return len(t.inputs) + len(t.steps) - 1
}

// Trace returns what it takes to find the leading terms of b again. The other terms are left out
// unless those depend on them.
func (b *Basis) Trace() *Trace {
	t := &Trace{inputs: b.trace.inputs, steps: make([]step, len(b.trace.steps)), width: b.trace.width}
	needed := make([]int, len(t.inputs)+len(t.steps)) // the first terms of each polynomial
	for _, i := range b.minimal {
		needed[b.polynomials[i].number] = 1
	}
	for k, whole := range slices.Backward(b.trace.steps) {
		columns := whole.columns[:needed[len(t.inputs)+k]]
		if len(columns) == 0 {
			continue
		}
		cut := func(m multiple) multiple {
			terms, _ := slices.BinarySearch(m.columns, columns[len(columns)-1]+1)
			needed[m.of] = max(needed[m.of], terms)
			return multiple{m.of, m.columns[:terms]}
		}
		t.steps[k] = step{first: cut(whole.first), columns: columns}
		for _, reducer := range whole.reducers {
			if reducer = cut(reducer); len(reducer.columns) > 0 {
				t.steps[k].reducers = append(t.steps[k].reducers, reducer)
			}
		}
	}
	return t
}

// Work returns about the multiplications that one replay takes.
func (t *Trace) Work() int {
	const perDivision, perInverse, perInput = 8, 400, 100
	work := perInput * len(slices.Concat(t.inputs...))
	for _, s := range t.steps {
		if len(s.columns) > 0 {
			work += perInverse + perDivision*(len(s.columns)+len(s.reducers)) + len(s.first.columns)
		}
		for _, reducer := range s.reducers {
			work += len(reducer.columns)
		}
	}
	return work
}

// A Replay repeats a trace. It is for one goroutine.
type Replay struct {
	*Trace
	coefs [][]uint64 // of each polynomial
	sums  []modular.Sum
}

// Replay returns the storage to repeat t.
func (t *Trace) Replay() *Replay {
	r := &Replay{Trace: t, coefs: make([][]uint64, len(t.inputs)), sums: make([]modular.Sum, t.width)}
	for _, s := range t.steps {
		r.coefs = append(r.coefs, make([]uint64, len(s.columns)))
	}
	return r
}

// Holds reports whether the steps give the same leading terms modulo another prime.
// The ideal then has at most as many solutions there.
func (r *Replay) Holds(f modular.Field) bool {
	for i, coefs := range r.inputs {
		r.coefs[i] = f.Rats(coefs)
	}
	for k := range r.steps {
		if s := &r.steps[k]; len(s.columns) > 0 && !r.reduce(f, s, r.coefs[len(r.inputs)+k]) {
			return false
		}
	}
	return true
}

// reduce takes one step, and reports whether its result has the same lead and no new term.
func (r *Replay) reduce(f modular.Field, s *step, result []uint64) bool {
	sums := r.sums[s.first.columns[0] : s.columns[len(s.columns)-1]+1]
	defer clear(sums)
	f.Accumulate(r.sums, 1, s.first.columns, r.coefs[s.first.of])
	take := func(column int32) uint64 {
		value := f.Residue(r.sums[column])
		r.sums[column] = modular.Sum{}
		return value
	}
	for _, reducer := range s.reducers {
		f.Accumulate(r.sums, f.Neg(take(reducer.columns[0])), reducer.columns[1:], r.coefs[reducer.of][1:])
	}
	for k, column := range s.columns {
		result[k] = take(column)
	}
	if result[0] == 0 || slices.ContainsFunc(sums, func(sum modular.Sum) bool { return sum != modular.Sum{} && f.Residue(sum) != 0 }) {
		return false
	}
	f.Scale(f.Inv(result[0]), result)
	return true
}

package relax

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
)

const (
	// maxAge is for how many searches of the pool in a row a cut may be of no use.
	maxAge = 12
	// minPoolEfficacy is how far a solution in the tree must be from a cut for that to come back.
	minPoolEfficacy = 1e-3
	// maxRecalled is the most cuts that come back at once.
	maxRecalled = 20
)

// A Pool keeps the cuts that hold in the whole tree, so that the linear programs need hold only those that bind.
type Pool struct{ entries []pooledCut }

type pooledCut struct {
	*cut
	norm float64
	age  int
}

// Clone returns an independent copy.
func (p *Pool) Clone() *Pool { return &Pool{slices.Clone(p.entries)} }

func (p *Pool) add(c *cut, units []float64) {
	p.entries = append(p.entries, pooledCut{cut: c, norm: cuts.Norm(c.Vector, units)})
}

// age returns the cuts that r's solution violates, and drops those that have long been neither violated nor rows.
func (p *Pool) age(r *Relaxation) (violated []*cut) {
	for i := range p.entries {
		e := &p.entries[i]
		r.Work += len(e.Index)
		switch value := r.valueOf(&e.Affine) / e.norm; {
		case value < -minViolation:
			e.age, violated = 0, append(violated, e.cut)
		case value < minPoolEfficacy:
			e.age = 0
		default:
			e.age++
		}
	}
	p.entries = slices.DeleteFunc(p.entries, func(e pooledCut) bool { return e.age > maxAge })
	return violated
}

// Recall adds the cuts of the pool that the solution violates most, and returns how many. It does not change the pool.
func (r *Relaxation) Recall(p *Pool) int {
	var found []ranked[*cut]
	for _, e := range p.entries {
		if depth := -r.valueOf(&e.Affine) / e.norm; depth > minPoolEfficacy {
			found = append(found, ranked[*cut]{e.cut, depth})
		}
		r.Work += 2 + len(e.Index)/2
	}
	found = deepest(found, maxRecalled)
	for _, f := range found {
		r.add(f.recipe)
	}
	return len(found)
}

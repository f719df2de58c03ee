package relax

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// suspectNoise is the share of its parts by which a constraint may be missed, or the objective passed, through rounding.
const suspectNoise = 1e-13

// Excess returns how far term k's definition is above its value in the last
// solution. Outside the definition's domain it is infinite. It is zero if the
// error does no harm: every function that k is part of is as good as it looks.
func (r *Relaxation) Excess(k int) float64 {
	if !r.suspect[k] {
		return 0
	}
	t, v := &r.model.Terms[k], r.Values
	var exact float64
	if r.model.Convex[k] && (r.convexValue(k) >= v[k] || !r.Has(t.Args[0])) {
		exact = r.convexValue(k)
	} else {
		exact = evaluate(t, v)
	}
	if math.IsNaN(exact) {
		return math.Inf(1)
	}
	return exact - v[k]
}

// evaluate applies a term's operation to the given values of its arguments.
func evaluate(t *cert.Term, v []float64) float64 {
	switch t.Op {
	case cert.TermSum:
		sum := t.Const.Lo
		for i, arg := range t.Args {
			sum += t.Coefs[i].Lo * v[arg]
		}
		return sum
	case cert.TermProduct:
		return v[t.Args[0]] * v[t.Args[1]]
	case cert.TermQuotient:
		return v[t.Args[0]] / v[t.Args[1]]
	case cert.TermMax:
		largest := math.Inf(-1)
		for _, arg := range t.Args {
			largest = max(largest, v[arg])
		}
		return largest
	case cert.TermChoice:
		return float64(slices.IndexFunc(t.Args[1:], func(arg int) bool { return v[arg] == v[t.Args[0]] }))
	case cert.TermRaised, cert.TermAngle:
		return t.Binary().At(v[t.Args[0]], v[t.Args[1]])
	}
	f := t.Function()
	domain := f.Domain()
	return f.Limit(min(max(v[t.Args[0]], domain.Lo), domain.Hi))
}

// evaluateAll sets truth to the terms' values at the given values of the variables.
func (r *Relaxation) evaluateAll(point []float64) {
	copy(r.truth, point[:r.model.Vars])
	for k := r.model.Vars; k < len(r.truth); k++ {
		r.truth[k] = evaluate(&r.model.Terms[k], r.truth)
	}
}

// findSuspects marks the terms within the constraints that the solution's
// variables really violate, and within the objective if that is really higher.
func (r *Relaxation) findSuspects() {
	m, truth := r.model, r.truth
	r.evaluateAll(r.Values)
	clear(r.suspect)
	for _, k := range m.Outputs[1:] {
		size := m.Terms[k].Const.Mag()
		for i, arg := range m.Terms[k].Args {
			size += math.Abs(m.Terms[k].Coefs[i].Lo * truth[arg])
		}
		r.suspect[k] = !(max(m.Box[k].Lo-truth[k], truth[k]-m.Box[k].Hi) <= suspectNoise*size)
	}
	if k := m.Objective; !(truth[k] <= r.Values[k]+suspectNoise*math.Abs(r.Values[k])) {
		r.suspect[k] = true
	}
	r.spreadSuspicion()
	for _, identity := range m.Identities {
		if identity.Rule == cert.BySymmetry {
			break // these come last, and are about no term
		}
		for _, k := range identity.Index {
			r.suspect[k] = r.suspect[k] || r.suspect[identity.Term]
		}
	}
	for i := range m.RLTs {
		if products := m.RLTs[i].Products; r.anySuspect(products) {
			for _, k := range products {
				r.helpful[k] = true
			}
		}
	}
	for k, helps := range r.helpful {
		r.suspect[k], r.helpful[k] = r.suspect[k] || helps, false
	}
	r.Work += len(truth)
}

func (r *Relaxation) spreadSuspicion() {
	for k := len(r.suspect) - 1; k >= r.model.Vars; k-- {
		if r.suspect[k] {
			for _, arg := range lift.Arguments(&r.model.Terms[k]) {
				r.suspect[arg] = true
			}
		}
	}
}

func (r *Relaxation) anySuspect(terms []int) bool {
	for _, k := range terms {
		if r.suspect[k] && k >= r.model.Vars {
			return true
		}
	}
	return false
}

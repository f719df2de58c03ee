package lift

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// addImpliedIntegers finds the equations that tie one real variable to a whole sum of integers, such as a count that
// a file calls its objective. It gives that sum a term, whose range is rounded, and links the variable to it.
func (m *Model) addImpliedIntegers(box []interval.Interval) {
	for k, t := range m.Terms[:len(box)] {
		if !m.IsRow(k) || m.Integer[k] || !m.Box[k].IsBounded() || len(t.Args) < 3 {
			continue
		}
		place := slices.IndexFunc(t.Args, func(arg int) bool { return !m.Integer[arg] })
		if place < 0 || t.Args[place] >= m.Vars || len(m.Users[t.Args[place]]) < 2 || !t.Coefs[place].IsPoint() {
			continue
		}
		whole := cert.Term{Op: cert.TermSum, Args: slices.Clone(t.Args), Coefs: slices.Clone(t.Coefs)}
		whole.Args, whole.Coefs = slices.Delete(whole.Args, place, place+1), slices.Delete(whole.Coefs, place, place+1)
		if !m.isInteger(&whole) {
			continue
		}
		sum := m.extend(whole, 0)
		m.Users[sum] = append(m.Users[sum], sum) // it is no constraint, although no term is made of it
		for _, sign := range [2]float64{1, -1} {
			constant := t.Const.Sub(m.Box[k]).Scale(sign).Hi
			constant += dataNoise * math.Abs(constant)
			link := cert.NewAffine([]int{t.Args[place], sum}, []float64{sign * t.Coefs[place].Lo, sign}, constant)
			both := &cert.Combination{Parts: []cert.Part{{Weight: sign, Sum: k}, {Weight: -sign, Sum: sum}}}
			m.Lemmas = append(m.Lemmas, &cert.Cut{Rule: cert.ByCases, Cases: &cert.Node{Then: both}, Affine: link, Global: true})
		}
	}
}

package lift

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// maxRatios bounds the terms that addRatios makes.
const maxRatios = 200

// addRatios relates the terms c·exp(u) that share an unbounded factor c, as a fit has them: c·exp(v) is c·exp(u) times exp(v - u).
// Neither c nor u follows from the range of one such term, but v - u does from those of two, and the rest from that.
func (m *Model) addRatios(box []interval.Interval) {
	type multiple struct{ product, exp int }
	last, count := map[int]multiple{}, 0
	for k, t := range m.Terms[:len(box)] {
		for place := 0; place < 2 && t.Op == cert.TermProduct && m.Needs[k] != 0 && count < maxRatios; place++ {
			exp, factor := t.Args[place], t.Args[1-place]
			if m.Terms[exp].Op != cert.TermExp || box[factor].IsBounded() || box[m.Base(exp)].IsBounded() {
				continue
			}
			if before, ok := last[factor]; ok && before.exp != exp {
				m.addRatio(k, factor, exp, before.product, before.exp)
				count++
			}
			last[factor] = multiple{k, exp}
		}
	}
}

// addRatio regroups k = factor·exp as a multiple of other = factor·otherExp.
func (m *Model) addRatio(k, factor, exp, other, otherExp int) {
	step := m.sumOf(polynomial{{interval.Point(1), m.monomials[m.Base(exp)]}, {interval.Point(-1), m.monomials[m.Base(otherExp)]}})
	m.require(step, softSides)
	ratio := m.extend(cert.Term{Op: cert.TermExp, Args: []int{step}}, 0)
	regrouped := m.extend(cert.Term{Op: cert.TermProduct, Args: []int{other, ratio}}, 0)
	reason := func(sign float64) *cert.Reason {
		pair := cert.NewAffine([]int{otherExp, ratio}, []float64{1, 1}, 0)
		factors := &[2]cert.Affine{pair, cert.NewAffine([]int{factor}, []float64{sign}, 0)}
		difference := cert.NewAffine([]int{k, regrouped}, []float64{sign, -sign}, 0)
		cut := &cert.Cut{Rule: cert.ByExponents, Term: exp, Factors: factors, Affine: difference, Global: true}
		return &cert.Reason{Linear: cert.Only(cut)}
	}
	if m.Regroupings[regrouped] == nil && m.Needs[regrouped] == 0 {
		m.Regroupings[regrouped] = &Regrouping{k, reason(-1), reason(1)}
		m.Users[k] = append(m.Users[k], regrouped)
	}
}

// addEntropies ties each product x·log(c·x) to the entropy of c·x, which is convex and bounded near zero where its factors are neither.
func (m *Model) addEntropies(n int) {
	for k, t := range m.Terms[:n] {
		for place := 0; place < 2 && t.Op == cert.TermProduct && m.Needs[k] != 0; place++ {
			log, x := t.Args[place], t.Args[1-place]
			if m.Terms[log].Op != cert.TermLog {
				continue
			}
			multiple := m.Terms[m.Base(log)]
			isMultiple := multiple.Op == cert.TermSum && slices.Equal(multiple.Args, []int{x}) && multiple.Const.IsZero()
			if !isMultiple || !multiple.Coefs[0].IsPoint() {
				continue
			}
			c := multiple.Coefs[0].Lo
			entropy := m.extend(cert.Term{Op: cert.TermEntropy, Args: []int{m.Base(log), log}}, m.Needs[k].along(c))
			for _, sign := range [2]float64{1, -1} {
				cut := &cert.Cut{Rule: cert.ByDefinition, Term: m.Base(log), Global: true}
				cut.Factors = &[2]cert.Affine{1: cert.NewAffine([]int{log}, []float64{sign}, 0)}
				cut.Affine = cert.NewAffine([]int{k, entropy}, []float64{sign * c, -sign}, 0)
				m.Identities, m.Lemmas = append(m.Identities, cut), append(m.Lemmas, cut)
			}
		}
	}
}

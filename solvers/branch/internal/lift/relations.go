package lift

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Terms that share factors constrain each other beyond what their definitions
// say one at a time. This file finds such relations.

// PowerPair is two powers of one base with High = |Low|^r for some r > 1. Young's inequality
// between them shows that the leading term of a polynomial outgrows the others.
type PowerPair struct{ Low, High int }

// Minor is a few terms whose squares and products are all terms too: a principal minor of the moment matrix.
type Minor struct {
	Factors []int
	// Products is the lower triangle, by rows.
	Products []int
}

// Triangle is three variables and their products: Products[i] leaves out Vars[i].
type Triangle struct{ Vars, Products [3]int32 }

// Regrouping is the term that a product equals, with the reasons why the product is at
// least and at most that. It lets a·b·c be narrowed as b·(a·c) too.
type Regrouping struct {
	Term            int
	AtLeast, AtMost *cert.Reason
}

const (
	// maxTriangles bounds the time that one search for a violated triangle takes.
	maxTriangles = 200_000
	// maxMinor is the most factors of a minor: a cut has an entry for each of their products.
	maxMinor = 8
	// minPowerRatio keeps the exponent r/(r - 1) of Young's inequality moderate.
	minPowerRatio = 1.01
)

// addSquares adds the squares of the factors of an unbounded product, if higher
// powers in the problem can hold them down. Minors then bound the product.
func (m *Model) addSquares(box []interval.Interval) {
	isHeld := func(k int) bool {
		factors := m.monomials[k]
		return box[k].IsBounded() || len(factors) == 1 && slices.ContainsFunc(m.Users[factors[0].term], func(user int) bool {
			return user < len(box) && m.Terms[user].Op == cert.TermPower && m.Terms[user].Exponent >= 2*factors[0].power
		})
	}
	for k, t := range m.Terms[:len(box)] {
		if t.Op != cert.TermProduct || m.Needs[k] == 0 || isBounded(box, t.Args) || !isHeld(t.Args[0]) || !isHeld(t.Args[1]) {
			continue
		}
		for _, arg := range t.Args {
			if square := m.times(nil, m.monomials[arg], 2); len(square) == 1 {
				m.require(m.termOf(square), softSides)
			}
		}
	}
}

func (m *Model) addPowerPairs(box []interval.Interval) {
	isOther := func(k int) bool { return m.Terms[k].Op != cert.TermPower || m.Needs[k] == 0 }
	for base := range box {
		powers := slices.DeleteFunc(slices.Clone(m.Users[base]), isOther)
		slices.SortFunc(powers, func(a, b int) int { return cmp.Compare(math.Abs(m.Terms[a].Exponent), math.Abs(m.Terms[b].Exponent)) })
		for i, low := range powers {
			j := slices.IndexFunc(powers[i+1:], func(high int) bool {
				p := m.Terms[high].Exponent
				return p/m.Terms[low].Exponent > minPowerRatio && m.Needs[high].Cuts(1) && (box[base].Lo >= 0 || math.Mod(p, 2) == 0)
			})
			if j >= 0 {
				m.PowerPairs = append(m.PowerPairs, PowerPair{low, powers[i+1+j]})
			}
		}
	}
}

// find returns the term of the relaxation that equals a·b, if there is one.
func (m *Model) find(a, b int) (int, bool) {
	k, ok := m.products[m.times(m.monomials[a], m.monomials[b], 1).key()]
	return k, ok && k >= m.Vars && m.Needs[k] != 0
}

// addMinors covers the products by minors. Those of bounded factors grow greedily; of the others each has its own.
func (m *Model) addMinors(box []interval.Interval) {
	partners, covered := m.partners(len(box)), make([]bool, len(m.Terms))
	for k, t := range m.Terms {
		if t.Op != cert.TermProduct || m.Needs[k]&bothSides == 0 || covered[k] || k >= len(box) {
			continue
		}
		var minor Minor
		if !m.grow(&minor, t.Args[0]) || !m.grow(&minor, t.Args[1]) || minor.Products[1] != k {
			continue
		}
		for i := range partners[t.Args[0]] {
			next := partners[t.Args[0]][(i+k)%len(partners[t.Args[0]])]
			if len(minor.Factors) < maxMinor && isBounded(box, minor.Factors) && box[next].IsBounded() {
				m.grow(&minor, next)
			}
		}
		for _, product := range minor.Products {
			covered[product] = true
		}
		m.Minors = append(m.Minors, minor)
	}
}

// grow adds a factor to a minor, and reports whether it could.
func (m *Model) grow(minor *Minor, factor int) bool {
	grown := Minor{append(slices.Clip(minor.Factors), factor), slices.Clip(minor.Products)}
	for _, other := range grown.Factors {
		product, ok := m.find(factor, other)
		if !ok {
			return false
		}
		grown.Products = append(grown.Products, product)
	}
	if !areDistinct(slices.Concat(grown.Factors, grown.Products)...) {
		return false
	}
	*minor = grown
	return true
}

// addRegroupings adds, for the products among the first n terms, the other ways of
// writing them as one factor times an existing term.
func (m *Model) addRegroupings(n int) {
	m.Regroupings = map[int]*Regrouping{}
	for k, t := range m.Terms[:n] {
		for _, f := range m.monomials[k] {
			if t.Op != cert.TermProduct || len(m.Regroupings) > n/2+10 || m.isBinary(f.term) {
				continue
			}
			rest := slices.DeleteFunc(m.times(m.monomials[k], monomial{{f.term, 1}}, -1), func(f factor) bool { return f.power == 0 })
			other, ok := m.products[rest.key()]
			if !ok || other >= n || slices.Contains(t.Args, other) {
				continue
			}
			regrouped := m.extend(cert.Term{Op: cert.TermProduct, Args: []int{other, f.term}}, 0)
			if regrouped >= n && m.Needs[regrouped] == 0 {
				m.Regroupings[regrouped] = &Regrouping{k, exceeds(regrouped, k), exceeds(k, regrouped)}
				m.Users[k] = append(m.Users[k], regrouped)
			}
		}
	}
}

// exceeds returns the reason why term a is at least term b, which is the same monomial.
func exceeds(a, b int) *cert.Reason {
	cut := &cert.Cut{Rule: cert.ByExpansion, Affine: cert.NewAffine([]int{a, b}, []float64{1, -1}, 0)}
	return &cert.Reason{Linear: &cert.Combination{Parts: []cert.Part{{Weight: 1, Cut: cut}}}}
}

func (m *Model) addTriangles() {
	type edge struct{ to, term int32 }
	later := make([][]edge, m.Vars)
	for k := range m.Terms {
		if x, y, ok := m.factors(k); ok && x != y && m.Needs[k]&bothSides != 0 {
			later[min(x, y)] = append(later[min(x, y)], edge{int32(max(x, y)), int32(k)})
		}
	}
	productWith := make([]int32, m.Vars) // for the first variable; 0 where there is none
	for x, edges := range later {
		for _, e := range edges {
			productWith[e.to] = e.term
		}
		for _, xy := range edges {
			for _, yz := range later[xy.to] {
				if xz := productWith[yz.to]; xz != 0 {
					m.Triangles = append(m.Triangles, Triangle{[3]int32{int32(x), xy.to, yz.to}, [3]int32{yz.term, xz, xy.term}})
				}
			}
		}
		for _, e := range edges {
			productWith[e.to] = 0
		}
		if len(m.Triangles) > maxTriangles {
			return
		}
	}
}

func areDistinct(terms ...int) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(terms)))) == len(terms)
}

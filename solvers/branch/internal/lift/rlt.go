package lift

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// RLT is a product of Sherali and Adams' reformulation-linearisation technique: a constraint whose product
// with the term By is linear in the terms. Products[i] is the sum's i-th argument times By.
type RLT struct {
	Sum, By  int
	Products []int
}

const (
	// maxRLTEntries bounds the entries of all RLT products together.
	maxRLTEntries = 50_000
	// spareProducts is how many terms they may add, beside a quarter of those that exist.
	spareProducts = 20
)

// addRLTs finds the RLT products for which at least half of the products
// exist, and adds the rest.
func (m *Model) addRLTs(box []interval.Interval) {
	entries, spare := 0, spareProducts+len(box)/4
	partners := m.partners(len(box))
	for k := m.Vars; k < len(box) && entries < maxRLTEntries; k++ {
		args := m.Terms[k].Args
		if m.Terms[k].Op != cert.TermSum || !m.isConstrained(k) || len(args) < 2 || m.Replaced[k] || !isBounded(box, args) {
			continue
		}
		var candidates []int
		for _, arg := range args {
			candidates = append(candidates, partners[arg]...)
		}
		slices.Sort(candidates)
		for i := 0; i < len(candidates); {
			by, known := candidates[i], 0
			for ; i < len(candidates) && candidates[i] == by; i++ {
				known++
			}
			missing := len(args) - known
			if known < 2 || missing > min(known/2, spare) || !isBounded(box, []int{by}) {
				continue
			}
			spare, entries = spare-missing, entries+len(args)
			m.addRLT(k, by)
		}
	}
}

// isConstrained reports whether a constraint bounds term k, or a multiple of it.
func (m *Model) isConstrained(k int) bool {
	return m.IsRow(k) || slices.ContainsFunc(m.Users[k], func(user int) bool { return m.IsRow(user) && len(m.Terms[user].Args) == 1 })
}

// partners lists for each of the first n terms those that it is multiplied by.
func (m *Model) partners(n int) [][]int {
	partners := make([][]int, n)
	for k, t := range m.Terms[:n] {
		switch {
		case m.isBinary(k):
			partners[k] = append(partners[k], k)
		case m.Needs[k] == 0:
		case m.isSquare(k):
			partners[t.Args[0]] = append(partners[t.Args[0]], t.Args[0])
		case t.Op == cert.TermProduct:
			partners[t.Args[0]] = append(partners[t.Args[0]], t.Args[1])
			partners[t.Args[1]] = append(partners[t.Args[1]], t.Args[0])
		}
	}
	return partners
}

func (m *Model) addRLT(sum, by int) {
	rlt := RLT{Sum: sum, By: by}
	for _, arg := range m.Terms[sum].Args {
		k, ok := m.products[m.times(m.monomials[arg], m.monomials[by], 1).key()]
		switch {
		case ok:
		case arg == by:
			k = m.add(cert.Term{Op: cert.TermPower, Args: []int{by}, Exponent: 2})
		default:
			k = m.product(arg, by)
		}
		m.require(k, softSides)
		rlt.Products = append(rlt.Products, k)
	}
	m.RLTs = append(m.RLTs, rlt)
}

package lift

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Need says from which sides a term must be held to its definition. A term
// that the problem only pushes down needs nothing but an underestimator (SCIP's locks).
type Need uint8

// Under and Over are enforced by cuts and by branching; their Soft forms,
// which only strengthen the relaxation, by cuts alone.
const (
	Under Need = 1 << iota
	Over
	SoftUnder
	SoftOver

	bothSides = Under | Over
	softSides = SoftUnder | SoftOver
)

// Enforces reports whether the underestimator (side 1) or overestimator (side -1) is a must.
func (n Need) Enforces(side float64) bool { return n.along(side)&Under != 0 }

// Cuts reports whether the underestimator (side 1) or overestimator (side -1) is worth a cut.
func (n Need) Cuts(side float64) bool { return n.along(side)&(Under|SoftUnder) != 0 }

// along returns the need of an argument that moves the term in the given direction.
func (n Need) along(direction float64) Need {
	flipped := n&(Under|SoftUnder)<<1 | n&(Over|SoftOver)>>1
	switch {
	case direction > 0:
		return n
	case direction < 0:
		return flipped
	}
	return n | flipped
}

func sign(r interval.Interval) float64 {
	switch {
	case r.Lo >= 0:
		return 1
	case r.Hi <= 0:
		return -1
	}
	return 0
}

// Strengthen looks for structure that gives better relaxations on the given
// root box, and may add terms. Their definitions follow from the old ones.
func (m *Model) Strengthen(ctx context.Context, box []interval.Interval) {
	m.root.Measure(m, box)
	m.Needs = make([]Need, len(m.Terms))
	m.Replaced = make([]bool, len(m.Terms))
	m.Convex = make([]bool, len(m.Terms))
	for k := range m.Terms {
		if !m.IsRow(k) && m.Box[k] == interval.Entire() || k < m.Vars {
			continue
		}
		if !math.IsInf(m.Box[k].Hi, 1) {
			m.Needs[k] |= Under
		}
		if !math.IsInf(m.Box[k].Lo, -1) {
			m.Needs[k] |= Over
		}
	}
	m.Needs[m.Objective] |= Under
	m.relaxCostEquations()
	for k := len(box) - 1; k >= m.Vars; k-- {
		if m.Needs[k] != 0 {
			m.passNeed(ctx, k, box)
		}
	}
	m.addLogarithms(box)
	m.addRLTs(box)
	m.addSquares(box)
	m.addPowerPairs(box)
	m.addMinors(box)
	m.addTriangles()
	m.addRegroupings(len(box))
	m.addRatios(box)
	m.addEntropies(len(box))
	m.addImpliedIntegers(box)
	m.addChoices(len(box))
}

// relaxCostEquations finds the equations that only give a value to a variable of the objective, as files have them.
// The objective pushes that variable one way, so the equation needs enforcing from the other side alone.
func (m *Model) relaxCostEquations() {
	cost := &m.Terms[m.Objective]
	for i, v := range cost.Args {
		push, users := sign(cost.Coefs[i]), m.Users[v]
		if v >= m.Vars || m.Integer[v] || len(users) != 2 || !math.IsInf(m.Box[v].Scale(push).Lo, -1) || m.Needs[m.Objective] != Under {
			continue
		}
		if k := users[0] + users[1] - m.Objective; m.IsRow(k) && m.Needs[k] == bothSides {
			t := &m.Terms[k]
			m.Needs[k] = Over.along(push * sign(t.Coefs[slices.Index(t.Args, v)]))
		}
	}
}

// addChoices gives a choice to each maximum among the first n terms that is a disjunction.
func (m *Model) addChoices(n int) {
	m.Choices = map[int]int{}
	for k, t := range m.Terms[:n] {
		if t.Op == cert.TermMax && m.Needs[k].Enforces(-1) {
			m.Choices[k] = m.extend(cert.Term{Op: cert.TermChoice, Args: append([]int{k}, t.Args...)}, 0)
		}
	}
}

// extend adds a term after Strengthen has begun, with the given need.
func (m *Model) extend(t cert.Term, need Need) int {
	k := m.add(t)
	m.require(k, need)
	return k
}

// require adds a need to term k, and brings its arguments into the relaxation.
func (m *Model) require(k int, need Need) {
	for len(m.Needs) < len(m.Terms) {
		m.Needs, m.Replaced, m.Convex = append(m.Needs, 0), append(m.Replaced, false), append(m.Convex, false)
	}
	m.Needs[k] |= need
	for _, arg := range Arguments(&m.Terms[k]) {
		if m.Needs[arg] == 0 && need != 0 {
			m.require(arg, softSides)
		}
	}
}

// passNeed hands the need of term k down to its arguments.
func (m *Model) passNeed(ctx context.Context, k int, box []interval.Interval) {
	t, need := m.Terms[k], m.Needs[k]
	switch t.Op {
	case cert.TermSum:
		if ctx.Err() == nil && m.diagonalise(k, box) {
			return
		}
		for i, arg := range t.Args {
			m.Needs[arg] |= need.along(sign(t.Coefs[i]))
		}
	case cert.TermProduct:
		m.Needs[t.Args[0]] |= need.along(sign(box[t.Args[1]]))
		m.Needs[t.Args[1]] |= need.along(sign(box[t.Args[0]]))
	case cert.TermQuotient:
		above, below := sign(box[t.Args[0]]), sign(box[t.Args[1]])
		m.Needs[t.Args[0]] |= need.along(below)
		m.Needs[t.Args[1]] |= need.along(-above * below * below)
	case cert.TermMax:
		for _, arg := range t.Args {
			m.Needs[arg] |= need
		}
	case cert.TermRaised, cert.TermAngle:
		for _, arg := range t.Args {
			m.Needs[arg] |= need.along(0)
		}
	default:
		if m.isConvex(k) && need.Cuts(1) && !m.isOnlyBounded(k) {
			m.Convex[k], need = true, need&^(Under|SoftUnder)
			for _, inner := range m.Terms[t.Args[0]].Args {
				m.Needs[m.Base(inner)] |= m.Needs[k].along(0)
			}
		}
		m.Needs[t.Args[0]] |= need.along(t.Function().Direction(box[t.Args[0]]))
	}
}

// isConvex reports whether term k belongs in Convex.
func (m *Model) isConvex(k int) bool {
	t := &m.Terms[k]
	isInner := m.isSquare
	if t.Op == cert.TermLog {
		isInner = func(arg int) bool { return m.Terms[arg].Op == cert.TermExp }
	} else if t.Op != cert.TermPower || t.Exponent != 0.5 {
		return false
	}
	sum := &m.Terms[t.Args[0]]
	if sum.Op != cert.TermSum || sum.Const.Lo < 0 {
		return false
	}
	for i, arg := range sum.Args {
		if !isInner(arg) || sum.Coefs[i].Lo <= 0 {
			return false
		}
	}
	return true
}

// isOnlyBounded reports whether term k occurs in nothing but bounds on itself. For a norm those are bounds on the sum
// of squares, which is then best relaxed square by square (Hijazi, Bonami and Ouorou's disaggregation).
func (m *Model) isOnlyBounded(k int) bool {
	isOther := func(user int) bool { return !m.IsRow(user) || len(m.Terms[user].Args) > 1 }
	return m.Terms[k].Op == cert.TermPower && !slices.ContainsFunc(m.Users[k], isOther)
}

func (m *Model) isSquare(k int) bool {
	return m.Terms[k].Op == cert.TermPower && m.Terms[k].Exponent == 2
}

// Base returns the argument of the square or exponential k.
func (m *Model) Base(k int) int { return m.Terms[k].Args[0] }

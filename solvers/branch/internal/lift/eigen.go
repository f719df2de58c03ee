package lift

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// maxDiagonalised is the most variables of a quadratic form to be diagonalised.
	maxDiagonalised = 250
	// maxKeptProducts is the most variables of a convex form whose single
	// products are relaxed as well as its squares.
	maxKeptProducts = 6
	// eigenNoise bounds the error of an eigenvalue, for each variable and relative to the largest.
	eigenNoise = 4e-14
	// nearlyConvex is the share of the largest eigenvalue by which the least may be negative, as rounded data leave it.
	nearlyConvex = 1e-4
	// maxEigenSlack is the most that rounding may weaken the identity by, in the sum's unit.
	maxEigenSlack = 1e-3
	// minComponent is the entry of a unit eigenvector that is only rounding.
	minComponent = 1e-16
)

// form is the part x'Qx of a sum in which variables multiply each other.
type form struct {
	vars    []int
	entries []int // places in the sum
	q       *mat.SymDense
}

// diagonalise writes the quadratic part of a one-sided sum as Σ λ·(v'x)², whose
// convex squares are relaxed by tangents with no loss, where relaxing each
// product by itself loses much. It reports whether that replaces the sum.
func (m *Model) diagonalise(k int, box []interval.Interval) bool {
	need, side := m.Needs[k], 1.0
	if need == Over {
		side = -1
	} else if need != Under {
		return false
	}
	f := m.formOf(k, side)
	var eigen mat.EigenSym
	if f == nil || !eigen.Factorize(f.q, true) {
		return false
	}
	values := eigen.Values(nil)
	norm := max(-values[0], values[len(values)-1])
	noise := eigenNoise * float64(len(values)) * norm
	raise := 0.0
	if values[0] < 2*noise && values[0] > -nearlyConvex*norm && isBounded(box, f.vars) &&
		(values[0] < -noise || remainder(f, noise, box) > maxEigenSlack*m.root.Of[k]) {
		raise = 3*noise - values[0]
		floats.AddConst(raise, values)
	}
	convex := values[0] > -noise
	if !convex && !isMostlyConvex(values) {
		return false
	}
	// Lowering every eigenvalue by the noise leaves a remainder that is
	// positive definite; where some are zero, the box must bound it instead.
	shift, slack := noise, 0.0
	if slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) <= 2*noise }) {
		shift, slack = 0, remainder(f, noise, box)
	}
	replace := convex && (len(f.vars) > maxKeptProducts || !isBounded(box, f.vars))
	if replace {
		slack += m.roundingOutside(k, f, shift, box)
	}
	if !(slack <= maxEigenSlack*m.root.Of[k]) {
		return false
	}
	cut := m.formCut(k, side, f, replace)
	cut.Const = interval.AddUp(cut.Const, slack)
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for j, value := range values {
		if math.Abs(value) > 2*noise {
			square := m.squareAlong(f.vars, mat.Col(nil, j, &vectors), value > 0, replace)
			cut.Append(square, shift-value)
		}
	}
	if raise > 0 {
		m.addDiagonal(cut, f, raise, replace)
	}
	m.Identities = append(m.Identities, cut)
	m.Replaced[k] = replace
	return replace
}

// remainder bounds what errors of the given size in a form's eigenvalues add up to on the box.
func remainder(f *form, noise float64, box []interval.Interval) (total float64) {
	for _, x := range f.vars {
		total += 4 * noise * math.Sqrt(float64(len(f.vars))) * box[x].Mag() * box[x].Mag()
	}
	return total
}

// addDiagonal adds raise·Σ x² to the identity of a form whose diagonal was raised by that, as in Adjiman and Floudas' αBB.
func (m *Model) addDiagonal(cut *cert.Cut, f *form, raise float64, enforced bool) {
	need := SoftOver
	if enforced {
		need = Over
	}
	for _, x := range f.vars {
		square := m.termOf(m.times(nil, m.monomials[x], 2))
		m.require(square, need)
		if i := slices.Index(cut.Index, int32(square)); i >= 0 {
			cut.Value[i] += raise
		} else {
			cut.Append(square, raise)
		}
	}
}

// roundingOutside bounds what the rounded coefficients of the sum k outside its form can add up to.
func (m *Model) roundingOutside(k int, f *form, shift float64, box []interval.Interval) (total float64) {
	for i, c := range m.Terms[k].Coefs {
		if _, inForm := slices.BinarySearch(f.entries, i); !inForm && !c.IsPoint() {
			arg := m.Terms[k].Args[i]
			reach := box[arg].Mag()
			if _, squared := slices.BinarySearch(f.vars, arg); squared {
				reach = min(reach, c.Width()/shift) // beyond that, the remainder's shift·x² outweighs it
			}
			total += 2 * c.Width() * reach
		}
	}
	return total
}

// isMostlyConvex reports whether the negative eigenvalues are the lesser part.
func isMostlyConvex(values []float64) bool {
	positive, negative := 0.0, 0.0
	for _, v := range values {
		positive, negative = positive+max(v, 0), negative+max(-v, 0)
	}
	return negative < 0.5*positive
}

func isBounded(box []interval.Interval, terms []int) bool {
	return !slices.ContainsFunc(terms, func(k int) bool { return math.IsInf(box[k].Mag(), 1) })
}

// factors returns the two variables whose product is term k.
func (m *Model) factors(k int) (x, y int, ok bool) {
	switch t := &m.Terms[k]; {
	case m.isSquare(k):
		x, y = t.Args[0], t.Args[0]
	case t.Op == cert.TermProduct:
		x, y = t.Args[0], t.Args[1]
	default:
		return 0, 0, false
	}
	return x, y, x < m.Vars && y < m.Vars
}

// formOf returns the quadratic form in side times the sum k, or nil.
func (m *Model) formOf(k int, side float64) *form {
	t, f, place := &m.Terms[k], &form{}, map[int]int{}
	for _, arg := range t.Args {
		if x, y, ok := m.factors(arg); ok && x != y {
			f.vars = append(f.vars, x, y)
		}
	}
	slices.Sort(f.vars)
	f.vars = slices.Compact(f.vars)
	if len(f.vars) == 0 || len(f.vars) > maxDiagonalised {
		return nil
	}
	for i, x := range f.vars {
		place[x] = i + 1
	}
	f.q = mat.NewSymDense(len(f.vars), nil)
	squares := 0
	for i, arg := range t.Args {
		x, y, ok := m.factors(arg)
		if !ok || place[x] == 0 {
			continue
		}
		c := side * t.Coefs[i].Mid()
		if x != y {
			c /= 2
		} else {
			squares++
		}
		f.entries = append(f.entries, i)
		f.q.SetSym(place[x]-1, place[y]-1, c)
	}
	if 2*squares < len(f.vars) {
		return nil
	}
	return f
}

// formCut starts the identity with the form itself: its products, or, if these
// are to leave the relaxation, the sum less everything else in it.
func (m *Model) formCut(k int, side float64, f *form, replace bool) *cert.Cut {
	t, cut := m.Terms[k], &cert.Cut{Rule: cert.ByExpansion, Term: k}
	if !replace {
		for _, i := range f.entries {
			cut.Append(t.Args[i], side*t.Coefs[i].Mid())
		}
		return cut
	}
	cut.Append(k, side)
	cut.Const = t.Const.Mul(interval.Point(-side)).Hi
	for i, arg := range t.Args {
		if _, inForm := slices.BinarySearch(f.entries, i); !inForm {
			cut.Append(arg, -side*t.Coefs[i].Mid())
			m.Needs[arg] |= m.Needs[k].along(sign(t.Coefs[i]))
		}
	}
	return cut
}

// squareAlong returns the term (v'x)².
func (m *Model) squareAlong(vars []int, v []float64, convex, enforced bool) int {
	sum := cert.Term{Op: cert.TermSum}
	for i, x := range vars {
		if math.Abs(v[i]) > minComponent {
			sum.Args, sum.Coefs = append(sum.Args, x), append(sum.Coefs, interval.Point(v[i]))
		}
	}
	need := SoftOver
	if enforced {
		need = Under
	} else if convex {
		need = SoftUnder
	}
	return m.extend(cert.Term{Op: cert.TermPower, Args: []int{m.extend(sum, softSides)}, Exponent: 2}, need)
}

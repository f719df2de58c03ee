package lift

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// A unit is 1 for the sizes between 2^-smallBits and 2^largeBits, which floating point handles as they are.
	smallBits, largeBits = 6, 10
	// unitStep is the number of bits between two units, so that a unit seldom changes as a box shrinks.
	unitStep = 4
	// resolution is the least unit of a large term with a narrow range, as a share of its size: a finer one would measure rounding.
	resolution = 0x1p-20
	// maxUnitBits keeps the products of a few units far from overflow.
	maxUnitBits = 320
)

// Units holds for each term a power of two against which its errors are measured, so that no
// tolerance depends on the units of the problem, or on which of its terms are tiny in a box.
type Units struct {
	Of    []float64
	sizes []float64
}

// Size returns what a tolerance on the value v of term k is relative to.
func (u *Units) Size(k int, v float64) float64 { return max(u.Of[k], math.Abs(v)) }

// Clone returns an independent copy.
func (u *Units) Clone() Units { return Units{Of: slices.Clone(u.Of)} }

// Measure sets the units for a box. A variable is taken to be near 1 unless its range
// says otherwise, and any other term to be what its operation makes of that.
func (u *Units) Measure(m *Model, box []interval.Interval) {
	n := len(box)
	u.Of, u.sizes = slices.Grow(u.Of[:0], n)[:n], slices.Grow(u.sizes[:0], n)[:n]
	for k, r := range box {
		expected := u.expected(&m.Terms[k])
		u.sizes[k] = min(max(expected, r.Mig()), r.Mag())
		if u.Of[k] = u.sizes[k]; m.Terms[k].Op == cert.TermSum {
			u.Of[k] = max(expected, u.sizes[k]) // however much its parts cancel, their errors do not
		}
	}
	for k, r := range slices.Backward(box) {
		if size := u.Of[k]; size < 1 && k != m.Objective {
			u.Of[k] = max(size, min(u.finestUse(m, k), 1))
		} else if size > 1 {
			u.Of[k] = max(1, min(size, max(r.Hi-r.Lo, resolution*size)*(1<<largeBits)))
		}
	}
	for k, size := range u.Of {
		if u.Of[k] = UnitFor(size); k < m.Vars && m.Integer[k] {
			u.Of[k] = 1
		}
	}
}

// expected returns the size of a term whose arguments have theirs.
func (u *Units) expected(t *cert.Term) float64 {
	size := 0.0
	switch t.Op {
	case cert.TermSum:
		for i, arg := range t.Args {
			if part := math.Abs(t.Coefs[i].Hi) * u.sizes[arg]; part > size {
				size = part
			}
		}
		return min(size, math.MaxFloat64)
	case cert.TermProduct:
		size = u.sizes[t.Args[0]] * u.sizes[t.Args[1]]
	case cert.TermQuotient:
		size = u.sizes[t.Args[0]] / u.sizes[t.Args[1]]
	case cert.TermPower:
		size = math.Pow(u.sizes[t.Args[0]], t.Exponent)
	case cert.TermPiecewise:
		size = t.Function().Range(interval.Entire()).Mag()
	case cert.TermMax, cert.TermAbs, cert.TermEntropy, cert.TermFloor, cert.TermCeil:
		for _, arg := range Arguments(t) {
			size = max(size, u.sizes[arg])
		}
	}
	if size > 0 && size <= math.MaxFloat64 {
		return size
	}
	return 1
}

// finestUse returns the size from which term k shows in any term that uses it. A finer
// unit would only make the linear programs follow the rounding errors round a zero.
func (u *Units) finestUse(m *Model, k int) float64 {
	if len(m.Users[k]) == 0 {
		return 0
	}
	finest := math.Inf(1)
	for _, user := range m.Users[k] {
		if user >= len(u.Of) || m.Terms[user].Op == cert.TermChoice {
			continue
		}
		t := &m.Terms[user]
		if i, found := slices.BinarySearch(t.Args, k); t.Op == cert.TermSum && found && u.Of[user] > 0 {
			finest = min(finest, u.Of[user]/t.Coefs[i].Mag())
		} else if t.Op != cert.TermSum && u.sizes[k] > 0 {
			return 0
		}
	}
	return finest
}

// UnitFor returns the unit for numbers of the given size.
func UnitFor(size float64) float64 {
	_, exponent := math.Frexp(size)
	if exponent > 0 {
		exponent = min(max(0, exponent-largeBits), maxUnitBits)
	} else {
		exponent = max(min(0, exponent+smallBits), -maxUnitBits)
	}
	return math.Ldexp(1, exponent/unitStep*unitStep)
}

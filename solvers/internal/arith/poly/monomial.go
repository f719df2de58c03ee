package poly

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"strings"
)

// A Monomial is a product of variables, known by their numbers. It can be a map
// key. It lists each variable as often as it occurs, rising, in four bytes each.
type Monomial string

const width = 4 // bytes for a variable, the highest first, so that strings compare as numbers do

// One is the monomial of degree 0.
const One Monomial = ""

// Var returns the monomial that is variable i.
func Var(i int) Monomial {
	var b [width]byte
	binary.BigEndian.PutUint32(b[:], uint32(i))
	return Monomial(b[:])
}

// Degree returns the total degree of m.
func (m Monomial) Degree() int { return len(m) / width }

// At returns the variable in place k of m, for k below its degree. The
// variables rise, and each stands as often as its exponent says.
func (m Monomial) At(k int) int {
	b := m[k*width : (k+1)*width]
	return int(b[0])<<24 | int(b[1])<<16 | int(b[2])<<8 | int(b[3])
}

// Factors yields each variable of m with its exponent, by rising variable.
func (m Monomial) Factors() iter.Seq2[int, int] {
	return func(yield func(variable, exponent int) bool) {
		for k := 0; k < m.Degree(); {
			first, variable := k, m.At(k)
			for k < m.Degree() && m.At(k) == variable {
				k++
			}
			if !yield(variable, k-first) {
				return
			}
		}
	}
}

// Exponent returns the power of variable i in m.
func (m Monomial) Exponent(i int) int {
	count := 0
	for k := range m.Degree() {
		if m.At(k) == i {
			count++
		}
	}
	return count
}

// Pow returns m to the power k >= 0.
func (m Monomial) Pow(k int) Monomial {
	var power strings.Builder
	for ; m != One; m = m[width:] {
		power.WriteString(strings.Repeat(string(m[:width]), k))
	}
	return Monomial(power.String())
}

// Mul returns m·n.
func (m Monomial) Mul(n Monomial) Monomial {
	if m == One || n == One {
		return m + n
	}
	var product strings.Builder
	product.Grow(len(m) + len(n))
	for m != One && n != One {
		if n[:width] < m[:width] {
			m, n = n, m
		}
		product.WriteString(string(m[:width]))
		m = m[width:]
	}
	product.WriteString(string(m))
	product.WriteString(string(n))
	return Monomial(product.String())
}

// Quotient returns m/n, and whether n divides m.
func (m Monomial) Quotient(n Monomial) (Monomial, bool) {
	var rest []byte
	for ; n != One; m = m[width:] {
		switch {
		case len(m) < len(n) || m[:width] > n[:width]:
			return One, false
		case m[:width] == n[:width]:
			n = n[width:]
		default:
			rest = append(rest, m[:width]...)
		}
	}
	return Monomial(rest) + m, true
}

// Compare orders monomials by degree, then lexicographically: 1, x0, x1, x0²,
// x0·x1, x1², and so on. Multiplying by a monomial keeps the order.
func (m Monomial) Compare(n Monomial) int {
	if len(m) != len(n) {
		return cmp.Compare(len(m), len(n))
	}
	return strings.Compare(string(m), string(n))
}

// Eval returns the value of m at x.
func (m Monomial) Eval(x []float64) float64 {
	product := 1.0
	for k := range m.Degree() {
		product *= x[m.At(k)]
	}
	return product
}

func (m Monomial) String() string {
	if m == One {
		return "1"
	}
	var parts []string
	for i, e := range m.Factors() {
		parts = append(parts, fmt.Sprintf("x%d^%d", i, e))
	}
	return strings.Join(parts, "*")
}

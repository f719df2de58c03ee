package continuation

import (
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

// maxShift keeps the scale of every unknown, and most roots, among the normal floating-point numbers.
const maxShift = 500

// Balance returns binary exponents for the equations and their n unknowns. Those
// of the unknowns bring the coefficients of each equation together, by least
// squares on their logarithms (Meintjes and Morgan, 1987); those of the
// equations then bring the largest to about 1. Scaling by them is exact.
func Balance(polynomials []circuit.Polynomial, n int) (rowShift, columnShift []int) {
	const ridge = 1e-6 // settles the scalings under which the system is homogeneous
	normal, shift := track.NewLU[float64](n), make([]float64, n)
	for _, polynomial := range polynomials {
		for _, row := range centredLogarithms(polynomial, n) {
			for j, a := range row[:n] {
				if a == 0 {
					continue
				}
				shift[j] -= a * row[n]
				for k, b := range row[:n] {
					normal.A[j*n+k] += a * b
				}
			}
		}
	}
	for j := range n {
		normal.A[j*n+j] += ridge
	}
	rowShift, columnShift = make([]int, len(polynomials)), make([]int, n)
	if normal.Factor() {
		normal.Solve(shift)
		for j, v := range shift {
			columnShift[j] = int(max(-maxShift, min(maxShift, math.Round(v))))
		}
	}
	for i, polynomial := range polynomials {
		var exponents []int
		for _, t := range polynomial {
			_, exponent := frexp(t.Coef)
			exponents = append(exponents, exponent+dot(t.Exponents, columnShift))
		}
		if exponents != nil {
			rowShift[i] = 1 - slices.Max(exponents)
		}
	}
	return rowShift, columnShift
}

// centredLogarithms returns a row for each term: its exponents and the
// logarithm of its coefficient, less their means over the polynomial.
func centredLogarithms(polynomial circuit.Polynomial, n int) [][]float64 {
	var rows [][]float64
	sum := make([]float64, n+1)
	for _, t := range polynomial {
		row := make([]float64, n+1)
		for j, e := range t.Exponents {
			row[j] = float64(e)
		}
		mantissa, exponent := frexp(t.Coef)
		row[n] = math.Log2(math.Abs(mantissa)) + float64(exponent)
		for j, v := range row {
			sum[j] += v
		}
		rows = append(rows, row)
	}
	for _, row := range rows {
		for j := range row {
			row[j] -= sum[j] / float64(len(rows))
		}
	}
	return rows
}

// frexp is math.Frexp for a fraction, which may lie beyond the range of floats.
func frexp(q *big.Rat) (mantissa float64, exponent int) {
	f := new(big.Float).SetRat(q)
	exponent = f.MantExp(f)
	mantissa, _ = f.Float64()
	return mantissa, exponent
}

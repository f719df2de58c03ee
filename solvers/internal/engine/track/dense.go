package track

import "math"

// A Jacobian writes H, ∂H/∂t and the row-major matrix ∂H/∂x at (x, t) into
// slices that arrive zeroed. It reports false outside the domain of H.
type Jacobian[T Scalar] func(x []T, t float64, h, ht, jac []T) bool

// Dense returns the system of n equations that factors the full Jacobian.
func Dense[T Scalar](n int, f Jacobian[T]) System[T] {
	return dense[T]{NewLU[T](n), f}
}

type dense[T Scalar] struct {
	*LU[T]
	jacobian Jacobian[T]
}

func (d dense[T]) Linearize(x []T, t float64, h, ht []T) bool {
	clear(h)
	clear(ht)
	clear(d.A)
	return d.jacobian(x, t, h, ht, d.A) && d.Factor()
}

// An LU is a reusable factorisation of a square matrix, with partial pivoting
// relative to the size of each row.
type LU[T Scalar] struct {
	// A is the matrix, by rows. Factor overwrites it.
	A []T

	n      int
	pivots []int
	weight []float64 // the reciprocal size of each row
}

// NewLU returns the storage for a matrix of order n.
func NewLU[T Scalar](n int) *LU[T] {
	return &LU[T]{A: make([]T, n*n), n: n, pivots: make([]int, n), weight: make([]float64, n)}
}

// Factor decomposes A, and reports false if it is singular or not finite.
func (lu *LU[T]) Factor() bool {
	n, a := lu.n, lu.A
	for i := range n {
		var size float64
		for _, v := range a[i*n : (i+1)*n] {
			size += magnitude(v)
		}
		if !(size > 0) || math.IsInf(size, 1) {
			return false
		}
		lu.weight[i] = 1 / size
	}
	for k := range n {
		if !lu.pivot(k) {
			return false
		}
		inverse := 1 / a[k*n+k]
		a[k*n+k] = inverse
		top := a[k*n+k+1 : (k+1)*n]
		for i := k + 1; i < n; i++ {
			if a[i*n+k] == 0 {
				continue
			}
			factor := a[i*n+k] * inverse
			a[i*n+k] = factor
			row := a[i*n+k+1:][:len(top)]
			for j, v := range top {
				row[j] -= factor * v
			}
		}
	}
	return true
}

// pivot brings the best entry of column k onto the diagonal.
func (lu *LU[T]) pivot(k int) bool {
	n, a := lu.n, lu.A
	best, largest := k, 0.0
	for i := k; i < n; i++ {
		if size := magnitude(a[i*n+k]) * lu.weight[i]; size > largest {
			best, largest = i, size
		}
	}
	lu.pivots[k] = best
	if best != k {
		upper, lower := a[k*n:][:n], a[best*n:][:n]
		for j := range upper {
			upper[j], lower[j] = lower[j], upper[j]
		}
		lu.weight[k], lu.weight[best] = lu.weight[best], lu.weight[k]
	}
	return largest > 0
}

// Condition estimates, from the pivots, the condition number that the matrix
// has once its rows are of equal size.
func (lu *LU[T]) Condition() float64 {
	var worst float64
	for k, weight := range lu.weight {
		worst = max(worst, magnitude(lu.A[k*lu.n+k])/weight)
	}
	return worst
}

// LogDet returns the logarithm of the size, and the sign, of the determinant of a real matrix that has been factored.
func (lu *LU[T]) LogDet() (log, sign float64) {
	sign = 1
	for k, row := range lu.pivots {
		inverse, _ := any(lu.A[k*lu.n+k]).(float64)
		if log -= math.Log(math.Abs(inverse)); (inverse < 0) != (row != k) {
			sign = -sign
		}
	}
	return log, sign
}

// Solve replaces b by A⁻¹ b.
func (lu *LU[T]) Solve(b []T) {
	n, a := lu.n, lu.A
	for i, p := range lu.pivots {
		sum := b[p]
		b[p] = b[i]
		for j, v := range a[i*n:][:i] {
			sum -= v * b[j]
		}
		b[i] = sum
	}
	for i := n - 1; i >= 0; i-- {
		sum, known := b[i], b[i+1:n]
		for j, v := range a[i*n+i+1:][:len(known)] {
			sum -= v * known[j]
		}
		b[i] = sum * a[i*n+i]
	}
}

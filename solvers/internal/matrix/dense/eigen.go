package dense

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// EigenSym returns the eigenvalues, in ascending order, and the eigenvectors, as columns,
// of the symmetric matrix with the lower triangle of a. It fails on entries that are not finite.
func EigenSym(a Matrix) (values []float64, vectors Matrix, ok bool) {
	n := a.Rows
	values, vectors = make([]float64, n), a.Clone()
	if n == 0 || !finiteLower(a) {
		return values, vectors, n == 0
	}
	symmetric := blas64.Symmetric{Uplo: blas.Lower, N: n, Stride: vectors.Stride, Data: vectors.Data}
	size := []float64{0}
	lapack64.Syev(lapack.EVCompute, symmetric, values, size, -1)
	work := make([]float64, int(size[0]))
	return values, vectors, lapack64.Syev(lapack.EVCompute, symmetric, values, work, len(work))
}

func finiteLower(a Matrix) bool {
	for i := range a.Rows {
		for _, v := range a.Row(i)[:i+1] {
			if !(math.Abs(v) <= math.MaxFloat64) {
				return false
			}
		}
	}
	return true
}

// SymMulVec sets y to a x, for the symmetric matrix with the lower triangle of a.
func SymMulVec(a Matrix, x, y []float64) {
	for i := range a.Rows {
		row := a.Row(i)
		y[i] = Dot(row[:i+1], x)
		Axpy(x[i], row[:i], y)
	}
}

// MinEigenvalue returns the smallest eigenvalue of the symmetric matrix with the lower
// triangle of a, up to rounding. It destroys that triangle, and needs 3 a.Rows of work space.
func MinEigenvalue(a Matrix, work []float64) float64 {
	n := a.Rows
	switch n {
	case 1:
		return a.At(0, 0)
	case 2:
		p, q, r := a.At(0, 0), a.At(1, 0), a.At(1, 1)
		return (p+r)/2 - math.Hypot((p-r)/2, q)
	}
	diagonal, beside := work[:n], work[n:2*n-1]
	for i := n - 1; i > 0; i-- {
		diagonal[i] = a.At(i, i)
		beside[i-1] = reflectRow(a.View(0, 0, i, i), a.Row(i)[:i], work[2*n:])
	}
	diagonal[0] = a.At(0, 0)
	return tridiagonalMin(diagonal, beside)
}

// reflectRow applies to both sides of a the Householder reflection that leaves only the last
// entry of v, and returns that entry (Golub and Van Loan, algorithm 8.3.1).
func reflectRow(a Matrix, v, w []float64) float64 {
	last := len(v) - 1
	length := math.Copysign(math.Sqrt(Dot(v, v)), v[last])
	if last == 0 || length == 0 {
		return v[last]
	}
	v[last] += length
	beta := 1 / (length * v[last])
	w = w[:len(v)]
	SymMulVec(a, v, w)
	Scale(beta, w)
	Axpy(-beta*Dot(w, v)/2, v, w)
	for i := range a.Rows {
		Axpy(-v[i], w[:i+1], a.Row(i))
		Axpy(-w[i], v[:i+1], a.Row(i))
	}
	return -length
}

// tridiagonalMin returns the smallest eigenvalue of a symmetric tridiagonal matrix by
// Laguerre's iteration, which rises to it from Gershgorin's bound.
func tridiagonalMin(diagonal, beside []float64) float64 {
	x, size := math.Inf(1), 0.0
	for i, d := range diagonal {
		radius := 0.0
		for _, e := range beside[max(i-1, 0):min(i+1, len(beside))] {
			radius += math.Abs(e)
		}
		x, size = min(x, d-radius), max(size, math.Abs(d)+radius)
	}
	x -= 4 * epsilon * size
	n := float64(len(diagonal))
	const maxSteps = 100 // only a cluster of eigenvalues takes more than a few
	for range maxSteps {
		g, h, below := logDerivatives(diagonal, beside, x)
		step := n / (g + math.Sqrt(max(0, (n-1)*(n*h-g*g))))
		if !below || !(step > epsilon*size) {
			break
		}
		x += step
	}
	return x
}

// logDerivatives returns Σ 1/(λ-x) and Σ 1/(λ-x)² over the eigenvalues λ, if x is below them all.
func logDerivatives(diagonal, beside []float64, x float64) (g, h float64, below bool) {
	var ratio, first, second float64 // e²/q, -q'/q and -q''/q for the previous pivot q
	for i, d := range diagonal {
		pivot := d - x - ratio
		if !(pivot > 0) {
			return 0, 0, false
		}
		inverse := 1 / pivot
		first, second = (1+ratio*first)*inverse, ratio*(second+2*first*first)*inverse
		g, h = g+first, h+first*first+second
		if i < len(beside) {
			ratio = beside[i] * beside[i] * inverse
		}
	}
	return g, h, true
}

// Lanczos estimates the smallest eigenvalue of symmetric operators of one order.
type Lanczos struct {
	basis            Matrix
	diagonal, beside []float64
}

// NewLanczos returns an estimator for operators of order n that takes at most the given steps.
func NewLanczos(n, steps int) *Lanczos {
	steps = min(steps, n)
	l := &Lanczos{basis: New(steps+1, n), diagonal: make([]float64, steps), beside: make([]float64, steps)}
	start, random := l.basis.Row(0), rand.New(rand.NewPCG(1, 1))
	for i := range start {
		start[i] = random.Float64() - 0.5
	}
	Scale(1/math.Sqrt(Dot(start, start)), start)
	return l
}

// Min returns an estimate from above of the smallest eigenvalue of the operator that sets y
// to A x. It stops once enough accepts the estimate and its fall over the last three steps.
func (l *Lanczos) Min(apply func(x, y []float64), enough func(estimate, fall float64) bool) float64 {
	const breakdown = 1e-26 // the share of its squared length that rounding leaves of a vector in the basis
	estimate := math.Inf(1)
	for k := range l.diagonal {
		v, w := l.basis.Row(k), l.basis.Row(k+1)
		apply(v, w)
		l.diagonal[k] = Dot(v, w)
		before := Dot(w, w)
		for range 2 {
			for j := k; j >= 0; j-- {
				Axpy(-Dot(l.basis.Row(j), w), l.basis.Row(j), w)
			}
		}
		after := Dot(w, w)
		exhausted := k+1 == len(l.diagonal) || !(after > breakdown*before)
		if exhausted || k%3 == 2 {
			previous := estimate
			estimate = tridiagonalMin(l.diagonal[:k+1], l.beside[:k])
			if exhausted || enough(estimate, previous-estimate) {
				break
			}
		}
		l.beside[k] = math.Sqrt(after)
		Scale(1/l.beside[k], w)
	}
	return estimate
}

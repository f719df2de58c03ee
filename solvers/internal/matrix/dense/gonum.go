package dense

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/gonum"
)

// gonum's LAPACK finds its BLAS through a variable of the process, so that is where the
// kernels have to be put. They run on one thread there.
func init() { blas64.Use(routed{kernel: fastest}) }

// routed is gonum's BLAS with the cubic operations replaced.
type routed struct {
	gonum.Implementation
	kernel kernel
}

// operand returns op(a), which has the given shape.
func operand(op blas.Transpose, rows, cols int, a []float64, stride int) Operand {
	if op == blas.NoTrans {
		return Matrix{Rows: rows, Cols: cols, Stride: stride, Data: a}.N()
	}
	return Matrix{Rows: cols, Cols: rows, Stride: stride, Data: a}.T()
}

func (r routed) Dgemm(
	opA, opB blas.Transpose, m, n, k int,
	alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int,
) {
	if alpha == 0 {
		k = 0
	}
	result := Matrix{Rows: m, Cols: n, Stride: ldc, Data: c}
	product{r.kernel, whole, alpha, operand(opA, m, k, a, lda), operand(opB, k, n, b, ldb), beta, result}.run(1)
}

func (r routed) Dsyrk(
	half blas.Uplo, op blas.Transpose, n, k int,
	alpha float64, a []float64, lda int, beta float64, c []float64, ldc int,
) {
	if alpha == 0 {
		k = 0
	}
	written := lower
	if half == blas.Upper {
		written = upper
	}
	factor := operand(op, n, k, a, lda)
	product{r.kernel, written, alpha, factor, factor.flip(), beta, Matrix{Rows: n, Cols: n, Stride: ldc, Data: c}}.run(1)
}

func (r routed) Dtrsm(
	side blas.Side, half blas.Uplo, op blas.Transpose, diagonal blas.Diag, m, n int,
	alpha float64, a []float64, lda int, b []float64, ldb int,
) {
	if m*n <= tinyProduct || alpha == 0 {
		r.Implementation.Dtrsm(side, half, op, diagonal, m, n, alpha, a, lda, b, ldb)
		return
	}
	rhs := operand(blas.NoTrans, m, n, b, ldb)
	for i := 0; i < m && alpha != 1; i++ {
		Scale(alpha, rhs.m.Row(i))
	}
	left := operand(op, m, m, a, lda)
	if side == blas.Right {
		left, rhs = operand(op, n, n, a, lda).flip(), rhs.flip()
	}
	triangle{r.kernel, left, (half == blas.Upper) != left.transposed, diagonal == blas.Unit}.solve(1, rhs)
}

func (r routed) Ddot(n int, x []float64, incX int, y []float64, incY int) float64 {
	if incX != 1 || incY != 1 {
		return r.Implementation.Ddot(n, x, incX, y, incY)
	}
	return r.kernel.dot(x[:n], y[:n])
}

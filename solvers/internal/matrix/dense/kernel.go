package dense

import "math"

// kernel names a set of inner loops for one instruction set.
type kernel int

const (
	portable kernel = iota
	avx2
	avx512
)

// The largest tile of any kernel.
const (
	maxTileRows = 8
	maxTileCols = 24
)

// Kernel names the instruction set that this processor runs the inner loops in.
func Kernel() string { return fastest.String() }

func (k kernel) String() string { return [...]string{"portable", "AVX2", "AVX-512"}[k] }

// shape returns the size of the tile of a product that the kernel keeps in registers.
func (k kernel) shape() (rows, cols int) {
	switch k {
	case avx512:
		return maxTileRows, maxTileCols
	case avx2:
		return 6, 8
	}
	return 2, 4
}

// strip is a few rows of the left factor of a product: entry (i, p) is
// data[i*down+p*across]. A whole tile's rows must be there to read.
type strip struct {
	data         []float64
	down, across int
}

// A tile is one call of a kernel, which adds alpha a b to c. Only a masked kernel takes less than
// a whole tile of c, a panel b that is not packed, or the order to overwrite c.
type tile struct {
	depth     int
	alpha     float64
	a         strip
	b         []float64
	bStride   int
	c         Matrix
	overwrite bool
}

func (k kernel) masked() bool { return k == avx512 }

// Dot returns the inner product of x and the first len(x) entries of y.
func Dot(x, y []float64) float64 { return fastest.dot(x, y[:len(x)]) }

// Norm returns the Euclidean length of x, with no guard against overflow.
func Norm(x []float64) float64 { return math.Sqrt(Dot(x, x)) }

// MaxNorm returns the largest absolute value in x, or NaN if it holds one.
func MaxNorm(x []float64) float64 {
	largest := 0.0
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	return largest
}

// Axpy adds a times x to the first len(x) entries of y.
func Axpy(a float64, x, y []float64) { fastest.axpy(a, x, y[:len(x)]) }

// Scale multiplies x by a.
func Scale(a float64, x []float64) {
	for i := range x {
		x[i] *= a
	}
}

func dotPortable(x, y []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func axpyPortable(a float64, x, y []float64) {
	for i, v := range x {
		y[i] += a * v
	}
}

// tilePortable adds alpha a b to a whole tile c, for a packed panel b of the given depth.
func tilePortable(depth int, alpha float64, a strip, b []float64, c Matrix) {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for p := range depth {
		row := b[4*p : 4*p+4]
		s, t := a.data[p*a.across], a.data[p*a.across+a.down]
		s0, s1, s2, s3 = s0+s*row[0], s1+s*row[1], s2+s*row[2], s3+s*row[3]
		t0, t1, t2, t3 = t0+t*row[0], t1+t*row[1], t2+t*row[2], t3+t*row[3]
	}
	axpyPortable(alpha, []float64{s0, s1, s2, s3}, c.Row(0))
	axpyPortable(alpha, []float64{t0, t1, t2, t3}, c.Row(1))
}

// substitutePortable overwrites the packed panel b with l⁻¹ b, for lower triangular l.
func substitutePortable(l Matrix, b []float64) {
	for i := range l.Rows {
		row := b[4*i : 4*i+4]
		for j := range i {
			axpyPortable(-l.At(i, j), b[4*j:4*j+4], row)
		}
		for j := range row {
			row[j] /= l.At(i, i)
		}
	}
}

func transposePortable(dst, src Matrix) {
	if src.Cols == 0 {
		return
	}
	for i := range src.Rows {
		for j, v := range src.Row(i) {
			dst.Data[j*dst.Stride+i] = v
		}
	}
}

// copyOperand overwrites dst with src.
func (k kernel) copyOperand(dst Matrix, src Operand) {
	if src.transposed {
		k.transpose(dst, src.m)
	} else {
		dst.CopyFrom(src.m)
	}
}

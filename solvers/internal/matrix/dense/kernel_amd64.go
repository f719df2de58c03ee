//go:build !purego

package dense

import "golang.org/x/sys/cpu"

// fastest is the best kernel that the processor can run.
var fastest = detect()

func detect() kernel {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F:
		return avx512
	}
	return avx2
}

// shortVector is the length below which a call into assembly costs more than it saves.
const shortVector = 8

func (k kernel) dot(x, y []float64) float64 {
	if k == portable || len(x) < shortVector {
		return dotPortable(x, y)
	}
	return dotAVX2(len(x), &x[0], &y[0])
}

func (k kernel) axpy(a float64, x, y []float64) {
	if k == portable || len(x) < shortVector {
		axpyPortable(a, x, y)
		return
	}
	axpyAVX2(len(x), a, &x[0], &y[0])
}

func (k kernel) tile(t *tile) {
	a, c := &t.a, &t.c
	switch k {
	case avx512:
		tileAVX512(t.depth, t.alpha, &a.data[0], a.down, a.across, &t.b[0], &c.Data[0], c.Stride, c.Rows, c.Cols, t.bStride, t.overwrite)
	case avx2:
		tileAVX2(t.depth, t.alpha, &a.data[0], a.down, a.across, &t.b[0], &c.Data[0], c.Stride)
	default:
		tilePortable(t.depth, t.alpha, *a, t.b, *c)
	}
}

// packRows copies src to a panel one tile wide, and reports whether the kernel had a way to.
func (k kernel) packRows(panel []float64, src Matrix) bool {
	if k == avx512 {
		packAVX512(src.Rows, src.Cols, &panel[:src.Rows*maxTileCols][0], &src.Data[0], src.Stride)
	}
	return k == avx512
}

// substitute overwrites the packed panel b with l⁻¹ b, for lower triangular l.
func (k kernel) substitute(l Matrix, b []float64) {
	switch k {
	case avx512:
		substituteAVX512(l.Rows, &l.Data[0], l.Stride, &b[0])
	case avx2:
		substituteAVX2(l.Rows, &l.Data[0], l.Stride, &b[0])
	default:
		substitutePortable(l, b)
	}
}

func (k kernel) transpose(dst, src Matrix) {
	rows, cols := src.Rows&^3, src.Cols&^3
	if k == portable || rows == 0 || cols == 0 {
		transposePortable(dst, src)
		return
	}
	_ = dst.At(src.Cols-1, src.Rows-1)
	// Bands of columns keep the lines being written in cache until they are full.
	const band = 64
	for j := 0; j < cols; j += band {
		for i := 0; i < rows; i += 4 {
			transposeAVX2(min(band, cols-j), &dst.Data[j*dst.Stride+i], dst.Stride, &src.Data[i*src.Stride+j], src.Stride)
		}
	}
	transposePortable(dst.View(cols, 0, src.Cols-cols, rows), src.View(0, cols, rows, src.Cols-cols))
	transposePortable(dst.View(0, rows, src.Cols, src.Rows-rows), src.View(rows, 0, src.Rows-rows, src.Cols))
}

//go:noescape
func tileAVX512(depth int, alpha float64, a *float64, down, across int, b, c *float64, stride, rows, cols, bStride int, overwrite bool)

//go:noescape
func packAVX512(rows, cols int, dst, src *float64, stride int)

//go:noescape
func substituteAVX512(n int, l *float64, stride int, b *float64)

//go:noescape
func tileAVX2(depth int, alpha float64, a *float64, down, across int, b, c *float64, stride int)

//go:noescape
func substituteAVX2(n int, l *float64, stride int, b *float64)

//go:noescape
func transposeAVX2(cols int, dst *float64, dstStride int, src *float64, srcStride int)

//go:noescape
func dotAVX2(n int, x, y *float64) float64

//go:noescape
func axpyAVX2(n int, a float64, x, y *float64)

//go:build !amd64 || purego

package dense

// fastest is the best kernel that the processor can run.
const fastest = portable

func (kernel) dot(x, y []float64) float64       { return dotPortable(x, y) }
func (kernel) axpy(a float64, x, y []float64)   { axpyPortable(a, x, y) }
func (kernel) substitute(l Matrix, b []float64) { substitutePortable(l, b) }
func (kernel) transpose(dst, src Matrix)        { transposePortable(dst, src) }
func (kernel) tile(t *tile)                     { tilePortable(t.depth, t.alpha, t.a, t.b, t.c) }
func (kernel) packRows([]float64, Matrix) bool  { return false }

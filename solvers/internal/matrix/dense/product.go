package dense

import "sync"

// A block of the right factor, blockDepth by blockCols, is packed into panels one tile wide
// and stays in the second-level cache. Strips of the left factor pass by it one at a time,
// each staying in the first (Goto and van de Geijn, 2008, with the factors' roles exchanged).
const (
	blockDepth = 256
	blockCols  = 192
)

// cachedEntries is the size up to which a factor is as quick to read where it lies.
const cachedEntries = 8192

// tinyProduct is the number of multiplications up to which packing does not pay.
const tinyProduct = 125

// scratch is the memory of one thread in a product or a triangular solve.
type scratch struct {
	panels [blockDepth * blockCols]float64
	strip  [blockDepth * maxTileCols]float64
	tile   [maxTileRows * maxTileCols]float64
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

// part says which entries of a matrix an operation reads or writes.
type part int

const (
	whole part = iota
	lower
	upper
)

// span returns the columns of row i that lie in the part, out of those from lo up to hi.
func (p part) span(i, lo, hi int) (from, to int) {
	switch p {
	case lower:
		return lo, max(lo, min(hi, i+1))
	case upper:
		return min(hi, max(lo, i)), hi
	}
	return lo, hi
}

// Gemm sets c to alpha a b + beta c.
func (t Threads) Gemm(alpha float64, a, b Operand, beta float64, c Matrix) {
	product{fastest, whole, alpha, a, b, beta, c}.run(t)
}

// GemmLower is Gemm on the lower triangle of c alone, at half the cost.
func (t Threads) GemmLower(alpha float64, a, b Operand, beta float64, c Matrix) {
	product{fastest, lower, alpha, a, b, beta, c}.run(t)
}

// Syrk sets the lower triangle of c to that of alpha a a' + beta c.
func (t Threads) Syrk(alpha float64, a Operand, beta float64, c Matrix) {
	t.GemmLower(alpha, a, a.flip(), beta, c)
}

// product is the update of a part of c to alpha a b + beta c.
type product struct {
	kernel kernel
	part   part
	alpha  float64
	a, b   Operand
	beta   float64
	c      Matrix
}

func (p product) run(t Threads) {
	m, depth := p.a.dims()
	inner, n := p.b.dims()
	if inner != depth || m != p.c.Rows || n != p.c.Cols {
		panic("dense: the shapes in a product do not match")
	}
	if m == 0 || n == 0 {
		return
	}
	if m*n*depth <= tinyProduct {
		p.direct()
		return
	}
	if t = t.For(2 * float64(m) * float64(n) * float64(depth)); t > 1 {
		p.share(t)
		return
	}
	for j := 0; j < n; j += blockCols {
		p.block(0, m, j, min(n, j+blockCols))
	}
}

// share cuts c into enough blocks to keep the threads evenly busy.
func (p product) share(t Threads) {
	m, n := p.c.Rows, p.c.Cols
	tileRows, tileCols := p.kernel.shape()
	const leastWidth, leastHeight = 48, 64 // of a block that repays its packing
	tasks := 4 * int(t)
	width := min(blockCols, roundUp(max(n/tasks, leastWidth), tileCols))
	across := (n + width - 1) / width
	height := roundUp(max(m*across/tasks, leastHeight), tileRows)
	down := (m + height - 1) / height
	t.Each(across*down, func(_, task int) {
		i, j := task%down*height, task/down*width
		p.block(i, min(m, i+height), j, min(n, j+width))
	})
}

func (p *product) direct() {
	p.scale(0, p.c.Rows, 0, p.c.Cols)
	_, depth := p.a.dims()
	aDown, aAcross := p.a.steps()
	bDown, bAcross := p.b.steps()
	for i := range p.c.Rows {
		from, to := p.part.span(i, 0, p.c.Cols)
		for j := from; j < to; j++ {
			sum := 0.0
			for k := range depth {
				sum += p.a.m.Data[i*aDown+k*aAcross] * p.b.m.Data[k*bDown+j*bAcross]
			}
			p.c.Add(i, j, p.alpha*sum)
		}
	}
}

// scale multiplies rows top to bottom, columns left to right of c by beta.
func (p *product) scale(top, bottom, left, right int) {
	if p.beta == 1 {
		return
	}
	for i := top; i < bottom; i++ {
		from, to := p.part.span(i, left, right)
		if row := p.c.Row(i)[from:to]; p.beta == 0 {
			clear(row)
		} else {
			Scale(p.beta, row)
		}
	}
}

// block computes rows top to bottom, columns left to right of c: at most blockCols of them.
func (p *product) block(top, bottom, left, right int) {
	switch p.part {
	case lower:
		top = max(top, left)
	case upper:
		bottom = min(bottom, right)
	}
	if top >= bottom {
		return
	}
	s := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	tileRows, tileCols := p.kernel.shape()
	_, total := p.a.dims()
	packed := !p.kernel.masked() || p.b.transposed || total*p.b.m.Stride > cachedEntries
	for k := 0; k < total; k += blockDepth {
		t := tile{depth: min(blockDepth, total-k), alpha: p.alpha, bStride: p.b.m.Stride}
		t.overwrite = k == 0 && p.beta == 0 && p.kernel.masked()
		for j := left; j < right && packed; j += tileCols {
			t.bStride = p.kernel.pack(s.panels[(j-left)*t.depth:], p.b.view(k, j, t.depth, min(tileCols, right-j))).Stride
		}
		for i := top; i < bottom; i += tileRows {
			rows := min(tileRows, bottom-i)
			if k == 0 && !t.overwrite {
				p.scale(i, i+rows, left, right)
			}
			t.a = p.kernel.strip(s, p.a.view(i, k, rows, t.depth))
			for j := left; j < right; j += tileCols {
				if t.b = s.panels[(j-left)*t.depth:]; !packed {
					t.b = p.b.m.Data[k*t.bStride+j:]
				}
				p.write(s, &t, i, j, rows, min(tileCols, right-j))
			}
		}
	}
}

// write runs the kernel on the tile of c at (i, j). A tile that the kernel cannot write in
// place, at an edge or across the diagonal, goes through a buffer.
func (p *product) write(s *scratch, t *tile, i, j, rows, cols int) {
	if p.part == lower && j >= i+rows || p.part == upper && j+cols <= i {
		return
	}
	tileRows, tileCols := p.kernel.shape()
	crosses := p.part == lower && j+cols > i+1 || p.part == upper && j < i+rows-1
	t.c.Rows, t.c.Cols = rows, cols
	if !crosses && (p.kernel.masked() || rows == tileRows && cols == tileCols) {
		t.c.Data, t.c.Stride = p.c.Data[i*p.c.Stride+j:], p.c.Stride
		p.kernel.tile(t)
		return
	}
	clear(s.tile[:])
	t.c.Data, t.c.Stride = s.tile[:], tileCols
	if !p.kernel.masked() {
		t.c.Rows, t.c.Cols = tileRows, tileCols
	}
	for r := range rows {
		from, to := p.part.span(i+r, j, j+cols)
		copy(t.c.Row(r)[from-j:], p.c.Row(i + r)[from:to])
	}
	p.kernel.tile(t)
	for r := range rows {
		from, to := p.part.span(i+r, j, j+cols)
		copy(p.c.Row(i + r)[from:to], t.c.Row(r)[from-j:])
	}
}

// pack copies b to the start of dst as a panel one tile wide, padded with zeros.
func (k kernel) pack(dst []float64, b Operand) Matrix {
	_, tileCols := k.shape()
	depth, cols := b.dims()
	panel := Matrix{Rows: depth, Cols: cols, Stride: tileCols, Data: dst}
	if !b.transposed && k.packRows(dst, b.m) {
		return panel
	}
	if cols < tileCols {
		clear(dst[:depth*tileCols])
	}
	k.copyOperand(panel, b)
	return panel
}

// strip returns a for the kernel to read: in place if it is a whole tile of rows that lie close
// together, else packed.
func (k kernel) strip(s *scratch, a Operand) strip {
	tileRows, _ := k.shape()
	rows, depth := a.dims()
	if rows == tileRows && (!a.transposed || depth*a.m.Stride <= cachedEntries) {
		down, across := a.steps()
		return strip{a.m.Data, down, across}
	}
	if a.transposed && k.packRows(s.strip[:], a.m) {
		return strip{s.strip[:], 1, maxTileCols}
	}
	if rows < tileRows {
		clear(s.strip[:depth*tileRows])
	}
	k.copyOperand(Matrix{Rows: depth, Cols: rows, Stride: tileRows, Data: s.strip[:]}, a.flip())
	return strip{s.strip[:], 1, tileRows}
}

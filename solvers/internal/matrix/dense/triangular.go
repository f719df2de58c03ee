package dense

// substitutionOrder is the largest triangle that is solved without being split.
const substitutionOrder = 96

// SolveLower overwrites b with l⁻¹ b, where l is the lower triangle of a matrix or the
// transpose of that. Transposing both solves from the right: SolveLower(l.N(), b.T())
// overwrites b with b l'⁻¹.
func (t Threads) SolveLower(l, b Operand) {
	triangle{kernel: fastest, a: l, backward: l.transposed}.solve(t, b)
}

// triangle is the lower triangle of a or, if backward, the upper one.
type triangle struct {
	kernel   kernel
	a        Operand
	backward bool
	unit     bool // the diagonal is taken to be 1
}

// solve overwrites b with the solution x of (triangle) x = b. The columns of b are
// independent, so each thread takes some of them all the way.
func (tr triangle) solve(t Threads, b Operand) {
	n, cols := b.dims()
	if order, _ := tr.a.dims(); order != n {
		panic("dense: the shapes in a triangular solve do not match")
	}
	if n == 0 || cols == 0 {
		return
	}
	t = t.For(float64(n) * float64(n) * float64(cols))
	if t == 1 || cols < 2*maxTileCols {
		tr.split(b)
		return
	}
	width := roundUp((cols+int(t)-1)/int(t), 8)
	t.Each((cols+width-1)/width, func(_, task int) {
		tr.split(b.view(0, task*width, n, min(width, cols-task*width)))
	})
}

// split halves the triangle, so that most of the work is a product.
func (tr triangle) split(b Operand) {
	n, cols := b.dims()
	if n <= substitutionOrder {
		tr.substitute(b)
		return
	}
	half := roundUp(n/2, maxTileCols)
	first, second, firstSize, secondSize := 0, half, half, n-half
	if tr.backward {
		first, second, firstSize, secondSize = second, first, secondSize, firstSize
	}
	solved, rest := b.view(first, 0, firstSize, cols), b.view(second, 0, secondSize, cols)
	coupling := tr.a.view(second, first, secondSize, firstSize)
	tr.corner(first, firstSize).split(solved)
	if b.transposed {
		product{tr.kernel, whole, -1, solved.flip(), coupling.flip(), 1, rest.m}.run(1)
	} else {
		product{tr.kernel, whole, -1, coupling, solved, 1, rest.m}.run(1)
	}
	tr.corner(second, secondSize).split(rest)
}

func (tr triangle) corner(start, order int) triangle {
	tr.a = tr.a.view(start, start, order, order)
	return tr
}

// substitute solves for one packed panel of b at a time. An upper triangle becomes a
// lower one when the unknowns are numbered in reverse.
func (tr triangle) substitute(b Operand) {
	s := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	n, cols := b.dims()
	tileRows, tileCols := tr.kernel.shape()
	const panelSize = substitutionOrder * maxTileCols
	l := tr.packLower(s.panels[panelSize:])
	for j := 0; j < cols; j += tileCols {
		columns := b.view(0, j, n, min(tileCols, cols-j))
		clear(s.panels[n*tileCols : l.Rows*tileCols])
		panel := tr.kernel.pack(s.panels[:], columns)
		tr.reorder(panel)
		for i := 0; i < n; i += tileRows {
			rest := Matrix{Rows: tileRows, Cols: tileCols, Stride: tileCols, Data: panel.Data[i*tileCols:]}
			if i > 0 {
				solved := strip{l.Data[i*l.Stride:], l.Stride, 1}
				tr.kernel.tile(&tile{depth: i, alpha: -1, a: solved, b: panel.Data, bStride: tileCols, c: rest})
			}
			rows := min(tileRows, n-i)
			tr.kernel.substitute(l.View(i, i, rows, rows), rest.Data)
		}
		tr.reorder(panel)
		tr.kernel.copyOperand(columns.m, Operand{panel, columns.transposed})
	}
}

// packLower copies the triangle into dst as a lower one, padded to whole tiles of rows.
func (tr triangle) packLower(dst []float64) Matrix {
	n, _ := tr.a.dims()
	tileRows, _ := tr.kernel.shape()
	l := Matrix{Rows: roundUp(n, tileRows), Cols: n, Stride: n, Data: dst}
	clear(dst[n*n : l.Rows*n])
	down, across := tr.a.steps()
	origin := 0
	if tr.backward {
		origin, down, across = (n-1)*(down+across), -down, -across
	}
	for i := range n {
		row := l.Row(i)[:i+1]
		if across == 1 {
			copy(row, tr.a.m.Data[origin+i*down:])
		} else {
			for j := range row {
				row[j] = tr.a.m.Data[origin+i*down+j*across]
			}
		}
		if tr.unit {
			row[i] = 1
		}
	}
	return l
}

// reorder reverses the rows of a panel that is solved backward.
func (tr triangle) reorder(panel Matrix) {
	if !tr.backward {
		return
	}
	var held [maxTileCols]float64
	for i, j := 0, panel.Rows-1; i < j; i, j = i+1, j-1 {
		copy(held[:], panel.Row(i))
		copy(panel.Row(i), panel.Row(j))
		copy(panel.Row(j), held[:])
	}
}

// Forward overwrites b with l⁻¹ b, for the lower triangle of l.
func Forward(l Matrix, b []float64) {
	for i := range l.Rows {
		row := l.Row(i)
		b[i] = (b[i] - Dot(row[:i], b)) / row[i]
	}
}

// Backward overwrites b with l'⁻¹ b, for the lower triangle of l.
func Backward(l Matrix, b []float64) {
	for i := l.Rows - 1; i >= 0; i-- {
		row := l.Row(i)
		b[i] /= row[i]
		Axpy(-b[i], row[:i], b)
	}
}

package schur

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// Rough costs, in units of one entry's product, about a nanosecond.
const (
	pairCost     = 100 // of beginning on a variable in a block
	flopsPerUnit = 20  // what the dense kernels do in that time

	// A dense product costs a call and, for each entry of the result, a pass and a share of the depth.
	gemmCall, gemmPass, gemmSpeed = 400, 0.15, 30
	// gemmEntries is the number of coefficients that repay such a call.
	gemmEntries = 40
)

// An assembler forms rows of the Schur complement Mᵢⱼ = <Fⱼ, Z⁻¹ Fᵢ X>. Each pair of variables
// in a block is computed once, from the denser of the two, by whichever formula is cheaper
// for it (Fujisawa, Kojima and Nakata, 1997). A row so formed is a row of H, where M = H + H'.
// Every thread has an assembler of its own.
type assembler struct {
	support  []int32 // the rows in which Fᵢ is not zero
	position []int32 // one more than a row's place in support
	slots    []float64

	left, right, full []float64 // grown on demand
}

// A complement holds what the Schur complement is formed from.
type complement struct {
	*layout
	cones      []*cone
	weights    []float64 // x/z for each row that is part of M, else 0
	assemblers []assembler
	threads    dense.Threads
}

func newComplement(l *layout, cones []*cone, threads dense.Threads) *complement {
	size, slots, work := 0, 0, float64(len(l.rows.Index))
	for _, p := range l.patterns {
		size, slots = max(size, p.size), max(slots, len(p.places))
		work += float64(len(p.vars)) * float64(len(p.coefs.Index)+pairCost)
	}
	s := &complement{layout: l, cones: cones, weights: make([]float64, l.rows.Rows()), threads: threads.For(flopsPerUnit * work)}
	for range s.threads {
		s.assemblers = append(s.assemblers, assembler{position: make([]int32, size), slots: make([]float64, slots)})
	}
	return s
}

// eachVariable shares out the rows of H, until the context ends.
func (s *complement) eachVariable(ctx context.Context, task func(worker, i int)) {
	const batch = 8
	m := len(s.cost)
	s.threads.Each((m+batch-1)/batch, func(worker, k int) {
		for i := k * batch; i < min(m, (k+1)*batch) && ctx.Err() == nil; i++ {
			task(worker, i)
		}
	})
}

// addRow adds row i of H to row.
func (s *complement) addRow(worker, i int, row []float64) {
	a := &s.assemblers[worker]
	for _, u := range s.uses[i] {
		c, rank := s.cones[u.pattern], int(u.rank)
		products := a.products(c, rank)
		addProducts(row, c.vars[:rank], &c.coefs, products)
		row[i] += c.coefs.RowDot(rank, products) / 2
	}
	column := s.columns.Row(i)
	for e, k := range column.Index {
		if scale := s.weights[k] * column.Value[e]; scale != 0 {
			sparse.Axpy(scale, s.rows.Row(int(k)).Before(i), row)
			row[i] += scale * column.Value[e] / 2
		}
	}
}

// addProducts adds to each variable's entry of row the inner product of its coefficients with x.
func addProducts(row []float64, vars []int32, coefs *sparse.Matrix, x []float64) {
	index, value, ends := coefs.Index, coefs.Value[:len(coefs.Index)], coefs.Start[1:][:len(vars)]
	e := 0
	for rank, j := range vars {
		sum, end := 0.0, ends[rank]
		if end-e >= sparse.LongRun {
			sum, e = coefs.RowDot(rank, x), end
		}
		for ; e < end; e++ {
			sum += value[e] * x[index[e]]
		}
		row[j] += sum
	}
}

// products gathers Z⁻¹ Fᵢ X at the slots that the variables up to the rank of i use.
func (a *assembler) products(c *cone, rank int) []float64 {
	right := a.timesX(c, rank)
	places := c.places[:c.reach[rank]]
	out := a.slots[:len(places)]
	n, depth := float64(c.size), float64(len(a.support))
	if (depth-1)*float64(len(places)) > gemmCall+n*n*(gemmPass+depth/gemmSpeed) {
		left, full := matrixIn(&a.left, right.Rows, c.size), matrixIn(&a.full, c.size, c.size)
		for k, i := range a.support {
			copy(left.Row(k), c.zInverse.Row(int(i)))
		}
		dense.Threads(1).Gemm(1, left.T(), right.N(), 0, full)
		gather(full, places, out)
		return out
	}
	clear(out)
	for k, i := range a.support {
		addOuter(out, places, c.zInverse.Row(int(i)), right.Row(k))
	}
	return out
}

// addOuter adds to out what gather would take from the matrix u v'.
func addOuter(out []float64, places []place, u, v []float64) {
	v, out = v[:len(u)], out[:len(places)]
	for slot, at := range places {
		sum := u[at.row] * v[at.col]
		if at.row != at.col {
			sum += u[at.col] * v[at.row]
		}
		out[slot] += sum
	}
}

// timesX returns the rows of Fᵢ X that are not zero, and lists them in a.support.
func (a *assembler) timesX(c *cone, rank int) dense.Matrix {
	coefs := c.coefs.Row(rank)
	slots, values := coefs.Index, coefs.Value
	for _, i := range a.support {
		a.position[i] = 0
	}
	a.support = a.support[:0]
	for _, slot := range slots {
		for _, i := range [2]int32{c.places[slot].row, c.places[slot].col} {
			if a.position[i] == 0 {
				a.support = append(a.support, i)
				a.position[i] = int32(len(a.support))
			}
		}
	}
	depth := len(a.support)
	right := matrixIn(&a.right, depth, c.size)
	if len(slots) > gemmEntries && float64(2*len(slots)) > denseShare*float64(depth*c.size) {
		f := matrixIn(&a.left, depth, c.size)
		clear(f.Data)
		for e, slot := range slots {
			at := c.places[slot]
			f.Set(int(a.position[at.row]-1), int(at.col), values[e])
			f.Set(int(a.position[at.col]-1), int(at.row), values[e])
		}
		dense.Threads(1).Gemm(1, f.N(), c.x.N(), 0, right)
		return right
	}
	clear(right.Data)
	for e, slot := range slots {
		at := c.places[slot]
		dense.Axpy(values[e], c.x.Row(int(at.col)), right.Row(int(a.position[at.row]-1)))
		if at.row != at.col {
			dense.Axpy(values[e], c.x.Row(int(at.row)), right.Row(int(a.position[at.col]-1)))
		}
	}
	return right
}

// matrixIn returns a matrix stored in the buffer, which it enlarges if need be.
func matrixIn(buffer *[]float64, rows, cols int) dense.Matrix {
	stride := (cols + 7) &^ 7
	if len(*buffer) < rows*stride {
		*buffer = make([]float64, max(rows*stride, 2*len(*buffer)))
	}
	return dense.Matrix{Rows: rows, Cols: cols, Stride: stride, Data: (*buffer)[:rows*stride]}
}

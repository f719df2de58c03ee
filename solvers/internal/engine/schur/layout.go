package schur

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A layout is a problem arranged for the iteration. Each place in the lower triangle of a block
// where F(y) can be nonzero is a slot, and so is the whole diagonal. The slack, its residual
// and its step vanish elsewhere, so they are vectors over the slots. The slots of the matrices
// come first, then the inequalities, then the equalities.
type layout struct {
	cost     []float64
	constant []float64 // F₀, by slot
	patterns []*pattern
	rows     sparse.Matrix // the coefficients of the inequalities and equalities, by row
	rowBlock []int         // the block that each row stands for

	firstRow, firstEquality, slots int
	order                          int // of all blocks but the equalities together

	uses    [][]use       // for each variable, the matrices that it appears in
	columns sparse.Matrix // the transpose of rows
	norms   []float64     // of each Fᵢ, with the rows scaled to length 1
}

// A use is the place of a variable in a pattern's list.
type use struct{ pattern, rank int32 }

// A place is a row and a column, the row being the larger.
type place struct{ row, col int32 }

// A pattern is the structure of one block of size 2 or more. Its variables are ranked
// from the sparsest up and its slots numbered as they first appear, so that the variables
// up to a rank use only the first few slots.
type pattern struct {
	block, size int
	offset      int // of its first slot among all
	places      []place
	vars        []int32       // by rank
	coefs       sparse.Matrix // by rank, over the pattern's own slots
	reach       []int32       // by rank, the number of slots used so far
}

// of returns the pattern's part of a vector over all slots.
func (p *pattern) of(v []float64) []float64 { return v[p.offset:][:len(p.places)] }

// active returns the places that some variable appears in.
func (p *pattern) active() []place {
	if len(p.vars) == 0 {
		return nil
	}
	return p.places[:p.reach[len(p.vars)-1]]
}

func newLayout(p *Problem) *layout {
	m := len(p.Cost)
	l := &layout{cost: p.Cost, uses: make([][]use, m), norms: make([]float64, m)}
	for b, block := range p.Blocks {
		if block.Size > 1 {
			l.addPattern(b, block)
		}
	}
	l.firstRow = len(l.constant)
	l.addRows(p.Blocks, false)
	l.firstEquality = len(l.constant)
	l.addRows(p.Blocks, true)
	l.slots = len(l.constant)
	l.order += l.firstEquality - l.firstRow
	l.columns = l.rows.Transpose(m)
	for k := range l.rows.Rows() {
		row := l.rows.Row(k)
		length := dense.Norm(row.Value)
		for e, i := range row.Index {
			l.norms[i] = math.Hypot(l.norms[i], row.Value[e]/length)
		}
	}
	for i, n := range l.norms {
		l.norms[i] = cmp.Or(n, 1)
	}
	return l
}

// byVariable returns a block's entries in one group for each variable, the constant first,
// with repeats added up and zeros left out.
func byVariable(entries []Entry) [][]Entry {
	sorted := slices.Clone(entries)
	for k, e := range sorted {
		sorted[k].Row, sorted[k].Col = max(e.Row, e.Col), min(e.Row, e.Col)
	}
	compare := func(a, b Entry) int { return cmp.Or(a.Var-b.Var, a.Row-b.Row, a.Col-b.Col) }
	slices.SortFunc(sorted, compare)
	merged := sorted[:0]
	for _, e := range sorted {
		if last := len(merged) - 1; last >= 0 && compare(merged[last], e) == 0 {
			merged[last].Value += e.Value
		} else {
			merged = append(merged, e)
		}
	}
	merged = slices.DeleteFunc(merged, func(e Entry) bool { return e.Value == 0 })
	groups := [][]Entry{nil}
	for from, k := 0, 0; k < len(merged); k++ {
		if k+1 < len(merged) && merged[k+1].Var == merged[k].Var {
			continue
		}
		if merged[k].Var == Constant {
			groups[0] = merged[:k+1]
		} else {
			groups = append(groups, merged[from:k+1])
		}
		from = k + 1
	}
	return groups
}

func (l *layout) addPattern(b int, block Block) {
	p := &pattern{block: b, size: block.Size, offset: len(l.constant)}
	numbers := make([]int32, block.Size*(block.Size+1)/2) // one more than each place's slot
	slot := func(row, col int) int {
		number := &numbers[row*(row+1)/2+col]
		if *number == 0 {
			p.places = append(p.places, place{int32(row), int32(col)})
			l.constant = append(l.constant, 0)
			*number = int32(len(p.places))
		}
		return int(*number) - 1
	}
	p.coefs.Index, p.coefs.Value = make([]int32, 0, len(block.Entries)), make([]float64, 0, len(block.Entries))
	groups := byVariable(block.Entries)
	slices.SortStableFunc(groups[1:], func(a, b []Entry) int { return len(a) - len(b) })
	for rank, group := range groups[1:] {
		for k, e := range group {
			group[k].Row = slot(e.Row, e.Col)
		}
		p.addCoefficients(group)
		i := group[0].Var
		p.vars, p.reach = append(p.vars, int32(i)), append(p.reach, int32(len(p.places)))
		l.uses[i] = append(l.uses[i], use{int32(len(l.patterns)), int32(rank)})
		l.norms[i] = math.Hypot(l.norms[i], dense.Norm(p.coefs.Row(rank).Value))
	}
	for _, e := range groups[0] {
		s := slot(e.Row, e.Col)
		l.constant[p.offset+s] = e.Value
	}
	for i := range block.Size {
		slot(i, i)
	}
	l.patterns = append(l.patterns, p)
	l.order += block.Size
}

// addCoefficients adds the next variable's entries, whose Row is now their slot. If they are
// dense it fills the gaps, so that they make a run.
func (p *pattern) addCoefficients(entries []Entry) {
	slices.SortFunc(entries, func(a, b Entry) int { return a.Row - b.Row })
	next := entries[0].Row
	full := len(entries) >= sparse.LongRun && 2*len(entries) > entries[len(entries)-1].Row-next
	for _, e := range entries {
		for ; full && next < e.Row; next++ {
			p.coefs.Append(next, 0)
		}
		p.coefs.Append(e.Row, e.Value)
		next++
	}
	p.coefs.EndRow()
}

func (l *layout) addRows(blocks []Block, equalities bool) {
	for b, block := range blocks {
		if block.Size > 1 || block.Zero != equalities {
			continue
		}
		groups, constant := byVariable(block.Entries), 0.0
		if len(groups[0]) > 0 {
			constant = groups[0][0].Value
		}
		for _, group := range groups[1:] {
			l.rows.Append(group[0].Var, group[0].Value)
		}
		l.rows.EndRow()
		l.constant, l.rowBlock = append(l.constant, constant), append(l.rowBlock, b)
	}
}

// combine sets the vector v over the slots to Σ yᵢ Fᵢ.
func (l *layout) combine(y, v []float64) {
	clear(v)
	for _, p := range l.patterns {
		part := p.of(v)
		for rank, i := range p.vars {
			sparse.Axpy(y[i], p.coefs.Row(rank), part)
		}
	}
	for k := range l.rows.Rows() {
		v[l.firstRow+k] = l.rows.RowDot(k, y)
	}
}

// adjoint sets outᵢ to <Fᵢ, X>, where x holds X by slot, doubled off the diagonal.
func (l *layout) adjoint(x, out []float64) {
	for i := range out {
		out[i] = l.columns.RowDot(i, x[l.firstRow:])
	}
	for _, p := range l.patterns {
		part := p.of(x)
		for rank, i := range p.vars {
			out[i] += p.coefs.RowDot(rank, part)
		}
	}
}

package sdpa

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
)

type writer struct {
	sizes   []int // negative for a diagonal block
	entries []entry
	notes   bytes.Buffer
}

// Write returns a prepared problem in SDPA's sparse format. That has only inequalities and only minimises,
// so bounds and equations become rows of diagonal blocks, and an objective to be maximised is negated.
func Write(ctx context.Context, p *solvers.Problem) ([]byte, error) {
	for _, c := range p.Constraints {
		if !c.IsScalar() && c.Relation != solvers.Semidefinite || c.Logic != nil {
			return nil, flat.CannotHold(c)
		}
	}
	p = withBoundsAsRows(p)
	program, err := flat.Coefficients(ctx, p, 1)
	if err != nil {
		return nil, err
	}
	w := new(writer)
	if p.Goal == solvers.Maximize {
		fmt.Fprintln(&w.notes, notePrefix, maximizeNote)
	}
	for j, name := range flat.ColumnNames(p.Vars, flat.OneLine) {
		w.note(variableName(j), name)
	}
	for k, c := range program.Constraints {
		name := p.Constraints[k].Name
		if order := len(p.Constraints[k].Matrix); order > 0 {
			w.sizes = append(w.sizes, order)
			w.note(blockName(len(w.sizes)-1), name)
			for _, e := range c.Matrix {
				w.place(e.Col, e.Row, e.Value)
			}
		}
		if c.Relation == solvers.AtLeast || c.Relation == solvers.Equal {
			w.addRow(name, c.Form)
		}
		if c.Relation == solvers.AtMost || c.Relation == solvers.Equal {
			w.addRow(name, c.Form.Neg())
		}
	}
	costs := w.costs(program.Cost, len(p.Vars))
	if len(costs) == 0 {
		return nil, errors.New("it cannot hold a problem without variables")
	}
	return w.text(ctx, p, costs)
}

func withBoundsAsRows(p *solvers.Problem) *solvers.Problem {
	q := *p
	q.Constraints = slices.Clip(q.Constraints)
	for _, v := range p.Vars {
		q.Constraints = append(q.Constraints, flat.Range("", v.Symbol, v.Lo, v.Hi)...)
	}
	if len(q.Constraints) == 0 { // a file needs a block
		q.Constraints = append(q.Constraints, solvers.Ge(expr.Const(1), expr.Const(0)))
	}
	return &q
}

// note records a name that differs from the one that the reader would give.
func (w *writer) note(usual, name string) {
	if name = flat.OneLine(name); name != "" && name != usual {
		fmt.Fprintln(&w.notes, notePrefix, usual+nameMark+name)
	}
}

// addRow adds f ≥ 0 to the last block, or to a new one if that is not diagonal.
func (w *writer) addRow(name string, f flat.Form) (row int) {
	if len(w.sizes) == 0 || w.sizes[len(w.sizes)-1] > 0 {
		w.sizes = append(w.sizes, 0)
	}
	block := len(w.sizes) - 1
	row = -w.sizes[block]
	w.sizes[block]--
	w.note(rowName(block, row), name)
	w.place(row, row, f)
	return row
}

// place sets an entry of the last block.
func (w *writer) place(row, col int, f flat.Form) {
	w.add(0, row, col, -f.Constant.Float())
	for _, term := range f.Linear {
		w.add(term.Index+1, row, col, term.Value.Float())
	}
}

func (w *writer) add(matrix, row, col int, value float64) {
	if value != 0 {
		block := int32(len(w.sizes) - 1)
		w.entries = append(w.entries, entry{block: block, row: int32(row), col: int32(col), matrix: int32(matrix), value: value})
	}
}

// costs returns the vector c. A constant becomes a further variable, which has it as its lower bound.
func (w *writer) costs(cost flat.Form, variables int) []float64 {
	costs := make([]float64, variables)
	for _, term := range cost.Linear {
		costs[term.Index] = term.Value.Float()
	}
	if constant := cost.Constant.Float(); constant != 0 {
		row := w.addRow("", flat.Form{Constant: cost.Constant.Neg()})
		w.add(variables+1, row, row, 1)
		w.note(variableName(variables), "constant")
		costs = append(costs, 1)
	}
	return costs
}

func (w *writer) text(ctx context.Context, p *solvers.Problem, costs []float64) ([]byte, error) {
	out := &w.notes
	fmt.Fprintf(out, "%d\n%d\n", len(costs), len(w.sizes))
	for _, size := range w.sizes {
		fmt.Fprint(out, size, " ")
	}
	out.WriteByte('\n')
	for _, cost := range costs {
		out.WriteString(flat.Number(cost) + " ")
	}
	out.WriteByte('\n')
	slices.SortStableFunc(w.entries, func(a, b entry) int { return cmp.Compare(a.matrix, b.matrix) })
	if n := len(w.entries); n == 0 || int(w.entries[n-1].matrix) < len(costs) { // or the file would seem cut off
		w.entries = append(w.entries, entry{matrix: int32(len(costs))})
	}
	for _, e := range w.entries {
		fmt.Fprintln(out, e.matrix, e.block+1, e.row+1, e.col+1, flat.Number(e.value))
	}
	heading := "*INTEGER\n"
	for j, v := range p.Vars {
		if v.Kind == solvers.Integer {
			fmt.Fprintf(out, "%s*%d\n", heading, j+1)
			heading = ""
		}
	}
	return out.Bytes(), ctx.Err()
}

package sdpa

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func comparePlaces(a, b entry) int {
	return cmp.Or(cmp.Compare(a.block, b.block), cmp.Compare(a.row, b.row), cmp.Compare(a.col, b.col))
}

// problem builds the expressions. All the zeros of a matrix are one expression, and so are
// an entry and its mirror image.
func (r *reader) problem(ctx context.Context) (*solvers.Problem, error) {
	if err := r.sortEntries(); err != nil {
		return nil, err
	}
	p := &solvers.Problem{Goal: solvers.Minimize}
	for i := range r.cost {
		p.Vars = append(p.Vars, solvers.Free(expr.Var(r.name(variableName(i)))))
	}
	for _, i := range r.integers {
		p.Vars[i].Kind = solvers.Integer
	}
	if r.maximize {
		p.Goal = solvers.Maximize
		floats.Scale(-1, r.cost)
	}
	p.Objective = expr.Linear(r.cost, p.Symbols())
	zero, rest := expr.Const(0), r.entries
	for b, size := range r.sizes {
		first := len(p.Constraints)
		p.Constraints = r.appendZeroBlock(p.Constraints, b, size, zero)
		for len(rest) > 0 && int(rest[0].block) == b && ctx.Err() == nil {
			at, count := rest[0], 1
			for count < len(rest) && comparePlaces(rest[count], at) == 0 {
				count++
			}
			linear, constant := sides(rest[:count], p.Vars)
			if rest = rest[count:]; size < 0 {
				c := &p.Constraints[first+int(at.row)]
				c.Left, c.Right = linear, expr.Const(constant)
				continue
			}
			if constant != 0 {
				linear = expr.Add(linear, expr.Const(-constant))
			}
			m := p.Constraints[first].Matrix
			m[at.row][at.col], m[at.col][at.row] = linear, linear
		}
	}
	return p, ctx.Err()
}

// sortEntries orders the entries by place, and refuses what would be misread silently.
func (r *reader) sortEntries() error {
	last := int32(len(r.cost))
	if !slices.ContainsFunc(r.entries, func(e entry) bool { return e.matrix == last }) {
		return r.Errorf("the last matrix, %d, has no entries; the file may be cut off", last)
	}
	slices.SortFunc(r.entries, func(a, b entry) int {
		return cmp.Or(comparePlaces(a, b), cmp.Compare(a.matrix, b.matrix), cmp.Compare(a.line, b.line))
	})
	for k, e := range r.entries[1:] {
		if before := r.entries[k]; comparePlaces(before, e) == 0 && before.matrix == e.matrix {
			return r.file.Errorf(int(e.line), "entry (%d, %d) of matrix %d, block %d, is on line %d already; "+
				"give one triangle only, each entry once",
				e.col+1, e.row+1, e.matrix, e.block+1, before.line)
		}
	}
	return nil
}

func (r *reader) appendZeroBlock(constraints []solvers.Constraint, b, size int, zero *expr.Expr) []solvers.Constraint {
	for i := range -size {
		c := solvers.Ge(zero, zero)
		c.Name = r.name(rowName(b, i))
		constraints = append(constraints, c)
	}
	if size > 0 {
		c := solvers.PSD(slices.Collect(slices.Chunk(slices.Repeat([]*expr.Expr{zero}, size*size), size)))
		c.Name = r.name(blockName(b))
		constraints = append(constraints, c)
	}
	return constraints
}

// sides returns Σ xᵢ Fᵢ and F₀ at one place.
func sides(entries []entry, vars []solvers.Variable) (linear *expr.Expr, constant float64) {
	coefs, terms := make([]float64, 0, len(entries)), make([]*expr.Expr, 0, len(entries))
	for _, e := range entries {
		if e.matrix == 0 {
			constant = e.value
		} else if e.value != 0 {
			coefs, terms = append(coefs, e.value), append(terms, vars[e.matrix-1].Symbol)
		}
	}
	return expr.Linear(coefs, terms), constant
}

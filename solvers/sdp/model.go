package sdp

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/conic"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// compile returns the tape of the cost and of the constraints' expressions, if all are affine.
func compile(p *solvers.Problem) (*tape.Tape, error) {
	if p.Goal == solvers.Saddle {
		return nil, solvers.Unfit(method, "it asks for a saddle point")
	}
	if err := run.NeedReals(method, p); err != nil {
		return nil, err
	}
	roots := []*expr.Expr{p.Cost()}
	for _, c := range p.Constraints {
		if c.Relation == solvers.Hyperbolic {
			return nil, solvers.Unfit(method, "%v is not a linear matrix inequality", c)
		}
		roots = c.AppendExprs(roots)
	}
	t := tape.Compile(p.Symbols(), roots)
	for node, degree := range t.Degrees() {
		if degree == tape.NoDegree || degree > 1 {
			return nil, solvers.Unfit(method, "%v is not linear", t.Source(int32(node)))
		}
	}
	return t, nil
}

// A model is a problem as blocks, in the order that certificates number them.
type model struct {
	program conic.Problem
	offset  interval.Interval // the constant term of the cost
}

func newModel(ctx context.Context, p *solvers.Problem, t *tape.Tape) (*model, error) {
	forms, err := t.Expand(ctx, nil)
	if err != nil {
		return nil, err
	}
	m := &model{offset: forms[0].Coef(poly.One)}
	m.program.Cost, m.program.CostRadius = make([]float64, len(p.Vars)), make([]float64, len(p.Vars))
	for _, e := range appendEntries(nil, forms[0], 0, 0) {
		if e.Var != conic.Constant {
			m.program.Cost[e.Var], m.program.CostRadius[e.Var] = e.Value, e.Radius
		}
	}
	forms = forms[1:]
	for _, c := range p.Constraints {
		if c.Relation == solvers.Semidefinite {
			forms = m.addMatrix(c.Matrix, forms)
			continue
		}
		slack := forms[1].Sub(forms[0])
		if c.Relation == solvers.AtLeast {
			slack = forms[0].Sub(forms[1])
		}
		m.program.Blocks = append(m.program.Blocks, conic.Block{Size: 1, Zero: c.Relation == solvers.Equal, Entries: appendEntries(nil, slack, 0, 0)})
		forms = forms[2:]
	}
	for i, v := range p.Vars {
		m.addBound(i, 1, v.Lo, v.Lo == v.Hi)
		if v.Lo != v.Hi {
			m.addBound(i, -1, v.Hi, false)
		}
	}
	return m, nil
}

// addMatrix takes the forms of a matrix's entries from the front of the list, and returns the rest.
func (m *model) addMatrix(matrix [][]*expr.Expr, forms []poly.Poly) []poly.Poly {
	block := conic.Block{Size: max(len(matrix), 1)}
	for i, row := range matrix {
		for j, e := range row[:i+1] {
			if !e.IsConst() || e.Value() != 0 {
				block.Entries, forms = appendEntries(block.Entries, forms[0], i, j), forms[1:]
			}
		}
	}
	m.program.Blocks = append(m.program.Blocks, block)
	return forms
}

func (m *model) addBound(i int, sign, bound float64, equality bool) {
	if !math.IsInf(bound, 0) {
		entries := []conic.Entry{{Var: conic.Constant, Value: -sign * bound}, {Var: i, Value: sign}}
		m.program.Blocks = append(m.program.Blocks, conic.Block{Size: 1, Zero: equality, Entries: entries})
	}
}

func appendEntries(entries []conic.Entry, form poly.Poly, row, col int) []conic.Entry {
	for _, t := range form {
		e := conic.Entry{Var: conic.Constant, Row: row, Col: col, Value: t.Coef.Mid(), Radius: t.Coef.Rad()}
		if t.Monomial != poly.One {
			e.Var = t.Monomial.At(0)
		}
		entries = append(entries, e)
	}
	return entries
}

// prices returns for each constraint the rate at which the optimum grows with its right side.
// That of a matrix is a multiple of the identity.
func prices(p *solvers.Problem, x []dense.Matrix) []float64 {
	rates := make([]float64, len(p.Constraints))
	for k, c := range p.Constraints {
		for i := range x[k].Rows {
			rates[k] += x[k].At(i, i)
		}
		if (c.Relation == solvers.AtMost || c.Relation == solvers.Equal) != (p.Goal == solvers.Maximize) {
			rates[k] = 0 - rates[k]
		}
	}
	return rates
}

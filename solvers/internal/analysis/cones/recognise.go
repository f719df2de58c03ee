package cones

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// maxDepth limits the nesting of nonlinear terms, which the recogniser follows by recursion.
const maxDepth = 10_000

// An Obstacle is a term that keeps a problem from being written with cones.
type Obstacle struct {
	Term   *expr.Expr
	Reason string
}

func (o *Obstacle) Error() string { return fmt.Sprintf("%v %s", o.Term, o.Reason) }

// A term is a node of the tape with its weight in a sum.
type term = sparse.Entry[interval.Interval]

// A direction says which way a form may err: above the term that it stands for, which must then be convex, or below it.
type direction float64

const above, below direction = 1, -1

func (d direction) times(sign float64) direction { return d * direction(math.Copysign(1, sign)) }

type directed struct {
	node int32
	direction
}

type recogniser struct {
	*Program
	ctx     context.Context
	model   *model.Model
	forms   *model.Extractor[interval.Interval]
	degrees []int
	ranges  []interval.Interval // by node; nil until they are needed
	sum     Combination

	known   map[directed]Form
	columns map[directed]int
	depth   int
}

// Recognise returns the program of a problem in real variables. If there is none, the error wraps an *Obstacle.
func Recognise(ctx context.Context, m *model.Model) (*Program, error) {
	t := m.Tape()
	r := &recogniser{
		Program: &Program{Tape: t}, ctx: ctx, model: m, forms: model.Enclosing(t, model.AsFloats), degrees: t.Degrees(),
		known: map[directed]Form{}, columns: map[directed]int{},
	}
	for _, v := range m.Problem.Vars {
		r.Box = append(r.Box, interval.New(v.Lo, v.Hi))
	}
	// The linear constraints come first, since the others may rest on the signs that they imply.
	if err := r.constraints(true); err != nil {
		return nil, err
	}
	r.narrow()
	var err error
	if r.Cost, r.Curvature, err = r.convex(sparse.Unit(int(t.Outputs[0]))); err != nil {
		return nil, fmt.Errorf("in the objective, %w", err)
	}
	return r.Program, r.constraints(false)
}

func (r *recogniser) constraints(linear bool) error {
	for k, c := range r.model.Problem.Constraints {
		first, end := r.model.Span(k)
		nodes := r.Tape.Outputs[first:end]
		if linear == slices.ContainsFunc(nodes, func(i int32) bool { return !r.isAffine(i) }) {
			continue
		}
		var err error
		switch {
		case c.Relation == solvers.Semidefinite:
			err = r.matrix(k, nodes)
		case c.IsScalar():
			err = r.scalar(k, nodes)
		default:
			return &Obstacle{Term: c.Left, Reason: "is in a kind of constraint that is no cone of this method"}
		}
		if err != nil {
			return fmt.Errorf("in %v, %w", c.Cite(), err)
		}
	}
	return nil
}

func (r *recogniser) isAffine(i int32) bool { return r.degrees[i] == 0 || r.degrees[i] == 1 }

func (r *recogniser) node(i int32) *tape.Node { return &r.Tape.Nodes[i] }

// Body returns the combination of nodes that scalar constraint k holds at or below 0.
func Body(m *model.Model, k int) sparse.Vector {
	first, end := m.Span(k)
	if m.Problem.Constraints[k].Relation == solvers.AtLeast {
		return sparse.Vector{Index: m.Tape().Outputs[first:end], Value: []float64{-1, 1}}
	}
	return sparse.Vector{Index: m.Tape().Outputs[first:end], Value: []float64{1, -1}}
}

func (r *recogniser) scalar(k int, sides []int32) error {
	body, equation := Body(r.model, k), r.model.Problem.Constraints[k].Relation == solvers.Equal
	if i := slices.IndexFunc(sides, func(i int32) bool { return !r.isAffine(i) }); equation && i >= 0 {
		return &Obstacle{Term: r.Tape.Source(sides[i]), Reason: "is not linear, as the sides of an equation must be"}
	}
	mark := r.mark()
	f, err := r.bound(body)
	if err == nil {
		r.Rows = append(r.Rows, Row{f.Neg(), equation, k})
	} else if obstacle := new(Obstacle); errors.As(err, &obstacle) {
		if r.restore(mark); r.belowProduct(k, body) {
			return nil
		}
	}
	return err
}

// A mark is the size of the program, to go back to when one way to read a term has failed.
type mark struct{ stands, cones int }

func (r *recogniser) mark() mark { return mark{len(r.Stands), len(r.Cones)} }

func (r *recogniser) restore(m mark) {
	if m == r.mark() {
		return
	}
	columns := r.Vars() + m.stands
	r.Stands, r.Box, r.Cones = r.Stands[:m.stands], r.Box[:columns], r.Cones[:m.cones]
	maps.DeleteFunc(r.columns, func(_ directed, column int) bool { return column >= columns })
	maps.DeleteFunc(r.known, func(_ directed, f Form) bool { return len(f.Linear) > 0 && f.Linear[len(f.Linear)-1].Index >= columns })
}

// matrix takes a psd constraint, given the nodes of the entries that are not written as 0.
func (r *recogniser) matrix(k int, nodes []int32) error {
	c := Cone{Kind: Semidefinite, Column: -1, Constraint: k}
	for i, row := range r.model.Problem.Constraints[k].Matrix {
		for _, entry := range row[:i+1] {
			u := constant(0)
			if !entry.IsConst() || entry.Value() != 0 {
				if !r.isAffine(nodes[0]) {
					return &Obstacle{Term: entry, Reason: "is not linear, as the entries of a matrix must be"}
				}
				var err error
				if u, err = r.operand(nodes[0], above); err != nil {
					return err
				}
				nodes = nodes[1:]
			}
			c.Operands = append(c.Operands, u)
		}
	}
	if len(c.Operands) > 0 {
		r.Cones = append(r.Cones, c)
	}
	return nil
}

// convex returns a convex sum as a form in the columns plus a quadratic, which may be nil.
func (r *recogniser) convex(sum sparse.Vector) (Form, *Quadratic, error) {
	f, terms, err := r.forms.Split(r.ctx, sum)
	if err != nil || len(terms) == 0 {
		return f, nil, err
	}
	var quadratic, columns []term
	for _, t := range terms {
		if r.isQuadratic(t) {
			quadratic = append(quadratic, t)
			continue
		}
		if t.Value.Contains(0) {
			return f, nil, &Obstacle{Term: r.Tape.Source(int32(t.Index)), Reason: "has a coefficient that rounding leaves without a sign"}
		}
		column, err := r.column(int32(t.Index), above.times(t.Value.Lo))
		if err != nil {
			return f, nil, err
		}
		columns = append(columns, term{Index: column, Value: t.Value})
	}
	f, q, err := r.quadratic(f, quadratic, false)
	slices.SortFunc(columns, func(a, b term) int { return a.Index - b.Index })
	f.Linear = append(f.Linear, columns...)
	return f, q, err
}

// bound returns a form that is at least a convex sum.
func (r *recogniser) bound(sum sparse.Vector) (Form, error) {
	f, q, err := r.convex(sum)
	if err != nil || q == nil {
		return f, err
	}
	column := r.addColumn(Stand{Node: Own, Quadratic: q}, interval.New(0, math.Inf(1)))
	own := Operand{Form: unit(column), Node: Own, Scale: 1}
	r.Cones = append(r.Cones, Cone{Kind: Rotated, Operands: []Operand{own, constant(1)}, Quadratic: q, Column: column, Constraint: -1})
	f.Linear = append(f.Linear, own.Linear...)
	return f, nil
}

func (r *recogniser) addColumn(stand Stand, values interval.Interval) int {
	r.Stands, r.Box = append(r.Stands, stand), append(r.Box, values)
	return len(r.Box) - 1
}

var one = interval.Point(1)

func unit(column int) Form { return Form{Linear: []term{{Index: column, Value: one}}} }

func constant(v float64) Operand {
	return Operand{Form: Form{Constant: interval.Point(v)}, Node: One, Scale: v}
}

// times returns a multiple of the operand. Either its scale or the factor is ±1.
func (u Operand) times(factor float64) Operand {
	if factor == 1 {
		return u
	}
	u.Constant, u.Scale, u.Linear = u.Constant.Scale(factor), u.Scale*factor, slices.Clone(u.Linear)
	for k, t := range u.Linear {
		u.Linear[k].Value = t.Value.Scale(factor)
	}
	return u
}

// operand returns node i as a form that errs in the given direction.
func (r *recogniser) operand(i int32, d direction) (Operand, error) {
	if r.isAffine(i) {
		d = above
	}
	f, ok := r.known[directed{i, d}]
	if !ok {
		if r.depth++; r.depth > maxDepth {
			return Operand{}, fmt.Errorf("nonlinear terms are nested more than %d deep, which is the limit", maxDepth)
		}
		var err error
		f, err = r.bound(sparse.Vector{Index: []int32{i}, Value: []float64{float64(d)}})
		if r.depth--; err != nil {
			return Operand{}, err
		}
		if d == below {
			f = f.Neg()
		}
		r.known[directed{i, d}] = f
	}
	return Operand{Form: f, Node: i, Scale: 1}, nil
}

// sign returns 1 if node i is never negative in the box, else -1 if it is never positive, else 0.
func (r *recogniser) sign(i int32) float64 {
	if r.ranges == nil {
		enclosures := r.Tape.Intervals()
		enclosures.Eval(r.Box[:r.Vars()])
		r.ranges = enclosures.Values
	}
	switch values := r.ranges[i]; {
	case values.Lo >= 0:
		return 1
	case values.Hi <= 0:
		return -1
	}
	return 0
}

// signed returns node i or its negative, whichever is its magnitude, as a form that errs in the given direction.
func (r *recogniser) signed(i int32, sign float64, d direction) (Operand, error) {
	u, err := r.operand(i, d.times(sign))
	return u.times(sign), err
}

// magnitude returns a form whose absolute value is at least that of node i.
func (r *recogniser) magnitude(i int32) (Operand, error) {
	switch {
	case r.isAffine(i):
		return r.operand(i, above)
	case r.sign(i) == 0:
		return Operand{}, &Obstacle{Term: r.Tape.Source(i), Reason: "takes both signs, so its magnitude is not known to be convex"}
	}
	return r.signed(i, r.sign(i), above)
}

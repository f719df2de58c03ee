package verify

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/cholesky"
)

func checkSDP(ctx context.Context, r *solvers.Result) error {
	dual, isDual := r.Proof.Certificate.(*cert.SemidefiniteDual)
	ray, isRay := r.Proof.Certificate.(*cert.SemidefiniteRay)
	if !isDual && !isRay {
		return errOtherKind
	}
	p, err := newPencil(ctx, r.Problem)
	switch {
	case err != nil:
		return err
	case isRay && r.Status != solvers.Unbounded:
		return errors.New("the certificate is of unboundedness, which the result does not claim")
	case isRay:
		return p.checkRay(ctx, ray)
	case r.Status == solvers.Infeasible:
		p.cost = nil
	}
	bound, err := p.dualBound(ctx, dual)
	if err != nil {
		return err
	}
	if r.Status == solvers.Infeasible && bound > 0 {
		bound = math.Inf(1)
	}
	return confirmBound(r, bound)
}

// A pencil is a semidefinite program as its certificates see it.
type pencil struct {
	vars    int
	cost    poly.Poly
	blocks  []pencilBlock
	entries []poly.Poly
}

type pencilBlock struct {
	first, size int
	equality    bool
}

func (b pencilBlock) at(i, j int) int { return b.first + max(i, j)*(max(i, j)+1)/2 + min(i, j) }

func newPencil(ctx context.Context, problem *solvers.Problem) (*pencil, error) {
	if problem == nil || slices.ContainsFunc(problem.Vars, func(v solvers.Variable) bool { return v.Kind != solvers.Real }) {
		return nil, errors.New("the problem is not a semidefinite program")
	}
	roots := []*expr.Expr{problem.Cost()}
	for _, c := range problem.Constraints {
		if c.Relation == solvers.Hyperbolic {
			return nil, errors.New("a constraint is not a linear matrix inequality")
		}
		roots = c.AppendExprs(roots)
	}
	forms, err := tape.Compile(problem.Symbols(), roots).Expand(ctx, nil)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(forms, func(f poly.Poly) bool { return f.Degree() > 1 }) {
		return nil, errors.New("the problem is not linear")
	}
	p := &pencil{vars: len(problem.Vars), cost: forms[0]}
	forms = forms[1:]
	for _, c := range problem.Constraints {
		forms = p.addConstraint(c, forms)
	}
	for i, v := range problem.Vars {
		x := poly.Of(poly.Var(i))
		if !math.IsInf(v.Lo, 0) {
			p.addRow(x.Sub(poly.Constant(interval.Point(v.Lo))), v.Lo == v.Hi)
		}
		if !math.IsInf(v.Hi, 0) && v.Lo != v.Hi {
			p.addRow(poly.Constant(interval.Point(v.Hi)).Sub(x), false)
		}
	}
	return p, nil
}

func (p *pencil) addRow(form poly.Poly, equality bool) {
	p.blocks, p.entries = append(p.blocks, pencilBlock{len(p.entries), 1, equality}), append(p.entries, form)
}

// addConstraint takes the forms of c from the front of the list, and returns the rest.
func (p *pencil) addConstraint(c solvers.Constraint, forms []poly.Poly) []poly.Poly {
	switch {
	case c.Relation == solvers.AtLeast:
		p.addRow(forms[0].Sub(forms[1]), false)
		return forms[2:]
	case c.IsScalar():
		p.addRow(forms[1].Sub(forms[0]), c.Relation == solvers.Equal)
		return forms[2:]
	case len(c.Matrix) == 0:
		p.addRow(nil, false)
		return forms
	}
	p.blocks = append(p.blocks, pencilBlock{first: len(p.entries), size: len(c.Matrix)})
	for i, row := range c.Matrix {
		for _, e := range row[:i+1] {
			var form poly.Poly
			if !e.IsConst() || e.Value() != 0 {
				form, forms = forms[0], forms[1:]
			}
			p.entries = append(p.entries, form)
		}
	}
	return forms
}

// dualBound returns the least cost that the dual matrix X allows: for a feasible y,
// cost(y) >= cost(y) - <F(y), X>, in which the equations leave no variable.
func (p *pencil) dualBound(ctx context.Context, c *cert.SemidefiniteDual) (float64, error) {
	if len(c.Values) != len(p.entries) {
		return 0, errors.New("the certificate does not have a value for each entry")
	}
	lagrangian := make([]affineForm, p.vars+1) // its coefficient of each variable, then its constant
	owner := func(t poly.Term) *affineForm {
		if t.Monomial == poly.One {
			return &lagrangian[p.vars]
		}
		return &lagrangian[t.Monomial.At(0)]
	}
	for _, t := range p.cost {
		owner(t).constant = t.Coef
	}
	for _, b := range p.blocks {
		for i := range b.size {
			for j := range i + 1 {
				if !b.equality && (c.Values[b.at(i, i)] == 0 || c.Values[b.at(j, j)] == 0) {
					continue
				}
				weight := -2.0
				if i == j {
					weight = -1
				}
				for _, t := range p.entries[b.at(i, j)] {
					owner(t).terms = append(owner(t).terms, affineTerm{Index: b.at(i, j), Value: t.Coef.Scale(weight)})
				}
			}
		}
	}
	x, err := encloseRoot(ctx, lagrangian[:p.vars], &c.Enclosure)
	if err != nil {
		return 0, err
	}
	return lagrangian[p.vars].enclose(x).Lo, p.checkCone(ctx, x)
}

func (p *pencil) checkRay(ctx context.Context, c *cert.SemidefiniteRay) error {
	if _, err := p.enclosePoint(ctx, &c.Origin, 1); err != nil {
		return err
	}
	direction, err := p.enclosePoint(ctx, &c.Direction, 0)
	if err != nil {
		return err
	}
	if !(affineOf(p.cost, 0).enclose(direction).Hi < 0) {
		return errors.New("the cost does not fall along the ray")
	}
	return nil
}

// enclosePoint returns a box that holds a feasible point, with the constant terms multiplied by weight.
func (p *pencil) enclosePoint(ctx context.Context, c *cert.SemidefinitePoint, weight float64) ([]interval.Interval, error) {
	if len(c.Values) != p.vars {
		return nil, errors.New("the certificate does not have a value for each variable")
	}
	vanishes, equations := make([]bool, len(p.entries)), make([]affineForm, len(p.entries))
	tight := slices.Sorted(slices.Values(c.Tight))
	for _, b := range p.blocks {
		for i := range b.size {
			if _, listed := slices.BinarySearch(tight, b.at(i, i)); listed || b.equality {
				for j := range b.size {
					e := b.at(i, j)
					vanishes[e], equations[e] = true, affineOf(p.entries[e], weight)
				}
			}
		}
	}
	y, err := encloseRoot(ctx, equations, &c.Enclosure)
	if err != nil {
		return nil, err
	}
	slack := make([]interval.Interval, len(p.entries))
	for e, form := range p.entries {
		if !vanishes[e] {
			slack[e] = affineOf(form, weight).enclose(y)
		}
	}
	return y, p.checkCone(ctx, slack)
}

// checkCone confirms that the blocks with these entries are semidefinite, equalities aside.
func (p *pencil) checkCone(ctx context.Context, entries []interval.Interval) error {
	for _, b := range p.blocks {
		if !b.equality && !cholesky.Semidefinite(ctx, b.size, func(i, j int) interval.Interval { return entries[b.at(i, j)] }) {
			return cmp.Or(ctx.Err(), errors.New("a matrix of the certificate is not positive semidefinite"))
		}
	}
	return nil
}

package sos

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// farRange is the size past which a scaled variable counts as far.
	farRange = 4
	// A whole variable gets an equation if it has at most maxValues values, and
	// a constraint for each gap between them if it has at most maxSteps.
	maxValues = 12
	maxSteps  = 64
	// A linear program in more than manyLinear variables begins at order 0,
	// where the relaxation is the program itself.
	manyLinear = 20
	// A condition is left out if the box implies it up to impliedTol of its largest
	// coefficient, and a range if a ball implies it up to ballTol of its length.
	// Either only weakens a relaxation, so neither bears on a proof.
	impliedTol, ballTol = 1e-12, 1e-9
)

// A program is a model on a box, expanded in the variables z of a frame.
type program struct {
	frame      cert.Frame
	box        []interval.Interval // of z
	cost       poly.Poly
	objective  poly.Poly // the significant part of the cost
	conditions []*condition
	sides      []*condition // linear conditions that the box implies; they enter only in products
	minOrder   int
	structure
}

// A condition is a symmetric matrix of polynomials, most often 1 by 1, that is
// positive semidefinite or zero at every point in question.
type condition struct {
	premises []cert.Premise
	size     int
	exact    []poly.Poly // the lower triangle, by rows
	entries  []poly.Poly // the significant part of that
	zero     bool
	arrow    *arrow     // if it stands for an inequality of a higher degree
	lowered  *condition // the arrow that stands for it

	degree    int
	vars      []int
	norm      float64 // the largest coefficient
	dataError float64 // by how much the rounding of its data may move it
}

func newCondition(size int, exact []poly.Poly, premises ...cert.Premise) *condition {
	c := &condition{premises: premises, size: size, exact: exact}
	for _, p := range exact {
		p = significant(p)
		c.entries = append(c.entries, p)
		c.degree, c.norm, c.vars = max(c.degree, p.Degree()), max(c.norm, p.Mag()), append(c.vars, p.Vars()...)
	}
	slices.Sort(c.vars)
	c.vars = slices.Compact(c.vars)
	return c
}

// significant returns p without the terms that may be nothing but rounding. Relaxations
// are built from the significant parts, and proofs from the whole.
func significant(p poly.Poly) poly.Poly {
	doubtful := func(t poly.Term) bool { return t.Coef.Contains(0) }
	if !slices.ContainsFunc(p, doubtful) {
		return p
	}
	return slices.DeleteFunc(slices.Clone(p), doubtful)
}

func scalarCondition(p poly.Poly, premises ...cert.Premise) *condition {
	return newCondition(1, []poly.Poly{p}, premises...)
}

// triangle returns the place of entry (i, j) in a lower triangle.
func triangle(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

// times returns the product of two scalar conditions.
func (c *condition) times(d *condition) *condition {
	return scalarCondition(c.exact[0].Mul(d.exact[0]), slices.Concat(c.premises, d.premises)...)
}

func (c *condition) isLinear() bool { return c.degree == 1 && c.size == 1 && !c.zero }

// momentDegree returns the highest degree of a moment at an order.
func momentDegree(order int) int { return max(1, 2*order) }

func halfUp(degree int) int { return (degree + 1) / 2 }

// expand returns the model's program on a box. A plain program has only what
// the problem states; otherwise the whole box stands among the conditions.
func (m *Model) expand(ctx context.Context, box []interval.Interval, frame cert.Frame, plain bool) (*program, error) {
	p := &program{frame: frame, box: make([]interval.Interval, len(box))}
	x := make([]poly.Poly, len(box))
	for i, b := range box {
		if x[i] = poly.Constant(b); frame.Scale[i] != 0 {
			x[i] = poly.Of(poly.Var(i)).Scale(interval.Point(frame.Scale[i])).Add(constant(frame.Center[i]))
			p.box[i] = b.Shift(-frame.Center[i]).Div(interval.Point(frame.Scale[i]))
		}
	}
	stated, err := m.expandStated(ctx, p, x)
	if err != nil {
		return nil, err
	}
	p.minOrder = max(1, halfUp(p.objective.Degree()))
	for _, c := range stated {
		implied := !plain && c.isLinear() && len(c.vars) == 1 && c.entries[0].Enclose(p.box).Lo >= -impliedTol*c.norm
		if idle := c.norm == 0 || c.degree == 0 && c.norm <= c.dataError; !idle && !implied {
			p.conditions, p.minOrder = append(p.conditions, c), max(p.minOrder, halfUp(cmp.Or(c.lowered, c).degree))
		}
	}
	curved := func(c *condition) bool { return c.degree > 1 || c.size > 1 }
	if !plain && len(p.vars()) > manyLinear && p.objective.Degree() <= 1 && !slices.ContainsFunc(stated, curved) {
		p.minOrder = 0
	}
	inBall := p.heldByBalls()
	for i, v := range m.problem.Vars {
		switch {
		case frame.Scale[i] == 0:
		case plain:
			p.addRange(i, x[i], interval.New(v.Lo, v.Hi))
		case !inBall[i]:
			p.addRange(i, x[i], box[i])
		}
		if frame.Scale[i] != 0 && v.Kind != solvers.Real {
			p.addWhole(i, x[i], box[i], v.Kind, plain)
		}
	}
	return p, nil
}

// expandStated sets the objective of p and returns the constraints.
func (m *Model) expandStated(ctx context.Context, p *program, x []poly.Poly) ([]*condition, error) {
	expander, outputs := m.tape.Expander(x), make([]poly.Poly, len(m.tape.Outputs))
	for k, node := range m.tape.Outputs {
		var err error
		if outputs[k], err = expander.Node(ctx, node); err != nil {
			return nil, err
		}
	}
	p.cost, p.objective, outputs = outputs[0], significant(outputs[0]), outputs[1:]
	var stated []*condition
	add := func(size int, entries []poly.Poly, zero bool) {
		c := newCondition(size, entries, cert.Premise{Kind: cert.PremiseConstraint, Index: len(stated)})
		if c.dataError = dataRounding * c.norm; len(outputs) > 0 {
			c.dataError = max(c.dataError, dataRounding*m.sizes[len(m.sizes)-len(outputs)])
		}
		c.zero, stated = zero, append(stated, c)
	}
	for _, c := range m.problem.Constraints {
		if n := len(c.Matrix); c.Relation == solvers.Semidefinite {
			add(n, outputs[:n*(n+1)/2], false)
			outputs = outputs[n*(n+1)/2:]
		} else {
			add(1, []poly.Poly{outputs[0].Neg()}, c.Relation == solvers.Equal)
			if last := stated[len(stated)-1]; !last.zero {
				last.lowered = p.arrowOf(ctx, m.tape, expander, m.tape.Outputs[len(m.tape.Outputs)-len(outputs)], last)
			}
			outputs = outputs[1:]
		}
	}
	if m.Extra == nil {
		return stated, nil
	}
	extra, err := m.Extra(ctx, x)
	for _, c := range extra {
		add(1, []poly.Poly{c.Poly}, c.Zero)
	}
	return stated, err
}

func constant(c float64) poly.Poly { return poly.Constant(interval.Point(c)) }

// heldByBalls marks the variables whose range follows from one condition
// c - Σ a_i z_i² >= 0 with positive a_i, so that stating it again adds nothing.
func (p *program) heldByBalls() []bool {
	held := make([]bool, len(p.box))
	for _, c := range p.conditions {
		g := c.entries[0]
		if c.degree != 2 || c.size != 1 || g[0].Monomial != poly.One || g[0].Coef.Mid() < 0 && !c.zero {
			continue
		}
		notBall := func(t poly.Term) bool {
			return t.Monomial != poly.Var(t.Monomial.At(0)).Pow(2) || t.Coef.Mid()*g[0].Coef.Mid() >= 0
		}
		if slices.ContainsFunc(g[1:], notBall) {
			continue
		}
		for _, t := range g[1:] {
			i, radius := t.Monomial.At(0), math.Sqrt(-g[0].Coef.Mid()/t.Coef.Mid())
			held[i] = held[i] || radius <= (1+ballTol)*min(-p.box[i].Lo, p.box[i].Hi)
		}
	}
	return held
}

// addRange states that variable i lies in r. Two finite ends enter as their
// product, which implies each of them at every order.
func (p *program) addRange(i int, x poly.Poly, r interval.Interval) {
	var ends []*condition
	if !math.IsInf(r.Lo, 0) {
		ends = append(ends, scalarCondition(x.Sub(constant(r.Lo)), cert.Premise{Kind: cert.PremiseAbove, Index: i, At: r.Lo}))
	}
	if !math.IsInf(r.Hi, 0) {
		ends = append(ends, scalarCondition(constant(r.Hi).Sub(x), cert.Premise{Kind: cert.PremiseBelow, Index: i, At: r.Hi}))
	}
	if len(ends) == 2 {
		p.sides, ends = append(p.sides, ends...), []*condition{ends[0].times(ends[1])}
	}
	p.conditions = append(p.conditions, ends...)
}

// addWhole states that variable i takes only whole values, or only ±1, in r.
func (p *program) addWhole(i int, x poly.Poly, r interval.Interval, kind solvers.Kind, plain bool) {
	step := 1.0
	if kind == solvers.Spin {
		step = 2
	}
	count := (r.Hi-r.Lo)/step + 1
	if count > maxSteps || r.Mag() > 1/epsilon {
		return
	}
	if count <= maxValues {
		product := poly.Of(poly.One)
		for v := r.Lo; v <= r.Hi; v += step {
			product = product.Mul(x.Sub(constant(v)))
		}
		c := scalarCondition(product, cert.Premise{Kind: cert.PremiseValues, Index: i, At: r.Lo, To: r.Hi})
		c.zero, p.conditions = true, append(p.conditions, c)
	}
	for v := r.Lo; v < r.Hi && count > 2 && !plain; v++ {
		gap := x.Sub(constant(v)).Mul(x.Sub(constant(v + 1)))
		p.conditions = append(p.conditions, scalarCondition(gap, cert.Premise{Kind: cert.PremiseStep, Index: i, At: v}))
	}
}

// conditionsAt returns those that a relaxation of an order can hold.
func (p *program) conditionsAt(order int) (held []*condition) {
	for _, c := range p.conditions {
		if c.degree > momentDegree(order) && c.lowered != nil {
			c = c.lowered
		}
		if c.degree <= momentDegree(order) {
			held = append(held, c)
		}
	}
	return held
}

// vars returns the variables that are not fixed.
func (p *program) vars() []int {
	var vars []int
	for i, scale := range p.frame.Scale {
		if scale != 0 {
			vars = append(vars, i)
		}
	}
	return vars
}

func isFar(r interval.Interval) bool { return r.Mag() > farRange }

func (p *program) hasFar() bool { return slices.ContainsFunc(p.box, isFar) }

// farPart returns the factor of m that is in far variables, and the range of the rest.
func (p *program) farPart(m poly.Monomial) (poly.Monomial, interval.Interval) {
	far, rest := poly.One, interval.Point(1)
	for i, e := range m.Factors() {
		if isFar(p.box[i]) {
			far = far.Mul(poly.Var(i).Pow(e))
		} else {
			rest = rest.Mul(p.box[i].Pow(float64(e)))
		}
	}
	return far, rest
}

// spread returns the largest coefficient of f other than its constant.
func spread(f poly.Poly) float64 {
	if len(f) > 0 && f[0].Monomial == poly.One {
		f = f[1:]
	}
	return f.Mag()
}

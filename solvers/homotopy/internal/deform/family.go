package deform

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Family is the problems between a ball and a program.
//
// Its variables are the program's and, when several constraints are blended,
// one more that stands for p₀, so that their gradients stay sparse. Its tape has
// those, then s and the width of the smoothing of kinks.
type Family struct {
	Ball
	program *Program
	region  *Region
	n       int

	tape      *tape.Tape // the cost, then each row's slack or equation
	evaluator *tape.Evaluator
	norms     []int32 // among the nodes
	rows      []condition
	cones     []*smoothedCone

	exact     bool      // μ is 0, and the path is on the boundary
	scale     float64   // of the change in cost over the ball
	atCentre  float64   // the cost
	mu        float64   // at s = 1
	delta     float64   // the width of the smoothing at s = 1
	start     []float64 // the optimum at s = 1
	startCost []float64 // the cost at s = 1 is startCost·x
}

// A condition is a scalar constraint of the family.
type condition struct {
	index    int // among the program's constraints, or -1
	equation bool
	scale    float64 // the program's body is about minus this times the slack
}

const (
	// proximalWeight is that of a slight pull towards the centre, which keeps the path
	// from drifting along an unbounded face of optima.
	proximalWeight = 1e-3

	// The unit ball suits a set that ends between nearEnd and farEnd downhill from the centre.
	nearEnd, farEnd = 0.4, 8
	// clearance is the factor by which a distance is overshot, to be sure of what lies beyond it.
	clearance = 1.5
	// reachBits is enough for the choice of a scale.
	reachBits = 3

	// The start lies this share of the radius from the centre; further from the boundary with cones, which bend more.
	startDepth, startDepthInCones = 0.95, 0.88
	// liftedSlopeShare is how much the slope by the variables outside the ball counts towards the scale of the cost.
	liftedSlopeShare = 0.1

	// Kinks are smoothed over at most kinkWidth radii, and so that each slack keeps the share keptSlack.
	kinkWidth, keptSlack = 0.03, 0.8
)

// NewFamily chooses the ball of a program, and solves the problem on it. A
// radius that is not 0 is taken as given.
func NewFamily(ctx context.Context, p *Program, radius float64) (*Family, error) {
	region, err := NewRegion(ctx, p.Vars, p.Constraints)
	if err != nil {
		return nil, err
	}
	f := &Family{Ball: Ball{Centre: p.Centre, Radius: radius, Round: p.Round}, program: p, region: region, n: len(p.Vars)}
	for k, c := range p.Constraints {
		if !c.IsScalar() {
			f.cones = append(f.cones, newSmoothedCone(region.cones[len(f.cones)], k, p.Centre))
		}
	}
	cost := tape.Compile(p.Vars, []*expr.Expr{p.Cost})
	downhill, slope, err := f.downhill(cost.Evaluator())
	if err != nil {
		return nil, err
	}
	if f.Radius == 0 {
		f.Radius = f.chooseRadius(downhill)
	}
	f.exact = slope > 0 && len(f.cones) == 0 && cost.Degrees()[cost.Outputs[0]] == 1 && len(p.inequalities()) == 1 && f.blended() == 1
	f.place(cost.Evaluator(), downhill, slope)
	f.compile()
	return f, nil
}

// inequalities returns the places of the scalar inequalities among the constraints.
func (p *Program) inequalities() []int {
	var places []int
	for k, c := range p.Constraints {
		if c.Relation == solvers.AtMost || c.Relation == solvers.AtLeast {
			places = append(places, k)
		}
	}
	return places
}

// blended counts the scalar inequalities that the ball turns into.
func (f *Family) blended() int {
	count, _ := slices.BinarySearch(f.program.inequalities(), f.program.Blended)
	return count
}

// downhill returns the unit direction of steepest descent from the centre that
// keeps the equations and the variables outside the ball, and the slope there.
func (f *Family) downhill(cost *tape.Evaluator) (direction []float64, slope float64, err error) {
	const stiff = 1e10 // the weight of the equations in the projection
	const flat = 1e-9  // the share of the slope that this weight may leave across them
	var bodies []*expr.Expr
	for _, c := range f.program.Constraints {
		if c.Relation == solvers.Equal {
			bodies = append(bodies, c.Body())
		}
	}
	direction = make([]float64, f.n)
	cost.Eval(f.Centre)
	cost.Gradient([]float64{-1}, direction)
	clear(direction[f.Round:])
	full := floats.Norm(direction, 2)
	if len(bodies) > 0 {
		equations := tape.Compile(f.program.Vars, bodies).Evaluator()
		equations.Eval(f.Centre)
		var terms termCount
		for _, a := range equations.Jacobian() {
			terms.count(a, a)
		}
		m, err := newMatrix(f.n, terms, false)
		if err != nil {
			return nil, 0, err
		}
		for i := range f.n {
			m.add(1, sparse.Unit(i), sparse.Unit(i))
		}
		for _, a := range equations.Jacobian() {
			m.constrain(a, stiff/max(floats.Dot(a.Value, a.Value), least))
		}
		for pass := 0; pass < 2 && m.factor(); pass++ {
			m.solve(direction, make([]float64, len(bodies)))
		}
	}
	if slope = floats.Norm(direction, 2); !(slope > flat*full) || math.IsInf(slope, 1) {
		return make([]float64, f.n), 0, nil
	}
	floats.Scale(1/slope, direction)
	return direction, slope, nil
}

// chooseRadius keeps the paper's unit ball unless the set has another scale, or
// the start would break a constraint that must hold all the way.
func (f *Family) chooseRadius(downhill []float64) float64 {
	const unbounded = 1e100
	p := f.program
	reach := Reach(f.region.Contains, f.Centre, downhill, unbounded, reachBits)
	// Far along a ray, a logarithm of exponentials underflows and only seems to end the set.
	beyond := f.region.bodies.Eval(floats.AddScaledTo(make([]float64, f.n), f.Centre, clearance*reach, downhill))
	undefined := floats.HasNaN(beyond) && !slices.ContainsFunc(beyond, func(v float64) bool { return v > 0 })
	radius := 1.0
	if reach == unbounded || reach > farEnd && undefined {
		radius = max(1, floats.Norm(f.Centre[:f.Round], math.Inf(1)))
	} else if reach < nearEnd || reach > farEnd {
		radius = reach / 2
	}
	var guards []*expr.Expr
	for _, k := range p.inequalities()[f.blended():] {
		guards = append(guards, p.Constraints[k].Body())
	}
	guarded := &Region{bodies: tape.Compile(p.Vars, guards).Evaluator()}
	return Reach(guarded.Contains, f.Centre, downhill, clearance*radius, reachBits) / clearance
}

// place sets the start, just inside the ball unless the path is exact, and the
// μ under which that is the optimum of the cost's linear part.
func (f *Family) place(cost *tape.Evaluator, downhill []float64, slope float64) {
	depth := startDepth
	if f.exact {
		depth = 1
	} else if len(f.cones) > 0 {
		depth = startDepthInCones
	}
	f.start = floats.AddScaledTo(make([]float64, f.n), f.Centre, depth*f.Radius, downhill)
	atCentre := cost.Eval(f.Centre)[0]
	bend := cost.Eval(f.start)[0] - atCentre + depth*f.Radius*slope
	if f.scale = slope*f.Radius + math.Abs(bend); !(f.scale > 0) || math.IsInf(f.scale, 1) {
		f.scale = 1
	}
	f.atCentre = atCentre
	if gradient := make([]float64, f.n); f.Round < f.n {
		cost.Gradient([]float64{1}, gradient)
		f.scale = max(f.scale, liftedSlopeShare*f.Radius*floats.Norm(gradient, 2))
	}
	balls := len(f.cones) + f.blended()
	if f.blended() > 1 || balls == 0 {
		balls++
	}
	f.mu = f.scale * (1 - depth*depth) / (2 * depth * float64(balls))
}

// compile builds the tape of the family.
func (f *Family) compile() {
	p := f.program
	s, delta := expr.Var("s"), expr.Var("δ")
	t, vars, depth := expr.Sub(expr.Const(1), s), slices.Clone(p.Vars), f.depthExpr()
	smoothed, slacks := f.smoothed(delta)
	ball := expr.Sub(expr.Const(1), depth)

	roots := []*expr.Expr{expr.Mul(t, smoothed[0])}
	if !f.exact {
		roots[0] = expr.Add(roots[0], expr.Mul(s, expr.Scale(proximalWeight*f.scale, depth)))
	}
	add := func(c condition, e *expr.Expr) { f.rows, roots = append(f.rows, c), append(roots, e) }
	switch count := float64(f.blended()); {
	case count > 1:
		ballVar := expr.Var("p₀")
		add(condition{index: -1}, expr.Sub(ball, ballVar))
		vars, ball = append(vars, ballVar), ballVar
		f.start, f.n = append(f.start, (1-f.depth(f.start))*count/(count+1)), f.n+1
	case count == 0 && len(f.cones) == 0:
		add(condition{index: -1}, expr.Add(expr.Mul(s, ball), t))
	}
	for k, c := range p.Constraints {
		switch body := smoothed[k+1]; {
		case c.Relation == solvers.Equal:
			add(condition{index: k, equation: true}, expr.Neg(body))
		case c.IsScalar() && k < p.Blended:
			add(condition{k, false, slacks[k+1]}, expr.Add(expr.Mul(s, ball), expr.Mul(t, expr.Scale(-1/slacks[k+1], body))))
		case c.IsScalar():
			add(condition{k, false, slacks[k+1]}, expr.Scale(-1/slacks[k+1], body))
		}
	}
	f.tape = tape.Compile(append(vars, s, delta), roots)
	f.evaluator = f.tape.Evaluator()
	for i, node := range f.tape.Nodes {
		if node.Op == expr.OpNorm {
			f.norms = append(f.norms, int32(i))
		}
	}
}

func (f *Family) depthExpr() *expr.Expr {
	squares := make([]*expr.Expr, f.Round)
	for i, v := range f.program.Vars[:f.Round] {
		squares[i] = expr.Pow(expr.Sub(v, expr.Const(f.Centre[i])), 2)
	}
	return expr.Scale(1/(f.Radius*f.Radius), expr.Sum(squares...))
}

// smoothed returns the cost and the bodies with their kinks smoothed, and each
// one's slack at the centre. It sets a width that uses up little of any slack.
func (f *Family) smoothed(delta *expr.Expr) (smoothed []*expr.Expr, slacks []float64) {
	p := f.program
	roots := []*expr.Expr{p.Cost}
	for _, c := range p.Constraints {
		if roots = append(roots, expr.Const(0)); c.IsScalar() {
			roots[len(roots)-1] = c.Body()
		}
	}
	smoothed = smooth(roots, delta)
	bodies, inequalities := tape.Compile(append(slices.Clone(p.Vars), delta), smoothed).Evaluator(), p.inequalities()
	slacksAt := func(x []float64, width float64) []float64 {
		return floats.ScaleTo(make([]float64, len(roots)), -1, bodies.Eval(append(slices.Clip(x), width)))
	}
	slacks = slacksAt(f.Centre, 0)
	f.delta = kinkWidth * f.Radius
	for _, x := range [][]float64{f.Centre, f.start} {
		sharp := slacksAt(x, 0)
		for ; f.delta > 0; f.delta /= 4 {
			soft := slacksAt(x, f.delta)
			if !slices.ContainsFunc(inequalities, func(k int) bool { return sharp[k+1] > 0 && !(soft[k+1] > keptSlack*sharp[k+1]) }) {
				break
			}
		}
	}
	return smoothed, slacks
}

// Contains reports whether x is in the family's set at t, equations aside.
func (f *Family) Contains(x []float64, t float64) bool {
	s, point := 1-t, slices.Clip(x)
	if f.n > len(x) {
		point = append(point, 1-f.depth(x))
	}
	slacks := f.evaluator.Eval(append(point, s, s*f.delta))[1:]
	for i, r := range f.rows {
		if stands := i == 0 && f.n > len(x); !r.equation && !stands && !(slacks[i] >= 0) {
			return false
		}
	}
	return !slices.ContainsFunc(f.cones, func(c *smoothedCone) bool {
		_, _, inside := c.enter(&f.Ball, x, s, false)
		return !inside || !c.onSheet(s)
	})
}

// Inward returns a point of the path, drawn towards the centre by about what the
// family's set can overhang the program's, if that is feasible; or nil.
func (f *Family) Inward(p *Point) []float64 {
	const early = 0.3 // above this s, the point itself is often feasible
	if p.s > early && f.region.Contains(p.X) {
		return p.X
	}
	x := slices.Clone(p.X)
	for i, centre := range f.Centre {
		x[i] += 3 * p.s / (1 + 2*p.s) * (centre - x[i])
	}
	if !f.region.Contains(x) {
		return nil
	}
	return x
}

// onSheet reports whether the last point is on the innermost sheet. Smoothing
// moves that outward by at most ε.
func (c *smoothedCone) onSheet(s float64) bool {
	const margin, rounding = 1.01, 1e-13
	return c.contains(c.y, margin*s*(1-s)+rounding)
}

// Level returns a cost that is comfortably above that at the centre.
func (f *Family) Level() float64 { return f.atCentre + f.scale }

// Size returns a measure of the work in Contains.
func (f *Family) Size() int {
	size := len(f.evaluator.Values)
	for _, c := range f.cones {
		size += f.n * c.degree * c.degree
	}
	return size
}

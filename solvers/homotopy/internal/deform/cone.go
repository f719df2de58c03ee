package deform

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A cone is a real zero polynomial b, with Renegar's derivative ∂b in the
// direction of a centre. Everything is given relative to b, which for a
// determinant could overflow.
type cone interface {
	// contains reports whether y is inside the set enlarged by the fraction slack.
	contains(y []float64, slack float64) bool
	// centreOn chooses the centre, which must be inside, and returns the degree.
	centreOn(centre []float64) int
	// locate moves to y. It returns ∂b/b and whether b has changed sign, and
	// fails where that is known to have happened twice. The more precise way
	// allows for a point very near a multiple root.
	locate(y []float64, precise bool) (ratio float64, negative, ok bool)
	// differentiate writes ∇b/b, ∇∂b/b, and the lower triangle of ∇²(αb + β∂b)/b.
	differentiate(alpha, beta float64, gradient, derived []float64, hessian dense.Matrix)
}

func newCone(ctx context.Context, vars []*expr.Expr, c solvers.Constraint) (cone, error) {
	if c.Relation == solvers.Hyperbolic {
		return newPolynomial(vars, c.Left), nil
	}
	return newSpectrahedron(ctx, vars, c.Matrix)
}

// A smoothedCone is the family S = S_ε[p₀(sx)·b(tx)] with ε = st, about the
// centre (definition 13 of the paper). The ball a = p₀(sx) has ∂a = 2, so
// S = (a + 2ε)·b + εa·∂b.
type smoothedCone struct {
	cone
	index  int // among the constraints
	degree int

	// Those of log S at the last point, by x, and the gradient's rate in s.
	gradient, rate []float64
	curvature      dense.Matrix // minus the Hessian; its lower triangle

	y, offset, ofB, ofDerived, bent []float64
}

func newSmoothedCone(k cone, index int, centre []float64) *smoothedCone {
	n := len(centre)
	vector := func() []float64 { return make([]float64, n) }
	return &smoothedCone{
		cone: k, index: index, degree: k.centreOn(centre), curvature: dense.New(n, n),
		gradient: vector(), rate: vector(), y: vector(), offset: vector(), ofB: vector(), ofDerived: vector(), bent: vector(),
	}
}

// enter locates b(tx), and returns ∂b/b and a, if x is inside the family's set at s.
func (c *smoothedCone) enter(b *Ball, x []float64, s float64, precise bool) (ratio, a float64, inside bool) {
	for i, centre := range b.Centre {
		c.offset[i] = x[i] - centre
		c.y[i] = x[i] - s*c.offset[i]
	}
	ratio, negative, ok := c.locate(c.y, precise)
	a, epsilon := 1-s*s*b.depth(x), s*(1-s)
	share := a + 2*epsilon + epsilon*a*ratio // S/b
	return ratio, a, ok && (share > 0 && !negative && ratio > 0 || share < 0 && negative && a > 0)
}

// linearize sets the derivatives of log S at (x, s).
func (c *smoothedCone) linearize(b *Ball, x []float64, s float64, precise bool) bool {
	ratio, a, inside := c.enter(b, x, s, precise)
	if !inside {
		return false
	}
	t := 1 - s
	epsilon, epsilonRate, aRate := s*t, t-s, -2*s*b.depth(x)
	alpha, alphaRate := a+2*epsilon, aRate+2*epsilonRate
	beta, betaRate := epsilon*a, epsilonRate*a+epsilon*aRate
	c.differentiate(alpha, beta, c.ofB, c.ofDerived, c.curvature)
	dense.SymMulVec(c.curvature, c.offset, c.bent)

	// Below, S and its derivatives are all divided by b; byA is ∂S/∂a.
	share, byA := alpha+beta*ratio, 1+epsilon*ratio
	outwardB, outwardDerived := floats.Dot(c.ofB, c.offset), floats.Dot(c.ofDerived, c.offset)
	shareRate := alphaRate + betaRate*ratio - alpha*outwardB - beta*outwardDerived
	byARate := epsilonRate*ratio - outwardB - epsilon*outwardDerived
	ofA := func(i int) float64 { return -s * s * b.bend(i) * c.offset[i] }
	ofByA := func(i int) float64 { return t * (c.ofB[i] + epsilon*c.ofDerived[i]) }
	for i := range c.gradient {
		byY := alpha*c.ofB[i] + beta*c.ofDerived[i]
		c.gradient[i] = (t*byY + byA*ofA(i)) / share
		mixed := t*(alphaRate*c.ofB[i]+betaRate*c.ofDerived[i]-c.bent[i]) - byY + ofA(i)*byARate - 2*s*byA*b.bend(i)*c.offset[i]
		c.rate[i] = (mixed - c.gradient[i]*shareRate) / share

		row := c.curvature.Row(i)
		for j := range i + 1 {
			row[j] = c.gradient[i]*c.gradient[j] - (t*t*row[j]+ofA(i)*ofByA(j)+ofByA(i)*ofA(j))/share
		}
		row[i] += byA * s * s * b.bend(i) / share
	}
	return true
}

// A Ball is the set at which the deformation begins. It lies in the first
// Round variables, and leaves the others free.
type Ball struct {
	Centre []float64
	Radius float64
	Round  int
}

// depth is 1 - p₀(x): 0 at the centre and 1 on the sphere.
func (b *Ball) depth(x []float64) float64 {
	distance := floats.Distance(x[:b.Round], b.Centre[:b.Round], 2) / b.Radius
	return distance * distance
}

// bend is entry i of the Hessian of depth, which is diagonal.
func (b *Ball) bend(i int) float64 {
	if i >= b.Round {
		return 0
	}
	return 2 / (b.Radius * b.Radius)
}

package continuation

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"sort"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/mixed"
)

// A polyhedra is the mixed cells of the target's Newton polytopes.
type polyhedra struct {
	*mixed.Subdivision
	target *target
	before []int // the volume of the cells before each
}

func newPolyhedra(ctx context.Context, f *target, rng *rand.Rand, limits mixed.Limits) (*polyhedra, error) {
	sets := make([][][]int, f.n)
	for i := range sets {
		for _, t := range f.equation(i) {
			sets[i] = append(sets[i], t.exponents)
		}
	}
	subdivision, err := mixed.Subdivide(ctx, sets, rng, limits)
	if err != nil {
		return nil, err
	}
	p := &polyhedra{Subdivision: subdivision, target: f, before: []int{0}}
	for k, cell := range p.Cells {
		p.before = append(p.before, p.before[k]+cell.Volume)
	}
	return p, nil
}

func (p *polyhedra) name() string   { return Polyhedral }
func (p *polyhedra) paths() float64 { return float64(p.Volume) }

// A genericStart is a start system with the target's monomials. Its
// coefficients have random phases and about the moduli of the target's, so the
// parameter of the blend measures a relative change in every coefficient.
type genericStart struct {
	*polyhedra
	phases, coefs []complex128
	logModuli     []float64
}

func (p *polyhedra) draw(rng *rand.Rand) start {
	const leeway = 30 // coefficients within this factor of the largest count as equal
	g := &genericStart{polyhedra: p}
	for i := range p.target.n {
		smallest := 1.0
		for _, t := range p.target.equation(i) {
			if t.coef != 0 {
				smallest = min(smallest, math.Abs(t.coef))
			}
		}
		for _, t := range p.target.equation(i) {
			modulus, direction := min(1, leeway*max(smallest, math.Abs(t.coef))), phase(rng.Float64())
			g.phases, g.logModuli = append(g.phases, direction), append(g.logModuli, math.Log(modulus))
			g.coefs = append(g.coefs, times(modulus, direction))
		}
	}
	return g
}

func (g *genericStart) coefficients() []complex128 { return g.coefs }

func (g *genericStart) addProducts(_ []complex128, _, _ complex128, _, _, _ []complex128) {}

// solution solves the binomial system of a cell, and follows Huber and
// Sturmfels's homotopy (1995) from there to the start system.
func (g *genericStart) solution(ctx context.Context, w *follower, index int, x []complex128) bool {
	k := sort.SearchInts(g.before, index+1) - 1
	cell, n := g.Cells[k], len(x)
	edges, lu := make([][]int, n), track.NewLU[float64](n)
	normal, angles := make([]float64, n), make([]float64, n)
	for i, pair := range cell.Pairs {
		a, b := g.target.rows[i]+int(pair[0]), g.target.rows[i]+int(pair[1])
		for j := range n {
			edges[i] = append(edges[i], g.target.terms[a].exponents[j]-g.target.terms[b].exponents[j])
			lu.A[i*n+j] = float64(edges[i][j])
		}
		normal[i] = g.Lifts[i][pair[1]] - g.Lifts[i][pair[0]]
		angles[i] = cmplx.Phase(-g.phases[b] / g.phases[a])
	}
	index -= g.before[k]
	for i, order := range hermiteDiagonal(edges, cell.Volume) {
		angles[i] += 2 * math.Pi * float64(index%order)
		index /= order
	}
	if !lu.Factor() {
		return false
	}
	lu.Solve(normal)
	lu.Solve(angles)
	for j, angle := range angles {
		x[j] = cmplx.Rect(1, angle)
	}
	w.toric.aim(g, cell, normal)
	return w.followToric(ctx, x)
}

// hermiteDiagonal returns the diagonal h of the Hermite form of a matrix with
// the determinant ±volume, which it overwrites. The vectors with 0 <= k_i < h_i
// represent each class modulo its columns once. Working modulo the determinant
// keeps the entries small (Cohen, A Course in Computational Algebraic Number
// Theory, algorithm 2.4.8).
func hermiteDiagonal(m [][]int, volume int) []int {
	diagonal := make([]int, len(m))
	for i, pivots := range m {
		for j := i + 1; j < len(m); j++ {
			for pivots[j] != 0 {
				q := pivots[i] / pivots[j]
				for _, row := range m[i:] {
					row[i], row[j] = row[j]%volume, (row[i]-q*row[j])%volume
				}
			}
		}
		a, b := volume, max(pivots[i], -pivots[i])
		for b != 0 {
			a, b = b, a%b
		}
		diagonal[i], volume = a, volume/a
	}
	return diagonal
}

// toric is the homotopy of one cell: each term carries the factor exp(-e·v),
// where e is its height over the cell. The heights span many orders of
// magnitude, so the parameter is log v, in which every term fades in at the same
// pace. Meanwhile the moduli go from 1 to those of the start system, by a
// rule in v alone: all cells must take the same way through the coefficients.
type toric struct {
	start    *genericStart
	heights  []float64
	from, to float64

	at                    float64 // the parameter that coefs and rates are for
	coefs, rates, scratch []complex128
}

const (
	invisible     = 20   // the exponent beyond which a term no longer counts
	leastExponent = -500 // keeps the terms clear of subnormal numbers, which are slow
)

func newToric(f *target) *toric {
	return &toric{
		heights: make([]float64, len(f.terms)), scratch: make([]complex128, len(f.monomials)),
		coefs: make([]complex128, len(f.terms)), rates: make([]complex128, len(f.terms)),
	}
}

func (c *toric) aim(g *genericStart, cell mixed.Cell, normal []float64) {
	lowest, highest := 1.0, 1.0
	for i, pair := range cell.Pairs {
		heights := c.heights[g.target.rows[i]:g.target.rows[i+1]]
		for k, t := range g.target.equation(i) {
			heights[k] = g.Lifts[i][k]
			for _, p := range t.powers {
				heights[k] += p.exponent * normal[p.unknown]
			}
		}
		base := heights[pair[0]]
		for k := range heights {
			if k == int(pair[0]) || k == int(pair[1]) {
				heights[k] = 0
				continue
			}
			heights[k] = max(heights[k]-base, roundoff)
			lowest, highest = min(lowest, heights[k]), max(highest, heights[k])
		}
	}
	c.start, c.from, c.to, c.at = g, math.Log(invisible/lowest), -math.Log(highest), math.NaN()
}

func (c *toric) evaluate(x []complex128, t float64, h, ht, jac []complex128) {
	if t != c.at {
		c.at = t
		pace := math.Exp(t)
		v := pace - math.Exp(c.to)
		done := math.Exp(-v)
		for k, height := range c.heights {
			logModulus := c.start.logModuli[k]
			c.coefs[k] = times(math.Exp(max(done*logModulus-height*v, leastExponent)), c.start.phases[k])
			c.rates[k] = times(-pace*(done*logModulus+height), c.coefs[k])
		}
	}
	c.start.target.evaluate(x, c.coefs, c.rates, c.scratch, h, ht, jac)
}

package sos

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
)

// A relaxation is solved to 1/solveMargin of the gap that its proof may leave.
const solveMargin = 10

// The perturbations εθ that are tried in turn.
var (
	// For a bound, as shares of the allowed gap that the minimisers lose. The first
	// can still close the gap; the second is for a bound that is finite at least.
	boundPerturbations = []float64{0.4, 1000}
	// For a contradiction, as ε, where the constant that is to be left is 1.
	rayPerturbations = []float64{1e-3, 1e-6, 1e-9}
)

// An aim is how good a bound has to be.
type aim struct {
	best     float64     // the least cost at a known point, or +∞
	points   [][]float64 // the points of that cost, in z
	accuracy float64     // the absolute gap that is allowed
	threads  int
}

// prove returns the best bound on the target of c that it can draw from s, a
// solution for that target. It works only until the aim is met.
func (r *relaxation) prove(ctx context.Context, c claim, s *solution, a aim) proof {
	// No identity does better than the relaxation or than a point.
	ceiling := min(a.best, s.value())
	tight := a.best-s.value() <= s.uncertainty()+a.accuracy
	if tight {
		ceiling = a.best
	}
	good := func(p proof) bool { return p.bound >= ceiling-a.accuracy || ctx.Err() != nil }

	p := r.certify(ctx, c, s.roots(), s.norm)
	if !good(p) && r.hasFar() {
		p = better(p, r.provePerturbed(ctx, c, s, a, good))
	}
	if !good(p) && tight {
		p = better(p, r.certify(ctx, c, s.refine(ctx, s.essentialRoots(), a.best), s.norm))
	}
	if !good(p) && tight {
		p = better(p, r.certify(ctx, c, s.refine(ctx, s.roots(), math.NaN()), s.norm))
	}
	return p
}

// uncertainty returns about how far the value of s may be from that of the relaxation.
func (s *solution) uncertainty() float64 {
	const amplification = 100   // of a residual in the value, as these programs are badly conditioned
	const leastResidual = 1e-10 // one that is reported as smaller is not believed
	return s.norm * (1 + math.Abs(s.Dual)) * amplification * max(s.Gap, s.PrimalResidual, s.DualResidual, leastResidual)
}

// provePerturbed is for far variables, over which no error in a coefficient is
// small. It solves again for the target less εθ, where θ is the sum of the squares
// of the monomials. That leaves εθ in the remainder, to absorb the errors; in
// other words, the Gram matrix exceeds ε times the identity. The bound loses εθ
// at the minimisers.
func (r *relaxation) provePerturbed(ctx context.Context, c claim, s *solution, a aim, good func(proof) bool) proof {
	const refinable = 1e-6 // the residual from which Gauss-Newton converges
	theta := r.theta()
	if len(theta) == 0 {
		return noProof()
	}
	size := 1.0
	for _, z := range a.points {
		size = max(size, theta.Eval(z))
	}
	p := noProof()
	for _, share := range boundPerturbations {
		c.margin = theta.Scale(interval.Point(share * a.accuracy / size))
		again, err := r.solve(ctx, c.target.Sub(c.margin), share*a.accuracy/solveMargin, a.threads)
		if err != nil || again == nil || math.IsInf(again.value(), 0) {
			break
		}
		if p = r.certify(ctx, c, again.roots(), again.norm); !good(p) && again.DualResidual < refinable {
			p = better(p, r.certify(ctx, c, again.refine(ctx, again.roots(), math.NaN()), again.norm))
		}
		if p.identity != nil || ctx.Err() != nil {
			break
		}
	}
	return p
}

// theta returns the sum of the squares of the far monomials that the moment
// matrices have as rows, or had before the equations removed them. To that it
// adds the size of each far monomial that is no square and yet has one sign.
func (r *relaxation) theta() poly.Poly {
	var rows []poly.Monomial
	for _, b := range r.blocks {
		for i := 0; i < len(b.rows) && len(b.weight.premises) == 0; i++ {
			rows = append(rows, b.rows[i].Monomial)
		}
	}
	for _, rule := range r.ideal.rules {
		if m := r.ideal.monomials[rule.pivot]; m.Degree() <= r.Order {
			rows = append(rows, m)
		}
	}
	for i, m := range rows {
		rows[i], _ = r.farPart(m)
	}
	slices.SortFunc(rows, poly.Monomial.Compare)
	var theta poly.Poly
	for _, m := range slices.Compact(rows) {
		square := poly.Of(m.Pow(2))
		if _, _, held := r.linearise(square); held && m != poly.One {
			theta = append(theta, square...)
		}
	}
	seen := map[poly.Monomial]bool{}
	for _, m := range slices.Clone(r.ideal.monomials) {
		if m, _ = r.farPart(m); seen[m] || m.IsSquare() {
			continue
		}
		seen[m] = true
		signs := poly.Of(m).Enclose(r.box)
		if _, _, held := r.linearise(poly.Of(m)); held && (signs.Lo >= 0 || signs.Hi <= 0) {
			theta = append(theta, poly.Term{Monomial: m, Coef: interval.Point(math.Copysign(1, signs.Lo+signs.Hi))})
		}
	}
	return poly.Collect(theta)
}

// refute returns a proof that 0 is positive at every point in question, if the
// equations contradict each other or the Gram matrices of s are near a ray.
func (r *relaxation) refute(ctx context.Context, s *solution) (proof, bool) {
	if r.ideal.contradictory() {
		p := r.certify(ctx, claim{margin: constant(1)}, nil, 1)
		return p, r.robust(p)
	}
	height := 0.0
	for b, m := range r.matrices {
		for _, e := range m.Entries {
			if e.Var == schur.Constant {
				height -= e.Value * s.X[b].At(e.Row, e.Col) * float64(1+min(1, e.Row-e.Col))
			}
		}
	}
	if !(height > 0) {
		return noProof(), false
	}
	roots := s.roots()
	p := r.certify(ctx, claim{}, roots, 1/height)
	for _, size := range rayPerturbations {
		if p.bound > 0 || !r.hasFar() || s.Outcome != schur.Infeasible {
			break
		}
		c := claim{margin: r.theta().Scale(interval.Point(size))}
		ray := r.pose(c.margin.Scale(interval.Point(-height)))
		for i := range ray.problem.Cost {
			ray.problem.Cost[i] *= ray.norm
		}
		ray.norm = 1
		p = r.certify(ctx, c, ray.refine(ctx, roots, math.NaN()), 1/height)
	}
	return p, r.robust(p)
}

// robust reports whether a contradiction would remain if each constraint were
// loosened by the rounding of its data.
func (r *relaxation) robust(p proof) bool {
	if !(p.bound > 0) {
		return false
	}
	loss := p.fragility
	for _, c := range r.conditions {
		for _, m := range p.identity.Multiples {
			if m.Of == c.premises[0] {
				loss += c.dataError * m.By.Mag()
			}
		}
	}
	return p.bound > loss
}

package schur

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/enclose"
)

// A DualProof is a semidefinite X whose dual objective bounds the cost from below.
type DualProof struct {
	Bound       float64
	X           []dense.Matrix // rounded from the exact solution
	Certificate cert.SemidefiniteDual
}

// ProveBound proves a lower bound on the cost from a solution of p, whatever its outcome.
//
// Weak duality needs an X that is semidefinite and meets the dual equalities exactly, since
// any residual times a free variable is unbounded. So X is enclosed, with an exact solution,
// in intervals that lie inside the cone. Where box is not nil, the bound is for the points with
// |yᵢ| <= box[i], and the residuals of those variables are charged to it (Jansson, Chaykin and
// Keil, "Rigorous error bounds for the optimal value in semidefinite programming", 2007).
func ProveBound(ctx context.Context, p *Problem, s *Solution, box []float64, threads int) (*DualProof, bool) {
	return proveOnFaces(ctx, p, s, box, threads, math.Inf(-1))
}

// ProveInfeasible proves that p has no feasible point in the box, from a solution whose X is
// close to a ray: without a cost, a positive bound is a contradiction.
func ProveInfeasible(ctx context.Context, p *Problem, s *Solution, box []float64, threads int) (*DualProof, bool) {
	return proveOnFaces(ctx, p.WithoutCost(), s, box, threads, 0)
}

// goodEnough is the relative gap at which the search for a better bound ends.
const goodEnough = 1e-7

// A dualProver holds what proofs from dual matrices with the same zero rows share.
type dualProver struct {
	numbering
	ctx       context.Context
	threads   dense.Threads
	equations []enclose.Equation // by variable; empty for one in the box
	charged   []enclose.Equation // of the variables in the box
	box       []float64          // by charged equation
	objective enclose.Equation   // its terms are those of <F₀, X>
	room      []float64          // how far each entry of X may move, roughly
	encloser  *enclose.Encloser
	floor     float64 // a bound must be above it
}

// prove tries X as it is, then moved onto the equalities in its own scale, and then drawn
// towards an earlier iterate.
func prove(ctx context.Context, p *Problem, s *Solution, box []float64, threads int, floor float64) *DualProof {
	if ctx.Err() != nil || s.X == nil {
		return nil
	}
	d := newDualProver(ctx, p, s.X, box, dense.Threads(par.Threads(threads)))
	d.floor = floor
	if proof := d.attempt(d.pack(s.X)); proof != nil || ctx.Err() != nil {
		return proof
	}
	last := d.repair(s.X)
	if proof := d.attempt(slices.Clone(last)); proof != nil || ctx.Err() != nil {
		return proof
	}
	var best *DualProof
	for _, inner := range s.inner {
		if inner == nil || ctx.Err() != nil {
			continue
		}
		if proof := d.leastMixture(last, d.repair(inner())); proof != nil && (best == nil || proof.Bound > best.Bound) {
			best = proof
		}
		if best != nil && s.Primal-best.Bound < goodEnough*max(1, math.Abs(s.Primal)) {
			break
		}
	}
	return best
}

// leastMixture bisects on the logarithm of the share of inner that brings last inside the cone.
func (d *dualProver) leastMixture(last, inner []float64) (best *DualProof) {
	mix := func(exponent float64) *DualProof {
		share, mixed := math.Exp2(exponent), slices.Clone(last)
		dense.Scale(1-share, mixed)
		dense.Axpy(share, inner, mixed)
		return d.attempt(mixed)
	}
	const leastExponent, resolution = -32.0, 0.25 // a smaller share, or a finer one, would not show in the bound
	best = mix(0)
	for outside, inside := leastExponent, 0.0; best != nil && inside-outside > resolution && d.ctx.Err() == nil; {
		middle := (outside + inside) / 2
		if proof := mix(middle); proof == nil {
			outside = middle
		} else if inside = middle; proof.Bound > best.Bound {
			best = proof
		}
	}
	return best
}

func newDualProver(ctx context.Context, p *Problem, x []dense.Matrix, box []float64, t dense.Threads) *dualProver {
	d := &dualProver{numbering: newNumbering(p), ctx: ctx, threads: t, equations: make([]enclose.Equation, len(p.Cost))}
	for b, e := range d.entries() {
		if !p.Blocks[b].Zero && (x[b].At(e.Row, e.Row) == 0 || x[b].At(e.Col, e.Col) == 0) {
			continue
		}
		q, coef := &d.objective, e.coefficient()
		if e.Var != Constant {
			q = &d.equations[e.Var]
		}
		if e.Row != e.Col {
			coef = coef.Scale(2)
		}
		q.Terms = append(q.Terms, enclose.Term{Index: d.of(b, e.Row, e.Col), Value: coef})
	}
	for i := range d.equations {
		q := &d.equations[i]
		q.Side = p.cost(i)
		if q.Tidy(); box != nil && !math.IsInf(box[i], 1) {
			d.charged, d.box, *q = append(d.charged, *q), append(d.box, box[i]), enclose.Equation{}
		}
	}
	d.room = d.roomIn(x)
	d.encloser = enclose.New(ctx, t, d.equations, d.room)
	return d
}

// roomIn returns sqrt(xᵢᵢ xⱼⱼ) for each entry, and more than any of those for an equality.
func (d *dualProver) roomIn(x []dense.Matrix) []float64 {
	const leastRoom = 1e-100 // an equality can move even if all of x is 0
	room, largest := make([]float64, 0, d.total), leastRoom
	for _, m := range x {
		roots := make([]float64, m.Rows)
		for i := range roots {
			roots[i], largest = math.Sqrt(math.Abs(m.At(i, i))), max(largest, math.Abs(m.At(i, i)))
			for _, root := range roots[:i+1] {
				room = append(room, root*roots[i])
			}
		}
	}
	for b, block := range d.blocks {
		if block.Zero {
			room[d.first[b]] = largest
		}
	}
	return room
}

// repair returns x moved onto the equalities, each entry in proportion to its room.
func (d *dualProver) repair(x []dense.Matrix) []float64 {
	values := d.pack(x)
	live := slices.DeleteFunc(slices.Clone(d.equations), func(q enclose.Equation) bool { return len(q.Terms) == 0 })
	enclose.Project(d.ctx, d.threads, live, d.roomIn(x), values)
	return values
}

// attempt returns the proof from the exact solution nearest to values, or nil.
func (d *dualProver) attempt(values []float64) *DualProof {
	enclosure, x, ok := d.encloser.Enclose(values)
	if !ok || d.ctx.Err() != nil {
		return nil
	}
	bound := d.objective.Miss(x)
	for k, q := range d.charged {
		bound = bound.Shift(-interval.MulUp(q.Miss(x).Mag(), d.box[k]))
	}
	// The margin lets a check that rounds otherwise confirm the bound.
	lower := interval.AddDown(bound.Lo, -4*bound.Width())
	if !(lower > d.floor) || !d.keepsZeroRows(values) || !d.semidefinite(d.threads.Until(d.ctx), x) {
		return nil
	}
	middle := make([]float64, len(x))
	for u, v := range x {
		middle[u] = v.Mid()
	}
	return &DualProof{Bound: lower, X: d.unpack(middle), Certificate: cert.SemidefiniteDual{Enclosure: enclosure}}
}

// keepsZeroRows reports whether the diagonal is zero just where the equations take it to be,
// which is how a certificate tells the rows that are held at zero.
func (d *dualProver) keepsZeroRows(values []float64) bool {
	for b, block := range d.blocks {
		for i := 0; i < block.Size && !block.Zero; i++ {
			if u := d.of(b, i, i); (values[u] == 0) != (d.room[u] == 0) {
				return false
			}
		}
	}
	return true
}

package saddle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
)

// A cut is valid only if its reply is exactly feasible, and on a sphere hardly
// any floating-point vector is. So a reply enters a proof as a tiny box that is
// shown to hold a feasible point.

// depths are how far a reply is moved into the inequalities, in turn, relative to
// their coefficients. The least that works weakens its cut least.
var depths = []float64{1e-14, 1e-10, 1e-8, 1e-6}

const (
	leastRadius = 1e-15 // a few units in the last place, for an equation that is met exactly
	nearDepths  = 100   // an inequality within this many depths counts as active
	inwardSteps = 3     // of Newton's method, which begins with about eight digits
	rankTol     = 1e-12 // singular values below this share of the largest are rounding
)

// witnesses returns one for each of the player's replies for which it can.
func (g *game) witnesses(pl *player) []cert.Witness {
	var all []cert.Witness
	for _, reply := range pl.replies {
		if w, ok := pl.witness(reply); ok {
			all = append(all, w)
		}
	}
	return all
}

func (pl *player) witness(point []float64) (cert.Witness, bool) {
	if w := (cert.Witness{Center: point}); pl.confirms(w) {
		return w, true
	}
	var equations []poly.Poly
	for _, c := range pl.conditions {
		if c.Zero {
			equations = append(equations, c.Poly)
		}
	}
	for _, depth := range depths {
		w := cert.Witness{Center: pl.inward(point, depth)}
		w.Directions = pl.directions(equations, w.Center)
		for _, h := range equations {
			w.Radius = max(w.Radius, 4*h.Enclose(interval.Points(w.Center)).Mag(), leastRadius)
		}
		if pl.confirms(w) {
			return w, true
		}
	}
	return cert.Witness{}, false
}

// inward moves a point onto the equations, and about depth into the inequalities
// that it nearly touches, by Newton's method with the shortest steps.
func (pl *player) inward(point []float64, depth float64) []float64 {
	var active []poly.Poly
	var targets []float64
	for _, c := range pl.conditions {
		target := depth * c.Poly.Mag()
		if c.Zero {
			target = 0
		}
		if c.Zero || c.Poly.Eval(point) < nearDepths*target {
			active, targets = append(active, c.Poly), append(targets, target)
		}
	}
	point = slices.Clone(point)
	for range inwardSteps {
		before := slices.Clone(point)
		for k, direction := range pl.directions(active, before) {
			miss := targets[k] - active[k].Eval(before)
			for i, d := range direction {
				point[i] += miss * d
			}
		}
	}
	return point
}

// directions returns the columns of the pseudo-inverse of the Jacobian of some
// polynomials by the player's moves.
func (pl *player) directions(polys []poly.Poly, at []float64) [][]float64 {
	if len(polys) == 0 || len(pl.moves) == 0 {
		return nil
	}
	jacobian, identity := mat.NewDense(len(polys), len(pl.moves), nil), mat.NewDense(len(polys), len(polys), nil)
	for k, p := range polys {
		identity.Set(k, k, 1)
		for m, i := range pl.moves {
			jacobian.Set(k, m, p.Diff(i).Eval(at))
		}
	}
	var svd mat.SVD
	var inverse mat.Dense
	if size := mat.Norm(jacobian, 1); !(size > 0 && size < math.Inf(1)) || !svd.Factorize(jacobian, mat.SVDThin) {
		return nil
	}
	svd.SolveTo(&inverse, identity, svd.Rank(rankTol))
	directions := make([][]float64, len(polys))
	for k := range directions {
		directions[k] = make([]float64, len(at))
		for m, i := range pl.moves {
			directions[k][i] = inverse.At(m, k)
		}
	}
	return directions
}

// confirms reports whether a witness is one for the player. For equations that is
// Krawczyk's test, in the coordinates of the directions.
func (pl *player) confirms(w cert.Witness) bool {
	box, k := robust.Enclosure(w), 0
	for _, c := range pl.conditions {
		switch {
		case !c.Zero:
			if !(c.Poly.Enclose(box).Lo >= 0) {
				return false
			}
		case w.Directions == nil:
			if !c.Poly.Enclose(box).IsZero() {
				return false
			}
		default:
			// Half the radius is left over, so that no check fails by rounding.
			offset := interval.DivUp(c.Poly.Enclose(interval.Points(w.Center)).Mag(), w.Radius)
			if !(interval.AddUp(offset, pl.contraction(c.Poly, k, w, box)) <= 0.5) {
				return false
			}
			k++
		}
	}
	return true
}

// contraction returns how far the slopes of equation k along the directions, over the
// box, are from row k of the identity.
func (pl *player) contraction(h poly.Poly, k int, w cert.Witness, box []interval.Interval) float64 {
	slopes := make([]interval.Interval, len(w.Directions))
	slopes[k] = interval.Point(-1)
	for _, i := range pl.moves {
		partial := h.Diff(i).Enclose(box)
		for l, direction := range w.Directions {
			slopes[l] = slopes[l].Add(partial.Scale(direction[i]))
		}
	}
	sum := 0.0
	for _, s := range slopes {
		sum = interval.AddUp(sum, s.Mag())
	}
	return sum
}

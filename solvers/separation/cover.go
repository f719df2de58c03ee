package separation

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
)

// An obstacle is a point of B that no plane cuts off. With weights, it is
// proved to lie in the convex hull of the points of A in support.
type obstacle struct {
	point   int
	support []int
	weights []*big.Rat
}

// cover is proposition 2 made constructive. It takes the points of B in turn,
// and cuts off each that is left together with as many others as it can. So it
// ends with a polyhedron, or at a point in the convex hull of A. There is at
// least one plane, even if the time runs out.
func (s *separator) cover() ([]plane, *obstacle) {
	if twin := s.twin(); twin != nil {
		return nil, twin
	}
	left := s.innermostFirst()
	if single := s.widest(left); single != nil {
		return []plane{single}, nil
	}
	var (
		planes  []plane
		doubted *obstacle
	)
	for len(left) > 0 && !s.Stopped() {
		seed := left[0]
		if left = left[1:]; s.widest([]int{seed}) == nil {
			proved, err := s.mixture(seed)
			if proved != nil {
				return nil, proved
			}
			if doubted = cmp.Or(doubted, &obstacle{point: seed}); err != nil { // no other proof would be shorter
				s.HitLimit()
				break
			}
			continue
		}
		cut := s.cutOff(seed, left, slices.Clone(s.lp.Duals()))
		planes, left = append(planes, cut), s.uncut(cut, left)
	}
	if planes == nil {
		planes = []plane{make(plane, len(s.a[0]))}
	}
	if s.Stopped() {
		return planes, nil
	}
	return planes, doubted
}

// twin returns a point that is in both sets, if there is one.
func (s *separator) twin() *obstacle {
	order := indices(len(s.inside))
	slices.SortFunc(order, func(i, j int) int { return slices.Compare(s.inside[i], s.inside[j]) })
	for j, b := range s.outside {
		if k, found := slices.BinarySearchFunc(order, b, func(i int, b []float64) int { return slices.Compare(s.inside[i], b) }); found {
			return &obstacle{point: j, support: []int{order[k]}, weights: []*big.Rat{big.NewRat(1, 1)}}
		}
	}
	return nil
}

// innermostFirst orders B by the distance from the mean of A. The nearest
// points leave a plane the least choice, and are the likeliest to be in the hull.
func (s *separator) innermostFirst() []int {
	mean := make([]float64, len(s.a[0]))
	for _, a := range s.a {
		dense.Axpy(1/float64(len(s.a)), a, mean)
	}
	distances := make([]float64, len(s.b))
	for j, b := range s.b {
		distances[j] = floats.Distance(b, mean, 2)
	}
	order := indices(len(s.b))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(distances[i], distances[j]) })
	return order
}

// uncut returns the points among some of B that a plane does not cut off.
func (s *separator) uncut(cut plane, among []int) []int {
	return slices.DeleteFunc(slices.Clone(among), func(j int) bool { return dense.Dot(cut, s.b[j]) > 0 })
}

// cutOff improves on a plane that keeps A and cuts off the seed, so that it cuts
// off more of the others. Points far on the wrong side drag the plane away from
// those within reach, so each round gives up on the worse half of them.
func (s *separator) cutOff(seed int, others []int, best plane) plane {
	fewest := len(s.uncut(best, others))
	for group := slices.Clone(others); fewest > 0; {
		s.pose(group, penalties{inside: math.Inf(1), outside: 1, normal: slight})
		s.lp.SetBounds(len(s.a)+seed, 0, math.Inf(1))
		fit := s.solve()
		if fit == nil {
			break
		}
		if count := len(s.uncut(fit, others)); count < fewest {
			best, fewest = fit, count
		}
		missed := len(s.uncut(fit, group))
		if missed == 0 {
			break
		}
		slices.SortStableFunc(group, func(i, j int) int { return cmp.Compare(dense.Dot(fit, s.b[i]), dense.Dot(fit, s.b[j])) })
		group = group[(missed+1)/2:]
	}
	return best
}

// mixture returns point j of B with exact weights that make it a mean of points
// of A, or nil. The linear program finds them nearly, and elimination corrects them.
func (s *separator) mixture(j int) (*obstacle, error) {
	const (
		budget      = 2e10  // operations of the exact elimination
		leastWeight = 1e-10 // a smaller one may be a 0 with the simplex method's rounding on it
		leastUnit   = 1e-3  // the corrections go to the large weights, but a small one may take some
	)
	s.pose(nil, penalties{inside: math.Inf(1)})
	if s.lp.SetBounds(len(s.a)+j, 1, 1); s.solve() == nil {
		return nil, nil
	}
	// On a face of the hull, the weights that are 0 may have to stay so, or be needed.
	for _, least := range []float64{leastWeight, -1} {
		var support []int
		var near, units []float64
		for i, weight := range s.lp.X()[:len(s.a)] {
			if weight > least && s.lp.State(i) == simplex.Basic {
				support = append(support, i)
				near, units = append(near, max(weight, 0)), append(units, max(weight, leastUnit))
			}
		}
		equations, weights := s.meanEquations(support, j), rational.Floats(near)
		if err := exact.Correct(s.Ctx, equations, weights, units, budget); err != nil {
			return nil, err
		}
		negative := func(w rational.Number) bool { return w.Sign() < 0 }
		missed := func(e exact.Equation) bool { return !e.Residual(weights).IsZero() }
		if !slices.ContainsFunc(weights, negative) && !slices.ContainsFunc(equations, missed) {
			return &obstacle{point: j, support: support, weights: rational.Rats(weights)}, nil
		}
	}
	return nil, nil
}

// meanEquations says that weights on the support add up to 1, and balance it
// round point j of B. They are exact in the points as they were given.
func (s *separator) meanEquations(support []int, j int) []exact.Equation {
	equations := make([]exact.Equation, 1+len(s.scale))
	equations[0].Right = rational.Float(1)
	for place, i := range support {
		equations[0].Terms = append(equations[0].Terms, exact.Term{Index: place, Value: rational.Float(1)})
		for k, v := range s.inside[i] {
			if target := s.outside[j][k]; v != target {
				term := exact.Term{Index: place, Value: rational.Float(v).Sub(rational.Float(target))}
				equations[1+k].Terms = append(equations[1+k].Terms, term)
			}
		}
	}
	return equations
}

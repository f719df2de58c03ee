package robust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// depths are how far a point is moved into the inequalities, in turn, relative to
// the change that its own size makes in them. The least that works costs a bound least.
var depths = []float64{1e-13, 1e-10, 1e-8, 1e-6}

const (
	nearDepths  = 100   // an inequality within this many depths counts as active
	inwardSteps = 4     // of Newton's method, which begins with about six digits
	rankTol     = 1e-12 // singular values below this share of the largest are rounding
	lastPlaces  = 1e-15 // a few units in the last place
	// radiusRoom is how many times its residual a witness reaches, and half of that is left over for another check's rounding.
	radiusRoom = 4
)

// A Set is the points that meet some equations and inequalities. A proof may use only points that lie in it exactly,
// and on a sphere hardly any floating-point vector does. So a point enters as a witness: a tiny box that holds one.
type Set struct {
	*solvers.Problem
	bodies *tape.Tape
}

// NewSet returns the feasible set of a valid problem with scalar constraints.
func NewSet(p *solvers.Problem) *Set {
	var bodies []*expr.Expr
	for _, c := range p.Constraints {
		bodies = append(bodies, c.SquaredBody())
	}
	return &Set{p, tape.Compile(p.Symbols(), bodies)}
}

func domains(vars []solvers.Variable) []interval.Interval {
	box := make([]interval.Interval, len(vars))
	for i, v := range vars {
		box[i] = interval.New(v.Lo, v.Hi)
	}
	return box
}

// Hull returns a box round the part of the set within another, which is the domains if nil. It returns nil if that part is empty.
func (s *Set) Hull(within []interval.Interval) []interval.Interval {
	if within == nil {
		within = domains(s.Vars)
	}
	allowed := make([]interval.Interval, len(s.Constraints))
	for k, c := range s.Constraints {
		if c.Relation != solvers.Equal {
			allowed[k].Lo = math.Inf(-1)
		}
	}
	return s.bodies.Narrow(slices.Clone(within), allowed)
}

// Box returns the set if it is a box, and otherwise nil.
func (s *Set) Box() []interval.Interval {
	box, ranges := s.Hull(nil), s.bodies.Intervals()
	mayFail := func(body interval.Interval) bool { return !(body.Hi <= 0) }
	if box == nil || s.equations() != nil || slices.ContainsFunc(ranges.Eval(box), mayFail) || !ranges.Defined() {
		return nil
	}
	return box
}

func (s *Set) equations() (places []int) {
	for k, c := range s.Constraints {
		if c.Relation == solvers.Equal {
			places = append(places, k)
		}
	}
	return places
}

// Witness returns one near a point that nearly lies in the set, if it can.
func (s *Set) Witness(point []float64) (cert.Witness, bool) {
	point = slices.Clone(point)
	for i, v := range s.Vars {
		point[i] = v.Nearest(point[i])
	}
	if w := (cert.Witness{Center: point}); s.Confirms(w) {
		return w, true
	}
	equations := s.equations()
	for _, depth := range depths {
		w := cert.Witness{Center: s.inward(point, depth)}
		if s.Confirms(w) {
			return w, true
		}
		w.Directions = s.directions(equations, w.Center)
		residuals, ev := s.bodies.Intervals().Eval(interval.Points(w.Center)), s.bodies.Evaluator()
		ev.Eval(w.Center)
		for _, k := range equations {
			w.Radius = max(w.Radius, radiusRoom*residuals[k].Mag(), lastPlaces*sensitivity(ev, k, w.Center))
		}
		if s.Confirms(w) {
			return w, true
		}
	}
	return cert.Witness{}, false
}

// sensitivity returns by how much an output changes, to first order, if each coordinate moves by the size of the largest in it.
func sensitivity(ev *tape.Evaluator, output int, at []float64) float64 {
	gradient, slope, size := ev.Jacobian()[output], 0.0, 0.0
	for l, i := range gradient.Index {
		slope, size = slope+math.Abs(gradient.Value[l]), max(size, math.Abs(at[i]))
	}
	return slope * size
}

// inward moves a point onto the equations, and a little into the inequalities
// that it nearly touches, by Newton's method with the shortest steps.
func (s *Set) inward(point []float64, depth float64) []float64 {
	var active []int
	var targets []float64
	ev, size := s.bodies.Evaluator(), 0.0
	for _, v := range point {
		size = max(size, math.Abs(v))
	}
	for k, body := range ev.Eval(point) {
		target := -depth * sensitivity(ev, k, slices.Repeat([]float64{size}, len(point)))
		if s.Constraints[k].Relation == solvers.Equal {
			active, targets = append(active, k), append(targets, 0)
		} else if body > nearDepths*target {
			active, targets = append(active, k), append(targets, target)
		}
	}
	point = slices.Clone(point)
	for range inwardSteps {
		bodies := ev.Eval(point)
		for l, direction := range s.directions(active, point) {
			for i, d := range direction {
				point[i] = s.Vars[i].Nearest(point[i] + (targets[l]-bodies[active[l]])*d)
			}
		}
	}
	return point
}

// directions returns the columns of the pseudo-inverse of the Jacobian of some bodies, by the variables that can move both ways.
func (s *Set) directions(places []int, at []float64) [][]float64 {
	if len(places) == 0 || len(at) == 0 {
		return nil
	}
	ev := s.bodies.Evaluator()
	ev.Eval(at)
	jacobian, identity := mat.NewDense(len(places), len(at), nil), mat.NewDense(len(places), len(places), nil)
	moves := func(i int) bool {
		return s.Vars[i].Kind == solvers.Real && s.Vars[i].Lo < at[i] && at[i] < s.Vars[i].Hi
	}
	for l, k := range places {
		identity.Set(l, l, 1)
		gradient := ev.Jacobian()[k]
		for n, i := range gradient.Index {
			if moves(int(i)) {
				jacobian.Set(l, int(i), gradient.Value[n])
			}
		}
	}
	var svd mat.SVD
	var inverse mat.Dense
	if size := mat.Norm(jacobian, 1); !(size > 0 && size < math.Inf(1)) || !svd.Factorize(jacobian, mat.SVDThin) {
		return nil
	}
	svd.SolveTo(&inverse, identity, svd.Rank(rankTol))
	directions := make([][]float64, len(places))
	for l := range directions {
		directions[l] = make([]float64, len(at))
		for i := range at {
			if moves(i) {
				directions[l][i] = inverse.At(i, l)
			}
		}
	}
	return directions
}

// Enclosure returns the box in which a witness places its point.
func Enclosure(w cert.Witness) []interval.Interval {
	box := interval.Points(w.Center)
	for _, direction := range w.Directions {
		for i, d := range direction {
			box[i] = box[i].Add(interval.New(-w.Radius, w.Radius).Scale(d))
		}
	}
	return box
}

// Confirms reports whether a witness is one. For equations that is Krawczyk's test, in the coordinates of the directions.
func (s *Set) Confirms(w cert.Witness) bool {
	malformed := func(v []float64) bool {
		return len(v) != len(s.Vars) || slices.ContainsFunc(v, func(c float64) bool { return !scalar.Finite(c) })
	}
	equations := s.equations()
	if malformed(w.Center) || slices.ContainsFunc(w.Directions, malformed) || !(w.Radius >= 0) ||
		w.Directions != nil && len(w.Directions) != len(equations) {
		return false
	}
	box, ranges := Enclosure(w), s.bodies.Intervals()
	for i, v := range s.Vars {
		if box[i].Lo < v.Lo || box[i].Hi > v.Hi || v.Kind != solvers.Real && box[i] != interval.Point(v.Nearest(box[i].Lo)) {
			return false
		}
	}
	atCentre := slices.Clone(ranges.Eval(interval.Points(w.Center)))
	for k, body := range ranges.Eval(box) {
		equation := s.Constraints[k].Relation == solvers.Equal
		if equation && w.Directions == nil && !body.IsZero() || !equation && !(body.Hi <= 0) {
			return false
		}
	}
	if !ranges.Defined() {
		return false
	}
	gradient := make([]interval.Interval, len(box))
	for l := range w.Directions {
		ranges.Gradient(equations[l], gradient)
		image := atCentre[equations[l]]
		for m, direction := range w.Directions {
			slope := interval.Point(0)
			if l == m {
				slope = interval.Point(-1)
			}
			for i, d := range direction {
				slope = slope.Add(gradient[i].Scale(d))
			}
			image = image.Add(slope.Mul(interval.New(-w.Radius, w.Radius)))
		}
		if !(image.Mag() <= w.Radius/2) {
			return false
		}
	}
	return true
}

package homotopy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy/internal/deform"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A function must be defined before it can be bounded, so the constraints are
// met in stages, each of which keeps the domains of the next.
const (
	linearStage = iota // linear constraints and cones
	domainStage
	lastStage
)

const (
	// touching is the slack below which a point does not count as inside.
	touching = 1e-9
	// equationTol is the residual, relative to the point, that the Newton matrix's finite penalty leaves.
	equationTol = 1e-8
	// boundPush is how far a guess is moved inside a large bound, as a share of it.
	boundPush = 0.1
)

// prices are those of the exact penalty, relative to the cost: a well-conditioned one first.
var prices = []float64{1e3, 1e8}

// A phaseOne measures by how much points miss the constraints of a form, in the search for an interior point.
type phaseOne struct {
	constraints []solvers.Constraint
	stages      []int
	evaluator   *tape.Evaluator
	first       []int // each constraint's first output
	hyperbolic  *deform.Region
}

func (s *solver) newPhaseOne() (*phaseOne, error) {
	v := &phaseOne{constraints: s.form.Constraints}
	var roots []*expr.Expr
	var hyperbolic []solvers.Constraint
	for _, c := range v.constraints {
		switch v.first = append(v.first, len(roots)); c.Relation {
		case solvers.Hyperbolic:
			hyperbolic = append(hyperbolic, c)
		case solvers.Semidefinite:
			for i, row := range c.Matrix {
				roots = append(roots, row[:i+1]...)
			}
		default:
			roots = append(roots, c.Body())
		}
	}
	t := tape.Compile(s.form.Symbols(), roots)
	degrees, supports := t.Degrees(), t.Supports()
	isLinear := func(node int32) bool {
		lifted := slices.ContainsFunc(supports[node], func(i int32) bool { return int(i) >= len(s.Problem.Vars) })
		return !lifted && (degrees[node] == 0 || degrees[node] == 1)
	}
	for k, c := range v.constraints {
		switch {
		case !c.IsScalar() || isLinear(t.Outputs[v.first[k]]):
			v.stages = append(v.stages, linearStage)
		case s.form.FirstDomain <= k && k < s.form.FirstBound:
			v.stages = append(v.stages, domainStage)
		default:
			v.stages = append(v.stages, lastStage)
		}
	}
	var err error
	v.evaluator = t.Evaluator()
	v.hyperbolic, err = deform.NewRegion(s.Ctx, s.form.Symbols(), hyperbolic)
	return v, err
}

// excesses returns the body of each constraint up to a stage at x; for a matrix,
// minus its least eigenvalue. It is NaN for the rest, and where it is undefined.
// Hyperbolic constraints hold from the origin on, and count as met.
func (v *phaseOne) excesses(x []float64, stage int) []float64 {
	values, excesses := v.evaluator.Eval(x), make([]float64, len(v.constraints))
	for k, c := range v.constraints {
		switch {
		case v.stages[k] > stage:
			excesses[k] = math.NaN()
		case c.IsScalar():
			if excesses[k] = values[v.first[k]]; !scalar.Finite(excesses[k]) {
				excesses[k] = math.NaN()
			}
		case c.Relation == solvers.Hyperbolic:
			excesses[k] = -1
		default:
			m, entries := dense.New(len(c.Matrix), len(c.Matrix)), values[v.first[k]:]
			for i := range m.Rows {
				entries = entries[copy(m.Row(i)[:i+1], entries):]
			}
			eigenvalues, _, _ := dense.EigenSym(m)
			excesses[k] = -eigenvalues[0]
		}
	}
	return excesses
}

// met reports whether no excess that is known keeps x from being inside.
func (v *phaseOne) met(x, excesses []float64) bool {
	tolerance := equationTol * (1 + floats.Norm(x, math.Inf(1)))
	for k, c := range v.constraints {
		if c.Relation == solvers.Equal && math.Abs(excesses[k]) > tolerance || c.Relation != solvers.Equal && excesses[k] > -touching {
			return false
		}
	}
	return true
}

// interior returns a point inside the restated problem. Failing that it returns
// the point that came nearest, or nil if there is none or provably no feasible one.
func (s *solver) interior() (x []float64, inside bool, err error) {
	const rounds = 8 // of one stage, when domains are nested or excesses are huge
	v, err := s.newPhaseOne()
	if err != nil {
		return nil, false, err
	}
	x = s.guess(v)
	for stage := range lastStage + 1 {
		if stage == lastStage {
			x = s.extend(v, x)
		}
		for round := 0; ; round++ {
			excesses := v.excesses(x, stage)
			if v.met(x, excesses) {
				break
			}
			next, again, err := s.reduce(v, x, stage)
			if err != nil || next == nil || !again || round == rounds {
				return next, false, err
			}
			x = next
		}
	}
	cost := tape.Compile(s.form.Symbols(), []*expr.Expr{s.form.Cost()}).Evaluator().Eval(x)[0]
	return x, scalar.Finite(cost) && !floats.HasNaN(v.excesses(x, lastStage)), nil
}

// guess returns the user's start or the origin, moved inside the bounds unless
// that leaves a hyperbolic constraint.
func (s *solver) guess(v *phaseOne) []float64 {
	x := make([]float64, len(s.form.Vars))
	copy(x, s.Options.Start)
	for i, variable := range s.Problem.Vars {
		room := min((variable.Hi-variable.Lo)/2, max(1, boundPush*math.Abs(variable.Nearest(x[i]))))
		if x[i] < variable.Lo+touching {
			x[i] = variable.Lo + room
		} else if x[i] > variable.Hi-touching {
			x[i] = variable.Hi - room
		}
	}
	if !v.hyperbolic.Contains(x) {
		clear(x)
	}
	return x
}

// extend sets the lifted variables, as loosely as the constraints allow.
func (s *solver) extend(v *phaseOne, x []float64) []float64 {
	const loosest, tightest = 0.25, 1e-7
	extended := func(margin float64) []float64 {
		point := s.form.Extend(x[:len(s.Problem.Vars)], margin)
		for i, value := range point {
			if math.IsNaN(value) {
				point[i] = 1
			}
		}
		return point
	}
	for margin := loosest; margin > tightest && len(s.form.Stands) > 0; margin /= 4 {
		if point := extended(margin); v.met(point, v.excesses(point, lastStage)) {
			return extended(margin / 2)
		}
	}
	return extended(loosest)
}

// reduce minimises the shift of the constraints up to a stage, until it is
// below 0. It returns the best point, and whether that is worth going on from.
// Where the shift stays positive, it tries to prove the problem infeasible.
func (s *solver) reduce(v *phaseOne, x []float64, stage int) (best []float64, again bool, err error) {
	const unresolved, huge = 1e-6, 1e3
	shift := s.newShift(x, v.excesses(x, stage), -1)
	family, err := deform.NewFamily(s.Ctx, shift.Program, 0)
	if err != nil {
		return nil, false, err
	}
	path, err := family.Follow(s.Ctx, func(p *deform.Point) bool {
		candidate := shift.inside(p.X)
		if candidate != nil && v.met(candidate, v.excesses(candidate, stage)) && v.hyperbolic.Contains(candidate) {
			best = candidate
			return p.Gap > -p.Cost && p.Cost > -0.5
		}
		return true
	})
	if err != nil {
		return nil, false, err
	}
	defer func() { s.Count(path.Steps) }()
	if best != nil {
		return best, true, nil
	}
	if path.Last().Cost > 0 {
		if s.prove(evidence{path: path, shift: shift, empty: true}); s.Closed() {
			return nil, false, nil
		}
	}
	k := slices.IndexFunc(path.Points, func(p deform.Point) bool { return p.Cost < unresolved })
	if k < 0 {
		return path.Last().X[1:], false, nil
	}
	return path.Points[k].X[1:], shift.largest > huge, nil
}

// penalised solves a problem without an interior, by shifting its constraints
// and paying dearly for the shift. That is exact if the price exceeds the multipliers.
func (s *solver) penalised(x []float64) error {
	v, err := s.newPhaseOne()
	if err != nil {
		return err
	}
	x = s.extend(v, x)
	excesses := v.excesses(x, lastStage)
	cost := tape.Compile(s.form.Symbols(), []*expr.Expr{s.form.Cost()}).Evaluator().Eval(x)[0]
	if !scalar.Finite(cost) || floats.HasNaN(excesses) {
		return nil
	}
	for _, price := range prices {
		shift := s.newShift(x, excesses, 0)
		shift.Cost = expr.Add(s.form.Cost(), expr.Scale(price*max(1, math.Abs(cost)), shift.Cost))
		family, err := deform.NewFamily(s.Ctx, shift.Program, 0)
		if err != nil {
			return err
		}
		path, err := family.Follow(s.Ctx, func(*deform.Point) bool { return true })
		if err != nil {
			return err
		}
		s.prove(evidence{path: path, shift: shift})
		if s.Count(path.Steps); s.Closed() || s.Stopped() {
			break
		}
	}
	return nil
}

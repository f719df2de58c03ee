// Package contract shrinks boxes without losing a solution of a problem's constraints, and proves that
// a box holds exactly one, by the interval forms of Newton's method (Neumaier, 1990, chapter 5).
package contract

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"gonum.org/v1/gonum/floats"
)

// A System is the scalar constraints of a problem. It is for one goroutine.
type System struct {
	all       *tape.Tape // the equations, and then the inequalities
	allowed   []interval.Interval
	equations *tape.Intervals

	// The last linearisation: over Box, each equation lies in Values + Jacobian·(x - Centre).
	Box      Box
	Centre   []float64
	Values   []interval.Interval
	Jacobian [][]interval.Interval
}

// New compiles the constraints of p.
func New(p *solvers.Problem) *System {
	var equations, inequalities []*expr.Expr
	for _, c := range p.Constraints {
		if c.Relation == solvers.Equal {
			equations = append(equations, c.Body())
		} else if c.IsScalar() {
			inequalities = append(inequalities, c.Body())
		}
	}
	s := &System{all: tape.Compile(p.Symbols(), slices.Concat(equations, inequalities))}
	s.equations, s.allowed = s.all.Slice(0, len(equations)).Intervals(), make([]interval.Interval, len(equations))
	for range equations {
		s.Jacobian = append(s.Jacobian, make([]interval.Interval, len(p.Vars)))
	}
	for range inequalities {
		s.allowed = append(s.allowed, interval.New(math.Inf(-1), 0))
	}
	return s
}

// Narrow returns a part of the box that holds all its solutions, by propagation alone, or nil if it has none.
func (s *System) Narrow(box Box) Box { return s.all.Narrow(box, s.allowed) }

// Contract is Narrow in turn with the step of Hansen and Sengupta, for as long as that gains much.
func (s *System) Contract(box Box) Box {
	const (
		mostRounds = 12
		worthwhile = 0.7 // the share of its width that some side must fall below
	)
	for range mostRounds {
		if box = s.Narrow(box); box == nil || !s.Linearize(box) {
			break
		}
		before := box
		if box = s.gaussSeidel(); box == nil || !box.Shrank(before, worthwhile) {
			break
		}
	}
	return box
}

// Linearize encloses the Jacobian over a box. It reports false unless the equations are continuous there.
func (s *System) Linearize(box Box) bool {
	if s.equations.Eval(box); !box.IsBounded() || !s.equations.Defined() {
		return false
	}
	for i, row := range s.Jacobian {
		s.equations.Gradient(i, row)
	}
	s.Box, s.Centre = box, box.Mid()
	s.Values = append(s.Values[:0], s.equations.Eval(interval.Points(s.Centre))...)
	return true
}

// A Row is a combination of the linearised equations, which isolates one variable as well as it can.
type Row struct {
	Variable int
	Weights  []float64
}

// combine returns the value and the slopes of a row.
func (s *System) combine(row Row) (value interval.Interval, slopes []interval.Interval) {
	slopes = make([]interval.Interval, len(s.Box))
	for i, weight := range row.Weights {
		if weight == 0 {
			continue
		}
		value = value.Add(s.Values[i].Scale(weight))
		for j, slope := range s.Jacobian[i] {
			slopes[j] = slopes[j].Add(slope.Scale(weight))
		}
	}
	return value, slopes
}

// gaussSeidel solves each row for its variable, over the box that the rows before have left.
func (s *System) gaussSeidel() Box {
	box := slices.Clone(s.Box)
	for _, row := range s.Precondition() {
		rest, slopes := s.combine(row)
		for j, slope := range slopes {
			if j != row.Variable {
				rest = rest.Add(slope.Mul(box[j].Shift(-s.Centre[j])))
			}
		}
		j, pivot := row.Variable, slopes[row.Variable]
		if pivot.Contains(0) && rest.Contains(0) {
			continue
		}
		positive := interval.New(0, math.Inf(1))
		side := func(signs interval.Interval) interval.Interval {
			return box[j].Intersect(rest.Neg().Div(pivot.Intersect(signs)).Shift(s.Centre[j]))
		}
		if box[j] = side(positive).Hull(side(positive.Neg())); box[j].IsEmpty() {
			return nil
		}
	}
	return box
}

// Precondition inverts the middle of the Jacobian, by Gauss and Jordan's elimination with full pivoting in the
// units of the box. Where the matrix is not square or is singular, some equations or variables get no row.
func (s *System) Precondition() []Row {
	m, n := len(s.Jacobian), len(s.Box)
	tableau, units := make([][]float64, m), s.Box.units()
	for i, slopes := range s.Jacobian {
		tableau[i] = make([]float64, n+m)
		size := 0.0
		for j, slope := range slopes {
			tableau[i][j], size = slope.Mid()*units[j], size+slope.Mag()*units[j]
		}
		tableau[i][n+i] = 1
		if floats.Scale(1/size, tableau[i]); !scalar.Finite(size) || !scalar.Finite(1/size) {
			clear(tableau[i])
		}
	}
	var rows []Row
	for k := range min(m, n) {
		best, column := k, 0
		for i := k; i < m; i++ {
			for j, entry := range tableau[i][:n] {
				if math.Abs(entry) > math.Abs(tableau[best][column]) {
					best, column = i, j
				}
			}
		}
		if !scalar.Finite(1 / tableau[best][column]) {
			break
		}
		tableau[k], tableau[best] = tableau[best], tableau[k]
		floats.Scale(1/tableau[k][column], tableau[k])
		for i, other := range tableau {
			if i != k && other[column] != 0 {
				floats.AddScaled(other, -other[column], tableau[k])
				other[column] = 0
			}
		}
		rows = append(rows, Row{column, tableau[k][n:]})
	}
	for _, row := range rows {
		floats.Scale(units[row.Variable], row.Weights)
	}
	return slices.DeleteFunc(rows, func(row Row) bool { return !scalar.Finite(floats.Norm(row.Weights, 1)) })
}

// Krawczyk returns a box that holds every zero of the rows in the given one, or nil if the equations are not
// continuous there. It is regular when it lies strictly inside in the rows' variables. The rows then have exactly
// one zero for each value of the other variables, and that depends continuously on them (Krawczyk, 1969).
func (s *System) Krawczyk(box Box, rows []Row) (image Box, regular bool) {
	if !s.Linearize(box) {
		return nil, false
	}
	image, regular = slices.Clone(box), true
	for _, row := range rows {
		step, slopes := s.combine(row)
		k := row.Variable
		slopes[k] = slopes[k].Shift(-1)
		for j, slope := range slopes {
			step = step.Add(slope.Mul(box[j].Shift(-s.Centre[j])))
		}
		image[k] = step.Neg().Shift(s.Centre[k])
		regular = regular && box[k].Lo < image[k].Lo && image[k].Lo <= image[k].Hi && image[k].Hi < box[k].Hi
	}
	return image, regular
}

// Isolate looks for a region, a little larger than the box, on which Krawczyk's test passes with the given rows.
// Growing it lets a solution on the edge of the box pass too (Rump's ε-inflation). It returns nil if it finds none.
func (s *System) Isolate(box Box, rows []Row) Box {
	const (
		attempts  = 4
		mostGrown = 4 // beyond this many widths the image is no longer worth following
	)
	region := box
	for attempt := range attempts {
		region = region.inflated(rows)
		image, regular := s.Krawczyk(region, rows)
		if regular {
			return region
		}
		if image == nil || attempt > 0 && region.Shrank(image, 1.0/mostGrown) {
			break
		}
		region = box.Hull(image)
	}
	return nil
}

// Tighten returns a narrow box round the zeros of the rows in a regular region.
func (s *System) Tighten(region Box, rows []Row) Box {
	const (
		mostSteps  = 100
		worthwhile = 0.99
	)
	for range mostSteps {
		image, _ := s.Krawczyk(region, rows)
		if image == nil {
			break
		}
		before := region
		if region = image.Intersect(region); !region.Shrank(before, worthwhile) {
			break
		}
		// Fresh weights on the same equations have the same zeros, and converge faster.
		if fresh := s.Precondition(); len(rows) == len(s.Jacobian) && len(fresh) == len(region) {
			rows = fresh
		}
	}
	return region
}

// MayVanish reports whether each equation may be 0 in the box.
func (s *System) MayVanish(box Box) bool {
	return !slices.ContainsFunc(s.equations.Eval(box), func(value interval.Interval) bool { return !value.Contains(0) })
}

// IsNoise reports whether the equations vary over the last linearised box by little more than their rounding.
func (s *System) IsNoise() bool {
	const margin = 4
	for i, slopes := range s.Jacobian {
		spread := 0.0
		for j, slope := range slopes {
			spread += interval.MulUp(slope.Mag(), s.Box[j].Rad())
		}
		if !(spread <= margin*s.Values[i].Width()) {
			return false
		}
	}
	return true
}

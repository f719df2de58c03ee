package feasible

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// damping keeps the factorisation stable where rows depend on each other. Its square is well above the roundoff.
	damping = 1e-6
	// mostRefinements limits the Krylov steps that undo the damping.
	mostRefinements = 12
	// A direction in which the scaled rows change by less than weakGain is followed only where the data
	// demand it, and one below nullGain counts as a dependence among the rows.
	weakGain, nullGain = 1e-4, 1e-12
	// novelty is the share of a direction that must be new, since less of it is the rounding of the earlier ones.
	novelty = 1e-9
	// workPerEntry stands for the ordering and the solves, beside the factorisation.
	workPerEntry = 400
)

// A system is some rows of a linearised problem, over the variables that may move.
// Its columns are scaled by their weights, and its rows to a largest entry of 1.
type system struct {
	a       sparse.Matrix
	rows    []int     // the place of each row in the linearised problem
	lengths []float64 // what each row was divided by
	columns []int     // the variable of each column
	weights []float64 // by variable

	pattern sparse.Pattern // of [δI A'; A -δI]
	factor  *ldl.Factor
	ready   bool
	work    float64
	// unfinished says that a solve ran out of steps while it still made progress.
	unfinished bool
}

// system leaves out the rows that no variable with a weight can change.
func (l *linearised) system(active []int, weights []float64) *system {
	s, place := &system{weights: weights}, make([]int, len(weights))
	for j, w := range weights {
		if w > 0 {
			place[j], s.columns = len(s.columns), append(s.columns, j)
			s.pattern.AppendLower(nil)
		}
	}
	for _, k := range active {
		row, length := l.jacobian.Row(k), 0.0
		for i, j := range row.Index {
			length = max(length, math.Abs(row.Value[i])*weights[j])
		}
		if length == 0 || math.IsInf(length, 1) {
			continue
		}
		for i, j := range row.Index {
			if weights[j] > 0 {
				s.a.Append(place[j], row.Value[i]*weights[j]/length)
			}
		}
		s.a.EndRow()
		s.pattern.AppendLower(s.a.Columns(len(s.rows)))
		s.rows, s.lengths = append(s.rows, k), append(s.lengths, length)
	}
	s.factor = ldl.New(s.pattern, nil)
	s.work = s.factor.Flops() + workPerEntry*float64(s.factor.Size())
	return s
}

// damped returns the d that minimises |Ad - b|² + δ²|d|².
func (s *system) damped(b []float64) []float64 {
	n := len(s.columns)
	if !s.ready {
		values := slices.Repeat([]float64{damping}, n)
		for k := range s.rows {
			values = append(append(values, s.a.Row(k).Value...), -damping)
		}
		s.factor.Factor(values, nil, damping/2)
		s.ready = true
	}
	solution := append(make([]float64, n, n+len(b)), b...)
	s.factor.Solve(solution)
	return solution[:n]
}

// solve returns a short d that minimises |Ad - b|, by the generalised conjugate residual method of Eisenstat,
// Elman and Schultz on the damped solutions. It ends at a residual of the given share of b, and follows
// a weak direction only while some residual is above its noise.
func (s *system) solve(b []float64, share float64, noise func(row int) float64) []float64 {
	d, rest := make([]float64, len(s.columns)), slices.Clone(b)
	var directions, images [][]float64
	for goal := share * floats.Norm(b, 2); len(directions) < mostRefinements && floats.Norm(rest, 2) > goal; {
		direction, image := s.damped(rest), make([]float64, len(b))
		for k := range image {
			image[k] = s.a.RowDot(k, direction)
		}
		whole := floats.Norm(image, 2)
		for i, earlier := range images {
			overlap := floats.Dot(image, earlier)
			floats.AddScaled(image, -overlap, earlier)
			floats.AddScaled(direction, -overlap, directions[i])
		}
		length := floats.Norm(image, 2)
		gain := length / floats.Norm(direction, 2)
		if !(gain > nullGain && length > novelty*whole) || gain < weakGain && within(rest, noise) {
			break
		}
		floats.Scale(1/length, image)
		floats.Scale(1/length, direction)
		amount := floats.Dot(rest, image)
		floats.AddScaled(d, amount, direction)
		floats.AddScaled(rest, -amount, image)
		directions, images = append(directions, direction), append(images, image)
	}
	s.unfinished = len(directions) == mostRefinements
	return d
}

func within(rest []float64, noise func(row int) float64) bool {
	for k, v := range rest {
		if math.Abs(v) > noise(k) {
			return false
		}
	}
	return true
}

// correction returns the change of each variable that best removes what is left of the rows.
func (s *system) correction(l *linearised, leeway float64) []float64 {
	b := make([]float64, len(s.rows))
	for k, place := range s.rows {
		b[k] = -l.rest[place] / s.lengths[k]
	}
	largest := floats.Norm(b, math.Inf(1))
	if largest == 0 || math.IsInf(largest, 1) {
		return nil
	}
	for k := range b {
		b[k] /= largest
	}
	d := s.solve(b, lastPlaces, func(k int) float64 {
		return (l.slack[s.rows[k]] + l.allowance(l.rows[s.rows[k]], leeway)) / s.lengths[k] / largest
	})
	return s.unscaled(d, largest)
}

// unscaled returns factor·d in the variables' own units.
func (s *system) unscaled(d []float64, factor float64) []float64 {
	change := make([]float64, len(s.weights))
	for i, j := range s.columns {
		change[j] = d[i] * factor * s.weights[j]
	}
	return change
}

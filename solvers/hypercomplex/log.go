package hypercomplex

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// A log records one start for the result's path and pictures.
type log struct {
	path  run.Log[series.HypercomplexStep]
	plane run.Log[series.ComplexVariable]
	shown int     // the number of variables in the path
	sense float64 // turns the cost into the objective
	steps int
}

func newLog(s *run.Search) *log {
	names := run.Coordinates(s.Problem)
	l := &log{plane: run.Record(s.Run, series.ComplexPlane), shown: len(names), sense: 1}
	for _, name := range names[:l.shown] {
		names = append(names, "Im "+name)
	}
	l.path = run.Path(s.Run, series.HypercomplexPath, names...)
	if s.Problem.Goal == solvers.Maximize {
		l.sense = -1
	}
	return l
}

// step records an iterate, in the units of the problem.
func (l *log) step(r *relaxation) {
	row := series.HypercomplexStep{Step: l.steps, Epsilon: r.epsilon}
	row.Objective = l.sense * r.objective.size * r.objective.eval(r.z.axes, r.epsilon*r.epsilon)
	for i, v := range r.variables[:l.shown] {
		row.Parts = append(row.Parts, v.centre+v.radius*r.z.axes[0][i])
	}
	for i, v := range r.variables[:l.shown] {
		row.Parts = append(row.Parts, v.radius*r.imaginary(i))
	}
	l.path.Add(row)
	l.steps++
}

// level records some of the scaled variables when the search is done with a value of ε.
func (l *log) level(r *relaxation) {
	const most = 80
	n := len(r.variables)
	for i := 0; i < n; i += (n + most - 1) / most {
		l.plane.Add(series.ComplexVariable{Epsilon: r.epsilon, Variable: i + 1, Real: r.z.axes[0][i], Imaginary: r.imaginary(i)})
	}
}

// imaginary returns the length of all imaginary parts of variable i, with the sign of the first.
func (r *relaxation) imaginary(i int) float64 {
	length := 0.0
	for _, axis := range r.z.axes[1:] {
		length = math.Hypot(length, axis[i])
	}
	if length == 0 {
		return 0
	}
	return math.Copysign(r.epsilon*length, r.z.axes[1][i])
}

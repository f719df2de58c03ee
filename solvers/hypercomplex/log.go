package hypercomplex

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// A log records one start for the result's path and pictures.
type log struct {
	path, plane *run.Recorder
	shown       int     // the number of variables in the path
	sense       float64 // turns the cost into the objective
	steps       int
}

func newLog(s *run.Search) *log {
	names := run.Coordinates(s.Problem)
	columns := append([]string{"step", "epsilon", "objective"}, names...)
	for _, name := range names {
		columns = append(columns, "Im "+name)
	}
	l := &log{path: s.Path(columns...), plane: s.Record("plane", "epsilon", "variable", "real", "imaginary"), shown: len(names), sense: 1}
	if s.Problem.Goal == solvers.Maximize {
		l.sense = -1
	}
	return l
}

// step records an iterate, in the units of the problem.
func (l *log) step(r *relaxation) {
	row := []float64{float64(l.steps), r.epsilon, l.sense * r.objective.size * r.objective.eval(r.z.axes, r.epsilon*r.epsilon)}
	for i, v := range r.variables[:l.shown] {
		row = append(row, v.centre+v.radius*r.z.axes[0][i])
	}
	for i, v := range r.variables[:l.shown] {
		row = append(row, v.radius*r.imaginary(i))
	}
	l.path.Add(row...)
	l.steps++
}

// level records some of the scaled variables when the search is done with a value of ε.
func (l *log) level(r *relaxation) {
	const most = 80
	n := len(r.variables)
	for i := 0; i < n; i += (n + most - 1) / most {
		l.plane.Add(r.epsilon, float64(i+1), r.z.axes[0][i], r.imaginary(i))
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

package escape

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// Starts returns the number of starts that the options of r ask for. With a
// time and no restarts that is as many as fit; with neither it is usual.
func Starts(r *run.Run, usual int) int {
	switch {
	case r.Options.Restarts > 0:
		return r.Options.Restarts
	case r.Timed:
		return math.MaxInt
	}
	return usual
}

// Record begins the path of r, and returns the function that adds a row to it
// for each local search. One such function may serve several searches in turn.
func Record(r *run.Run) func(Step) { return record(r, 1, nil) }

// RecordPoints is Record for a problem with variables: the values are in the
// sense of its goal, and the path has the coordinates too.
func RecordPoints(s *run.Search) func(Step) {
	sense := 1.0
	if s.Problem.Goal == solvers.Maximize {
		sense = -1
	}
	return record(s.Run, sense, run.Coordinates(s.Problem))
}

func record(r *run.Run, sense float64, coordinates []string) func(Step) {
	path, searches := run.Path(r, series.EscapePath, coordinates...), 0
	return func(step Step) {
		searches++
		r.Count(1)
		path.Add(series.LocalSearch{
			Number: searches, Level: step.Level, Escaped: step.Escaped, X: step.X[:len(coordinates)],
			Value: sense*step.Value + 0, Best: sense*step.Best + 0, // never -0
		})
	}
}

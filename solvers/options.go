package solvers

import "time"

// The settings that hold where Options gives none.
const (
	DefaultTime = 60 * time.Second
	DefaultTol  = 1e-6
)

// FeasibilityTol is how far a point that is called feasible may lie from a true one, relative to each variable.
const FeasibilityTol = 1e-6

// Options are the settings that every method takes. The zero value asks for
// the defaults. A method with more settings embeds Options in its own type.
type Options struct {
	// Time limits the run. A heuristic that is given a Time and no Restarts
	// uses all of it; with neither, it chooses an effort that suits the size.
	Time time.Duration
	// Tol is the gap at which a point is optimal, or its relative distance
	// from a true solution.
	Tol float64
	// Seed decides every random choice. The language's default is 1.
	Seed uint64
	// Threads limits the cores in use; 0 means all. The result does not depend on it.
	Threads int
	// Start is a first point, in the order of the problem's variables.
	Start []float64
	// Restarts is the number of independent starts of a heuristic.
	Restarts int
	// Progress, if not nil, is told the state of the run a few times a second,
	// from one goroutine at a time.
	Progress func(Progress)
}

// Progress is the state of a run at one moment.
type Progress struct {
	Method         string
	Elapsed, Limit time.Duration
	Value, Bound   float64 // infinite while there is none
}

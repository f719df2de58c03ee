package solvers

import "slices"

// A Status is a promise about a result. "Proved" allows for rounding errors
// and for the residuals of the solvers.
type Status string

// The statuses.
const (
	Optimal    Status = "optimal"    // the point is feasible, and a proved bound is within Tol of its value
	Feasible   Status = "feasible"   // the point is feasible; nothing is claimed beyond the bound
	Solved     Status = "solved"     // the answer was checked against its definition, to Tol
	Infeasible Status = "infeasible" // proved: there is no feasible point, solution or saddle point
	Unbounded  Status = "unbounded"  // proved: the objective has no finite optimum
	Unknown    Status = "unknown"    // none of these; the note says why
)

// A Stop says why a run ended.
type Stop string

// The reasons to stop.
const (
	StopDone      Stop = "done"
	StopTime      Stop = "time"
	StopLimit     Stop = "limit" // a limit on size, memory, iterations or accuracy
	StopInterrupt Stop = "interrupt"
)

// A Result is what a method found and what it proved.
type Result struct {
	Problem *Problem // nil for a task that is not written in expressions, such as a game
	Goal    Goal
	Status  Status

	Value float64 // the objective at X; for Satisfy, the residual; the worst infinity without a point
	Bound float64 // the proved bound on the optimum; infinite when there is none
	Gap   float64 // |Value - Bound| / max(1, |Value|)
	Tol   float64 // the tolerance that the status refers to

	// X is the best point, in the order of the problem's variables. Under the
	// status Unknown it is an unproved candidate, or nil.
	X      []float64
	Points [][]float64 // every solution found, once, best first
	Duals  []float64   // per constraint, the rate at which the optimum grows with its right side; or nil
	// MatrixDuals has, by the place of a semidefinite constraint, its positive semidefinite multiplier Y:
	// adding a small matrix E to the constraint's improves the optimum by trace(Y*E). It may be nil.
	MatrixDuals map[int][][]float64
	// Exact says that a point that meets every constraint exactly is proved to lie
	// within Tol of X, relative to the size of each variable.
	Exact bool

	Method string // the method that found the point
	Note   string // a remark for the user
	Proof  Proof

	Stopped    Stop
	Seconds    float64
	Iterations int

	Path   Series            // the way taken; the columns depend on the method
	Trace  Series            // the columns seconds, value and bound, at each improvement
	Series map[string]Series // further data for the method's pictures, by name
}

// A Proof is what backs a status.
type Proof struct {
	Method      string      // the method that proved it
	Summary     string      // one sentence; empty when nothing is proved
	Facts       []Fact      // details to show, such as ranks and multipliers
	Certificate Certificate // what package verify checks; nil when none was kept
}

// A Fact is one named detail of a proof.
type Fact struct{ Name, Value string }

// A Certificate is the data from which a claim can be checked again.
type Certificate interface {
	// Kind names the sort of certificate, such as "dual solution".
	Kind() string
}

// A Series is a table of numbers with named columns.
type Series struct {
	Columns []string
	Rows    [][]float64
}

// Column returns the values under name, or nil if there is no such column.
func (s Series) Column(name string) []float64 {
	j := slices.Index(s.Columns, name)
	if j < 0 {
		return nil
	}
	values := make([]float64, len(s.Rows))
	for i, row := range s.Rows {
		values[i] = row[j]
	}
	return values
}

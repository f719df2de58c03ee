package dc

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
)

// Effort is counted in operations, each about a nanosecond, and not by the
// clock, so that a result does not depend on the machine.
const (
	usualWork = 1e9            // after which no further start is made, unless the caller asks
	startWork = 2.5e9          // after which one start makes no further trial
	shortWork = startWork / 25 // of the shortest start on equations
	scanWork  = 3e8            // of one scan of the axes

	nodeWork  = 8  // of one node or operand of a tape
	callNodes = 10 // what an evaluation costs besides, in nodes
	// An iteration of descent costs as if there were this many more variables.
	shorOverhead, lbfgsOverhead = 60, 20
	// One of the polish costs some evaluations, and a power of the Hessian's entries for its factor.
	newtonEvaluations, factorExponent = 20, 1.5

	// The polish gets mostPolishSteps; at a critical point, as few as fit usualWork.
	leastPolishSteps, mostPolishSteps = 10, 200
)

// The usual numbers of starts. Equations get more, as their search ends at the first success.
const optimisationStarts, equationStarts, bilinearStarts = 12, 100, 10

// A budget is a count that grows with the number of variables, up to a limit.
type budget struct{ base, perVariable, most int }

func (b budget) of(variables int) int { return min(b.base+b.perVariable*variables, b.most) }

// The failed trials after which a critical point stands. They grow as the direction
// sets do, except on equations, where a fresh start is worth more.
var (
	optimisationPatience = budget{30, 10, 240}
	bilinearPatience     = budget{40, 4, 200}
	equationPatience     = budget{24, 0, 24}
)

// An effort is how far one descent goes; see descent.Task.
type effort struct {
	accuracy   float64
	iterations budget
}

var (
	linearisedDescent = effort{1e-2, budget{10, 2, 60}}       // has only to choose a basin
	roughDescent      = effort{1e-3, budget{20, 5, 300}}      // is followed by rounding, or by Newton's method
	usualDescent      = effort{1e-6, budget{100, 40, 2000}}   // tells one critical value from another
	residualDescent   = effort{1e-9, budget{100, 25, 1500}}   // finds the least sum of residuals where there is no root
	nonsmoothDescent  = effort{1e-14, budget{200, 100, 5000}} // settles on a kink, to all digits
	// unfinishedDescent solves equations without Newton's method.
	unfinishedDescent = effort{1e-13, budget{200, 100, 200 + 100*maxShorSize}}
)

// allowance returns the work that start k may take. On equations a fresh start
// often gains more than a long chain of small escapes, so most starts are short:
// their lengths go 1, 2, 1, 4, 1, 2, 1, 8, ..., much as in Luby's restarts.
func (o *objective) allowance(k int) float64 {
	switch {
	case o.options.Restarts > 0:
		return startWork
	case o.Problem.Goal == solvers.Satisfy:
		return shortWork * float64((k+1)&-(k+1))
	case o.Timed:
		return math.Inf(1)
	}
	return startWork
}

// usualWork is greater while there is no answer at all.
func (o *objective) usualWork() float64 {
	if x, _ := o.Best(); x == nil || o.Problem.Goal == solvers.Satisfy {
		return 4 * usualWork
	}
	return usualWork
}

func (o *objective) usualStarts() int {
	switch {
	case len(o.box) == 0:
		return 1
	case o.Problem.Goal == solvers.Satisfy:
		return equationStarts
	}
	return optimisationStarts
}

func (o *objective) patience() int {
	if o.Problem.Goal == solvers.Satisfy {
		return equationPatience.of(len(o.box))
	}
	return optimisationPatience.of(len(o.box))
}

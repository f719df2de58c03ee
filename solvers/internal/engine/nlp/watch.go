package nlp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// mostIdle is the number of acceptable iterates that do not halve the error, after which no better one is expected.
	mostIdle = 8
	// The infeasibility must fall to the share thetaProgress within mostSlow steps, and within mostShort of less than shortStep.
	thetaProgress, mostSlow, mostShort, shortStep = 0.8, 100, 8, 0.05
	// negligibleTheta is the residual that is too small to be the cause of slow progress.
	negligibleTheta = 1e-7
)

// A watch notices when steps that the filter accepts lead nowhere.
type watch struct {
	leastError, cost float64
	idle             int

	theta       float64 // the infeasibility at the last progress
	slow, short int     // the steps since then
}

func newWatch() watch { return watch{leastError: math.Inf(1), theta: math.Inf(1)} }

// idles takes the error and the cost of an iterate, and reports whether both have stood still for long, at an acceptable error.
func (w *watch) idles(distance, cost float64) bool {
	switch {
	case distance < w.leastError/2:
		w.leastError, w.idle = distance, 0
	case math.Abs(cost-w.cost) > tolerance*max(1, math.Abs(cost)):
		w.idle = 0
	case distance <= acceptable:
		w.idle++
	}
	w.cost = cost
	return w.idle >= mostIdle
}

// step counts one of the given length.
func (w *watch) step(alpha float64) {
	if w.slow++; alpha < shortStep {
		w.short++
	}
}

// crawls takes the residuals of an iterate, and reports whether the restoration phase would reduce them sooner.
func (w *watch) crawls(c []float64) bool {
	if dense.MaxNorm(c) < negligibleTheta {
		w.restart(math.Inf(1))
	} else if theta := floats.Norm(c, 1); theta < thetaProgress*w.theta {
		w.restart(theta)
	}
	return w.slow > mostSlow || w.short > mostShort
}

func (w *watch) restart(theta float64) { w.theta, w.slow, w.short = theta, 0, 0 }

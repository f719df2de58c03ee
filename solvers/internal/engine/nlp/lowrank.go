package nlp

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
)

const (
	// denseWidth is the number of variables from which a dense block of the Hessian costs more than the rest of a step.
	denseWidth = 200
	// The dense terms are of low rank if there are at least this many variables to each.
	variablesPerTerm = 4
)

// A lowRank part keeps dense terms, such as sum(x)^2, out of the Hessian. Each inner expression gets a variable and an equation,
// the last of all, which border the Newton system. The variables and their multipliers are not iterated but always set
// to what the others imply, so the steps are those for the problem as it was written.
type lowRank struct {
	nodes []int32         // of the whole tape
	whole *tape.Evaluator // nil if there are none
}

// cutDenseTerms returns the tape that the derivatives are taken from, and adds its further variables and rows to m.
func (m *Model) cutDenseTerms(t *tape.Tape) *tape.Tape {
	nodes := t.Dense(denseWidth)
	if len(nodes) == 0 || variablesPerTerm*len(nodes) > t.NumVars && t.NumVars*t.NumVars/2 < MaxFactorSize {
		return t
	}
	m.lowRank = lowRank{nodes, t.Evaluator()}
	for range nodes {
		m.lo, m.hi, m.equation = append(m.lo, math.Inf(-1)), append(m.hi, math.Inf(1)), append(m.equation, true)
	}
	return t.Cut(nodes)
}

// complete sets the last entries of x to the values of the inner expressions.
func (l lowRank) complete(x []float64) {
	if l.whole == nil {
		return
	}
	l.whole.Eval(x)
	for k, node := range l.nodes {
		x[len(x)-len(l.nodes)+k] = l.whole.Values[node]
	}
}

// applyChainRule sets the multipliers of the inner expressions' rows so that the Lagrangian is stationary in their variables.
func (s *solver) applyChainRule() {
	for k := 1; k <= len(s.nodes); k++ {
		r, rest := s.m-k, s.stationarity[s.n-k]
		s.evaluator.Jacobian()[r+1].AddTo(s.stationarity, rest)
		s.weights[r+1] += rest
		s.y[r] = s.weights[r+1] / s.rowScale[r]
	}
}

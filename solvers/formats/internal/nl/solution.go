package nl

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
)

// The values of solve_result_num (Gay, Hooking Your Solver to AMPL). Clients take all below 200 for solved,
// so a point that is not proved optimal counts as stopped by a limit, even if the method came to its end.
const (
	codeSolved     = 0
	codeInfeasible = 200
	codeUnbounded  = 300
	codeFeasible   = 400
	codeNoPoint    = 470
	codeFailure    = 500
)

// codeOffsets are added to codeFeasible and codeNoPoint.
var codeOffsets = map[solvers.Stop]int{solvers.StopInterrupt: 1, solvers.StopTime: 2, solvers.StopLimit: 3}

func resultCode(r *solvers.Result) int {
	if r == nil {
		return codeFailure
	}
	switch r.Status {
	case solvers.Optimal, solvers.Solved:
		return codeSolved
	case solvers.Infeasible:
		return codeInfeasible
	case solvers.Unbounded:
		return codeUnbounded
	case solvers.Feasible:
		return codeFeasible + codeOffsets[r.Stopped]
	}
	return codeNoPoint + codeOffsets[r.Stopped]
}

// Solution returns the text of the .sol file for a result of the model's problem, or for a failure if r is nil.
func (m *Model) Solution(r *solvers.Result, message string) []byte {
	var out bytes.Buffer
	for line := range strings.Lines(message) {
		if line = flat.OneLine(line); line != "" && line != "Options" { // either would end the message
			fmt.Fprintln(&out, line)
		}
	}
	var primal, dual []float64
	if r != nil && r.X != nil && r.Status != solvers.Unknown {
		primal, dual = m.primal(r), m.dual(r)
	}
	fmt.Fprintf(&out, "\nOptions\n%d\n", len(m.options))
	for _, option := range m.options {
		fmt.Fprintln(&out, option)
	}
	fmt.Fprintf(&out, "%d\n%d\n%d\n%d\n", len(m.rowStarts)-1, len(dual), m.vars, len(primal))
	for _, x := range append(dual, primal...) {
		fmt.Fprintln(&out, flat.Number(x))
	}
	fmt.Fprintln(&out, "objno 0", resultCode(r))
	return out.Bytes()
}

func (m *Model) primal(r *solvers.Result) []float64 {
	values := make(map[*expr.Expr]float64, len(r.X))
	for j, v := range r.Problem.Vars {
		values[v.Symbol] = r.X[j]
	}
	x := make([]float64, m.vars)
	for j := range x {
		x[j] = values[m.Problem.Vars[j].Symbol]
	}
	return x
}

// dual adds up the prices of the two sides of a row, of which one at most is not zero.
func (m *Model) dual(r *solvers.Result) []float64 {
	if len(r.Duals) != len(m.Problem.Constraints) {
		return nil
	}
	y := make([]float64, len(m.rowStarts)-1)
	for i := range y {
		for _, price := range r.Duals[m.rowStarts[i]:m.rowStarts[i+1]] {
			y[i] += price
		}
	}
	return y
}

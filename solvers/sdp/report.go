package sdp

import (
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// explain says why the status is weaker than it might be.
func (a *attempt) explain(s *schur.Solution) {
	x, _ := a.Best()
	switch {
	case !a.open():
	case s.Outcome == schur.Infeasible:
		a.Notef("The problem looks infeasible, but by too little to prove it.")
	case s.Outcome == schur.Unbounded:
		a.Notef("The problem looks unbounded, but no ray could be proved feasible; try bounding the variables.")
	case x == nil:
		a.Notef("The iteration stalled; the problem may be infeasible by very little, or badly scaled.")
	case math.IsInf(a.Bound(), -1) && s.Gap > nearOptimal:
		a.Notef("The iteration stalled far from an optimum; the problem may be unbounded, or have no strictly feasible point.")
	case math.IsInf(a.Bound(), -1):
		a.Notef("The iteration reached a relative gap of %.1g, but no bound is proved: "+
			"the dual program seems to have no strictly feasible point, "+
			"or its equalities depend on one another. Finite bounds on the variables cure both.", s.Gap)
	default:
		a.Notef("Rounding errors keep the proved gap above the tolerance; rescaling the problem may help.")
	}
}

func (a *attempt) facts() []solvers.Fact {
	var matrices, largest, rows int
	for _, block := range a.program.Blocks {
		if largest = max(largest, block.Size); block.Size > 1 {
			matrices++
		} else {
			rows++
		}
	}
	facts := []solvers.Fact{{Name: "linear constraints and bounds", Value: fmt.Sprint(rows)}}
	if matrices > 0 {
		facts = slices.Insert(facts, 0, solvers.Fact{Name: "matrices", Value: fmt.Sprintf("%d, of order up to %d", matrices, largest)})
	}
	return facts
}

// recordSpectrum lists the eigenvalues of the first small matrices at the point, rising, beside
// those of their multipliers, falling. At an optimum one of each pair is zero.
func (a *attempt) recordSpectrum() {
	const mostEigenvalues = 60
	y, _ := a.Best()
	if y == nil || a.dual == nil {
		return
	}
	var pairs []series.EigenvaluePair
	room := mostEigenvalues
	for k, block := range a.program.Blocks {
		if block.Size == 1 || block.Size > room {
			continue
		}
		room -= block.Size
		slack, _, _ := dense.EigenSym(a.program.Slack(k, y))
		multiplier, _, _ := dense.EigenSym(a.dual[k])
		for i, value := range slack {
			pairs = append(pairs, series.EigenvaluePair{Constraint: k + 1, Matrix: value, Multiplier: multiplier[block.Size-1-i]})
		}
	}
	if pairs != nil {
		run.Record(a.Run, series.Complementarity).Add(pairs...)
	}
}

package branch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// The most variables for which interval Newton and the mean-value form are tried.
	maxNewton, maxCentred = 16, 200
	// freeExpansions is how many boxes get these tests before they must keep to their share of the work.
	freeExpansions = 20
)

// derivativeFacts is what the tests that use derivatives need to know of a problem.
type derivativeFacts struct {
	// unconstrained marks the real variables that no constraint mentions, provided that
	// the objective is sure to attain its least value along them.
	unconstrained []bool
	equations     []int // the outputs that must be zero
}

// newDerivativeFacts returns nil for a problem that these tests cannot help.
func newDerivativeFacts(s *setting, box []interval.Interval) *derivativeFacts {
	if s.model.HasSpins() || !slices.ContainsFunc(s.model.Terms, func(t cert.Term) bool { return t.Op > cert.TermSum }) {
		return nil
	}
	c := &derivativeFacts{}
	for i, constraint := range s.problem.Constraints {
		if constraint.Relation == solvers.Equal {
			c.equations = append(c.equations, i+1)
		}
	}
	c.unconstrained = cert.Unconstrained(s.problem, s.program)
	around := make([]interval.Interval, s.model.Vars)
	attained := true
	for i, v := range s.problem.Vars {
		around[i] = interval.New(max(v.Lo, interval.Down(box[i].Lo)), min(v.Hi, interval.Up(box[i].Hi)))
		attained = attained && (!c.unconstrained[i] || box[i].IsBounded())
	}
	ranges := s.program.Intervals()
	if ranges.Eval(around); !attained || !ranges.Defined() {
		clear(c.unconstrained)
	}
	return c
}

// derivativeScratch is one worker's scratch space for the tests.
type derivativeScratch struct {
	onBox, atCentre *tape.Intervals
	gradient        []interval.Interval
}

// narrowByDerivatives narrows the box by derivatives, and reports whether anything is left.
func (w *worker) narrowByDerivatives() bool {
	d := w.domain
	if w.derivatives == nil || !w.spent.affords(expanding, derivativeShare) && w.spent[expanding].tries > freeExpansions {
		return true
	}
	if w.scratch == nil {
		w.scratch = &derivativeScratch{gradient: make([]interval.Interval, w.model.Vars)}
		w.scratch.onBox, w.scratch.atCentre = w.program.Intervals(), w.program.Intervals()
	}
	w.spend(expanding, func() bool {
		box := slices.Clone(d.Box[:w.model.Vars])
		onBox := w.scratch.onBox
		w.otherWork += 10 * len(w.program.Nodes)
		if onBox.Eval(box); !onBox.Defined() {
			return false
		}
		onBox.Gradient(0, w.scratch.gradient)
		w.monotonicityTest()
		if d.Propagate() && len(box) <= maxCentred && !slices.ContainsFunc(box, isUnbounded) {
			w.meanValueTests(box)
		}
		return !d.Propagate() || !slices.Equal(box, d.Box[:w.model.Vars])
	})
	return !d.Empty
}

// monotonicityTest moves each unconstrained variable to the end of its domain if the
// objective falls that way all over the box.
func (w *worker) monotonicityTest() {
	for i, slope := range w.scratch.gradient {
		noise := evaluationNoise * min(w.costSize(0)/w.lp.Units.Of[i], slope.Mag())
		if v := w.problem.Vars[i]; w.derivatives.unconstrained[i] && slope.Mig() > noise {
			end := interval.New(math.Inf(-1), v.Lo)
			if slope.Hi < 0 {
				end = interval.New(v.Hi, math.Inf(1))
			}
			w.domain.Narrow(i, end, &cert.Reason{Monotone: true})
		}
	}
}

// meanValueTests applies the mean-value form to the objective, and interval Newton
// to the equations or, inside a box, to the objective's slopes.
func (w *worker) meanValueTests(box []interval.Interval) {
	centre := make([]float64, len(box))
	var stationary []int
	for i, r := range box {
		centre[i] = r.Mid()
		if v := w.problem.Vars[i]; w.derivatives.unconstrained[i] && v.Lo < r.Lo && r.Hi < v.Hi {
			stationary = append(stationary, i)
		}
	}
	w.scratch.atCentre.Eval(interval.Points(centre))
	objective := make([]float64, len(w.program.Outputs))
	objective[0] = 1
	w.expand(&cert.Centred{Centre: centre, Weights: objective})
	if len(box) > maxNewton {
		return
	}
	var open []int
	for i, r := range box {
		if !r.IsPoint() {
			open = append(open, i)
		}
	}
	w.intervalNewton(w.derivatives.equations, open, cert.Centred{Centre: centre, Weights: objective})
	if w.scratch.onBox.Smooth() {
		w.intervalNewton(stationary, stationary, cert.Centred{Centre: centre, Weights: centre, Slopes: true})
	}
}

// intervalNewton is a Gauss-Seidel sweep of Hansen and Sengupta's operator, if
// there are as many functions as unknowns. Each row of the inverse of their
// mean Jacobian isolates one unknown. The steps have the shape of like.
func (w *worker) intervalNewton(functions, unknowns []int, like cert.Centred) {
	n := len(unknowns)
	if n == 0 || len(functions) != n || w.domain.Empty {
		return
	}
	combine := func(weight func(i int) float64) *cert.Centred {
		c := &cert.Centred{Centre: like.Centre, Weights: make([]float64, len(like.Weights)), Slopes: like.Slopes}
		for i, f := range functions {
			c.Weights[f] = weight(i)
		}
		return c
	}
	// The Jacobian is inverted in units, or they alone could make it look singular.
	jacobian, rowUnits := mat.NewDense(n, n, nil), make([]float64, n)
	for row := range n {
		w.differentiate(combine(func(i int) float64 { return indicator(i == row) }))
		slopes := jacobian.RawRowView(row)
		for column, i := range unknowns {
			slopes[column] = w.scratch.gradient[i].Mid() * w.lp.Units.Of[i]
		}
		rowUnits[row] = lift.UnitFor(floats.Norm(slopes, math.Inf(1)))
		floats.Scale(1/rowUnits[row], slopes)
	}
	if jacobian.Inverse(jacobian) != nil {
		return
	}
	for row := range n {
		w.expand(combine(func(i int) float64 { return jacobian.At(row, i) / rowUnits[i] }))
	}
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// differentiate encloses the gradient of the weighted sum of functions on the box.
func (w *worker) differentiate(c *cert.Centred) {
	w.otherWork += 6 * len(w.program.Nodes)
	if c.Slopes {
		w.scratch.onBox.HessianProduct(0, c.Weights, w.scratch.gradient)
	} else {
		w.scratch.onBox.WeightedGradient(c.Weights, w.scratch.gradient)
	}
}

// allowedChange encloses h(x) - h(centre) for the weighted sum of functions h.
func (w *worker) allowedChange(c *cert.Centred) (allowed interval.Interval) {
	atCentre := w.scratch.atCentre
	if c.Slopes {
		atCentre.Gradient(0, w.scratch.gradient)
	}
	for k, weight := range c.Weights {
		if c.Slopes {
			allowed = allowed.Sub(w.scratch.gradient[k].Scale(weight))
		} else {
			known := w.domain.Box[w.model.Outputs[k]]
			allowed = allowed.Add(known.Sub(atCentre.Values[w.program.Outputs[k]]).Scale(weight))
		}
	}
	return allowed
}

// expand narrows the variables by h(x) - h(c) ∈ ∇h(box)·(x - c).
func (w *worker) expand(c *cert.Centred) {
	d, g := w.domain, w.scratch.gradient
	allowed := w.allowedChange(c)
	if d.Empty || allowed.IsEmpty() {
		return
	}
	w.differentiate(c)
	part := func(i int) interval.Interval { return g[i].Mul(d.Box[i].Shift(-c.Centre[i])) }
	after := make([]interval.Interval, len(g)+1) // the sum of the parts from each variable on
	for i := len(g) - 1; i >= 0; i-- {
		after[i] = after[i+1].Add(part(i))
	}
	noise := evaluationNoise * (after[0].Mag() + allowed.Mig())
	allowed = allowed.Add(interval.New(-noise, noise))
	why := &cert.Reason{Centred: c}
	if after[0].Intersect(allowed).IsEmpty() {
		d.Narrow(0, interval.Empty(), why)
	}
	for i := range g {
		if !g[i].Contains(0) {
			d.Narrow(i, allowed.Sub(after[i+1]).Div(g[i]).Shift(c.Centre[i]), why)
		}
		allowed = allowed.Sub(part(i))
	}
}

func isUnbounded(r interval.Interval) bool { return !r.IsBounded() }

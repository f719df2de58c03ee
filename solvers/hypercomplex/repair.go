package hypercomplex

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
)

// An exchange is the local search in dimension 1 (1-opt and 2-opt): it steps whole-numbered
// variables to their next values, first to meet the constraints and then to lower the objective.
type exchange struct {
	*qp
	uses   [][]use   // per variable
	x, z   []float64 // the point, as given and scaled
	values []float64 // of the objective and the constraints
	miss   float64   // the sum of the constraints' violations
}

// A use is all that a form holds of one variable.
type use struct {
	form           int // 0 for the objective, and then the constraints
	linear, square float64
	products       []term // with j the other variable
}

// uses lists the forms' terms by variable.
func (m *qp) uses() [][]use {
	uses := make([][]use, len(m.variables))
	for k := range len(m.constraints) + 1 {
		of := func(i int) *use {
			if len(uses[i]) == 0 || uses[i][len(uses[i])-1].form != k {
				uses[i] = append(uses[i], use{form: k})
			}
			return &uses[i][len(uses[i])-1]
		}
		f := m.form(k)
		for _, t := range f.linear {
			of(t.i).linear = t.coef
		}
		for _, t := range f.products {
			if t.i == t.j {
				of(t.i).square = t.coef
				continue
			}
			of(t.i).products = append(of(t.i).products, t)
			of(t.j).products = append(of(t.j).products, term{t.j, t.i, t.coef})
		}
	}
	return uses
}

func (m *qp) form(k int) *form {
	if k == 0 {
		return &m.objective
	}
	return &m.constraints[k-1].form
}

func newExchange(m *qp, uses [][]use, x []float64) *exchange {
	e := &exchange{qp: m, uses: uses, x: x, z: make([]float64, len(x)), values: make([]float64, len(m.constraints)+1)}
	for i, v := range m.variables {
		e.z[i] = v.scaled(x[i])
	}
	e.refresh()
	return e
}

// refresh clears the rounding that moves have gathered.
func (e *exchange) refresh() {
	e.miss = 0
	for k := range e.values {
		e.values[k] = e.form(k).eval([][]float64{e.z}, 0)
		e.miss += e.violation(k)
	}
}

func (e *exchange) violation(k int) float64 {
	switch {
	case k == 0:
		return 0
	case e.constraints[k-1].equal:
		return math.Abs(e.values[k])
	}
	return max(e.values[k], 0)
}

// set moves variable i to x.
func (e *exchange) set(i int, x float64) {
	z := e.variables[i].scaled(x)
	for _, u := range e.uses[i] {
		slope := u.linear + u.square*(z+e.z[i])
		for _, t := range u.products {
			slope += t.coef * e.z[t.j]
		}
		e.miss -= e.violation(u.form)
		e.values[u.form] += slope * (z - e.z[i])
		e.miss += e.violation(u.form)
	}
	e.x[i], e.z[i] = x, z
}

// neighbours sets variable i to each value next to its own, until accept approves of one.
// If none passes, the variable is put back.
func (e *exchange) neighbours(i int, accept func() bool) bool {
	v, x := e.variables[i], e.x[i]
	if v.Kind == solvers.Real {
		return false
	}
	stride := 1.0
	if v.Kind == solvers.Spin {
		stride = 2
	}
	for _, next := range [2]float64{x - stride, x + stride} {
		if next >= v.Lo && next <= v.Hi {
			if e.set(i, next); accept() {
				return true
			}
			e.set(i, x)
		}
	}
	return false
}

// improve takes improving steps of one variable, and under constraints of two, until there is none.
func (e *exchange) improve(ctx context.Context) {
	const (
		noise        = 1e-10 // of a scaled form, which the rounding of a few moves explains
		mostPasses   = 1000
		mostPairWork = 3e7 // terms that a pass over the pairs may visit
	)
	var cost, miss float64
	better := func() bool { return e.miss < miss-noise || e.miss <= max(miss, noise) && e.values[0] < cost-noise }
	paired := func() bool {
		for j := range e.x {
			if e.neighbours(j, better) {
				return true
			}
		}
		return false
	}
	pass := func(accept func() bool) (moved bool) {
		e.refresh()
		for i := 0; i < len(e.x) && ctx.Err() == nil; i++ {
			cost, miss = e.values[0], e.miss
			moved = e.neighbours(i, accept) || moved
		}
		return moved
	}
	pairs := len(e.constraints) > 0 && float64(len(e.x))*float64(e.size()) <= mostPairWork
	for range mostPasses {
		if !pass(better) && !(pairs && pass(paired)) {
			return
		}
	}
}

package hypercomplex

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
)

// A walker is the local search in dimension 1: it steps whole-numbered variables to
// their next values, first to meet the constraints and then to lower the objective.
type walker struct {
	*model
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
func (m *model) uses() [][]use {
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

func (m *model) form(k int) *form {
	if k == 0 {
		return &m.objective
	}
	return &m.constraints[k-1].form
}

func newWalker(m *model, uses [][]use, x []float64) *walker {
	w := &walker{model: m, uses: uses, x: x, z: make([]float64, len(x)), values: make([]float64, len(m.constraints)+1)}
	for i, v := range m.variables {
		w.z[i] = v.scaled(x[i])
	}
	w.refresh()
	return w
}

// refresh clears the rounding that moves have gathered.
func (w *walker) refresh() {
	w.miss = 0
	for k := range w.values {
		w.values[k] = w.form(k).eval([][]float64{w.z}, 0)
		w.miss += w.violation(k)
	}
}

func (w *walker) violation(k int) float64 {
	switch {
	case k == 0:
		return 0
	case w.constraints[k-1].equal:
		return math.Abs(w.values[k])
	}
	return max(w.values[k], 0)
}

// set moves variable i to x.
func (w *walker) set(i int, x float64) {
	z := w.variables[i].scaled(x)
	for _, u := range w.uses[i] {
		slope := u.linear + u.square*(z+w.z[i])
		for _, t := range u.products {
			slope += t.coef * w.z[t.j]
		}
		w.miss -= w.violation(u.form)
		w.values[u.form] += slope * (z - w.z[i])
		w.miss += w.violation(u.form)
	}
	w.x[i], w.z[i] = x, z
}

// neighbours sets variable i to each value next to its own, until accept approves of one.
// If none passes, the variable is put back.
func (w *walker) neighbours(i int, accept func() bool) bool {
	v, x := w.variables[i], w.x[i]
	if v.Kind == solvers.Real {
		return false
	}
	stride := 1.0
	if v.Kind == solvers.Spin {
		stride = 2
	}
	for _, next := range [2]float64{x - stride, x + stride} {
		if next >= v.Lo && next <= v.Hi {
			if w.set(i, next); accept() {
				return true
			}
			w.set(i, x)
		}
	}
	return false
}

// walk takes improving steps of one variable, and under constraints of two, until there is none.
func (w *walker) walk(ctx context.Context) {
	const noise, mostPasses, mostPairWork = 1e-10, 1000, 3e7
	var cost, miss float64
	better := func() bool { return w.miss < miss-noise || w.miss <= max(miss, noise) && w.values[0] < cost-noise }
	paired := func() bool {
		for j := range w.x {
			if w.neighbours(j, better) {
				return true
			}
		}
		return false
	}
	pass := func(accept func() bool) (moved bool) {
		w.refresh()
		for i := 0; i < len(w.x) && ctx.Err() == nil; i++ {
			cost, miss = w.values[0], w.miss
			moved = w.neighbours(i, accept) || moved
		}
		return moved
	}
	pairs := len(w.constraints) > 0 && float64(len(w.x))*float64(w.size()) <= mostPairWork
	for range mostPasses {
		if !pass(better) && !(pairs && pass(paired)) {
			return
		}
	}
}

package presolve

import "math"

// reduceRow removes row i if it is redundant, a singleton, forcing, or a doubleton equation.
func (r *reducer) reduceRow(i int) {
	if r.length[i] == 1 {
		r.singletonRow(i)
		return
	}
	least, greatest := r.activity(i).without(0, 0)
	switch lower, upper := r.lower[i], r.upper[i]; {
	case exceeds(least, upper) || exceeds(lower, greatest): // for the method to prove
	case !exceeds(lower, least) && !exceeds(greatest, upper):
		r.remove(i) // it is basic and has no price, as Postsolve assumes
	case !exceeds(upper, least):
		r.forcingRow(i, AtUpper)
	case !exceeds(greatest, lower):
		r.forcingRow(i, AtLower)
	case r.length[i] == 2 && r.isEquation(i):
		r.doubletonEquation(i)
	}
}

// A transfer says that the bounds of a source were handed to a target, which moves by 1/slope for each unit of the source.
// A singleton row is such a source, and so are one column of a doubleton equation and one of two parallel rows.
type transfer struct {
	source, target int
	slope          float64
	lower, upper   bool // the target's bounds that are the source's
	// The equation that ties two columns, and the target's coefficient in it; or 0 for both.
	row         int
	coefficient float64
}

// transfer narrows the bounds of t's target to the given ones, unless that leaves no value.
func (r *reducer) transfer(t transfer, lower, upper float64) bool {
	k := t.target
	if exceeds(lower, r.upper[k]) || exceeds(r.lower[k], upper) || lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return false
	}
	if t.lower, t.upper = exceeds(lower, r.lower[k]), exceeds(r.upper[k], upper); !t.lower && !t.upper {
		return true
	}
	if !t.lower {
		lower = r.lower[k]
	}
	if !t.upper {
		upper = r.upper[k]
	}
	if !exceeds(upper, lower) && t.lower {
		lower = upper
	} else if !exceeds(upper, lower) {
		upper = lower
	}
	r.setBounds(k, lower, upper)
	r.steps = append(r.steps, t)
	return true
}

// undo hands the price back to the source, if the target rests on one of its bounds.
func (t transfer) undo(s *Solution) {
	state, price := s.States[t.target], s.Prices[t.target]
	if !(state == AtLower && t.lower || state == AtUpper && t.upper) {
		return
	}
	s.States[t.source], s.Prices[t.source] = state.times(t.slope), price/t.slope
	s.States[t.target], s.Prices[t.target] = Basic, 0
	if t.coefficient != 0 {
		s.Prices[t.row] += price / t.coefficient
		s.States[t.row] = pushedBy(s.Prices[t.row])
	}
}

// singletonRow turns a row with one entry into bounds.
func (r *reducer) singletonRow(i int) {
	j, a := r.only(i)
	if lower, upper := ordered(r.lower[i]/a, r.upper[i]/a, a); r.transfer(transfer{source: i, target: j, slope: a}, lower, upper) {
		r.remove(i)
	}
}

// doubletonEquation substitutes for one column of a·x + b·y = side, whose bounds the other takes over.
func (r *reducer) doubletonEquation(i int) {
	pair := r.terms(i, -1)
	allowed := func(x, y term) bool { return !r.keep[x.Index] && math.Abs(x.Value) >= pivotShare*math.Abs(y.Value) }
	x, y := pair[0], pair[1]
	if allowed(y, x) && (!allowed(x, y) || r.length[y.Index] < r.length[x.Index]) {
		x, y = y, x
	}
	least, greatest := r.scaled(x.Index, x.Value)
	lower, upper := ordered(minus(r.lower[i], greatest)/y.Value, minus(r.lower[i], least)/y.Value, y.Value)
	t := transfer{source: x.Index, target: y.Index, slope: -y.Value / x.Value, row: i, coefficient: y.Value}
	if allowed(x, y) && r.transfer(t, lower, upper) {
		r.substitute(x.Index, i, x.Value, AtLower)
	}
}

// A forcing row reaches one of its sides only with every column at a bound.
type forcing struct {
	row   int
	side  State
	terms []term
}

func (r *reducer) forcingRow(i int, side State) {
	f := forcing{i, side, r.terms(i, -1)}
	for _, t := range f.terms {
		if r.keep[t.Index] {
			return
		}
	}
	r.steps = append(r.steps, f)
	r.remove(i)
	for _, t := range f.terms {
		r.fix(t.Index, side.times(-t.Value))
	}
}

// undo gives the row the least price that leaves each column's reduced cost the sign of its bound.
func (f forcing) undo(s *Solution) {
	price, entering := 0.0, -1
	for _, t := range f.terms {
		if ratio := s.Prices[t.Index] / t.Value; f.side == AtLower && ratio > price || f.side == AtUpper && ratio < price {
			price, entering = ratio, t.Index
		}
	}
	for _, t := range f.terms {
		s.Prices[t.Index] -= price * t.Value
		s.States[t.Index] = f.side.times(-t.Value)
	}
	if entering >= 0 {
		s.States[entering], s.Prices[entering] = Basic, 0
		s.States[f.row], s.Prices[f.row] = f.side, price
	}
}

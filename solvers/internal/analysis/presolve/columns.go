package presolve

import (
	"math"
	"slices"
)

const (
	// pivotShare is the least size of a pivot against the other entries of its row, which bounds the growth of entries.
	pivotShare = 1e-2
	// mostFill is how many entries a substitution may add, beyond those that it removes.
	mostFill = 6
	// longRow is the length from which a row's activity is not found anew for the sake of one column.
	longRow = 100
)

// reduceColumn removes column j if it is fixed, if nothing stops it on its way to a bound, or if a row defines it.
func (r *reducer) reduceColumn(j int) {
	if r.keep[j] || r.lower[j] > r.upper[j] {
		return
	}
	if r.lower[j] == r.upper[j] {
		r.fix(j, AtLower)
		return
	}
	mayFall, mayRise := r.cost[j] >= 0, r.cost[j] <= 0
	pivot := term{Index: -1}
	for i, a := range r.line(j) {
		below, above := ordered(r.lower[i], r.upper[i], a)
		mayFall, mayRise = mayFall && !finite(below), mayRise && !finite(above)
		if (r.isEquation(i) || r.length[j] == 1) && (pivot.Index < 0 || r.length[i] < r.length[pivot.Index]) {
			pivot = term{Index: i, Value: a}
		}
	}
	switch {
	case mayFall && math.Abs(r.lower[j]) < hugeTerm:
		r.fix(j, AtLower)
	case mayRise && math.Abs(r.upper[j]) < hugeTerm:
		r.fix(j, AtUpper)
	case pivot.Index >= 0:
		r.trySubstitution(j, pivot.Index, pivot.Value)
	}
}

// A fixing holds a column at one of its bounds.
type fixing struct {
	column      int
	state       State // Basic if its bounds are one
	value, cost float64
	terms       []term
}

func (r *reducer) fix(j int, state State) {
	f := fixing{j, state, r.bound(j, state), r.cost[j], r.terms(j, -1)}
	if r.lower[j] == r.upper[j] {
		f.state = Basic
	}
	for _, t := range f.terms {
		r.shift(t.Index, t.Value*f.value)
	}
	r.constant += f.cost * f.value
	r.steps = append(r.steps, f)
	r.remove(j)
}

func (f fixing) undo(s *Solution) {
	price := f.cost - dot(f.terms, s.Prices)
	if s.X[f.column], s.Prices[f.column], s.States[f.column] = f.value, price, f.state; f.state == Basic {
		s.States[f.column] = pushedBy(price)
	}
}

func dot(terms []term, v []float64) (sum float64) {
	for _, t := range terms {
		sum += t.Value * v[t.Index]
	}
	return sum
}

// impliedFree reports whether the rows keep column j within its bounds.
func (r *reducer) impliedFree(j int) bool {
	needsLower, needsUpper := finite(r.lower[j]), finite(r.upper[j])
	for i, a := range r.line(j) {
		if !needsLower && !needsUpper {
			break
		}
		if r.length[i] >= longRow && !r.activities[i-r.n].known {
			continue
		}
		least, greatest := r.activity(i).without(r.scaled(j, a))
		lower, upper := ordered(minus(r.lower[i], greatest)/a, minus(r.upper[i], least)/a, a)
		needsLower, needsUpper = needsLower && exceeds(r.lower[j], lower), needsUpper && exceeds(upper, r.upper[j])
	}
	return !needsLower && !needsUpper
}

// trySubstitution eliminates column j by row i, where it has the entry a, if that is safe and adds few entries.
// The row is an equation, or else the column's only row, which the cost then holds at a side.
func (r *reducer) trySubstitution(j, i int, a float64) {
	inRow, inColumn := int(r.length[i]), int(r.length[j])
	if (inRow-1)*(inColumn-1)-(inRow+inColumn-1) > mostFill || !r.impliedFree(j) {
		return
	}
	if inColumn > 1 {
		for _, other := range r.line(i) {
			if math.Abs(a) < pivotShare*math.Abs(other) {
				return
			}
		}
	}
	side := pushedBy(r.cost[j] / a)
	if r.cost[j] == 0 && !finite(r.lower[i]) {
		side = AtUpper
	}
	if finite(r.bound(i, side)) {
		r.substitute(j, i, a, side)
	}
}

// A definition is an equation, solved for one column.
type definition struct {
	row, column       int
	pivot, side, cost float64
	others            []term // the rest of the row
}

// define takes column j out of the cost, by row i at the given side.
func (r *reducer) define(j, i int, pivot, side float64) definition {
	d := definition{i, j, pivot, side, r.cost[j], r.terms(i, j)}
	if price := d.cost / pivot; price != 0 {
		for _, t := range d.others {
			r.cost[t.Index], r.changed[t.Index] = minus(r.cost[t.Index], price*t.Value), true
		}
		r.constant += price * side
	}
	return d
}

func (d definition) value(x []float64) float64 { return (d.side - dot(d.others, x)) / d.pivot }

// A substitution removes a column whose bounds do not matter, and the row that defines it.
type substitution struct {
	definition
	state State  // of the row; Basic for an equation
	rest  []term // of the column
}

func (r *reducer) substitute(j, i int, pivot float64, state State) {
	s := substitution{r.define(j, i, pivot, r.bound(i, state)), state, r.terms(j, i)}
	if r.isEquation(i) {
		s.state = Basic
	}
	r.remove(i)
	r.remove(j)
	for _, row := range s.rest {
		multiple := row.Value / pivot
		r.shift(row.Index, multiple*s.side)
		for _, t := range s.others {
			r.subtract(row.Index, t.Index, multiple*t.Value)
		}
	}
	r.steps = append(r.steps, s)
}

func (d substitution) undo(s *Solution) {
	s.X[d.column], s.Prices[d.column], s.States[d.column] = d.value(s.X), 0, Basic
	s.Prices[d.row], s.States[d.row] = (d.cost-dot(d.rest, s.Prices))/d.pivot, d.state
	if d.state == Basic {
		s.States[d.row] = pushedBy(s.Prices[d.row])
	}
}

// A slack is a column that occurs in one equation only. The row takes over its bounds, and its place in a basis.
type slack struct{ definition }

func (r *reducer) absorbSlacks() {
	for j := range r.n {
		if r.length[j] != 1 || r.keep[j] || r.lower[j] > r.upper[j] {
			continue
		}
		if i, a := r.only(j); r.isEquation(i) {
			side := r.lower[i]
			least, greatest := r.scaled(j, a)
			r.steps = append(r.steps, slack{r.define(j, i, a, side)})
			r.remove(j)
			r.setBounds(i, minus(side, greatest), minus(side, least))
		}
	}
}

func (d slack) undo(s *Solution) {
	s.X[d.column], s.Prices[d.column], s.States[d.column] = d.value(s.X), -d.pivot*s.Prices[d.row], s.States[d.row].times(-d.pivot)
	s.Prices[d.row] += d.cost / d.pivot
	s.States[d.row] = pushedBy(s.Prices[d.row])
}

// fixDominatedColumns fixes each column whose reduced cost has one sign for all the duals that can be optimal.
func (r *reducer) fixDominatedColumns() {
	lowest, highest := r.dualBounds()
	for j := range r.n {
		if r.length[j] < 2 || r.keep[j] || r.lower[j] > r.upper[j] { // the singletons vouch for the bounds, and so must stay
			continue
		}
		least, greatest := 0.0, 0.0 // of what the rows pay for the column
		for i, a := range r.line(j) {
			lower, upper := ordered(a*lowest[i-r.n], a*highest[i-r.n], a)
			least, greatest = least+lower, greatest+upper
		}
		if r.cost[j] >= greatest && math.Abs(r.lower[j]) < hugeTerm {
			r.fix(j, AtLower)
		} else if r.cost[j] <= least && math.Abs(r.upper[j]) < hugeTerm {
			r.fix(j, AtUpper)
		}
	}
}

// dualBounds returns the range of each row's dual, from its infinite sides and the infinite bounds of its singleton columns.
func (r *reducer) dualBounds() (lowest, highest []float64) {
	m := len(r.lines) - r.n
	lowest, highest = slices.Repeat([]float64{math.Inf(-1)}, m), slices.Repeat([]float64{math.Inf(1)}, m)
	for i := range m {
		if !finite(r.upper[r.n+i]) {
			lowest[i] = 0
		}
		if !finite(r.lower[r.n+i]) {
			highest[i] = 0
		}
	}
	for j := range r.n {
		if r.length[j] != 1 || r.keep[j] {
			continue
		}
		i, a := r.only(j)
		lower, upper := r.scaled(j, a)
		if !finite(upper) {
			highest[i-r.n] = min(highest[i-r.n], r.cost[j]/a)
		}
		if !finite(lower) {
			lowest[i-r.n] = max(lowest[i-r.n], r.cost[j]/a)
		}
	}
	return lowest, highest
}

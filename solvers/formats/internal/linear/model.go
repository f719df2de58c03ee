// Package linear reads and writes MPS and CPLEX LP files: linear programs, perhaps with
// integer variables, quadratic terms, indicator constraints and special ordered sets.
package linear

import (
	"fmt"
	"math"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// infinite is the size from which a bound or a side stands for infinity, as in CPLEX.
const infinite = 1e20

// A model is a program as a file builds it up.
type model struct {
	name      string
	goal      solvers.Goal
	objective sum
	rows      []*row
	columns   []*column
	byName    map[string]*column
	sets      []flat.Set
}

type column struct {
	solvers.Variable
	index              int
	lowerSet, upperSet bool
	binary             bool // whatever its bounds allow beyond 0 and 1
	semicontinuous     bool
}

// A row says lo ≤ sum ≤ hi.
type row struct {
	name string
	sum
	lo, hi    float64
	indicator *indicator // or nil
}

type sum struct {
	coefs []float64
	terms []*expr.Expr
}

func (s *sum) add(coef float64, term *expr.Expr) {
	s.coefs, s.terms = append(s.coefs, coef), append(s.terms, term)
}

// plus returns s followed by t, and may use the memory of s.
func (s *sum) plus(t sum) sum { return sum{append(s.coefs, t.coefs...), append(s.terms, t.terms...)} }

func (s *sum) expr() *expr.Expr { return expr.Linear(s.coefs, s.terms) }

// column returns the column of that name, which starts as a real in [0, ∞).
func (m *model) column(name string) *column {
	c := m.byName[name]
	if c == nil {
		name = strings.Clone(name)
		c = &column{Variable: solvers.Variable{Symbol: expr.Var(name), Hi: math.Inf(1)}, index: len(m.columns)}
		m.byName[name], m.columns = c, append(m.columns, c)
	}
	return c
}

func (c *column) setLower(v float64) { c.Lo, c.lowerSet = v, true }
func (c *column) setUpper(v float64) { c.Hi, c.upperSet = v, true }

// parseLimit reads a bound or a side, which may be infinite.
func parseLimit(field string) (float64, bool) {
	v, ok := source.ParseFloat(field)
	if ok {
		return limit(v), true
	}
	word, negative := strings.CutPrefix(strings.TrimPrefix(field, "+"), "-")
	if negative {
		return math.Inf(-1), isInfinity(word)
	}
	return math.Inf(1), isInfinity(word)
}

func limit(v float64) float64 {
	if math.Abs(v) >= infinite {
		return math.Copysign(math.Inf(1), v)
	}
	return v
}

func isInfinity(word string) bool {
	return strings.EqualFold(word, "inf") || strings.EqualFold(word, "infinity")
}

// unattainable reports whether an infinite limit stands on the wrong side.
func unattainable(lo, hi float64) bool { return math.IsInf(lo, 1) || math.IsInf(hi, -1) }

// problem returns the finished model. A row with two sides gives two
// constraints, and one with none gives none.
func (m *model) problem(f *source.File) (*solvers.Problem, error) {
	p := &solvers.Problem{Name: m.name, Goal: m.goal, Objective: m.objective.expr()}
	for _, c := range m.columns {
		if c.binary {
			c.Lo, c.Hi = max(c.Lo, 0), min(c.Hi, 1)
		}
		p.Vars = append(p.Vars, c.Variable)
	}
	for _, r := range m.rows {
		sides := flat.Range(r.name, r.expr(), r.lo, r.hi)
		if r.indicator != nil && sides != nil {
			c, err := r.indicated(f, sides)
			if err != nil {
				return nil, err
			}
			sides = []solvers.Constraint{c}
		}
		p.Constraints = append(p.Constraints, sides...)
	}
	for _, s := range m.sets {
		p.Constraints = append(p.Constraints, s.Constraint())
	}
	for j, c := range m.columns {
		if c.semicontinuous && (c.Lo > 0 || c.Hi < 0) {
			addSwitch(p, j)
		}
	}
	return p, nil
}

// addSwitch lets variable j be zero as well as within its bounds, by a binary z with lo·z ≤ x ≤ hi·z.
// Where the far bound is infinite, twice the near one takes its place and z is any whole number from 0:
// the ranges [z, 2z] are 0 and all of [1, ∞), so no large constant has to be guessed.
func addSwitch(p *solvers.Problem, j int) {
	v := &p.Vars[j]
	z := solvers.Variable{Symbol: expr.Var(fmt.Sprintf("on(%s)", v.Symbol.Name())), Hi: 1, Kind: solvers.Integer}
	lo, hi := v.Lo, v.Hi
	if math.IsInf(hi, 1) {
		hi, z.Hi = 2*lo, math.Inf(1)
	} else if math.IsInf(lo, -1) {
		lo, z.Hi = 2*hi, math.Inf(1)
	}
	p.Constraints = append(p.Constraints, solvers.Ge(v.Symbol, expr.Scale(lo, z.Symbol)), solvers.Le(v.Symbol, expr.Scale(hi, z.Symbol)))
	v.Lo, v.Hi = min(v.Lo, 0), max(v.Hi, 0)
	p.Vars = append(p.Vars, z)
}

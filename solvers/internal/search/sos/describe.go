package sos

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const (
	// At most maxShown multipliers are written out, each of at most maxShownRows rows.
	maxShown     = 12
	maxShownRows = 40
	// Only the first maxGathered premises are looked at, to find those that matter.
	maxGathered = 10 * maxShown

	// A term of a multiplier is the solver's noise if it is below multiplierNoise
	// times the largest term of any, which counts as at least leastMultiplier.
	multiplierNoise, leastMultiplier = 1e-6, 0.1
)

// Facts returns the order, the ranks and the multipliers behind an outcome.
func (m *Model) Facts(o *Outcome) []solvers.Fact {
	var facts []solvers.Fact
	add := func(name, format string, args ...any) {
		facts = append(facts, solvers.Fact{Name: name, Value: fmt.Sprintf(format, args...)})
	}
	if len(o.Steps) > 0 {
		last := o.Steps[len(o.Steps)-1]
		proving := last
		if o.ProofAt >= 0 {
			proving = o.Steps[o.ProofAt]
		}
		add("order", "%d", proving.Order)
		add("relaxation", "%v, with %d moments and matrices of up to %.0f rows", proving.Sparsity, proving.Unknowns, proving.Block)
		if len(last.Ranks) > 0 {
			add("ranks", "%s", last.DescribeRanks())
		}
	}
	if o.Proof == nil {
		return facts
	}
	if o.Proof.Bounds != nil {
		add("box", "derived from %d further sums of squares", len(o.Proof.Bounds.Sides))
	}
	if id := o.Proof.Identity; id != nil {
		facts = append(facts, m.multipliers(id)...)
	}
	return facts
}

// Eigenvalues returns s.Spectrum as the rows of a series.
func (s *Step) Eigenvalues() []series.Eigenvalue {
	rows := make([]series.Eigenvalue, len(s.Spectrum))
	for i, value := range s.Spectrum {
		rows[i] = series.Eigenvalue{Index: i + 1, Value: value, Counted: i < s.Ranks[len(s.Ranks)-1]}
	}
	return rows
}

// DescribeRanks lists the ranks of M_0, M_1, ... and says whether they are flat.
func (s *Step) DescribeRanks() string {
	if len(s.Ranks) == 0 {
		return "none were worked out"
	}
	ranks := make([]string, len(s.Ranks))
	for t, rank := range s.Ranks {
		ranks[t] = strconv.Itoa(rank)
	}
	shape := "not flat"
	if s.Flat {
		shape = "flat"
	}
	return fmt.Sprintf("%s (%s)", strings.Join(ranks, ", "), shape)
}

// multipliers writes out, in the problem's own variables, the polynomial by
// which the identity multiplies each premise. Negligible ones are left out.
func (m *Model) multipliers(id *cert.Identity) []solvers.Fact {
	var names []string
	sums := map[string]poly.Poly{}
	words := map[string]string{}
	note := func(name string) bool {
		if !slices.Contains(names, name) && len(names) < maxGathered {
			names = append(names, name)
		}
		return slices.Contains(names, name)
	}
	for _, t := range id.Multiples {
		if name := m.premiseName(t.Of); note(name) {
			sums[name] = sums[name].Add(t.By)
		}
	}
	for _, s := range id.Squares {
		var premises []string
		for _, f := range s.Weight {
			premises = append(premises, m.premiseName(f))
		}
		switch name := strings.Join(premises, " and "); {
		case len(premises) == 0 || !note(name):
		case len(s.Rows) > maxShownRows || s.Rows[len(s.Rows)-1].Index > 0:
			words[name] = fmt.Sprintf("a sum of squares with a Gram matrix of %d rows", len(s.Rows))
		default:
			sums[name] = sums[name].Add(gramPoly(s))
		}
	}
	top := 0.0
	for _, p := range sums {
		top = max(top, p.Mag())
	}
	var facts []solvers.Fact
	for _, name := range names {
		text := words[name]
		if text == "" {
			text = m.polyText(sums[name], id.Frame, multiplierNoise*max(top, leastMultiplier))
		}
		if text != "" && len(facts) < maxShown {
			facts = append(facts, solvers.Fact{Name: "multiplier of " + name, Value: text})
		}
	}
	return facts
}

func gramPoly(s cert.Square) poly.Poly {
	var terms []poly.Term
	for i, row := range s.Rows {
		for j, col := range s.Rows {
			gram := interval.Point(dense.Dot(s.Root[i], s.Root[j]))
			terms = append(terms, poly.Term{Monomial: row.Monomial.Mul(col.Monomial), Coef: gram})
		}
	}
	return poly.Collect(terms)
}

// polyText returns p(z) in terms of x, to four digits and without its terms below least.
func (m *Model) polyText(p poly.Poly, frame cert.Frame, least float64) string {
	const mostTerms = 200  // more are of no use to a reader
	const cancelled = 1e-9 // of the largest term: what undoing the frame leaves of a zero
	p = slices.DeleteFunc(slices.Clone(p), func(t poly.Term) bool { return t.Coef.Mag() < least })
	switch {
	case len(p) == 0:
		return ""
	case len(p) > mostTerms:
		return fmt.Sprintf("a polynomial of degree %d with %d terms", p.Degree(), len(p))
	}
	z := make([]poly.Poly, len(frame.Scale))
	for _, i := range p.Vars() {
		z[i] = poly.Of(poly.Var(i)).Sub(constant(frame.Center[i])).Scale(interval.Point(1 / frame.Scale[i]))
	}
	p = p.Compose(z)
	top := p.Mag()
	for k, t := range p {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(t.Coef.Mid(), 'g', 4, 64), 64)
		if p[k].Coef = interval.Point(rounded); math.Abs(rounded) < cancelled*top {
			p[k].Coef = interval.Point(0)
		}
	}
	return poly.Collect(p).Expr(m.problem.Symbols()).String()
}

func (m *Model) premiseName(f cert.Premise) string {
	if f.Kind == cert.PremiseConstraint {
		if f.Index < len(m.problem.Constraints) {
			return m.problem.Constraints[f.Index].String()
		}
		return fmt.Sprintf("added constraint %d", f.Index-len(m.problem.Constraints)+1)
	}
	x := m.problem.Vars[f.Index].Symbol
	switch f.Kind {
	case cert.PremiseAbove:
		return fmt.Sprintf("%v >= %.6g", x, f.At)
	case cert.PremiseBelow:
		return fmt.Sprintf("%v <= %.6g", x, f.At)
	case cert.PremiseStep:
		return fmt.Sprintf("%v not between %g and %g", x, f.At, f.At+1)
	}
	return fmt.Sprintf("the values of %v", x)
}

package verify

import (
	"maps"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// A framed is a polynomial problem in the variables z of a frame.
type framed struct {
	*steps.View
	rows  []check.Fact // of the scalar constraints, with their norms squared
	z     []check.Term
	level float64
}

// squaredRows returns the fact of minus the SquaredBody of each scalar constraint.
func squaredRows(v *steps.View) []check.Fact {
	rows := make([]check.Fact, len(v.Rows))
	for k, c := range v.Problem.Constraints {
		rows[k] = v.Rows[k].Fact
		if !c.IsScalar() {
			continue
		}
		norm, limit, sign := c.Left, c.Right, 1.0
		if norm.IsConst() {
			norm, limit, sign = limit, norm, -1
		}
		if norm.Op() != expr.OpAbs && (norm.Op() != expr.OpNorm || norm.Value() != 2) || !limit.IsConst() || limit.Value() < 0 {
			continue
		}
		if c.Relation == solvers.AtLeast {
			sign = -sign
		}
		// ±(c² - Σu²) is ±(c - norm)·(c + norm), less the definition of the norm.
		program := v.Program(norm, c.SquaredBody())
		_, relation := v.Statement(rows[k])
		rows[k] = v.Expands(steps.Neg(program.Form(program.Outputs[1])), relation,
			steps.Part(1, steps.Known(rows[k]), steps.Positive(program.Output(0).Poly().Plus(steps.Const(limit.Value())))),
			steps.Part(-sign, steps.Defining(program.Output(0))))
	}
	return rows
}

// sumOfSquares closes the case by a Positivstellensatz. The facts in more are premises that are numbered after the constraints.
func sumOfSquares(v *steps.View, c *cert.SumOfSquares, more []check.Fact) {
	if c == nil || math.IsNaN(c.Level) {
		v.Fail("a sum of squares is missing")
	}
	v.Reaches(c.Level)
	goal := v.Goal()
	f := &framed{View: v, rows: append(squaredRows(v), more...), level: c.Level}
	terms, below := f.enclose()
	if c.Bounds != nil {
		f.bound(c.Bounds)
		v.Propagate(terms)
	}
	if c.Identity == nil {
		v.Contradict(&check.Add{Parts: []check.Part{steps.Use(1, below)}})
	}
	f.enter(c.Identity.Frame)
	sum := f.identity(c.Identity)
	if !c.Empty {
		base := steps.Const(1)
		for j, z := range f.z {
			if c.Identity.Scale[j] != 0 {
				base = append(base, check.Entry[check.Number]{Coef: steps.One, Monomial: z.Monomial().Power(2)})
			}
		}
		sum.Parts = append(sum.Parts, steps.Part(1, append(slices.Repeat([]check.Factor{steps.Positive(base)}, max(c.Denominator, 0)),
			steps.Known(goal))...))
	}
	v.Contradict(sum)
}

// enclose narrows the ranges by the constraints and the goal. It returns the terms that took part, and the goal in terms of the cost's.
func (f *framed) enclose() (terms []check.Term, goal check.Fact) {
	roots, facts := []*expr.Expr{f.Problem.Cost()}, []check.Fact{f.Goal()}
	for k, c := range f.Problem.Constraints {
		if c.IsScalar() {
			roots, facts = append(roots, c.SquaredBody()), append(facts, f.rows[k])
		}
		for i, row := range c.Matrix {
			if !f.Rows[k].Dropped[i] {
				diagonal := f.Expands(f.Form(row[i]), check.AtLeast, minor(f.View, k, i, i))
				roots, facts = append(roots, expr.Neg(row[i])), append(facts, diagonal)
			}
		}
	}
	program := f.Program(roots...)
	if goal = facts[0]; !math.IsInf(f.Bound, 1) {
		goal = f.Transfer(goal, f.Bound, program.Output(0))
	}
	for k := 1; k < len(facts); k++ {
		f.Transfer(facts[k], 0, program.Output(k))
	}
	terms = program.Terms()
	f.Propagate(terms)
	return terms, goal
}

// enter changes to a frame. A variable whose scale is 0 has a narrow range, and is taken about its middle.
func (f *framed) enter(frame cert.Frame) {
	if len(frame.Center) != len(f.Vars) || len(frame.Scale) != len(f.Vars) || !allFinite(frame.Center) || !allFinite(frame.Scale) {
		f.Fail("the frame does not fit the problem")
	}
	again := f.z != nil
	f.z = slices.Clone(f.Vars)
	for j, scale := range frame.Scale {
		switch x, r := f.Vars[j], f.Range(f.Vars[j]); {
		case scale == 0 && r.Lo == r.Hi:
			f.Do(&check.Substitute{Term: x, Equation: f.Follows(x.Poly().Minus(steps.Const(r.Lo)), check.Equal)})
		case scale == 0 && r.IsBounded():
			f.z[j] = f.Change(x, r.Mid(), 1)
		case scale != 0 && (again || scale != 1 || frame.Center[j] != 0):
			f.z[j] = f.Change(x, frame.Center[j], scale)
		}
	}
}

func (f *framed) monomial(m poly.Monomial) (product check.Monomial) {
	for j, power := range m.Factors() {
		product = product.Times(f.z[j].Monomial().Power(power))
	}
	return product
}

// premise returns a polynomial of known sign as a factor.
func (f *framed) premise(p cert.Premise) check.Factor {
	switch p.Kind {
	case cert.PremiseConstraint:
		return steps.Known(f.rows[p.Index])
	case cert.PremiseLevel:
		below, _ := f.Statement(f.Goal())
		return steps.Known(f.Follows(below.Plus(steps.Const(f.level)).Minus(steps.Const(f.Bound)), check.AtLeast, steps.Use(1, f.Goal())))
	}
	// The checker's range may differ from the method's in its last digits, and the remainder takes up the difference.
	switch x := f.Vars[p.Index]; p.Kind {
	case cert.PremiseAbove:
		return steps.Positive(x.Poly().Minus(steps.Const(min(p.At, f.Range(x).Lo))))
	case cert.PremiseBelow:
		return steps.Positive(steps.Const(max(p.At, f.Range(x).Hi)).Minus(x.Poly()))
	case cert.PremiseStep:
		return check.Factor{Kind: check.Gap, Poly: x.Poly().Minus(steps.Const(p.At))}
	default:
		return steps.Known(f.Do(&check.Values{Term: x, From: p.At, To: p.To}))
	}
}

// identity returns the squares and the multiples of id as a sum without a claim.
func (f *framed) identity(id *cert.Identity) *check.Add {
	sum := &check.Add{Relation: check.AtLeast, Expand: true}
	for _, s := range id.Squares {
		g := check.Gram{Root: s.Root}
		for _, p := range s.Weight {
			if p.Kind != cert.PremiseConstraint || p.Index >= len(f.Rows) || f.Problem.Constraints[p.Index].IsScalar() {
				g.Factors = append(g.Factors, f.premise(p))
			} else if own := f.Weigh(p.Index, nil); g.Matrix == nil {
				g.Matrix, g.Factors = own.Matrix, append(g.Factors, own.Factors...)
			} else {
				f.Fail("a weight multiplies two matrices")
			}
		}
		for _, row := range s.Rows {
			g.Rows = append(g.Rows, check.Row{Index: row.Index, Monomial: f.monomial(row.Monomial)})
		}
		sum.Grams = append(sum.Grams, g)
	}
	for _, m := range id.Multiples {
		by := mapped(m.By, func(t poly.Term) check.Entry[check.Number] {
			return check.Entry[check.Number]{Coef: check.Float(t.Coef.Mid()), Monomial: f.monomial(t.Monomial)}
		})
		sum.Parts = append(sum.Parts, steps.Part(1, steps.Any(by), f.premise(m.Of)))
	}
	for j, far := range id.Far {
		if far {
			sum.Far = append(sum.Far, f.z[j])
		}
	}
	for _, m := range slices.Sorted(maps.Keys(id.Halves)) {
		if other, divides := m.Quotient(id.Halves[m]); divides {
			sum.Halves = append(sum.Halves, check.Halving{First: f.monomial(id.Halves[m]), Second: f.monomial(other)})
		}
	}
	return sum
}

// slopes are the shares δ of the largest variable that the sides of a bounding box are granted in turn.
var slopes = [...]float64{1e-3, 0.9}

// bound gives bounds to the variables without any. With ρ the largest of them in size, each
// side shows ±z >= c - δρ. The side that attains ρ bounds that, and then each side bounds its own.
func (f *framed) bound(c *cert.BoundingBox) {
	if len(c.Sides) == 0 || slices.ContainsFunc(c.Sides, func(s cert.BoxSide) bool { return s.Identity == nil }) {
		f.Fail("the bounding box does not fit the problem")
	}
	f.Reaches(c.Level)
	level := f.level
	f.level = c.Level
	f.enter(c.Sides[0].Identity.Frame)
	var operands []check.Term
	for _, z := range f.z {
		if !f.Range(z).IsBounded() {
			operands = append(operands, z, f.Linear(steps.Neg(z.Poly())))
		}
	}
	if len(operands) > 0 {
		f.boundLargest(c.Sides, operands)
	}
	for j, z := range f.z {
		if z != f.Vars[j] {
			f.Tighten(&check.Narrow{Term: z})
		}
	}
	f.level = level
}

func (f *framed) boundLargest(sides []cert.BoxSide, operands []check.Term) {
	const room = 1e-12
	largest, radius := f.Op(check.Max, operands), 1.0
	var laws []check.Part
	for _, k := range operands {
		if laws = append(laws, steps.Use(1, f.Do(&check.Law{Term: largest, Using: []check.Term{k}}))); !math.IsInf(f.Range(k).Hi, 1) {
			radius = max(radius, 2*f.Range(k).Hi)
		}
	}
	f.Expands(steps.Times(2, largest), check.AtLeast, laws[:2]...)
	var sums []check.Add
	facts := map[check.Term]check.Fact{} // by the operand that each bounds
	for _, side := range sides {
		sum, at := f.identity(side.Identity), slices.Index(operands, f.z[side.Var])
		if at < 0 {
			continue
		}
		own := operands[at+map[bool]int{false: 1}[side.Upper]]
		if sum.Largest = []check.Term{largest}; sum.Far != nil {
			sum.Far = append(sum.Far, largest)
		}
		for _, slope := range slopes {
			sum.Claim = steps.Times(slope, largest).Minus(own.Poly())
			if margin, err := f.Margin(sum); err == nil && !math.IsInf(margin, 0) {
				reach := room*math.Abs(margin) - margin + room
				sum.Claim, radius = sum.Claim.Plus(steps.Const(reach)), max(radius, 2*reach/(1-slope))
				facts[own], sums = f.Do(sum), append(sums, *sum)
				sums[len(sums)-1].Claim, sums[len(sums)-1].Largest = steps.Neg(own.Poly()), nil
				break
			}
		}
	}
	f.Case(largest.Poly().Minus(steps.Const(radius)), check.Above, func(check.Fact) {
		f.Alternatives(largest, func(place int, equation check.Fact) {
			parts := []check.Part{steps.Use(-1, equation)}
			if fact, ok := facts[operands[place]]; ok {
				parts = append(parts, steps.Use(1, fact))
			}
			f.Contradict(&check.Add{Parts: parts})
		})
	})
	terms := append(slices.DeleteFunc(slices.Clone(operands), func(k check.Term) bool { return slices.Contains(f.z, k) }), largest)
	f.Propagate(terms)
	for _, sum := range sums {
		margin, err := f.Margin(&sum)
		f.Check(err)
		sum.Claim = sum.Claim.Minus(steps.Const(margin))
		f.Nearly(&sum)
	}
	f.Propagate(terms)
}

// multipliers closes the case by one identity, whose rest is a semidefinite quadratic form.
func multipliers(v *steps.View, c *cert.Multipliers) {
	sum := &check.Add{Expand: true, Parts: []check.Part{steps.Use(1, v.Goal())}}
	if c.Empty {
		sum.Parts[0] = steps.Part(c.Level)
	} else {
		v.Reaches(c.Level)
	}
	f := &framed{View: v, rows: squaredRows(v)}
	implied := func(factor cert.Factor) bool {
		return factor.Side == cert.AboveImplied || factor.Side == cert.BelowImplied
	}
	if slices.ContainsFunc(c.Rows, func(row cert.Product) bool { return slices.ContainsFunc(row.Factors, implied) }) {
		f.enclose()
	}
	f.enter(cert.Frame{Center: c.Centre, Scale: c.Scale})
	for _, row := range c.Rows {
		sum.Parts = append(sum.Parts, f.product(row))
	}
	sum.Basis = mapped(c.Basis, f.monomial)
	for i, row := range c.Gram {
		for j, entry := range row[:i+1] {
			sum.Form = append(sum.Form, check.Cell{Row: i, Column: j, Value: steps.Const(entry)})
		}
	}
	v.Contradict(sum)
}

func (f *framed) product(row cert.Product) check.Part {
	weight, factors := check.Poly{{Coef: check.Float(row.Weight), Monomial: f.monomial(row.Monomial)}}, []check.Factor{}
	vanishes := false
	for _, factor := range row.Factors {
		if factor.Side == cert.Slack {
			factors, vanishes = append(factors, steps.Known(f.rows[factor.Index])), vanishes ||
				f.Problem.Constraints[factor.Index].Relation == solvers.Equal
			continue
		}
		x, own := f.Vars[factor.Index], f.Problem.Vars[factor.Index]
		// Only the end that the factor names is sure to be finite.
		above := func(end float64) check.Poly { return x.Poly().Minus(steps.Const(end)) }
		below := func(end float64) check.Poly { return steps.Const(end).Minus(x.Poly()) }
		onlyEnds := own.Kind == solvers.Spin || own.Lo == own.Hi ||
			own.Kind == solvers.Integer && own.Hi-own.Lo == 1 && own.Lo == math.Floor(own.Lo)
		switch {
		case factor.Side == cert.AboveImplied:
			factors = append(factors, steps.Positive(above(factor.At)))
		case factor.Side == cert.BelowImplied:
			factors = append(factors, steps.Positive(below(factor.At)))
		case factor.Side == cert.AboveLower:
			factors = append(factors, steps.Positive(above(own.Lo)))
		case !onlyEnds || vanishes || !slices.Contains(row.Factors, cert.Factor{Side: cert.AboveLower, Index: factor.Index}):
			factors = append(factors, steps.Positive(below(own.Hi)))
		case own.Lo == own.Hi:
			factors, vanishes = append(factors, steps.Known(f.Follows(below(own.Hi), check.Equal))), true
		default: // the product of the two ends is minus that over the values
			rest := slices.Clone(row.Factors)
			for _, end := range []cert.Factor{factor, {Side: cert.AboveLower, Index: factor.Index}} {
				rest = slices.Delete(rest, slices.Index(rest, end), slices.Index(rest, end)+1)
			}
			part := f.product(cert.Product{Weight: 1, Factors: rest})
			return steps.Part(-1, append(part.Factors, steps.Any(weight),
				steps.Known(f.Do(&check.Values{Term: x, From: own.Lo, To: own.Hi})))...)
		}
	}
	if vanishes {
		return steps.Part(1, append(factors, steps.Any(weight))...)
	}
	return steps.Part(1, append(factors, steps.Positive(weight))...)
}

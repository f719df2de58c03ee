package verify

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/chain"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/gram"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// linked returns the view of chain.Split, in which each link is the partial sum that it stands for.
func linked(v *steps.View) *steps.View {
	links := chain.Split(v.Problem)
	if links == nil {
		v.Fail("the problem has no constraint to cut into links")
	}
	w, squared := v.Derive(links.Problem), squaredRows(v)
	w.Rows = nil
	for k, count := range links.Counts {
		if count == 0 {
			w.Rows = append(w.Rows, v.Rows[k])
			continue
		}
		_, relation := v.Statement(squared[k])
		parts := []check.Part{steps.Use(1, squared[k])}
		form := func(e *expr.Expr) check.Poly {
			p := v.Compile(tape.Compile(links.Problem.Symbols()[:len(w.Vars)], []*expr.Expr{e}), w.Vars)
			return p.Form(p.Outputs[0])
		}
		for range count {
			sum := form(links.Sums[len(w.Vars)-len(v.Vars)])
			link := v.Define(&check.Linear{Form: sum, Held: true})
			w.Vars, w.Origins = append(w.Vars, link), append(w.Origins, steps.Origin{Variable: link, Unit: 1})
			w.Rows = append(w.Rows, steps.Row{Fact: v.Follows(link.Poly().Minus(sum), relation, steps.Part(-1, steps.Defining(link)))})
			parts = append(parts, steps.Part(1, steps.Defining(link)))
		}
		last := form(links.Problem.Constraints[len(w.Rows)].Left)
		w.Rows = append(w.Rows, steps.Row{Fact: v.Expands(steps.Neg(last), relation, parts...)})
	}
	return w
}

// minorant closes the case by an exact sum of squares. One with multiples of constraints has no steps.
func (e *elaboration) minorant(v *steps.View, c *cert.Minorant) {
	p := robust.Minorant(v.Problem, c.Center)
	if p == nil || c.Result == nil || !c.Result.Exact || !claimsPoint(c.Result) || c.Result.Proof.Certificate == nil {
		e.Check(errIncomplete)
	}
	if squares, ok := c.Result.Proof.Certificate.(*cert.Gram); ok && len(p.Vars) == 1 {
		_ = e.Attempt(func() { exactSquares(v, p, c.Center, squares) })
	}
	e.vouch("an exact sum of squares with multiples of constraints", func() error {
		inner := *c.Result
		inner.Problem, inner.Goal = p, p.Goal
		if err := checkQuantified(e.Ctx, &inner); err != nil {
			return err
		}
		return confirmBound(&solvers.Result{Bound: v.Bound}, interval.Down(inner.X[0]))
	})
}

// exactSquares closes the case by the Gram matrix of the cost less the bound, which is the one polynomial of p.
func exactSquares(v *steps.View, p *solvers.Problem, center []float64, c *cert.Gram) {
	g, err := gram.Read(v.Ctx, p)
	v.Check(err)
	l, err := g.Lift(v.Ctx, c.Blocks)
	if v.Check(err); len(c.Exact) != len(l.Problem.Vars) {
		v.Check(errIncomplete)
	}
	polynomial, sum := g.Polynomials[0], &check.Add{Expand: true, Parts: []check.Part{steps.Use(1, v.Goal())}}
	f := &framed{View: v}
	for i := range v.Vars {
		var form check.Poly
		for j, coef := range coordinate(v.Ctx, polynomial, i) {
			if !coef.IsZero() {
				form = form.Plus(v.Vars[j].Poly().Minus(check.Constant(v.Number(center[j]))).Scale(steps.Exact(coef)))
			}
		}
		f.z = append(f.z, v.Define(&check.Linear{Form: form}))
	}
	for b, m := range l.Grams[0] {
		var own check.Gram
		for i, row := range m {
			own.Rows = append(own.Rows, check.Row{Monomial: f.monomial(c.Blocks[0][b][i])})
			for j, entry := range row {
				value := steps.Exact(entry.Value(c.Exact).Div(polynomial.Factor))
				own.Cells = append(own.Cells, check.Cell{Row: i, Column: j, Value: check.Constant(value)})
			}
		}
		sum.Grams = append(sum.Grams, own)
	}
	v.Contradict(sum)
}

// coordinate returns the coefficients of a polynomial's z_i in the variables that it was stated in.
func coordinate(ctx context.Context, p *gram.Polynomial, i int) []rational.Number {
	const budget = 1e9 // the axes are a few small whole numbers
	unit := rational.Float(math.Ldexp(1, -p.Units[i]))
	equations := make([]exact.Equation, len(p.Units))
	equations[i].Right = unit
	for l := range equations {
		for j := range equations {
			if p.Axes == nil && j == l {
				equations[l].Terms = append(equations[l].Terms, exact.Term{Index: j, Value: rational.Float(1)})
			} else if p.Axes != nil && p.Axes[l][j] != 0 {
				equations[l].Terms = append(equations[l].Terms, exact.Term{Index: j, Value: rational.Float(p.Axes[l][j])})
			}
		}
	}
	coefs, _ := exact.Solve(ctx, equations, len(equations), budget) // without them the step fails
	return coefs
}

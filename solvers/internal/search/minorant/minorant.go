// Package minorant proves a bound on a convex problem from a local solution.
package minorant

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const (
	// mostShown is the most multipliers that a proof lists.
	mostShown = 12
	// leastSlope stands for a smaller gradient of a constraint, which keeps a penalty's rate finite.
	leastSlope = 1e-8
	// activeTol is the distance within which a polished solution lies on a bound.
	activeTol = 1e-9
)

// A term is a penalty with the function g that it penalises.
type term struct {
	cert.Penalty
	g *expr.Expr
}

// Prove bounds a convex problem from the multipliers at a solution. The
// Lagrangian's tangent plane serves when the variables can be boxed. When they
// cannot, penalties that curve, as in the exponential method of multipliers, give
// a function whose Hessian is definite at every nondegenerate minimum.
func Prove(search *run.Search, at nlp.Solution) {
	lifted := epigraph.Lift(search.Problem)
	level := at.Value + max(1, math.Abs(at.Value))
	domain, within := epigraph.Domain(lifted.Problem), lifted.Sublevel(search.Problem, level)
	for _, penalties := range []func(*solvers.Problem, nlp.Solution) []term{lagrangian, curved} {
		c := &cert.ConvexMinorant{Point: at.Lifted, Level: level}
		sum := []*expr.Expr{lifted.Cost()}
		for _, t := range penalties(lifted.Problem, at) {
			if t.Rate != 0 {
				t.g = expr.Sub(expr.Exp(expr.Scale(t.Rate, t.g)), expr.Const(1))
			}
			c.Penalties, sum = append(c.Penalties, t.Penalty), append(sum, expr.Scale(t.Weight, t.g))
		}
		minorant := tape.Compile(lifted.Symbols(), []*expr.Expr{expr.Sum(sum...)})
		if bound := convex.LowerBound(search.Ctx, minorant, domain, within, c.Point); bound > math.Inf(-1) {
			search.ProveBound(min(bound, level), describe(search.Problem, at, c))
		}
		if search.Closed() {
			return
		}
	}
}

func lagrangian(p *solvers.Problem, at nlp.Solution) []term {
	var terms []term
	for k, y := range at.LiftedMultipliers {
		if c := p.Constraints[k]; c.IsScalar() && (y != 0 || c.Relation == solvers.Equal) {
			terms = append(terms, term{cert.Penalty{Factor: cert.Factor{Side: cert.Slack, Index: k}, Weight: y}, c.Body()})
		}
	}
	return terms
}

// curved returns penalties with the Lagrangian's slopes at the solution, the
// active bounds included.
func curved(p *solvers.Problem, at nlp.Solution) []term {
	plain := lagrangian(p, at)
	roots, weights := []*expr.Expr{p.Cost()}, []float64{1}
	for _, t := range plain {
		roots, weights = append(roots, t.g), append(weights, t.Weight)
	}
	evaluator := tape.Compile(p.Symbols(), roots).Evaluator()
	evaluator.Eval(at.Lifted)

	var terms []term
	bend := func(f cert.Factor, g *expr.Expr, slope, rate float64) {
		terms = append(terms, term{cert.Penalty{Factor: f, Weight: slope / rate, Rate: rate}, g})
	}
	for k, t := range plain {
		rate := 1 / max(floats.Norm(evaluator.Jacobian()[k+1].Value, 2), leastSlope)
		if p.Constraints[t.Factor.Index].Relation == solvers.Equal {
			bend(t.Factor, t.g, max(t.Weight, 0)+rate, rate)
			bend(t.Factor, t.g, min(t.Weight, 0)-rate, -rate)
		} else {
			bend(t.Factor, t.g, t.Weight, rate)
		}
	}
	gradient := make([]float64, len(p.Vars))
	evaluator.Gradient(weights, gradient)
	for i, v := range p.Vars {
		spare := 0.0 // a fixed variable is held from both sides
		if v.Lo == v.Hi {
			spare = 1
		}
		if slope := max(gradient[i], 0) + spare; slope > 0 && at.Lifted[i]-v.Lo <= activeTol {
			bend(cert.Factor{Side: cert.AboveLower, Index: i}, expr.Sub(expr.Const(v.Lo), v.Symbol), slope, 1)
		}
		if slope := max(-gradient[i], 0) + spare; slope > 0 && v.Hi-at.Lifted[i] <= activeTol {
			bend(cert.Factor{Side: cert.BelowUpper, Index: i}, expr.Sub(v.Symbol, expr.Const(v.Hi)), slope, 1)
		}
	}
	return terms
}

func describe(p *solvers.Problem, at nlp.Solution, c *cert.ConvexMinorant) solvers.Proof {
	proof := solvers.Proof{
		Summary:     "The problem is convex, and its multipliers give a dual bound, allowing for rounding.",
		Certificate: c,
	}
	for k, y := range at.Multipliers {
		if y != 0 && len(proof.Facts) < mostShown {
			name := fmt.Sprint("multiplier of ", p.Constraints[k])
			proof.Facts = append(proof.Facts, solvers.Fact{Name: name, Value: fmt.Sprintf("%.6g", y)})
		}
	}
	return proof
}

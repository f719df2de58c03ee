package homotopy

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// Fits returns nil if p is recognisably convex, and otherwise names the term that is not.
func Fits(p *solvers.Problem) error { return fits(context.Background(), p) }

func fits(ctx context.Context, p *solvers.Problem) error {
	if p.Goal != solvers.Minimize && p.Goal != solvers.Maximize {
		return solvers.Unfit(method, "it needs an objective to minimise or maximise")
	}
	if err := run.NeedReals(method, p); err != nil {
		return err
	}
	if term := convex.Obstacle(ctx, p); term != nil {
		return solvers.Unfit(method, "because of %v it is not recognisably convex", term)
	}
	for _, c := range p.Constraints {
		if c.IsScalar() {
			continue
		}
		t := tape.Compile(p.Symbols(), c.AppendExprs(nil))
		for node, degree := range t.Degrees() {
			switch term := t.Source(int32(node)); {
			case c.Relation == solvers.Semidefinite && (degree == tape.NoDegree || degree > 1):
				return solvers.Unfit(method, "%v in %v is not linear", term, c)
			case degree == tape.NoDegree:
				return solvers.Unfit(method, "%v in %v is not a polynomial", term, c)
			case degree > tape.MaxRayDegree:
				return solvers.Unfit(method, "the degree of %v is past the limit of %d", c, tape.MaxRayDegree)
			}
		}
		if c.Relation == solvers.Hyperbolic {
			if err := checkRealZero(ctx, c.Left, t); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkRealZero refuses a polynomial that vanishes at the origin, or has a root
// off the real axis on one of many lines through it: axes, random lines in
// coordinate planes, and random lines.
func checkRealZero(ctx context.Context, p *expr.Expr, t *tape.Tape) error {
	const work, fewest, most = 2_000_000, 12, 600
	n := t.NumVars
	if t.Intervals().Eval(make([]interval.Interval, n))[0].Contains(0) {
		return solvers.Unfit(method, "%v is not a real zero polynomial: it is 0 at the origin", p)
	}
	if n == 0 || knownRealZero(p) {
		return nil
	}
	rng := par.Rand(0, 0)
	for k := range max(fewest, min(most, work/len(t.Nodes)/(1+t.Degrees()[t.Outputs[0]]))) {
		direction := make([]float64, n)
		switch k % 3 {
		case 0:
			direction[k/3%n] = 1
		case 1:
			direction[rng.IntN(n)], direction[rng.IntN(n)] = rng.NormFloat64(), rng.NormFloat64()
		default:
			for i := range direction {
				direction[i] = rng.NormFloat64()
			}
		}
		if hasComplexRoot(ctx, t, direction) {
			return solvers.Unfit(method, "%v is not a real zero polynomial: it has complex roots on the line through the origin and %.3g",
				p, direction[:min(n, 8)])
		}
	}
	return nil
}

// knownRealZero reports whether p is a product of affine functions and of
// elementary symmetric polynomials in affine functions positive at the origin.
func knownRealZero(p *expr.Expr) bool {
	known := map[*expr.Expr]bool{}
	affine := map[*expr.Expr]bool{}
	for e := range expr.Walk(p) {
		all := func(property map[*expr.Expr]bool) bool {
			return !slices.ContainsFunc(e.Args(), func(arg *expr.Expr) bool { return !property[arg] })
		}
		switch e.Op() {
		case expr.OpConst, expr.OpVar, expr.OpSum, expr.OpDiv:
			affine[e] = all(affine)
			known[e] = affine[e] || all(known) && (e.Op() == expr.OpDiv || len(e.Args()) == 1)
		case expr.OpMul, expr.OpPow:
			known[e] = all(known)
		case expr.OpElementary:
			known[e] = all(affine) && slices.Min(expr.Eval(func(*expr.Expr) float64 { return 0 }, e.Args()...)) > 0
		}
	}
	return known[p]
}

// hasComplexRoot reports whether output 0 clearly has one on a line through the
// origin. Rounding splits a multiple real root into complex ones too, but the
// polynomial stays tiny between those.
func hasComplexRoot(ctx context.Context, t *tape.Tape, direction []float64) bool {
	const negligible, widths = 1e-9, 100 // noise is this share of the coefficients, plus so many of their radii
	line := make([]poly.Poly, len(direction))
	for i, d := range direction {
		line[i] = poly.Of(poly.Var(0)).Scale(interval.Point(d))
	}
	along, err := t.Expand(ctx, line)
	if err != nil || along[0].Degree() < 2 {
		return false
	}
	// The reciprocals of the roots are the eigenvalues of this companion matrix.
	degree := along[0].Degree()
	coefs, companion := make([]interval.Interval, degree+1), mat.NewDense(degree, degree, nil)
	for _, term := range along[0] {
		coefs[term.Monomial.Degree()] = term.Coef
	}
	for j := range degree {
		entry := -coefs[j+1].Mid() / coefs[0].Mid()
		if math.IsInf(entry, 0) || math.IsNaN(entry) {
			return false
		}
		if companion.Set(0, j, entry); j > 0 {
			companion.Set(j, j-1, 1)
		}
	}
	var eigen mat.Eigen
	return eigen.Factorize(companion, mat.EigenNone) && slices.ContainsFunc(eigen.Values(nil), func(root complex128) bool {
		var value complex128
		var noise float64
		for _, c := range coefs {
			value = value*complex(real(root), imag(root)/2) + complex(c.Mid(), 0)
			noise = noise*cmplx.Abs(root) + negligible*c.Mag() + widths*c.Rad()
		}
		return imag(root) != 0 && cmplx.Abs(value) > noise
	})
}

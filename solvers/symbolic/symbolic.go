// Package symbolic does algebra and calculus on expressions.
package symbolic

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// Subs returns the roots with each key of values replaced by its value.
func Subs(roots []*expr.Expr, values map[*expr.Expr]*expr.Expr) []*expr.Expr {
	changed := make(map[*expr.Expr]*expr.Expr)
	current := func(list []*expr.Expr) []*expr.Expr {
		list = slices.Clone(list)
		for i, e := range list {
			if replacement := changed[e]; replacement != nil {
				list[i] = replacement
			}
		}
		return list
	}
	for e := range expr.Walk(roots...) {
		if value := values[e]; value != nil {
			changed[e] = value
		} else if slices.ContainsFunc(e.Args(), func(arg *expr.Expr) bool { return changed[arg] != nil }) {
			changed[e] = e.With(current(e.Args()))
		}
	}
	return current(roots)
}

// Expand multiplies out the products and whole powers of e and collects like
// terms. A part that is no polynomial, such as sin(x), stays as it is, and a
// term that cancels to within rounding goes. Vars, which may be nil, gives the
// order of the variables in the result.
func Expand(ctx context.Context, e *expr.Expr, vars ...*expr.Expr) (*expr.Expr, error) {
	p, atoms, err := expandOverAtoms(ctx, e, vars)
	if err != nil {
		return nil, err
	}
	return p.Expr(atoms), nil
}

// Degree returns the total degree of the polynomial e. When e is too large to
// expand, that is the degree as written.
func Degree(ctx context.Context, e *expr.Expr) (int, error) {
	t := tape.Compile(expr.Vars(e), []*expr.Expr{e})
	polys, err := t.Expand(ctx, nil)
	if errors.Is(err, poly.ErrTooLarge) {
		return t.Degrees()[t.Outputs[0]], nil
	}
	if err != nil {
		return 0, err
	}
	return significant(polys[0]).Degree(), nil
}

// Same reports whether a and b expand to the same terms, to within rounding.
func Same(ctx context.Context, a, b *expr.Expr) bool {
	const rounding = 1e-12
	if a == b {
		return true
	}
	if a.IsConst() && b.IsConst() {
		return math.Abs(a.Value()-b.Value()) <= rounding*max(1, math.Abs(a.Value()))
	}
	difference, _, err := expandOverAtoms(ctx, expr.Sub(a, b), nil)
	if err != nil || len(difference) == 0 {
		return err == nil
	}
	whole, _, err := expandOverAtoms(ctx, a, nil)
	return err == nil && difference.Mag() <= rounding*whole.Mag()
}

// expandOverAtoms expands e as a polynomial in its variables and in its
// outermost parts that are no polynomials.
func expandOverAtoms(ctx context.Context, e *expr.Expr, order []*expr.Expr) (poly.Poly, []*expr.Expr, error) {
	atoms := expr.Vars(append(slices.Clone(order), e)...)
	t := tape.Compile(atoms, []*expr.Expr{e})
	expander := t.Expander(nil)
	for i, n := range t.Nodes[t.NumVars:] {
		if node := int32(t.NumVars + i); t.Partial(node) || n.Op > expr.OpPow {
			expander.Assume(node, poly.Of(poly.Var(len(atoms))))
			atoms = append(atoms, t.Source(node))
		}
	}
	p, err := expander.Node(ctx, t.Outputs[0])
	return significant(p), atoms, err
}

// significant drops the terms whose sign is lost in rounding.
func significant(p poly.Poly) poly.Poly {
	return slices.DeleteFunc(p, func(t poly.Term) bool { return t.Coef.Contains(0) })
}

// A Function evaluates expressions quickly at many points. It is for one goroutine.
type Function struct{ evaluator *tape.Evaluator }

// Compile returns the roots as a function of vars.
func Compile(vars []*expr.Expr, roots ...*expr.Expr) *Function {
	return &Function{tape.Compile(vars, roots).Evaluator()}
}

// Eval returns the value of each root at x, NaN where it is undefined. The
// slice is valid until the next call.
func (f *Function) Eval(x []float64) []float64 { return f.evaluator.Eval(x) }

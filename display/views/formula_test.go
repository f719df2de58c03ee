package views

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func TestLaTeX(t *testing.T) {
	x, y, c := expr.Var("x"), expr.Var("y[1, 2]"), expr.Const
	for want, e := range map[string]*expr.Expr{
		`\left(x + 2\right)^{2} + 3`:                  expr.Add(expr.Pow(expr.Add(x, c(2)), 2), c(3)),
		`x - \left(y_{1,2} - 1\right)`:                expr.Sub(x, expr.Sub(y, c(1))),
		`- 2.5 \times 10^{-7}\,x\,y_{1,2}`:            expr.Scale(-2.5e-7, expr.Mul(x, y)),
		`x\,\left(- y_{1,2}\right)`:                   expr.Mul(x, expr.Neg(y)),
		`x\,\cdot 3\,y_{1,2}`:                         expr.Mul(x, expr.Scale(3, y)),
		`2\,\cdot \frac{1}{x}`:                        expr.Scale(2, expr.Div(c(1), x)),
		`\left(x^{2}\right)^{-1}`:                     expr.Pow(expr.Pow(x, 2), -1),
		`\max\left(\left|x\right|, \sqrt{x}\right)`:   expr.Max(expr.Abs(x), expr.Sqrt(x)),
		`\sin\left({\theta}_{0}\right) - {\gamma}`:    expr.Sub(expr.Sin(expr.Var("θ0")), expr.Var("gamma")),
		`\mathit{a\_\$\}{\backslash}{<}b{>}\text{é}}`: expr.Var(`a_$}\<b>é`),
		`0`: expr.Scale(0, x),
	} {
		if got := Expr(e).LaTeX; got != want {
			t.Errorf("%v:\n got %s\nwant %s", e, got, want)
		}
	}
}

func TestLargeFormulasAreCutShort(t *testing.T) {
	x := expr.Var("x")
	terms := make([]*expr.Expr, 200_000)
	chain, product, doubled, nested, nothing := x, x, x, x, expr.Scale(0, x)
	for i := range terms {
		terms[i] = expr.Var(fmt.Sprintf("y[%d]", i+1))
		chain, product, nested = expr.Add(chain, terms[i]), expr.Mul(product, terms[i]), expr.Sin(nested)
	}
	for range 500 {
		doubled = expr.Div(expr.Add(doubled, doubled), expr.Max(doubled, doubled, doubled))
		nothing = expr.Add(nothing, nothing)
	}
	for i, e := range []*expr.Expr{expr.Sum(terms...), chain, product, expr.Norm(terms, 2), doubled, nested, nothing} {
		text := newTypesetter(aloneSymbols).expr(e)
		balanced := strings.Count(text, "{") == strings.Count(text, "}") && strings.Count(text, `\left`) == strings.Count(text, `\right`)
		if len(text) > 2000 || !balanced || !strings.Contains(text, "dots") || i < 4 && !strings.Contains(text, "y_{200000}") {
			t.Errorf("formula %d has %d bytes: %.600s", i, len(text), text)
		}
	}
	if f := Matrix([][]*expr.Expr{terms, terms}); len(f.LaTeX) > 1000 || len(f.Text) > 1000 {
		t.Errorf("the matrix is %.600s", f)
	}
}

func ExampleProblem() {
	x, k := expr.Var("x"), expr.Var("k")
	f := Problem(&solvers.Problem{
		Goal: solvers.Maximize, Objective: expr.Mul(x, k),
		Vars:        []solvers.Variable{{Symbol: x, Hi: math.Inf(1)}, {Symbol: k, Hi: 9, Kind: solvers.Integer}},
		Constraints: []solvers.Constraint{solvers.Le(x, k), solvers.PSD([][]*expr.Expr{{x, k}, {k, x}})},
	})
	fmt.Println(f.Text)
	// Output:
	// maximize   x*k
	// subject to x <= k
	//            psd([[x, k], [k, x]])
	// over       x in [0, inf]
	//            k in 0..9
}

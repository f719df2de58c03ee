package cones_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

func recognise(t *testing.T, vars []*e.Expr, lo, hi float64, cost *e.Expr) (*cones.Program, error) {
	p := &solvers.Problem{Objective: cost}
	for _, v := range vars {
		p.Vars = append(p.Vars, solvers.Variable{Symbol: v, Lo: lo, Hi: hi})
	}
	return cones.Recognise(t.Context(), model.New(p))
}

func quadraticAt(q *cones.Quadratic, columns []float64) (sum float64) {
	for k, u := range q.Operands {
		for at, j := range q.Matrix.Columns(k) {
			copies := cones.Place{Row: k, Col: int(j)}.Copies()
			sum += copies * q.Matrix.Row(k).Value[at] * cones.Value(u.Form, columns) * cones.Value(q.Operands[j].Form, columns)
		}
	}
	return sum
}

// columnsAt gives each column the value of what it stands for. Quadratics may rest on each other, so it goes round until they settle.
func columnsAt(p *cones.Program, x []float64) []float64 {
	nodes := p.Tape.Evaluator()
	nodes.Eval(x)
	columns := append(slices.Clone(x), make([]float64, len(p.Stands))...)
	for range p.Stands {
		for s, stand := range p.Stands {
			if stand.Quadratic != nil {
				columns[len(x)+s] = quadraticAt(stand.Quadratic, columns)
			} else {
				columns[len(x)+s] = nodes.Values[stand.Node]
			}
		}
	}
	return columns
}

// Whatever is recognised is convex along a random chord, and has its own value when the columns have theirs.
func TestWhatIsRecognisedIsConvexAndKeepsItsValue(t *testing.T) {
	rng, vars, recognised := rand.New(rand.NewPCG(1, 2)), exprtest.Vars(2), 0
	for range 4000 {
		f, lo := exprtest.Random(rng, exprtest.Partial, vars, 1+rng.IntN(3)), float64(rng.IntN(4)-2)
		p, err := recognise(t, vars, lo, lo+3, f)
		if err != nil || len(p.Cones) == 0 && p.Curvature == nil {
			continue
		}
		a, b := exprtest.Point(rng, 2, lo, lo+3), exprtest.Point(rng, 2, lo, lo+3)
		middle := []float64{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2}
		fa, fb, fm := exprtest.At(f, vars, a), exprtest.At(f, vars, b), exprtest.At(f, vars, middle)
		if slack := 1e-9 * (1 + math.Abs(fa) + math.Abs(fb)); slack < 1 {
			recognised++
			columns := columnsAt(p, a)
			cost := cones.Value(p.Cost, columns)
			if p.Curvature != nil {
				cost += quadraticAt(p.Curvature, columns)
			}
			if fm > (fa+fb)/2+slack || math.Abs(cost-fa) > slack {
				t.Fatalf("%v is %v, %v and %v along a chord from %v, and its program gives %v", f, fa, fm, fb, a, cost)
			}
		}
	}
	if recognised < 200 {
		t.Errorf("only %d functions were tried", recognised)
	}
}

// The Laplacian of a path is singular, too large for fractions, and in variables without bounds.
func TestALaplacianBecomesSquares(t *testing.T) {
	vars := exprtest.Vars(100)
	var terms []*e.Expr
	for i, v := range vars[1:] {
		terms = append(terms, e.Pow(vars[i], 2), e.Pow(v, 2), e.Scale(-2, e.Mul(vars[i], v)))
	}
	p, err := recognise(t, vars, math.Inf(-1), math.Inf(1), e.Sum(terms...))
	if err != nil || len(p.Curvature.Operands) != len(vars)-1 {
		t.Fatalf("%v, %v", p, err)
	}
	_, err = recognise(t, vars, math.Inf(-1), math.Inf(1), e.Sub(e.Sum(terms...), e.Scale(1e-9, e.Pow(vars[0], 2))))
	if _, ok := errors.AsType[*cones.Obstacle](err); !ok {
		t.Errorf("a form that is just indefinite gave %v", err)
	}
}

package nl

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// A formula is the lines of an expression in a real, an integer and a binary variable, and its value
// as AMPL finds it, without evaluating what does not matter. NaN is an error of evaluation.
type formula struct {
	lines string
	at    func(x []float64) float64
}

func truth(b bool) float64 { return float64(count(b)) }

// strict is a formula that evaluates all its operands.
func strict(head string, f func(v []float64) float64, args ...formula) formula {
	for _, arg := range args {
		head += arg.lines
	}
	return formula{head, func(x []float64) float64 {
		v := make([]float64, len(args))
		for i, arg := range args {
			v[i] = arg.at(x)
		}
		if value := f(v); !slices.ContainsFunc(v, math.IsNaN) && !math.IsInf(value, 0) {
			return value
		}
		return math.NaN()
	}}
}

func branches(lines string, test, then, otherwise formula) formula {
	return formula{lines, func(x []float64) float64 {
		switch holds := test.at(x); holds {
		case 1:
			return then.at(x)
		case 0:
			return otherwise.at(x)
		}
		return math.NaN()
	}}
}

func number(c float64) formula {
	return strict(fmt.Sprintf("n%v\n", c), func([]float64) float64 { return c })
}

func randomVariable(random *rand.Rand) formula {
	j := random.IntN(3)
	return formula{fmt.Sprintf("v%d\n", j), func(x []float64) float64 { return x[j] }}
}

func randomNumber(random *rand.Rand, depth int) formula {
	v := randomVariable(random)
	if depth == 0 {
		return []formula{v, v, number(float64(random.IntN(5)-2) / 2)}[random.IntN(3)]
	}
	a, b, c, d := randomNumber(random, depth-1), randomNumber(random, 0), randomCondition(random, depth-1), randomCondition(random, 0)
	bent := func(v []float64) float64 { return 3*min(v[0]+1, 0) + 2*min(max(v[0], -1), 1) - max(v[0]-1, 0) }
	choices := []formula{
		strict("o0\n", func(v []float64) float64 { return v[0] + v[1] }, a, b),
		strict("o3\n", func(v []float64) float64 { return v[0] / v[1] }, a, v),
		strict("o4\n", func(v []float64) float64 { return math.Mod(v[0], v[1]) }, a, v),
		strict("o55\n", func(v []float64) float64 { return math.Trunc(v[0] / v[1]) }, a, v),
		strict("o57\n", func(v []float64) float64 { return math.Round(v[0]) }, a, number(0)),
		strict("o64\n3\nn3\nn-1\nn2\nn1\nn-1\n", bent, v),
		strict("o59\n2\n", func(v []float64) float64 { return v[0] + v[1] }, c, d),
		strict("o60\n3\n", func(v []float64) float64 { return truth(v[1] == v[0]) + truth(v[2] == v[0]) }, b, a, v),
		branches("o35\n"+c.lines+a.lines+b.lines, c, a, b),
		branches("o35\n"+d.lines+b.lines+a.lines, d, b, a),
	}
	return choices[random.IntN(len(choices))]
}

func randomCondition(random *rand.Rand, depth int) formula {
	a, b := randomNumber(random, max(depth-1, 0)), randomVariable(random)
	compare := func(code int, holds func(a, b float64) bool) formula {
		return strict(fmt.Sprintf("o%d\n", code), func(v []float64) float64 { return truth(holds(v[0], v[1])) }, a, b)
	}
	choices := []formula{
		compare(22, func(a, b float64) bool { return a < b }), compare(23, func(a, b float64) bool { return a <= b }),
		compare(24, func(a, b float64) bool { return a == b }), compare(28, func(a, b float64) bool { return a >= b }),
		compare(29, func(a, b float64) bool { return a > b }), compare(30, func(a, b float64) bool { return a != b }),
		compare(62, func(k, n float64) bool { return n >= k }), compare(63, func(k, n float64) bool { return n <= k }),
		compare(67, func(k, n float64) bool { return n < k }), compare(68, func(k, n float64) bool { return n > k }),
	}
	if depth > 0 && random.IntN(4) > 0 {
		c, d, e := randomCondition(random, depth-1), randomCondition(random, depth-1), randomCondition(random, 0)
		yes, no := number(1), number(0)
		choices = []formula{
			branches("o20\n"+c.lines+d.lines, c, yes, d), branches("o21\n"+c.lines+d.lines, c, d, no),
			branches("o34\n"+c.lines, c, no, yes),
			branches("o70\n3\n"+e.lines+c.lines+d.lines, e, branches("", c, d, no), no), branches("o71\n2\n"+e.lines+c.lines, e, yes, c),
			branches("o72\n"+e.lines+c.lines+yes.lines, e, c, yes), branches("o72\n"+c.lines+d.lines+e.lines, c, d, e),
			strict("o73\n", func(v []float64) float64 { return truth(v[0] == v[1]) }, c, d),
			strict("o74\n3\n", func(v []float64) float64 { return truth(v[0] != v[1] && v[0] != v[2] && v[1] != v[2]) },
				a, b, randomVariable(random)),
		}
	}
	return choices[random.IntN(len(choices))]
}

func readText(t *testing.T, text string) *solvers.Problem {
	t.Helper()
	f, _ := source.New("none.nl", []byte(text))
	p, err := Read(t.Context(), f)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return p
}

func meets(c solvers.Constraint, at func(*expr.Expr) float64) bool {
	miss := expr.Eval(at, c.Body())[0]
	return miss == 0 || miss < 0 && c.Relation != solvers.Equal
}

func TestLogicMeansWhatItDoesInAMPL(t *testing.T) {
	const layout = "g3 1 1 0\n 3 0 1 0 0 1\n 0 1\n 0 0\n 3 3 3\n 0 0 0 1\n 0 0 2 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n" +
		"L0\n%sO0 0\n%sb\n0 -2 2\n0 -2 2\n0 0 1\n"
	random := rand.New(rand.NewPCG(3, 3))
	for range 300 {
		condition, objective := randomCondition(random, random.IntN(4)), randomNumber(random, random.IntN(4))
		text := fmt.Sprintf(layout, condition.lines, objective.lines)
		p := readText(t, text)
		for range 10 {
			x := []float64{[]float64{-2, -0.5, 0, 0.5, 1, 2}[random.IntN(6)], float64(random.IntN(5) - 2), float64(random.IntN(2))}
			at := func(v *expr.Expr) float64 { return x[slices.Index(p.Symbols(), v)] }
			got, want := expr.Eval(at, p.Objective)[0], objective.at(x)
			if got != want && !math.IsNaN(want) {
				t.Fatalf("at %v the objective %v is %v, want %v:\n%s", x, p.Objective, got, want, objective.lines)
			}
			if want := condition.at(x); meets(p.Constraints[0], at) != (want == 1) && !math.IsNaN(want) {
				t.Fatalf("at %v the constraint %v is not %v:\n%s", x, p.Constraints[0], want, condition.lines)
			}
		}
	}
}

func TestComplementarityFollowsTheBounds(t *testing.T) {
	const layout = "g3 1 1 0\n 2 1 0 0 0\n 0 0 1 0 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 1 0\n 0 0\n 0 0 0 0 0\n" +
		"C0\nn0\nr\n5 %d 1\nb\n%s\n3\nJ0 1\n1 1\n"
	for kind, bounds := range []string{"3", "2 -1", "1 1", "0 -1 1"} {
		p := readText(t, fmt.Sprintf(layout, kind, bounds))
		for i := range 9 {
			x, f, v := float64(i%3-1), float64(i/3-1), p.Vars[0]
			at := func(symbol *expr.Expr) float64 { return map[bool]float64{true: x, false: f}[symbol == v.Symbol] }
			if want := f == 0 || f > 0 && x == v.Lo || f < 0 && x == v.Hi; meets(p.Constraints[0], at) != want {
				t.Errorf("with the bounds %q, %v at x1 = %v and x2 = %v should be %v", bounds, p.Constraints[0], x, f, want)
			}
		}
	}
}

func TestOnlyProvedResultsHaveTheCodeOfSolved(t *testing.T) {
	x := solvers.Free(expr.Var("x"))
	m := &Model{Problem: &solvers.Problem{Vars: []solvers.Variable{x}}, options: []int{1, 1, 0}, vars: 1, rowStarts: []int{0}}
	for _, c := range []struct {
		status solvers.Status
		stop   solvers.Stop
		want   string
	}{
		{solvers.Optimal, solvers.StopDone, "1\n1\n2.5\nobjno 0 0\n"},
		{solvers.Feasible, solvers.StopDone, "1\n1\n2.5\nobjno 0 400\n"},
		{solvers.Feasible, solvers.StopTime, "1\n1\n2.5\nobjno 0 402\n"},
		{solvers.Unknown, solvers.StopInterrupt, "1\n0\nobjno 0 471\n"},
	} {
		r := &solvers.Result{Problem: m.Problem, Status: c.status, Stopped: c.stop, X: []float64{2.5}}
		got := string(m.Solution(r, "a\n\nOptions\nb"))
		if !strings.HasSuffix(got, c.want) || !strings.HasPrefix(got, "a\nb\n\nOptions\n3\n1\n1\n0\n") {
			t.Errorf("%s, stopped by %s:\n%s", c.status, c.stop, got)
		}
	}
}

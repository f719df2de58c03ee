package formats_test

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// A known problem has an optimum that was worked out by hand, or that its collection gives.
type known struct {
	title string
	*solvers.Problem
	optimum float64
}

// awkward is a maximisation with a constant, every kind of bound, a ranged row, and names that need changing.
func awkward(t *testing.T, whole bool) known {
	const text = `Maximize
 3 inflow + 2 end - e1 + fixed - low + 0 RHS + 7
Subject To
 bounds: 1 <= inflow + end <= 6.5
 free: e1 - inflow >= -6
 low: low + RHS = 0
Bounds
 inflow <= 4
 e1 free
 fixed = 2.5
 -inf <= low <= -1
 -3 <= RHS <= 5
%sEnd
`
	if whole {
		return known{"whole", readProblem(t, formattest.Write(t, "a.lp", fmt.Sprintf(text, "General\n inflow end\n"))), 32.5}
	}
	return known{"real", readProblem(t, formattest.Write(t, "a.lp", fmt.Sprintf(text, ""))), 33.5}
}

func fromLP(t *testing.T, title, text string, optimum float64) known {
	return known{title, readProblem(t, formattest.Write(t, "a.lp", text)), optimum}
}

func public(t *testing.T, name string, optimum float64) known {
	return known{name, readProblem(t, solvertest.Shared(t, "data/"+name)), optimum}
}

func linearProblems(t *testing.T) []known {
	s, long := expr.Var("s[1, 2]"), expr.Var(strings.Repeat("long", 100))
	spin := &solvers.Problem{
		Objective:   expr.Add(s, long),
		Constraints: []solvers.Constraint{solvers.Ge(s, expr.Const(-0.5)), solvers.Le(expr.Sub(s, s), expr.Const(1))},
		Vars:        []solvers.Variable{{Symbol: s, Lo: -1, Hi: 1, Kind: solvers.Spin}, {Symbol: long, Lo: 2, Hi: 3}},
	}
	return []known{
		awkward(t, false), awkward(t, true), {"spin", spin, 3}, public(t, "netlib/afiro.mps", -464.7531429),
		fromLP(t, "convex", "min\n - 3 x + [ 2 x^2 + 2 x * y + 2 y^2 ] / 2 + 1\nst\n x + y <= 5\nbounds\n y free\nend\n", -2),
	}
}

// agree runs a peer, and holds the numbers that follow a label in its output against the optima.
func agree(t *testing.T, problems []known, label, program string, args ...string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = t.TempDir()
	output, _ := command.CombinedOutput()
	values := regexp.MustCompile(label+`\s*(\S+)`).FindAllSubmatch(output, -1)
	if len(values) != len(problems) {
		t.Fatalf("%s %q gave %d values:\n%s", program, args, len(values), output)
	}
	for i, k := range problems {
		const peersTolerance = 1e-5
		got, _ := strconv.ParseFloat(string(values[i][1]), 64)
		if !(math.Abs(got-k.optimum) <= peersTolerance*max(1, math.Abs(k.optimum))) {
			t.Errorf("%s, file %d: %s finds %s, want %v", k.title, i, program, values[i][1], k.optimum)
		}
	}
}

func saveEach(t *testing.T, problems []known, names ...string) (saved []known, paths []string) {
	for _, name := range names {
		for _, k := range problems {
			saved, paths = append(saved, known{k.title + " as " + name, k.Problem, k.optimum}), append(paths, save(t, k.Problem, name))
		}
	}
	return saved, paths
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("runs another solver")
	}
}

func TestHiGHSReadsWhatIsWritten(t *testing.T) {
	skipIfShort(t)
	const script = `import sys, highspy
for path in sys.argv[1:]:
    h = highspy.Highs()
    h.silent()
    h.readModel(path)
    h.run()
    print("optimum", h.getObjectiveValue())`
	problems, paths := saveEach(t, linearProblems(t), "a.mps", "a.lp")
	agree(t, problems, "optimum", solvertest.Python(t, "highspy"), append([]string{"-c", script}, paths...)...)
}

func TestSCIPReadsWhatIsWritten(t *testing.T) {
	skipIfShort(t)
	const box = "bounds\n x <= 5\n y <= 4\n z <= 3\n"
	common := append(linearProblems(t),
		fromLP(t, "disc", "max\n x + y\nst\n z + [ x^2 + x * y + y^2 ] <= 3\nend\n", 2),
		fromLP(t, "sos1", "max\n x + y + z\nst\n"+box+"sos\n S1:: x:1 y:2\nend\n", 8),
		fromLP(t, "sos2", "max\n x + y + 2 z\nst\n"+box+"sos\n S2:: x:1 y:2 z:3\nend\n", 10))
	indicators := fromLP(t, "indicators", "max\n x + y + z\nst\n b = 1 -> x <= 1\n b = 0 -> y + z = 2\n"+box+"binary\n b\nend\n", 8)
	x := expr.Var("x")
	broken, _ := expr.Piecewise(x, []float64{1, 2, 4, 5}, []float64{3, 4, 0, -1})
	bends := &solvers.Problem{Objective: broken, Vars: []solvers.Variable{solvers.Free(x)}}
	minimax := &solvers.Problem{
		Objective: expr.Max(expr.Scale(3, x), expr.Min(expr.Sub(expr.Const(2), x), expr.Const(3)), expr.Const(0)),
		Vars:      []solvers.Variable{{Symbol: x, Lo: -100, Hi: 100}},
	}

	problems, paths := saveEach(t, append(slices.Clone(common), indicators), "a.mps.gz", "a.lp")
	more, morePaths := saveEach(t, append(common, known{"piecewise", bends, -1}, known{"minimax", minimax, 1.5},
		public(t, "minlplib/ex1222.nl", 1.076543083)), "a.nl")
	var args []string
	for _, path := range append(paths, morePaths...) {
		args = append(args, "-c", "read "+path+" optimize")
	}
	agree(t, append(problems, more...), `Primal Bound +:`, solvertest.Need(t, "scip"), append(args, "-c", "quit")...)
}

// Ipopt reads with AMPL's own library, which takes derivatives only where the header says that they are.
func TestIpoptReadsWhatIsWritten(t *testing.T) {
	skipIfShort(t)
	free, both, cost, row := expr.Var("free"), expr.Var("both"), expr.Var("cost"), expr.Var("row")
	one := expr.Const(1)
	shared, inRows, inCost := expr.Exp(both), expr.Pow(row, 2), expr.Sub(cost, expr.Const(3))
	p := &solvers.Problem{
		Objective: expr.Sum(shared, free, expr.Pow(inCost, 2), expr.Pow(inCost, 4), expr.Neg(row)),
		Vars:      []solvers.Variable{solvers.Free(free), solvers.Free(cost), solvers.Free(row), solvers.Free(both)},
		Constraints: []solvers.Constraint{
			solvers.Ge(free, one), solvers.Ge(shared, expr.Const(2)),
			solvers.Le(inRows, expr.Const(4)), solvers.Le(expr.Add(inRows, free), expr.Const(9)),
		},
	}
	agree(t, []known{{"shared", p, 1}}, `Objective\.+: +\S+`, solvertest.Need(t, "ipopt"), save(t, p, "a.nl"))
}

func TestCSDPReadsWhatIsWritten(t *testing.T) {
	skipIfShort(t)
	x, y, one := expr.Var("x"), expr.Var("y"), expr.Const(1)
	hyperbola := &solvers.Problem{
		Objective: expr.Sum(x, y, expr.Const(-10)), Vars: []solvers.Variable{{Symbol: x, Lo: 2, Hi: 9}, solvers.Free(y)},
		Constraints: []solvers.Constraint{solvers.Le(y, x), solvers.PSD([][]*expr.Expr{{x, one}, {one, y}})},
	}
	maximum := awkward(t, false)
	if back := readProblem(t, save(t, maximum.Problem, "a.dat-s")); back.Goal != solvers.Maximize {
		t.Errorf("the goal is read back as %v", back.Goal)
	}
	maximum.optimum *= -1 // the format only minimises
	for _, k := range []known{{"hyperbola", hyperbola, -7.5}, maximum, public(t, "sdplib/truss1.dat-s", -8.999996)} {
		agree(t, []known{k}, "Dual objective value:", solvertest.Need(t, "csdp"), save(t, k.Problem, "a.dat-s"))
	}
}

package formats_test

import (
	"flag"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

var everyFile = flag.Bool("all", false, "take the large public problems through a round trip too")

func save(t *testing.T, p *solvers.Problem, name string) (path string) {
	t.Helper()
	files, err := formats.Encode(t.Context(), p, filepath.Join(t.TempDir(), name))
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range files {
		if err := os.WriteFile(f.Path, f.Data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return files[0].Path
}

func readProblem(t *testing.T, path string) *solvers.Problem {
	t.Helper()
	data, err := formats.Read(t.Context(), path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return data.Problem
}

// plainlyNamed returns p with names that no format changes, since .nl files keep no order to go by.
func plainlyNamed(p *solvers.Problem) *solvers.Problem {
	q, renamed := *p, map[*expr.Expr]*expr.Expr{}
	q.Vars, q.Constraints, q.Start = slices.Clone(p.Vars), slices.Clone(p.Constraints), map[*expr.Expr]float64{}
	for j, v := range p.Vars {
		q.Vars[j].Symbol = expr.Var(fmt.Sprint("v", j))
		renamed[v.Symbol] = q.Vars[j].Symbol
		if x, given := p.Start[v.Symbol]; given {
			q.Start[q.Vars[j].Symbol] = x
		}
	}
	for e := range expr.Walk(p.Exprs()...) {
		if args := slices.Clone(e.Args()); e.Op() != expr.OpVar {
			for i := range args {
				args[i] = renamed[args[i]]
			}
			renamed[e] = e.With(args)
		}
	}
	q.Objective = renamed[p.Objective]
	for k := range q.Constraints {
		c := &q.Constraints[k]
		c.Left, c.Right = renamed[c.Left], renamed[c.Right]
	}
	return &q
}

// A probe is what a problem says at one point: its objective, then the entries of its matrices, then the sorted
// amounts by which its other constraints are missed.
func probe(p *solvers.Problem, at func(j int, v solvers.Variable) float64) []float64 {
	x := map[*expr.Expr]float64{}
	for j, v := range p.Vars {
		x[v.Symbol] = at(j, v)
	}
	ordered, misses := []*expr.Expr{p.Cost()}, []*expr.Expr(nil)
	for _, c := range p.Constraints {
		if c.IsScalar() {
			misses = append(misses, c.Body())
		} else {
			ordered = c.AppendExprs(ordered)
		}
	}
	values := expr.Eval(func(symbol *expr.Expr) float64 { return x[symbol] }, append(ordered, misses...)...)
	slices.Sort(values[len(ordered):])
	return values
}

// checkSame holds what was read back against the original, at a point near 1. Variables are matched by name, or by place.
func checkSame(t *testing.T, want, got *solvers.Problem, byName bool) {
	t.Helper()
	if got.Goal != want.Goal || len(got.Vars) != len(want.Vars) {
		t.Fatalf("the goal is %v over %d variables, want %v over %d", got.Goal, len(got.Vars), want.Goal, len(want.Vars))
	}
	places := map[string]int{}
	for j, v := range want.Vars {
		places[v.Symbol.Name()] = j
	}
	place := func(j int, v solvers.Variable) int {
		if byName {
			return places[v.Symbol.Name()]
		}
		return j
	}
	for j, v := range got.Vars {
		if w := want.Vars[place(j, v)]; v.Lo != w.Lo || v.Hi != w.Hi || v.Kind != w.Kind ||
			byName && got.Start[v.Symbol] != want.Start[w.Symbol] {
			t.Fatalf("a variable is %+v, want %+v", v, w)
		}
	}
	at := func(j int, v solvers.Variable) float64 {
		return v.Nearest(0.5 + rand.New(rand.NewPCG(1, uint64(place(j, v)))).Float64())
	}
	a, b := probe(want, at), probe(got, at)
	if len(a) != len(b) {
		t.Fatalf("there are %d values, want %d", len(b), len(a))
	}
	for i := range a {
		const summation = 1e-9 // the terms may be added in another order
		if math.IsNaN(a[i]) != math.IsNaN(b[i]) || math.Abs(a[i]-b[i]) > summation*max(1, math.Abs(a[i])) {
			t.Fatalf("value %d is %v, want %v", i, b[i], a[i])
		}
	}
}

func TestPublicProblemsSurviveARoundTrip(t *testing.T) {
	if testing.Short() {
		t.Skip("reads hundreds of files")
	}
	const largestPlain, largestPacked = 60 << 10, 6 << 10
	targets := map[string][]string{
		".mps": {".mps", ".lp", ".nl"}, ".qps": {".mps", ".lp", ".nl"}, ".lp": {".lp"}, ".nl": {".nl"}, ".dat-s": {".dat-s"},
	}
	root, tried := solvertest.Shared(t, "data"), 0
	fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, _ error) error {
		name, packed := strings.CutSuffix(strings.ToLower(path), ".gz")
		info, _ := entry.Info()
		if targets[filepath.Ext(name)] == nil || !*everyFile && (info.Size() > largestPlain || packed && info.Size() > largestPacked) {
			return nil
		}
		tried++
		t.Run(path, func(t *testing.T) {
			p := readProblem(t, filepath.Join(root, path))
			for _, extension := range targets[filepath.Ext(name)] {
				if extension == ".nl" {
					p = plainlyNamed(p)
				}
				checkSame(t, p, readProblem(t, save(t, p, "a"+extension)), extension == ".nl")
			}
		})
		return nil
	})
	if t.Log(tried, "problems"); tried < 100 {
		t.Errorf("only %d problems were found", tried)
	}
}

func TestNamesAreMadeSafe(t *testing.T) {
	wanted := []string{
		"x[1, 2]", "x(1,2)", "ship[São Paulo, \"a\nb\"]", "θ", "end", "RHS", "inflow", "e1", "2nd", "same", "same", "", "a = b",
	}
	p := &solvers.Problem{}
	for _, name := range wanted {
		v := solvers.Free(expr.Var(name))
		c := solvers.Ge(v.Symbol, expr.Const(1))
		c.Name = name
		p.Vars, p.Constraints = append(p.Vars, v), append(p.Constraints, c)
	}
	oneLine := `x[1, 2]|x(1,2)|ship[São Paulo, "a b"]|θ|end|RHS|inflow|e1|2nd|same|same_2|x12|a = b`
	for name, want := range map[string]string{
		"a.mps":      "x[1,2]|x(1,2)|ship[Sao_Paulo,a_b]|theta|end|RHS_|inflow|e1|2nd|same|same_2|x12|a_=_b",
		"a.LP.gz":    "x(1,2)_2|x(1,2)|ship(Sao_Paulo,a_b)|theta|end_|RHS|_inflow|_e1|_2nd|same|same_2|x12|a___b",
		"a.nl.gz":    oneLine,
		"a.dat-s.gz": oneLine,
	} {
		back := readProblem(t, save(t, p, name))
		var names []string
		for _, v := range back.Vars {
			names = append(names, v.Symbol.Name())
		}
		if got := strings.Join(names, "|"); got != want || back.Constraints[2].Name != names[2] {
			t.Errorf("%s has the constraint %s and the variables\n%s, want\n%s", name, back.Constraints[2].Name, got, want)
		}
	}
}

func TestLogicKeepsItsForm(t *testing.T) {
	p := readProblem(t, formattest.Write(t, "a.lp", logicLP))
	for _, name := range []string{"a.mps", "a.lp"} {
		if diff := cmp.Diff(logicWant, describeProgram(readProblem(t, save(t, p, name)))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
	x, y, z := p.Vars[0].Symbol, p.Vars[1].Symbol, p.Vars[2].Symbol
	one := expr.Const(1)
	p.Constraints = append(p.Constraints[:3], solvers.Complements(z, expr.Sub(x, one)),
		solvers.Or(solvers.Le(x, one), solvers.And(solvers.Ge(y, one), solvers.Eq(z, y))))
	const want = `min x + y + z + b
c1: complements(z, -1 + x)
on: implies(b, x <= 4)
off: implies(1 - b, y == 0)
c4: x <= 1 or [1 <= y, z == y]
: sos1([x, y])
`
	if got := describeProgram(readProblem(t, save(t, p, "a.nl"))); !strings.HasPrefix(got, want) {
		t.Errorf("got\n%s", got)
	}
}

func TestEveryOperationIsWrittenToNL(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	vars := []solvers.Variable{{Symbol: x, Lo: -2, Hi: 0.9}, {Symbol: y, Lo: 1.2, Hi: 3}}
	doubled := expr.Sin(x) // as a tree it would have 2^60 leaves
	for range 60 {
		doubled = expr.Sin(expr.Add(doubled, expr.Mul(doubled, y)))
	}
	terms := []*expr.Expr{
		expr.Norm([]*expr.Expr{x, y}, 2), expr.Norm([]*expr.Expr{expr.Neg(x), y}, 3),
		expr.Elementary([]*expr.Expr{x, y, expr.Exp(x), y}, 3),
		expr.Div(expr.Add(x, y), expr.Const(3)), expr.Div(x, y), expr.Power(y, x), expr.Power(expr.Const(10), x), expr.Atan2(x, y),
		expr.Min(x, y, expr.Const(1)), expr.Max(x, y), expr.Sign(x), expr.Sign(expr.Neg(y)), expr.Scale(0, expr.Log(expr.Neg(y))), doubled,
	}
	for _, f := range []func(*expr.Expr) *expr.Expr{
		expr.Abs, expr.Sqrt, expr.Exp, expr.Log, expr.Cos, expr.Tan, expr.Tanh, expr.Asin, expr.Acos, expr.Atan, expr.Asinh,
		expr.Erf, expr.Floor, expr.Ceil,
	} {
		terms = append(terms, f(x))
	}
	for _, term := range terms {
		p := &solvers.Problem{Goal: solvers.Maximize, Objective: expr.Add(term, y), Vars: vars, Start: map[*expr.Expr]float64{y: 2}}
		p.Constraints = []solvers.Constraint{solvers.Le(expr.Scale(2, term), x)}
		checkSame(t, p, readProblem(t, save(t, p, "a.nl")), true)
	}
}

func TestExtremaComeBackAsSuch(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	p := &solvers.Problem{Vars: []solvers.Variable{{Symbol: x, Lo: -5, Hi: 5}, solvers.Free(y)}}
	for _, p.Objective = range []*expr.Expr{
		expr.Max(x, expr.Const(0)), expr.Min(expr.Const(0), expr.Neg(x)), expr.Max(expr.Scale(3, x), expr.Min(expr.Exp(x), expr.Const(2))),
		expr.Max(x, y, expr.Min(x, expr.Const(1))),
	} {
		if got := readProblem(t, save(t, p, "a.nl")).Objective; got.String() != p.Objective.String() {
			t.Errorf("%v comes back as %v", p.Objective, got)
		}
	}
}

func TestWhatAFormatCannotHoldIsAnError(t *testing.T) {
	x, zero := expr.Var("x"), expr.Const(0)
	with := func(c solvers.Constraint) *solvers.Problem {
		return &solvers.Problem{Vars: []solvers.Variable{solvers.Free(x)}, Constraints: []solvers.Constraint{c}}
	}
	matrix, either := with(solvers.PSD([][]*expr.Expr{{x}})), with(solvers.Or(solvers.Le(x, zero), solvers.Ge(x, expr.Const(1))))
	huge := with(solvers.Le(expr.Scale(1e300, expr.Add(expr.Scale(1e300, x), x)), zero))
	for _, c := range []struct {
		p          *solvers.Problem
		name, want string
	}{
		{with(solvers.Le(expr.Sin(x), zero)), "a.mps", "sin(x), which is not linear or quadratic; .nl can"},
		{with(solvers.Le(expr.Pow(x, 2), zero)), "a.dat-s", "x^2, which is not linear"},
		{with(solvers.Le(x, expr.Const(1e25))), "a.lp", "the limit 1e+25"},
		{matrix, "a.lp", ".dat-s can"},
		{matrix, "a.nl", ".dat-s can"},
		{either, "a.mps", "x <= 0 or x >= 1; .nl can"},
		{either, "a.dat-s", "x <= 0 or x >= 1"},
		{huge, "a.nl", "overflows"},
		{huge, "a.mps", "overflows"},
		{&solvers.Problem{Goal: solvers.Saddle}, "a.nl", "saddle"},
		{matrix, "a.csv", ".mps, .lp, .nl or .dat-s"},
	} {
		if _, err := formats.Encode(t.Context(), c.p, c.name); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.name, err, c.want)
		}
	}
}

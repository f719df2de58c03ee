package formats_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/linear"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
)

const freeMPS = `* café
NAME demo
OBJSENSE
    MAX
ROWS
 N profit
 N unused
 L cap
 G need
 E up
 E down
COLUMNS
 a profit 3 cap 2
 a unused 9 need 1.5D0
 M1 'MARKER' 'INTORG'
 b profit -1 up 1
 k down 1
 M2 'MARKER' 'INTEND'
 c cap 1
 d need 1
 e up 2
 f down 2
 g cap 4
RHS
 rhs cap 10 profit -7
 rhs up 4 down 4
 other cap 99
RANGES
 cap 3 up 2
 down -2
BOUNDS
 UP bnd a -1
 LI bnd k -2
 FR bnd c
 FX bnd d 2.5
 MI bnd e
 UP bnd e 1e30
 BV bnd f
 LO bnd g 2
 SC bnd g 5
ENDATA
`

const fixedMPS = `NAME          SPACES
ROWS
 N  COST
 G  ROW 1
COLUMNS
    MY X      COST      1.             ROW 1     2.                     00000010
    MY Y      ROW 1     -.5            $ a remark
RHS
              ROW 1     4.
BOUNDS
 UP B 1       MY Y      8.
QUADOBJ
    MY X      MY X      4.
    MY X      MY Y      3.
ENDATA
`

const cplexLP = `\ café
Maximize
 obj: 3x + 2.5e1y - z[1,2]
   + [ 4 x^2 - 2 x * y ] / 2 + 7
Subject To
 c1: x + y <= 4
 - x + 2e >= -1e1 \ e is a variable
 bin: -2 <= x - y =< 2
 c4: x + z[1,2]
   = 3
Bounds
 x <= 40
 -inf <= y <= 1
 z[1,2] free
 2 >= e
Generals
 x
Binary
 b
End
`

// The sets are in the layouts of Gurobi, lp_solve and Xpress.
const logicMPS = `NAME logic
ROWS
 N cost
 L on
 E off
COLUMNS
 x cost 1 on 1
 y cost 1 off 1
 z cost 1
 b cost 1
RHS
 rhs on 4
BOUNDS
 BV bnd b
SOS
 S1 one
    x 1
    y 2
 S2 SOS two 1
    z:-1
    y:3
    x:2
 S1 last
    last y 1
    last z 2
INDICATORS
 IF on b 1
 IF off b 0
ENDATA
`

const logicLP = `Minimize
 x + y + z + b
Subject To
 on: b = 1 -> x <= 4
 off: b = 0 -> y = 0
Binary
 b
SOS
 one: S1:: x:1 y:2
 two: S2 ::
  z : -1
  y:3 x:2
 last: S1:: y:1 z:2
End
`

const logicWant = `min x + y + z + b
on: implies(b, x <= 4)
off: implies(1 - b, y == 0)
one: sos1([x, y])
two: sos2([z, x, y])
last: sos1([y, z])
x real [0, +Inf]
y real [0, +Inf]
z real [0, +Inf]
b integer [0, 1]`

func describeProgram(p *solvers.Problem) string {
	lines := []string{fmt.Sprint([]string{"min ", "max "}[p.Goal], p.Objective)}
	for _, c := range p.Constraints {
		lines = append(lines, fmt.Sprintf("%s: %v", c.Name, c))
	}
	for _, v := range p.Vars {
		lines = append(lines, fmt.Sprintf("%v %s [%v, %v]", v.Symbol, []string{"real", "integer"}[v.Kind], v.Lo, v.Hi))
	}
	return strings.Join(lines, "\n")
}

func TestLinearProgramsInEveryForm(t *testing.T) {
	for _, c := range []struct{ name, sample, want string }{
		{"free.mps", freeMPS, `max 3*a - b + 7
cap: 2*a + c + 4*g >= 7
cap: 2*a + c + 4*g <= 10
need: 1.5*a + d >= 0
up: b + 2*e >= 4
up: b + 2*e <= 6
down: k + 2*f >= 2
down: k + 2*f <= 4
: g >= 2*on(g)
: g <= 5*on(g)
a real [-Inf, -1]
b integer [0, 1]
k integer [-2, +Inf]
c real [-Inf, +Inf]
d real [2.5, 2.5]
e real [-Inf, +Inf]
f integer [0, 1]
g real [0, 5]
on(g) integer [0, 1]`},
		{"fixed.mps", fixedMPS, `min MY X + 2*MY X^2 + 3*MY X*MY Y
ROW 1: 2*MY X - 0.5*MY Y >= 4
MY X real [0, +Inf]
MY Y real [0, 8]`},
		{"logic.mps", logicMPS, logicWant},
		{"logic.lp", logicLP, logicWant},
		{"cplex.lp", cplexLP, `max 3*x + 25*y - z[1,2] + 0.5*(4*x^2 - 2*x*y) + 7
c1: x + y <= 4
: -x + 2*e >= -10
bin: x - y >= -2
bin: x - y <= 2
c4: x + z[1,2] == 3
x integer [0, 40]
y real [-Inf, 1]
z[1,2] real [-Inf, +Inf]
e real [0, 2]
b integer [0, 1]`},
	} {
		check := func(t *testing.T, path string) {
			data, err := formats.Read(t.Context(), path, formats.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(c.want, describeProgram(data.Problem)); diff != "" {
				t.Fatal(diff)
			}
		}
		check(t, formattest.Write(t, "no-extension", c.sample))
		formattest.Each(t, c.name, c.sample, check)
	}
}

func TestMalformedLinearProgramsNameTheirLine(t *testing.T) {
	samples := map[string]string{"a.mps": freeMPS, "b.mps": fixedMPS, "a.lp": cplexLP}
	for _, c := range []struct{ name, old, new, want string }{
		{"a.mps", "ENDATA\n", "", ":40: the file ends without ENDATA"},
		{"a.mps", "MAX", "BIG", ":4: expected MIN or MAX"},
		{"a.mps", " G need", " X need", ":9: expected a row's type"},
		{"a.mps", " G need", " G cap", `:9: the row "cap" is listed twice`},
		{"a.mps", " c cap 1", " c cup 1", `:19: the row "cup" is not listed`},
		{"a.mps", " c cap 1", " c cap nan", ":19: expected a finite number"},
		{"a.mps", " c cap 1", " c cap 1 cap 2", ":19: the column \"c\" has two entries"},
		{"a.mps", "other cap", "rhs cap", ":27: the row \"cap\" has two right sides"},
		{"a.mps", "FR bnd c", "LO bnd c inf", ":34: the column \"c\" cannot have the bound"},
		{"a.mps", "FX bnd d 2.5", "FX bnd d", ":35: expected a number"},
		{"a.mps", "ENDATA", "PWLOBJ\nENDATA", ":41: the section PWLOBJ is not supported"},
		{"a.mps", "ENDATA", "SOS\n S1 s\n    q 1\nENDATA", `:43: the set has the member "q"`},
		{"a.mps", "ENDATA", "INDICATORS\n IF cap a 1\nENDATA", `:42: the indicator "a" is not a binary`},
		{"b.mps", "8.", "8,5", ":11: expected a number"},
		{"a.lp", "End\n", "", ":19: the file ends without End"},
		{"a.lp", "Maximize", "max:", ":2: expected Minimize or Maximize"},
		{"a.lp", "x + y <= 4", "x y <= 4", ":6: expected +, -, <=, >= or ="},
		{"a.lp", "x + y <= 4", "x <= 4 - y", ":6: expected a new line"},
		{"a.lp", "x + y <= 4", "x <= y", ":6: expected a number"},
		{"a.lp", "x + y <= 4", "b = 2 -> x <= 4", ":6: before -> there must be"},
		{"a.lp", "End", "SOS\n x:1\nEnd", ":21: expected a set"},
		{"a.lp", "x^2", "x^3", `:4: expected ^ 2`},
		{"a.lp", "3x", "3e999x", ":3: expected a finite number"},
		{"a.lp", "x <= 40", "x >= inf", ":12: \"x\" has an infinite bound"},
	} {
		path := formattest.Write(t, c.name, strings.Replace(samples[c.name], c.old, c.new, 1))
		if _, err := formats.Read(t.Context(), path, formats.Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.new, err, c.want)
		}
	}
}

func TestWhatProgramsDisagreeOnIsSettledByAnArgument(t *testing.T) {
	const head = "ROWS\n N cost\n L a\n L b\nCOLUMNS\n x cost 1 a 2\n"
	for _, c := range []struct {
		rest    string
		options formats.Options
		want    string
	}{
		{" x a 3\n", formats.Options{}, `:7: the column "x" has two entries in the row "a"; say repeated = "sum"`},
		{" x a 3\n", formats.Options{Repeated: "sum"}, "a: 5*x <= 0"},
		{" y a 1\n x a 3\n", formats.Options{Repeated: "first"}, "a: 2*x + y <= 0"},
		{" x a 3\n", formats.Options{Repeated: "last"}, "a: 3*x <= 0"},
		{" x b 1\nRHS\n one a 1\n two b 2\n", formats.Options{}, `:10: the vector "two" could add to "one"`},
		{" x b 1\nRHS\n one a 1\n two b 2\n", formats.Options{Vectors: "all"}, "b: x <= 2"},
		{" x b 1\nRHS\n one a 1\n two b 2\n", formats.Options{Vectors: "first"}, "b: x <= 0"},
		{"QSECTION cost\n x y 1\n y x 1\n", formats.Options{}, ":9: QSECTION holds one triangle"},
	} {
		data, err := formats.Read(t.Context(), formattest.Write(t, "a.mps", head+c.rest+"ENDATA\n"), c.options)
		got := fmt.Sprint(err)
		if err == nil {
			got = describeProgram(data.Problem)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q with %+v: got %s, want %s", c.rest, c.options, got, c.want)
		}
	}
}

func FuzzMPS(f *testing.F) {
	read := func(ctx context.Context, file *source.File) (*solvers.Problem, error) {
		return linear.ReadMPS(ctx, file, linear.Options{Repeated: []string{"", "sum"}[len(file.Text)%2]})
	}
	fuzzLinear(f, read, freeMPS, fixedMPS, logicMPS)
}

func FuzzLP(f *testing.F) { fuzzLinear(f, linear.ReadLP, cplexLP, logicLP) }

func fuzzLinear(f *testing.F, read func(context.Context, *source.File) (*solvers.Problem, error), seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := source.New("fuzz", data)
		if err != nil {
			return
		}
		linear.IsMPS(file.Text)
		linear.IsLP(file.Text)
		if p, err := read(t.Context(), file); err == nil {
			if err := p.Validate(); err != nil {
				t.Errorf("the reader accepted an invalid problem: %v", err)
			}
		}
	})
}

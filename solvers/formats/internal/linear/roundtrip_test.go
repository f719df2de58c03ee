package linear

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

// A program is a small random one in plain numbers, which are multiples of 1/2 so that nothing rounds.
type program struct {
	maximize  bool
	constant  float64
	objective form
	rows      []form
	variables []variable
}

type variable struct {
	name    string
	lo, hi  float64
	integer bool
}

func (v variable) binary() bool { return v.integer && v.lo == 0 && v.hi == 1 }

// A form is Σ linear[j]·xⱼ + Σ products[i][j]·xᵢxⱼ over j ≤ i, between lo and hi.
type form struct {
	linear   []float64
	products [][]float64 // nil in a linear form
	lo, hi   float64
}

func (f form) at(x []float64) (sum float64) {
	for j, c := range f.linear {
		sum += c * x[j]
	}
	for i, row := range f.products {
		for j, c := range row {
			sum += c * x[i] * x[j]
		}
	}
	return sum
}

func randomProgram(random *rand.Rand, names []string) program {
	n, inf := 1+random.IntN(6), math.Inf(1)
	number := func() float64 { return float64(random.IntN(9)-4) / 2 }
	limits := func() (lo, hi float64) {
		a := number()
		pair := [][2]float64{{0, inf}, {0, 1}, {a, inf}, {-inf, a}, {a, a}, {a, a + 3}, {-inf, inf}}[random.IntN(7)]
		return pair[0], pair[1]
	}
	randomForm := func() form {
		f, quadratic := form{}, random.IntN(3) == 0
		for i := range n {
			if f.linear = append(f.linear, number()); quadratic {
				f.products = append(f.products, make([]float64, i+1))
				f.products[i][random.IntN(i+1)] = 1.5 + float64(random.IntN(2))
			}
		}
		for f.lo, f.hi = limits(); f.lo == -inf && f.hi == inf; {
			f.lo, f.hi = limits()
		}
		return f
	}
	p := program{maximize: random.IntN(2) == 0, constant: number(), objective: randomForm()}
	for range random.IntN(4) {
		p.rows = append(p.rows, randomForm())
	}
	for _, k := range random.Perm(len(names))[:n] {
		lo, hi := limits()
		p.variables = append(p.variables, variable{names[k], lo, hi, random.IntN(2) == 0})
	}
	return p
}

// check holds a problem that was read against p, at a random point.
func (p program) check(got *solvers.Problem, random *rand.Rand) error {
	if len(got.Vars) != len(p.variables) || got.Goal == solvers.Maximize != p.maximize {
		return fmt.Errorf("the goal is %v, over %v", got.Goal, got.Symbols())
	}
	x, values := make([]float64, len(p.variables)), map[*expr.Expr]float64{}
	for _, v := range got.Vars {
		j := slices.Index(p.variables, variable{v.Symbol.Name(), v.Lo, v.Hi, v.Kind == solvers.Integer})
		if j < 0 {
			return fmt.Errorf("there is a variable %+v", v)
		}
		x[j] = float64(random.IntN(1000) + 1)
		values[v.Symbol] = x[j]
	}
	eval := func(e *expr.Expr) float64 { return expr.Eval(func(v *expr.Expr) float64 { return values[v] }, e)[0] }
	if want := p.objective.at(x) + p.constant; eval(got.Objective) != want {
		return fmt.Errorf("the objective is %v", got.Objective)
	}
	var want, read []string
	for _, row := range p.rows {
		for relation, side := range row.sides() {
			want = append(want, fmt.Sprint(row.at(x)+0, relation, side+0))
		}
	}
	for _, c := range got.Constraints {
		relation := map[solvers.Relation]string{solvers.Equal: "=", solvers.AtLeast: ">=", solvers.AtMost: "<="}[c.Relation]
		read = append(read, fmt.Sprint(eval(c.Left)+0, relation, eval(c.Right)+0))
	}
	if !slices.Equal(read, want) {
		return fmt.Errorf("the constraints are %v", got.Constraints)
	}
	return nil
}

// sides yields the relations of a row with their right sides, the lower one first.
func (f form) sides() func(yield func(string, float64) bool) {
	return func(yield func(string, float64) bool) {
		if f.lo == f.hi {
			yield("=", f.lo)
		} else if (math.IsInf(f.lo, 0) || yield(">=", f.lo)) && !math.IsInf(f.hi, 0) {
			yield("<=", f.hi)
		}
	}
}

// A dialect is the layout in which some program writes LP files.
type dialect struct {
	headings                [6]string // minimize, constraints, bounds, general, binary, end
	rowIndent, listIndent   string
	termBreak, listBreak    string // between two terms, and between two declared variables
	labels, emptyHeadings   bool
	bareOnes, binariesFirst bool
}

var dialects = map[string]dialect{
	"PuLP": {
		headings:  [6]string{"Minimize", "Subject To", "Bounds", "Generals", "Binaries", "End"},
		termBreak: " ", listBreak: "\n", labels: true, bareOnes: true,
	},
	"Pyomo": {
		headings:   [6]string{"min", "s.t.", "bounds", "general", "binary", "end"},
		listIndent: "  ", termBreak: "\n", listBreak: "\n  ", labels: true,
	},
	"HiGHS": {
		headings:  [6]string{"min", "st", "bounds", "gen", "bin", "end"},
		rowIndent: " ", listIndent: " ", termBreak: " ", listBreak: "\n ", labels: true, emptyHeadings: true, binariesFirst: true,
	},
	"Gurobi": {
		headings:  [6]string{"Minimize", "Subject To", "Bounds", "Generals", "Binaries", "End"},
		rowIndent: "  ", listIndent: " ", termBreak: " ", listBreak: " ", bareOnes: true, binariesFirst: true,
	},
	"JuMP": {
		headings:  [6]string{"minimize", "subject to", "Bounds", "General", "Binary", "End"},
		termBreak: " ", listBreak: "\n", labels: true,
	},
}

func (d dialect) terms(p program, f form, halved bool) string {
	var terms []string
	for j, c := range f.linear {
		term := fmt.Sprintf("%+g %s", c, p.variables[j].name)
		if d.bareOnes {
			term = strings.NewReplacer("+1 ", "+ ", "-1 ", "- ").Replace(term)
		}
		terms = append(terms, term)
	}
	if f.products != nil {
		scale, closing := 1.0, "]"
		if halved {
			scale, closing = 2, "] / 2"
		}
		terms = append(terms, "+ [")
		for i, row := range f.products {
			for j, c := range row {
				factor := map[bool]string{true: "^ 2", false: "* " + p.variables[j].name}[i == j]
				terms = append(terms, fmt.Sprintf("%+g %s %s", scale*c, p.variables[i].name, factor))
			}
		}
		terms = append(terms, closing)
	}
	return strings.TrimPrefix(strings.Join(terms, d.termBreak), "+ ")
}

func (d dialect) write(p program) string {
	var w strings.Builder
	label := func(name string) string {
		return d.rowIndent + map[bool]string{true: name + ":" + d.termBreak}[d.labels]
	}
	goal := d.headings[0]
	if p.maximize {
		goal = strings.Replace(goal, "in", "ax", 1)
	}
	fmt.Fprintf(&w, "\\* a comment *\\\n%s\n%s%s", goal, label("cost"), d.terms(p, p.objective, true))
	if p.constant != 0 {
		fmt.Fprintf(&w, " %+g", p.constant)
	}
	fmt.Fprintf(&w, "\n%s\n", d.headings[1])
	for i, row := range p.rows {
		for relation, side := range row.sides() {
			fmt.Fprintf(&w, "%s%s%s%s %g\n", label(fmt.Sprint("r", i)), d.terms(p, row, false), d.termBreak, relation, side)
		}
	}
	fmt.Fprintln(&w, d.headings[2])
	lists := map[string][]string{}
	for _, v := range p.variables {
		switch {
		case v.binary():
			lists[d.headings[4]] = append(lists[d.headings[4]], v.name)
			continue
		case v.lo == v.hi:
			fmt.Fprintf(&w, " %s = %g\n", v.name, v.lo)
		case math.IsInf(v.lo, 0) && math.IsInf(v.hi, 0):
			fmt.Fprintf(&w, " %s free\n", v.name)
		case math.IsInf(v.hi, 0):
			fmt.Fprintf(&w, " %s >= %g\n", v.name, v.lo)
		default:
			fmt.Fprintf(&w, " %g <= %s <= %g\n", v.lo, v.name, v.hi)
		}
		if v.integer {
			lists[d.headings[3]] = append(lists[d.headings[3]], v.name)
		}
	}
	order := slices.Clone(d.headings[3:5])
	if d.binariesFirst {
		slices.Reverse(order)
	}
	for _, heading := range order {
		if len(lists[heading]) > 0 || d.emptyHeadings {
			fmt.Fprintf(&w, "%s\n%s%s\n", heading, d.listIndent, strings.Join(lists[heading], d.listBreak))
		}
	}
	return w.String() + d.headings[5] + "\n"
}

// writeMPS writes fixed columns, which are also free ones unless a name has a space.
func writeMPS(p program, random *rand.Rand) string {
	var w strings.Builder
	card := func(kind, first, second string, value any) {
		fmt.Fprintf(&w, " %-2s %-8s  %-8s  %v\n", kind, first, second, value)
	}
	fmt.Fprintf(&w, "NAME          test\nOBJSENSE\n    %s\nROWS\n", map[bool]string{false: "MIN", true: "MAX"}[p.maximize])
	card("N", "cost", "", "")
	sides, ranges := make([]float64, len(p.rows)), make([]float64, len(p.rows))
	for i, row := range p.rows {
		kind, width := "E", row.hi-row.lo
		switch fromBelow := !math.IsInf(row.lo, 0) && (math.IsInf(row.hi, 0) || random.IntN(2) == 0); {
		case fromBelow:
			sides[i], ranges[i], kind = row.lo, width, "G"
		default:
			sides[i], ranges[i], kind = row.hi, -width, "L"
		}
		if !math.IsInf(width, 0) && random.IntN(2) == 0 {
			kind = "E"
		}
		card(kind, fmt.Sprint("r", i), "", "")
	}
	w.WriteString("COLUMNS\n")
	for j, v := range p.variables {
		card("", "M", "'MARKER'", map[bool]string{false: "'INTEND'", true: "'INTORG'"}[v.integer])
		card("", v.name, "cost", p.objective.linear[j])
		for i, row := range p.rows {
			card("", v.name, fmt.Sprint("r", i), row.linear[j])
		}
	}
	w.WriteString("RHS\n")
	card("", "rhs", "cost", -p.constant)
	for i, side := range sides {
		card("", "rhs", fmt.Sprint("r", i), side)
	}
	w.WriteString("RANGES\n")
	for i, width := range ranges {
		if !math.IsInf(width, 0) {
			card("", "range", fmt.Sprint("r", i), width)
		}
	}
	w.WriteString("BOUNDS\n")
	for _, v := range p.variables {
		if !v.binary() {
			card("LO", "bound", v.name, max(v.lo, -1e30))
			card("UP", "bound", v.name, min(v.hi, 1e30))
		}
	}
	matrix := func(heading string, f form, diagonal, below, above float64) {
		if f.products != nil {
			fmt.Fprintln(&w, heading)
		}
		for i, row := range f.products {
			card("", p.variables[i].name, p.variables[i].name, diagonal*row[i])
			for j, c := range row[:i] {
				if card("", p.variables[i].name, p.variables[j].name, below*c); above != 0 {
					card("", p.variables[j].name, p.variables[i].name, above*c)
				}
			}
		}
	}
	for i, row := range p.rows {
		if random.IntN(2) == 0 {
			matrix(fmt.Sprint("QCMATRIX   r", i), row, 1, 0.5, 0.5)
		} else {
			matrix(fmt.Sprint("QSECTION   r", i), row, 2, 1, 0)
		}
	}
	if random.IntN(4) == 0 {
		w.WriteString("ENDATA\nNAME          test\n")
	}
	if triangles := []string{"QUADOBJ", "QSECTION", "QSECTION   cost"}; random.IntN(4) > 0 {
		matrix(triangles[random.IntN(len(triangles))], p.objective, 2, 1, 0)
	} else {
		matrix("QMATRIX", p.objective, 2, 1, 1)
	}
	return w.String() + "ENDATA\n"
}

func file(t *testing.T, text string) *source.File {
	t.Helper()
	f, err := source.New("a", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// lpNames are mostly words that mean something else as well.
var lpNames = strings.Fields(`x e2 z[1,2] w(a_b) größe q.r free Free inf infinity min max Max st ST bound bounds gen Gen general
	int integer bin Bin binary semi sos end End`)

func TestLPRoundTrip(t *testing.T) {
	for name, d := range dialects {
		random := rand.New(rand.NewPCG(1, 1))
		for range 1000 {
			p := randomProgram(random, lpNames)
			text := d.write(p)
			got, err := ReadLP(t.Context(), file(t, text))
			if err == nil {
				err = p.check(got, random)
			}
			if err != nil || !IsLP(text) {
				t.Fatalf("as %s writes it: %v\n%s", name, err, text)
			}
		}
	}
}

func TestMPSRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	names := []string{"x", "y_1", "7", "z[1,2]", "RHS", "ENDATA", "BOUNDS", "cost"}
	for trial := range 800 {
		p := randomProgram(random, names)
		text := writeMPS(p, random)
		got, err := ReadMPS(t.Context(), file(t, text), Options{})
		if err == nil {
			err = p.check(got, random)
		}
		if err != nil || !IsMPS(text) {
			t.Fatalf("%v\n%s", err, text)
		}
		if trial == 400 {
			names = append(names, "MY X", "A B C")
		}
	}
}

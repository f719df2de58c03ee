package syntax

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func parse(text string) (*Program, *Error) {
	program, err := Parse(NewSource("t", text))
	var mistake *Error
	errors.As(err, &mistake)
	return program, mistake
}

// grouped writes an expression with every grouping in parentheses.
func grouped(node Node) string {
	chain := func(c Chain) string {
		s := grouped(c.First)
		for _, link := range c.Links {
			s += " " + link.Op.String() + " " + grouped(link.X)
		}
		return "(" + s + ")"
	}
	switch n := node.(type) {
	case nil:
		return "_"
	case *Number:
		return fmt.Sprint(n.Value)
	case *String:
		return fmt.Sprintf("%q", n.Value)
	case *Name:
		return n.Name
	case *Unary:
		return "(" + n.Op.String() + " " + grouped(n.X) + ")"
	case *Arithmetic:
		return chain(Chain(*n))
	case *Comparison:
		return chain(Chain(*n))
	case *Logic:
		return chain(Chain(*n))
	case *Comprehension:
		return fmt.Sprintf("[%s, %d clauses]", grouped(n.Item), len(n.Clauses))
	}
	parts := []string{strings.TrimPrefix(fmt.Sprintf("%T", node), "*syntax.")}
	for _, child := range operands(node) {
		parts = append(parts, grouped(child))
	}
	return "{" + strings.Join(parts, " ") + "}"
}

var groupings = map[string]string{
	"-x^2":                      "(- (x ^ 2))",
	"2^-1":                      "(2 ^ (- 1))",
	"2^3**2":                    "(2 ^ (3 ^ 2))",
	"2x^2":                      "(2 * (x ^ 2))",
	"x^2y":                      "((x ^ 2) * y)",
	"3(x + 1)":                  "(3 * (x + 1))",
	"10t/3":                     "(10 * t / 3)",
	"2e3 + 2exp(x)":             "(2000 + (2 * {Call exp _ x}))",
	"2e-3 + 2e−3 + .5":          "(0.002 + 0.002 + 0.5)",
	"2.^x":                      "(2 .^ x)",
	"1..n-1":                    "{Range 1 (n - 1)}",
	"x'*A'*x":                   "({Transpose x} * {Transpose A} * x)",
	"−x² × y⁻¹ ≤ ∞":             "(((- (x ^ 2)) * (y ^ -1)) <= +Inf)",
	"x²y":                       "((x ^ 2) * y)",
	"a\u00a0∈\u202fb":           "(a in b)",
	"“a” != ‘b’":                `("a" != "b")`,
	`"a\"\n\beta"`:              `"a\"\n\\beta"`,
	"not a in b or c and d":     "((not (a in b)) or (c and d))",
	"a not in b":                "(a not in b)",
	"a if c else b if d else e": "{Conditional a c {Conditional b d e}}",
	"1 +  # why\n\n 2":          "(1 + 2)",
	"[i for i in a if b]":       "[i, 2 clauses]",
	"f(i for i in a, j in b)":   "{Call f _ [i, 2 clauses]}",
	"x[2..end, :]":              "{Index x {Range 2 {Last}} {All}}",
	"x'x + x'(y)":               "(({Transpose x} * x) + ({Transpose x} * y))",
	"t.end":                     "{Field t}",

	"minimize f(x)\n # why\n subject to g(x), a for i in b,\n c\n using m": "{Call minimize m {Call g _ x} [a, 1 clauses] c {Call f _ x}}",
	"solve(F) using dc":         "{Call solve dc F}",
	"[(maximize x using m), 2]": "{List {Call maximize m x} 2}",
}

func TestGrouping(t *testing.T) {
	for text, want := range groupings {
		program, err := parse(text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := grouped(program.Stmts[0]); got != want || len(program.Stmts) != 1 {
			t.Errorf("%q: %d statements, the first %s; want %s", text, len(program.Stmts), got, want)
		}
	}
}

var mistakes = []struct{ text, place, says string }{
	{"1/2x", "1:2", "1/(2x)"},
	{"a = 1\r\nθ = (2 +", "2:9", "expected an expression"},
	{"f(1", "1:2", "never closed"},
	{"for i in 1..3\n  x", "1:1", "add `end`"},
	{"for i in 1:3 end", "1:11", "1..n"},
	{"minimize x subject to x = 1", "1:25", "=="},
	{"minimise x^2", "1:1", "`minimize`"},
	{"[minimize x subject to a, b]", "1:13", "parentheses"},
	{"x + 1 using lp", "1:7", "follows"},
	{"v[1] = 2", "1:1", "immutable"},
	{"end = 2", "1:1", "reserved"},
	{"var in", "1:5", "reserved"},
	{"var x in D", "1:10", "spelling"},
	{"f(1) = 2", "1:3", "parameter"},
	{"f(a, a) = 2", "1:6", "twice"},
	{"[1 2]", "1:4", "comma"},
	{"[1, 2; 3, 4]", "1:6", "list of rows"},
	{"a && b", "1:3", "`and`"},
	{"x = \"abc\ny", "1:5", "closing quote"},
	{"1. + 2", "1:2", "digit"},
	{"1e999", "1:1", "too large"},
	{"return 1", "1:1", "outside"},
	{"x\n* y", "2:1", "end of the line before"},
	{"f = x\n    + y", "2:5", "end of the line before"},
	{"minimize f(x) s.t. x >= 0", "1:15", "`subject to`"},
	{"for i = 1..3 end", "1:7", "for i in"},
	{"\xff", "1:1", "UTF-8"},
}

func TestMistakes(t *testing.T) {
	for _, m := range mistakes {
		_, err := parse(m.text)
		if err == nil {
			t.Errorf("%q parses", m.text)
		} else if got := err.Error() + "; " + err.Hint; !strings.HasPrefix(got, "t:"+m.place+": ") || !strings.Contains(got, m.says) {
			t.Errorf("%q: got %q, want %s and %q", m.text, got, m.place, m.says)
		}
	}
}

func TestIncomplete(t *testing.T) {
	for text, want := range map[string]bool{
		"x +": true, "x =\n": true, "[1,": true, "if a\n b\nelse": true, "function f(x)": true,
		"minimize x subject to": true, "minimize x using": true, "if a\nelse if b\n": true,
		"x + )": false, "end": false, `"a`: false,
	} {
		if _, err := parse(text); err == nil || err.Incomplete != want {
			t.Errorf("%q: got %+v, want incomplete = %v", text, err, want)
		}
	}
}

func TestElseIfClosesEitherWay(t *testing.T) {
	for _, text := range []string{"if a 1 else if b 2 else 3 end", "if a 1 else if b 2 else 3 end end", "if a 1 elseif b 2 else 3 end"} {
		program, err := parse(text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if inner := program.Stmts[0].(*If).Else[0].(*If); grouped(inner.Else[0]) != "3" {
			t.Errorf("%q: the last branch is %s", text, grouped(inner.Else[0]))
		}
	}
}

func TestNestingLimit(t *testing.T) {
	for _, unit := range []string{"(", "[", "-", "not ", "x^", "f(", "if a;", "x -> ", "a if b else ", "for i in a;"} {
		_, err := parse(strings.Repeat(unit, 1e5) + "x")
		if err == nil || !strings.Contains(err.Message, "limit") || len(err.Source.Excerpt(err.Span)) > 500 {
			t.Errorf("%q repeated: got %v", unit, err)
		}
	}
	if _, err := parse(strings.Repeat("x + ", 1e5) + "x"); err != nil {
		t.Errorf("a long sum is not nested, but got %v", err)
	}
}

func TestExcerpt(t *testing.T) {
	source := NewSource("t", "a\n\t数 = θ + bad\nc")
	start := strings.Index(source.Text, "bad")
	want := "     数 = θ + bad\n              ^~~"
	if got := source.Excerpt(Span{start, start + 3}); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestFreeNames(t *testing.T) {
	program, err := parse(`function f(a, b = c)
		d = d + a
		e = 1
		if b; g = 2; end
		var x[n] in [lo, 1]
		return minimize sum(e*g*x[i] for i in 1..m) subject to h(i) using k
	end`)
	if err != nil {
		t.Fatal(err)
	}
	want := strings.Fields("c d g h i k lo m minimize n sum")
	if got := FreeNames(program.Stmts[0].(*Assign).Value.(*Function)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzParse(f *testing.F) {
	for text := range groupings {
		f.Add(text)
	}
	for _, m := range mistakes {
		f.Add(m.text)
	}
	f.Add("function f(n, s = 1)\n var x[n] in {0, 1}\n while n > 0 n -= 1; break end\n return a, b\nend")
	f.Fuzz(func(t *testing.T, text string) {
		program, err := parse(text)
		if err != nil {
			if report := err.Error() + err.Source.Excerpt(err.Span); len(report) > 3000 {
				t.Errorf("the report has %d bytes", len(report))
			}
			return
		}
		for _, stmt := range program.Stmts {
			if program.Source.Slice(stmt.Where()) == "" {
				t.Errorf("%s has no text", grouped(stmt))
			}
		}
	})
}

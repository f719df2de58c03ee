package phc

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
)

const sample = ` 3
 2.5E-01*x**2 + e*y1
   - 3;
 (x + 1/2)^2*(y1 - -1) - 1e1*e;

 -x/4 + .5;

TITLE : a café's system; 3 roots
`

func parse(ctx context.Context, text string) (*solvers.Problem, error) {
	f, err := source.New("a.phc", []byte(text))
	if err != nil {
		return nil, err
	}
	return Read(ctx, f)
}

func TestEveryFormOfAFile(t *testing.T) {
	formattest.Each(t, "a.phc", sample, func(t *testing.T, path string) {
		f, err := source.Open(t.Context(), path, "")
		if err != nil {
			t.Fatal(err)
		}
		p, err := Read(t.Context(), f)
		if err != nil || !Sniff(f.Text) {
			t.Fatalf("error %v, recognised: %v", err, Sniff(f.Text))
		}
		at := func(v *expr.Expr) float64 { return map[string]float64{"x": 4, "e": 3, "y1": 7}[v.Name()] }
		got := expr.Eval(at, p.Constraints[0].Left, p.Constraints[1].Left, p.Constraints[2].Left)
		if !slices.Equal(got, []float64{22, 132, -0.5}) || p.Vars[1].Symbol.Name() != "e" {
			t.Errorf("got the values %v in the unknowns %v", got, p.Symbols())
		}
	})
}

var faults = map[string]string{
	"x + 1;":                "a.phc:1: the first line must hold",
	"2\nx + y;\n":           "a.phc:2: the file ends after 1 of its 2 equations",
	"2\nx + y;\nx - y":      "a.phc:3: the file ends in the middle",
	"2\nx + y\nx - y;":      `a.phc:3: expected an operator or ";"`,
	"1\nx - 1;\nx - 2;":     "a.phc:3: the first line announces 1 equations",
	"1\nx*y;":               "a.phc:1: the first line announces 1 unknowns, but the equations have 2",
	"1\nx/(0*i);":           "a.phc:2: a polynomial can be divided only",
	"1\nx^-1;":              "a.phc:2: expected a whole exponent",
	"1\nx^1.5;":             "a.phc:2: expected a whole exponent",
	"1\n1/x;":               "a.phc:2: a polynomial can be divided only",
	"1\nx + 1,5;":           `a.phc:2: expected an operator or ";"`,
	"1\nx + 1e999;":         "not a finite number",
	"1\nx + 1e300*1e300;":   "holds the number inf",
	"999999999999\nx - 1;":  "ends after 1 of",
	"1\n(x;":                `expected an operator or ")"`,
	"1\n" + nested + "x;\n": "deeper than the limit",
}

var nested = strings.Repeat("(", 2*maxNesting)

func TestFaultsNameTheirLine(t *testing.T) {
	for text, want := range faults {
		if _, err := parse(t.Context(), text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %q", text, err, want)
		}
	}
}

func TestOtherFormatsAreNotClaimed(t *testing.T) {
	for _, text := range []string{"3 2\n1 2 1\n2 3 -1\n", "2\na;b\n1;2\n", "2\n1\n{2}\n", ""} {
		if Sniff(text) {
			t.Errorf("%q is taken for a system", text)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	for text := range faults {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		Sniff(text)
		if p, err := parse(t.Context(), text); err == nil && p.Validate() != nil {
			t.Errorf("an invalid problem was read: %v", p.Validate())
		}
	})
}

package sdpa_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/sdpa"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
)

const sample = `"A matrix and two inequalities, à la SDPA"
* a second remark
2 = mDIM
2 = nBLOCK
(2, -2) = bLOCKsTRUCT
{1.5, -2}
0 1 1 2 -1
0 2 2 2 -4
1 1 1 1 1
1 2 1 1 1
2 1 2 1 0.5
2 1 2 2 3
2 2 2 2 -1
`

// The sample at x = (10, 100): the objective, the matrix by rows, then each inequality's sides.
const sampleValues = "[-185 10 51 51 300 10 0 -100 -4]"

func values(p *solvers.Problem) string {
	roots := []*expr.Expr{p.Objective}
	for _, c := range p.Constraints {
		for _, row := range c.Matrix {
			roots = append(roots, row...)
		}
		if c.Relation == solvers.AtLeast {
			roots = append(roots, c.Left, c.Right)
		}
	}
	return fmt.Sprint(expr.Eval(func(v *expr.Expr) float64 { return map[string]float64{"x[1]": 10, "x[2]": 100}[v.Name()] }, roots...))
}

func parse(text string) (*solvers.Problem, error) {
	f, err := source.New("a.dat-s", []byte(text))
	if err != nil {
		return nil, err
	}
	return sdpa.Read(context.Background(), f)
}

func expectSample(t *testing.T, path string) {
	data, err := formats.Read(t.Context(), path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := values(data.Problem); got != sampleValues {
		t.Errorf("got %s, want %s", got, sampleValues)
	}
}

func TestForms(t *testing.T) { formattest.Each(t, "a.dat-s", sample, expectSample) }

func TestRecognisedByContent(t *testing.T) {
	expectSample(t, formattest.Write(t, "problem", sample))
	for _, other := range []string{"3 2\n1 2 1\n2 3 1\n", "1\n2\n3\n4\n5\n6\n7\n8\n", "1,2,3\n4,5,6\n"} {
		if sdpa.Sniff(other) {
			t.Errorf("took %q for SDPA", other)
		}
	}
}

func TestSpellings(t *testing.T) {
	for _, change := range [][2]string{
		{"{1.5, -2}", "+1.5D0\n\t−2"},
		{"(2, -2) = bLOCKsTRUCT", "2 -2 sizes"},
		{"2 1 2 1 0.5", "2, 1, 1, 2, 5e-1 * either triangle"},
		{"1 2 1 1 1\n", "* between entries\n  1 2 1 1 1\n1 1 2 2 0\n"},
	} {
		expectSample(t, formattest.Write(t, "a.dat-s", strings.Replace(sample, change[0], change[1], 1)))
	}
}

func TestIntegerSection(t *testing.T) {
	p, err := parse(sample + "*INTEGER\n*2\n")
	if err != nil || p.Vars[0].Kind != solvers.Real || p.Vars[1].Kind != solvers.Integer {
		t.Errorf("problem %+v, error %v", p, err)
	}
}

func TestFaults(t *testing.T) {
	changed := func(from, to string) string { return strings.Replace(sample, from, to, 1) }
	upTo := func(end string) string { return sample[:strings.Index(sample, end)] }
	for want, text := range map[string]string{
		":5: the file ends before the costs":                    upTo("{1.5"),
		":10: the last matrix, 2, has no entries":               upTo("2 1 2 1"),
		":12: expected 5 numbers":                               upTo(" 3\n"),
		":3: the file is too short for the number of variable":  changed("2 = mDIM", "9000000"),
		":5: the blocks have more than 64000000 entries":        changed("(2,", "(20000000,"),
		":5: the file is too short for blocks of 4000 rows":     changed("(2,", "(4000,"),
		":5: block 1 has size 0":                                changed("(2,", "(0,"),
		":6: too many numbers for the costs":                    changed("-2}", "-2, 7}"),
		":7: too many numbers for the costs":                    changed(", -2}", "}"),
		":6: expected a finite number":                          changed("1.5", "nan"),
		":12: matrix 3 is out of range":                         changed("2 1 2 2 3", "3 1 2 2 3"),
		":12: block 3 is out of range":                          changed("2 1 2 2 3", "2 3 2 2 3"),
		":12: column 3 is out of range":                         changed("2 1 2 2 3", "2 1 2 3 3"),
		":12: block 2 is diagonal":                              changed("2 1 2 2 3", "2 2 1 2 3"),
		":14: entry (1, 2) of matrix 2, block 1, is on line 11": sample + "2 1 1 2 0.5\n",
		":14: rank constraints":                                 sample + "*RANK1\n*1\n",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add(sample + "*INTEGER\n*1\n")
	f.Add("1\n1\n-1\n1\n1 1 1 1 1e308\n")
	f.Fuzz(func(t *testing.T, text string) {
		sdpa.Sniff(text)
		if p, err := parse(text); err == nil {
			if err := p.Validate(); err != nil {
				t.Errorf("read a malformed problem: %v", err)
			}
		}
	})
}

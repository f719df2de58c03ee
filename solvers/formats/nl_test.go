package formats_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/nl"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
)

const nlHeader = `3 1 1 0	# problem café
 3 2 1 1 1	# vars, constraints, objectives, ranges, eqns
 1 1
 0 0
 2 2 2
 0 0 %d 1
 1 0 1 0 0	# discrete variables
 3 1
 0 0
 1 0 0 0 0	# common exprs
`

const nlBody = `S0 1 priority
1 5
V3 1 0
0 2
o44
v1
C0	#first
o2
v3
v0
C1
n0
O0 1
o54
3
o5
v3
n2
o11
2
v0
n-1.5
o16
v1
x1
0 0.5
r
0 -1 4
4 2
b
2 0.25
0 -3 3
3
k2
1
2
J0 1
0 0
J1 2
1 1
2 -2
G0 1
2 7
`

func nlSample() string { return "g" + fmt.Sprintf(nlHeader, 0) + nlBody }

const nlWant = `maximize (exp(x2) + 2*x1)^2 + min(x1, -1.5) - x2 + 7*x3
x1 0.25 +Inf 0; x2 -3 3 1; x3 0 1 1;
(exp(x2) + 2*x1)*x1 >= -1
(exp(x2) + 2*x1)*x1 <= 4
x2 - 2*x3 == 2`

func nlDescribe(t *testing.T, path string) string {
	t.Helper()
	data, err := formats.Read(t.Context(), path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p := data.Problem
	var vars []string
	for _, v := range p.Vars {
		vars = append(vars, fmt.Sprintf("%v %v %v %d;", v.Symbol, v.Lo, v.Hi, v.Kind))
	}
	lines := []string{fmt.Sprint(map[solvers.Goal]string{solvers.Maximize: "maximize "}[p.Goal], p.Objective), strings.Join(vars, " ")}
	for _, c := range p.Constraints {
		lines = append(lines, strings.TrimSpace(c.String()+" "+c.Name))
	}
	return strings.Join(lines, "\n")
}

func TestNLForms(t *testing.T) {
	check := func(t *testing.T, path string) {
		if got := nlDescribe(t, path); got != nlWant {
			t.Errorf("got\n%s\nwant\n%s", got, nlWant)
		}
	}
	formattest.Each(t, "a.nl", nlSample(), check)
	check(t, formattest.Write(t, "by-content.txt", nlSample()))
	check(t, formattest.Write(t, "little.nl", nlBinary(binary.LittleEndian, 1)))
	check(t, formattest.Write(t, "big.nl.gz", formattest.Gzip(nlBinary(binary.BigEndian, 2))))
}

// nlBinary returns the sample in the binary encoding.
func nlBinary(order binary.ByteOrder, arithmetic int) []byte {
	out := bytes.NewBufferString("b" + fmt.Sprintf(nlHeader, arithmetic))
	for _, token := range []any{
		"S", 0, 1, 8, "priority", 1, 5, "V", 3, 1, 0, 0, 2.0, "o", 44, "v", 1, "C", 0, "o", 2, "v", 3, "v", 0, "C", 1, "l", 0,
		"O", 0, 1, "o", 54, 3, "o", 5, "v", 3, "s", int16(2), "o", 11, 2, "v", 0, "n", -1.5, "o", 16, "v", 1, "x", 1, 0, 0.5,
		"r0", -1.0, 4.0, "4", 2.0, "b2", 0.25, "0", -3.0, 3.0, "3k", 2, 1, 2,
		"J", 0, 1, 0, 0.0, "J", 1, 2, 1, 1.0, 2, -2.0, "G", 0, 1, 2, 7.0,
	} {
		switch token := token.(type) {
		case string:
			out.WriteString(token)
		case int:
			binary.Write(out, order, int32(token))
		default:
			binary.Write(out, order, token)
		}
	}
	return out.Bytes()
}

func TestNLNames(t *testing.T) {
	path := formattest.Write(t, "a.nl", nlSample())
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(filepath.Dir(path), name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	write("a.col", "flow['a b']\r\nk\r\nopen\r\n")
	write("a.row", "capacity\nbalance\nprofit\n")
	if got := nlDescribe(t, path); !strings.Contains(got, "flow['a b'] 0.25") || !strings.HasSuffix(got, "k - 2*open == 2 balance") {
		t.Errorf("got\n%s", got)
	}
	write("a.col", "one\ntwo\n")
	if _, err := formats.Read(t.Context(), path, formats.Options{}); err == nil || !strings.Contains(err.Error(), "expected 3 names") {
		t.Errorf("with too few names: %v", err)
	}
}

func TestNLFaults(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"o44\n", "o56\n", "a.nl:15: the problem uses the operator precision (o56), which Nadir lacks"},
		{"o44\n", "f0 1\n", "not declared"},
		{"S0 1 priority", "F0 1 -1 gsl_erf", `imported function "gsl_erf"`},
		{"4 2\n", "5 1 4\n", "variable 4 is out of range"},
		{" 3 2 1 1 1", " 3 2 1 1 1 1", "logical constraint 0 is missing"},
		{"o44\nv1", "o44\nv3", "used before its definition"},
		{"o44\nv1", "o44\nv9", "variable 9 is out of range"},
		{"o44\nv1", "o43\nn-1", "has the value NaN"},
		{"n-1.5", "n-1,5", `found "-1,5"`},
		{"4 2\n", "4 2 3\n", `unexpected`},
		{"C1\n", "C0\n", "given before"},
		{" 3 2 1 1 1", " 2000000000 2 1 1 1", "more than the file can hold"},
		{" 1 0 1 0 0", " 4 0 1 0 0", "counts of integer variables"},
		{"g3", "x3", "should start with g or b"},
	} {
		_, err := formats.Read(t.Context(), formattest.Write(t, "a.nl", strings.Replace(nlSample(), c.old, c.new, 1)), formats.Options{})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestNLCutOffAnywhereIsAnError(t *testing.T) {
	for _, whole := range [][]byte{[]byte(strings.TrimSpace(nlSample())), nlBinary(binary.LittleEndian, 1)} {
		for n := range len(whole) {
			if f, err := source.New("a.nl", whole[:n]); err == nil {
				if _, err := nl.Read(t.Context(), f); err == nil {
					t.Fatalf("the first %d of %d bytes were taken for a problem", n, len(whole))
				}
			}
		}
	}
}

func FuzzNL(f *testing.F) {
	f.Add([]byte(nlSample()))
	f.Add(nlBinary(binary.LittleEndian, 1))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := source.New("fuzz.nl", data)
		if err != nil {
			return
		}
		if p, err := nl.Read(t.Context(), file); err == nil && p.Validate() != nil {
			t.Errorf("the problem is malformed: %v", p.Validate())
		}
	})
}

package roots_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
	"github.com/nadir-kernel/nadir/solvers/roots"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func read(t *testing.T, path string) *formats.Data {
	t.Helper()
	data, err := formats.Read(t.Context(), path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// system parses polynomials that each end in a semicolon.
func system(t *testing.T, text string) *solvers.Problem {
	t.Helper()
	return read(t, formattest.Write(t, "a.phc", fmt.Sprintf("%d\n%s", strings.Count(text, ";"), text))).Equations
}

func solve(t *testing.T, p *solvers.Problem, seed uint64) *roots.Result {
	t.Helper()
	r, err := roots.Solve(t.Context(), p, roots.Options{Options: solvers.Options{Seed: seed}})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func seeds(n uint64) uint64 {
	if testing.Short() {
		return 1
	}
	return n
}

// product writes the polynomial (x - a)(x - b)... as its factors.
func product(zeros ...float64) string {
	var factors []string
	for _, a := range zeros {
		factors = append(factors, fmt.Sprintf("(x - %v)", a))
	}
	return strings.Join(factors, "*") + ";"
}

func TestPublicSystems(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	dir := solvertest.Shared(t, "data/systems")
	columns := read(t, filepath.Join(dir, "values.tsv")).Table.Columns
	for k, name := range columns[0].Text {
		p := read(t, filepath.Join(dir, name)).Equations
		for seed := range seeds(3) {
			r := solve(t, p, seed)
			if r.Status != solvers.Solved || len(r.Roots) != int(columns[1].Numbers[k]) || len(r.Points) != int(columns[2].Numbers[k]) {
				t.Errorf("%s, seed %d: %s with %d roots, %d real. %s", name, seed, r.Status, len(r.Roots), len(r.Points), r.Note)
			}
			if seed > 0 {
				continue
			}
			if err := verify.Result(t.Context(), &r.Result); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}

func TestCountsAndMultiplicities(t *testing.T) {
	for _, c := range []struct {
		text           string
		multiplicities []int // in rising order
		real           int
	}{
		{"2*x - 1;", []int{1}, 1},
		{"x^2 + 1;", []int{1, 1}, 0},
		{"x^2 + 1e-20;", []int{1, 1}, 0},
		{"x*y; x + y - 1;", []int{1, 1}, 2},
		{"x + y - 1; x + y - 2;", nil, 0},
		{"x*y - 1; x;", nil, 0},
		{"x^2 - 2*x + 1; y - 3;", []int{2}, 1},
		{"x^2 - 0.2*x + 0.01;", []int{2}, 1},
		{"x^4 + 2*x^2 + 1;", []int{2, 2}, 0},
		{"x^20;", []int{20}, 1},
		{"(x - 1)^10*(x + 2)^3*(x - 5);", []int{1, 3, 10}, 3},
		{"x^5 - 5*x^4 + 10*x^3 - 10*x^2 + 5*x - 1;", []int{5}, 1},
		{"(x - 1)^2*(x - 1.001)^2;", []int{2, 2}, 2},
		{"x^2 + y^2 - 1; y - 1;", []int{2}, 1},
		{"x^2 + y^2 - 1; y - x^2 + 1;", []int{1, 1, 2}, 3},
		{"x^2; y^3; z^2 - x*y;", []int{12}, 1},
		{"x^2*y; x + y^2;", []int{5}, 1},
		{"29/16*x^3 - 2*x*y; y - x^2;", []int{3}, 1}, // Griewank and Osborne: Newton's method diverges
		{"x^2 + y + z - 1; x + y^2 + z - 1; x + y + z^2 - 1;", []int{1, 1, 2, 2, 2}, 5},
		{"x^3 - y*z; y^3 - x*z; z^3 - x*y;", append(slices.Repeat([]int{1}, 16), 11), 5},
		{"x^2 + y^2 - 1; (x - 1)^2 + y^2 - 1;", []int{1, 1}, 2},
		{"x^2 + y^2 - 1; x^2 + y^2 - 4;", nil, 0},
		{"x^2 - 2.000001*x + 1.000001;", []int{1, 1}, 2},
		{product(1, 1+1e-9), []int{1, 1}, 2},
		{product(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20), slices.Repeat([]int{1}, 20), 20},
		{product(1e-12, 1e-6, 1, 1e6, 1e12), slices.Repeat([]int{1}, 5), 5},
		{"x^8 - 36*x^7 + 546*x^6 - 4536*x^5 + 22449*x^4 - 67284*x^3 + 118124*x^2 - 109584*x + 40320;", slices.Repeat([]int{1}, 8), 8},
		{"x^3 - 3.003*x^2 + 3.006002*x - 1.003002;", []int{1, 1, 1}, 3},
		{"x + y - 1; x + 1.0000000001*y - 2;", []int{1}, 1},
		{"1e-20*x^2 + x - 1; y - x;", []int{1, 1}, 2},
		{"x*y - 1; 1e-14*x - y + 1e-30;", []int{1, 1}, 2},
		{"x^100 - 1;", slices.Repeat([]int{1}, 100), 2},
	} {
		p := system(t, c.text)
		for seed := range seeds(4) {
			r := solve(t, p, seed)
			var got []int
			for _, root := range r.Roots {
				got = append(got, root.Multiplicity)
			}
			if slices.Sort(got); r.Status != solvers.Solved || !slices.Equal(got, c.multiplicities) || len(r.Points) != c.real {
				t.Errorf("%s seed %d: %s with the multiplicities %v, %d real. %s", c.text, seed, r.Status, got, len(r.Points), r.Note)
			} else if err := verify.Result(t.Context(), &r.Result); err != nil {
				t.Errorf("%s seed %d: %v", c.text, seed, err)
			}
		}
	}
}

func TestDoubleRootIsTheSameForEverySeed(t *testing.T) {
	p := system(t, "x^2 + y^2 - 2; x*y - 1;")
	for seed := range seeds(20) {
		r := solve(t, p, seed)
		if len(r.Points) != 2 || math.Abs(r.Points[0][0]+1) > 1e-10 || math.Abs(r.Points[1][1]-1) > 1e-10 {
			t.Errorf("seed %d: %v", seed, r.Roots)
		}
	}
}

func TestVariablesOfAnyScale(t *testing.T) {
	want := [][]float64{{-2, -1}, {-1, -2}, {1, 2}, {2, 1}}
	for _, s := range []float64{1e3, 1e8, 1e15, 1e50} {
		r := solve(t, system(t, fmt.Sprintf("%v*x^2 + %v*y^2 - 5; x*y - 2;", 1/(s*s), s*s)), 1)
		near := func(x, w []float64) bool { return math.Abs(x[0]/s-w[0])+math.Abs(x[1]*s-w[1]) < 1e-13 }
		if r.Status != solvers.Solved || !slices.EqualFunc(r.Points, want, near) {
			t.Errorf("scale %g: %s, %v", s, r.Status, r.Points)
		}
	}
}

func TestCurvesAreSaidPlainly(t *testing.T) {
	for text, isolated := range map[string]int{
		"x + y - 1; 2*x + 2*y - 2;":                                     0,
		"x*y - 1; 2*x*y - 2;":                                           0,
		"x^2; x*y;":                                                     0,
		"x - x + y - y; x + y;":                                         0,
		"x + x^2*y; x + 2*x^2*y;":                                       0,
		"x - 1; x^2 - 1; y - z;":                                        0,
		"(x*y - 1)*(x - 2); (x*y - 1)*(y - 3);":                         1,
		"(x^2 + y^2 - 1)^2*(x - 2); (x^2 + y^2 - 1)^2*(y - 3);":         1,
		"x*(y - 1); x*(x + y - 3);":                                     1,
		"a+b+c+d; a*b+b*c+c*d+d*a; a*b*c+b*c*d+c*d*a+d*a*b; a*b*c*d-1;": 0,
	} {
		p := system(t, text)
		for seed := range seeds(5) {
			r := solve(t, p, seed)
			if r.Status != solvers.Unknown || !strings.Contains(r.Note, "curve") || len(r.Roots) != isolated {
				t.Errorf("%s seed %d: %s with %d roots. %s", text, seed, r.Status, len(r.Roots), r.Note)
			}
		}
	}
}

func TestStartSystemsAgree(t *testing.T) {
	p := system(t, "x*y + x*z - 1; x*y - 2*z + x; x^2*y + z - 3;")
	reference := solve(t, p, 1)
	for kind, paths := range map[roots.StartSystem]int{roots.TotalDegree: 12, roots.Multihomogeneous: 4, roots.Polyhedral: 3} {
		r, err := roots.Solve(t.Context(), p, roots.Options{StartSystem: kind})
		if err != nil {
			t.Fatal(err)
		}
		same := func(a, b roots.Root) bool { return cmplx.Abs(a.X[0]-b.X[0]) < 1e-12 }
		if r.Status != solvers.Solved || r.StartSystem != kind || r.Paths != paths || !slices.EqualFunc(r.Roots, reference.Roots, same) {
			t.Errorf("%s: %s by %d paths of %s: %v", kind, r.Status, r.Paths, r.StartSystem, r.Roots)
		}
	}
}

func TestThreadsDoNotMatter(t *testing.T) {
	p := system(t, "x^3 - y*z; y^3 - x*z; z^3 - x*y;")
	serial, err := roots.Solve(t.Context(), p, roots.Options{Options: solvers.Options{Seed: 7, Threads: 1}})
	if parallel := solve(t, p, 7); err != nil || !reflect.DeepEqual(serial.Roots, parallel.Roots) {
		t.Errorf("the roots differ (error %v)", err)
	}
}

func TestDomainsSelectThePoints(t *testing.T) {
	p := system(t, "x^2 + y^2 - 5; x*y - 2;")
	p.Vars[0].Lo = 0
	p.Constraints = append(p.Constraints, solvers.Le(p.Vars[0].Symbol, p.Vars[1].Symbol))
	if r := solve(t, p, 1); len(r.Complex().Rows) != 4 || len(r.Points) != 1 || math.Abs(r.X[1]-2) > 1e-14 {
		t.Errorf("got the points %v", r.Points)
	}
}

func TestTamperedCertificatesAreRejected(t *testing.T) {
	for name, tamper := range map[string]func(*roots.Result, *cert.Roots){
		"a moved root":      func(_ *roots.Result, c *cert.Roots) { c.Roots[3].Centre[0] += 1e-4 },
		"a missing root":    func(_ *roots.Result, c *cert.Roots) { c.Roots = c.Roots[:3] },
		"a root twice":      func(_ *roots.Result, c *cert.Roots) { c.Roots[3] = c.Roots[2] },
		"a false real root": func(_ *roots.Result, c *cert.Roots) { c.Roots[3].Real = true },
		"a hidden real root": func(r *roots.Result, c *cert.Roots) {
			c.Roots[1].Centre[0] += 1e-20i
			c.Roots[1].Real, r.Points = false, r.Points[:1]
		},
		"a hidden point": func(r *roots.Result, _ *cert.Roots) { r.Points = r.Points[:1] },
		"a false count":  func(_ *roots.Result, c *cert.Roots) { c.Roots, c.Bound = c.Roots[:2], cert.ExactCount },
		"a false point":  func(r *roots.Result, _ *cert.Roots) { r.Points[1] = r.Points[0] },
	} {
		r := solve(t, system(t, "x^2 + y^2 - 2; y - x^2;"), 1)
		c := r.Proof.Certificate.(*cert.Roots)
		slices.SortFunc(c.Roots, func(a, b cert.Root) int { return cmp.Compare(real(b.Centre[1]), real(a.Centre[1])) }) // the real ones first
		if tamper(r, c); verify.Result(t.Context(), &r.Result) == nil {
			t.Errorf("%s passes", name)
		}
	}
}

// (x - 1)^20, expanded, is noise within 0.3 of its root.
func TestLostPathsAreSettledExactly(t *testing.T) {
	text, coef := "x^20", 1
	for k := 1; k <= 20; k++ {
		coef = -coef * (21 - k) / k
		text += fmt.Sprintf(" + %d*x^%d", coef, 20-k)
	}
	if r := solve(t, system(t, text+";"), 1); r.Status != solvers.Solved || len(r.Roots) != 1 || r.Roots[0].Multiplicity != 20 {
		t.Errorf("%s with %v. %s", r.Status, r.Roots, r.Note)
	}
}

func TestComplexCoefficients(t *testing.T) {
	for text, want := range map[string][]complex128{
		"(x - 1)*(x - i)*(x + 2 - 3*I);": {1, -2 + 3i, 1i},
		"x^2 - 2*i; y/(1 + i) - x;":      {-1 - 1i, 1 + 1i},
		"(x - i)^3;":                     {1i},
		"x - 1 - 1e-30*i;":               {1 + 1e-30i},
	} {
		r := solve(t, system(t, text), 1)
		same := func(root roots.Root, z complex128) bool {
			return cmplx.Abs(root.X[0]-z) < 1e-14 && root.Real == (imag(z) == 0)
		}
		if err := verify.Result(t.Context(), &r.Result); err != nil || !slices.EqualFunc(r.Roots, want, same) {
			t.Errorf("%s: %s with %v (%v). %s", text, r.Status, r.Roots, err, r.Note)
		}
	}
}

func TestACountThatIsNotProvedIsNotSolved(t *testing.T) {
	r, err := roots.Solve(t.Context(), system(t, "x^2 + y^2 - 1; x^2 + y^2 - x - 4;"), roots.Options{AnyPoint: true})
	if err != nil || r.Status != solvers.Unknown || len(r.Roots) != 2 || r.Proof.Certificate != nil {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestInterruptIsNeverSolved(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := roots.Solve(ctx, system(t, "x*y - 1; x + y - 3;"), roots.Options{})
	if err != nil || r.Status != solvers.Unknown || r.Stopped != solvers.StopInterrupt {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestRefusals(t *testing.T) {
	wide, transcendental := system(t, "x*y - 1; x - y;"), system(t, "x - 1;")
	wide.Constraints = wide.Constraints[:1]
	transcendental.Constraints[0].Left = expr.Sin(transcendental.Vars[0].Symbol)
	for want, p := range map[string]*solvers.Problem{
		"1 equation in 2 unknowns":           wide,
		"x needs a lower and an upper bound": transcendental,
		"needs 1000000 paths":                system(t, "x^100 - y; y^100 - z; z^100 - x;"),
	} {
		if _, err := roots.Solve(t.Context(), p, roots.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

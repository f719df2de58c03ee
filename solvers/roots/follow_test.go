package roots_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/roots"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// follow follows the last variable from -reach to reach.
func follow(t *testing.T, p *solvers.Problem, reach float64) *roots.Diagram {
	t.Helper()
	last := len(p.Vars) - 1
	p.Vars[last].Lo, p.Vars[last].Hi = -reach, reach
	d, err := roots.Follow(t.Context(), p, last, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// plane returns the curves on which a polynomial in x and p vanishes. It mentions x first.
func plane(t *testing.T, polynomial string) *solvers.Problem {
	p := system(t, polynomial+"; p;")
	p.Constraints = p.Constraints[:1]
	return p
}

func TestNormalFormsOfBifurcations(t *testing.T) {
	for polynomial, want := range map[string][3]int{ // curves, folds, crossings
		"x^3 - x - p":                     {1, 2, 0},
		"x^3 - 1e-6*x - p":                {1, 2, 0},
		"x^3 - p":                         {1, 0, 0},
		"x^2 - p*x":                       {2, 0, 1},
		"x^3 - p*x":                       {2, 0, 1},
		"x^3 - p*x - 0.001":               {2, 1, 0},
		"x*p":                             {2, 0, 1},
		"x*p - 1":                         {2, 0, 0},
		"x*(p^2 - 0.0001) - 1000":         {3, 0, 0},
		"(x^2 + p^2)^2 - 0.8*(p^2 - x^2)": {1, 2, 1},
		"x*(x^2 + p^2 - 0.25)":            {2, 0, 2},
		"x^2 + p^2 + 1":                   {0, 0, 0},
	} {
		d := follow(t, plane(t, polynomial), 1)
		if got := [3]int{d.Curves, len(d.Folds), len(d.Crossings)}; got != want {
			t.Errorf("%s has the curves, folds and crossings %v, want %v", polynomial, got, want)
		}
		if err := verify.Result(t.Context(), &d.Result); err != nil {
			t.Errorf("%s: %v. %s", polynomial, err, d.Note)
		}
	}
}

// Each of some circles, large and small, is a closed curve with two folds, and two that overlap cross twice.
func TestCirclesInAnyUnits(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	for trial := range trialCount() / 4 {
		rng := rand.New(rand.NewPCG(trial, 7))
		unit := func() float64 { return math.Pow10(rng.IntN(25) - 12) }
		vars, units := []*expr.Expr{expr.Var("x"), expr.Var("p")}, []float64{unit(), unit()}
		product, crossings := expr.Const(unit()), 0
		var circles [][3]float64
		var folds []float64
		for range 1 + rng.IntN(3) {
			c := [3]float64{2*rng.Float64() - 1, 2*rng.Float64() - 1, math.Pow(10, -2.5*rng.Float64()*rng.Float64())}
			square := func(j int) *expr.Expr { return expr.Pow(shifted(expr.Scale(units[j], vars[j]), -c[j]), 2) }
			product = expr.Mul(product, shifted(expr.Add(square(0), square(1)), -c[2]*c[2]))
			for _, other := range circles {
				if distance := math.Hypot(c[0]-other[0], c[1]-other[1]); math.Abs(c[2]-other[2]) < distance && distance < c[2]+other[2] {
					crossings += 2
				}
			}
			circles, folds = append(circles, c), append(folds, c[1]-c[2], c[1]+c[2])
		}
		p := problem(vars, product)
		p.Vars[0].Lo, p.Vars[0].Hi = -3/units[0], 3/units[0]
		d := follow(t, p, 2/units[1])
		slices.Sort(folds)
		same := func(x []float64, want float64) bool { return math.Abs(x[1]*units[1]-want) < 1e-10 }
		name := fmt.Sprint("trial ", trial, ": ", circles, units)
		if d.Curves != len(circles) || len(d.Crossings) != crossings || !slices.EqualFunc(d.Folds, folds, same) {
			t.Errorf("%s: %d curves, %d crossings, and the folds %v. %s", name, d.Curves, len(d.Crossings), d.Folds, d.Note)
		}
		if err := verify.Result(t.Context(), &d.Result); err != nil {
			t.Errorf("%s: %v. %s", name, err, d.Note)
		}
	}
}

func TestADoubleCurveIsNotSolved(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs to the limit on boxes")
	}
	if d := follow(t, plane(t, "(x - p)^2"), 1); d.Status != solvers.Unknown || !strings.Contains(d.Note, "singular") {
		t.Errorf("%s. %s", d.Status, d.Note)
	}
}

func TestTamperedDiagramsAreRejected(t *testing.T) {
	for name, tamper := range map[string]func(*roots.Diagram){
		"a missing curve": func(d *roots.Diagram) {
			d.Path.Rows = slices.DeleteFunc(d.Path.Rows, func(row []float64) bool { return row[0] == 1 })
		},
		"a moved point":    func(d *roots.Diagram) { d.Path.Rows[5][1] += 1e-3 },
		"a false fold":     func(d *roots.Diagram) { copy(d.Series["marks"].Rows[0][1:], d.Path.Rows[5][1:]) },
		"a false crossing": func(d *roots.Diagram) { d.Series["marks"].Rows[0][0] = 1 },
	} {
		d := follow(t, plane(t, "x^3 - p*x - 0.01"), 1)
		if tamper(d); verify.Result(t.Context(), &d.Result) == nil {
			t.Errorf("%s passes", name)
		}
	}
}

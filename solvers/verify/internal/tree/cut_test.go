package tree

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// blur is more than the rounding of these tests' own floats, and far less than any forgery.
const blur = 1e-9

func op(o cert.TermOp, args ...int) cert.Term { return cert.Term{Op: o, Args: args} }

func power(arg int, p float64) cert.Term {
	return cert.Term{Op: cert.TermPower, Args: []int{arg}, Exponent: p}
}

func sum(constant float64, args []int, coefs ...float64) cert.Term {
	return cert.Term{Op: cert.TermSum, Args: args, Coefs: interval.Points(coefs), Const: interval.Point(constant)}
}

func affine(constant float64, terms []int, coefs ...float64) cert.Affine {
	return cert.NewAffine(terms, coefs, constant)
}

func between(lo, hi float64) solvers.Variable {
	return solvers.Variable{Symbol: expr.Var("x"), Lo: lo, Hi: hi}
}

func wholeBetween(lo, hi float64) solvers.Variable {
	return solvers.Variable{Symbol: expr.Var("n"), Lo: lo, Hi: hi, Kind: solvers.Integer}
}

// evaluate appends the values of the terms that follow the variables x, in plain floats.
func evaluate(terms []cert.Term, x []float64) []float64 {
	functions := map[cert.TermOp]func(float64) float64{
		cert.TermAbs: math.Abs, cert.TermExp: math.Exp, cert.TermLog: math.Log,
		cert.TermSin: math.Sin, cert.TermCos: math.Cos, cert.TermTan: math.Tan, cert.TermTanh: math.Tanh,
		cert.TermAsin: math.Asin, cert.TermAcos: math.Acos, cert.TermAtan: math.Atan, cert.TermAsinh: math.Asinh, cert.TermErf: math.Erf,
		cert.TermFloor: math.Floor, cert.TermCeil: math.Ceil, cert.TermSign: scalar.Sign,
	}
	for _, t := range terms {
		first, last, v := x[t.Args[0]], x[t.Args[len(t.Args)-1]], t.Const.Lo
		switch t.Op {
		case cert.TermSum:
			for i, arg := range t.Args {
				v += t.Coefs[i].Lo * x[arg]
			}
		case cert.TermProduct, cert.TermEntropy:
			v = first * last
		case cert.TermQuotient:
			v = first / last
		case cert.TermMax:
			v = max(first, last)
		case cert.TermPower:
			v = math.Pow(first, t.Exponent)
		case cert.TermExpBase:
			v = math.Pow(t.Exponent, first)
		case cert.TermRaised:
			v = math.Pow(first, last)
		case cert.TermAngle:
			v = math.Atan2(first, last)
		case cert.TermChoice, cert.TermPiecewise: // tampering makes only malformed ones
			v = math.NaN()
		default:
			v = functions[t.Op](first)
		}
		x = append(x, v)
	}
	return x
}

// A table is two variables, numbered 0 and 1, and the terms that follow them.
type table struct {
	x, y  solvers.Variable
	terms []cert.Term
}

// grid returns the values of all terms at those points of a grid where they are defined.
func (s table) grid() (points [][]float64) {
	const parts = 12
	at := func(v solvers.Variable, k int) float64 { return v.Nearest(v.Lo + (v.Hi-v.Lo)*float64(k)/parts) }
	for k := range (parts + 1) * (parts + 1) {
		if values := evaluate(s.terms, []float64{at(s.x, k/(parts+1)), at(s.y, k%(parts+1))}); all(values, isFinite) {
			points = append(points, values)
		}
	}
	return points
}

// checker returns one whose box holds the points and little else, or nil if the terms are malformed.
func (s table) checker(points [][]float64) *checker {
	list := slices.Concat(make([]cert.Term, 2), s.terms)
	terms, err := readTerms(&solvers.Problem{Vars: []solvers.Variable{s.x, s.y}}, list)
	if err != nil {
		return nil
	}
	c := &checker{terms: terms, confirmed: map[*cert.Cut]bool{}, implied: map[int]interval.Interval{}}
	for k, term := range list {
		hull := interval.Empty()
		for _, values := range points {
			hull = hull.Hull(interval.Point(values[k]))
		}
		if k >= 2 && !c.whole[k] {
			hull = hull.Mul(interval.Ball(1, 1e-13))
		}
		c.box, c.defined[k] = append(c.box, hull), term.Op != cert.TermVariable
	}
	return c
}

// accepts reports whether a check passes. As in package verify, an index out of range is a refusal.
func accepts(check func() error) bool { return par.Guard(check) == nil }

type example struct {
	table
	cut cert.Cut
}

// tightCuts returns, for every rule, cuts that touch zero somewhere on their boxes.
func tightCuts() map[string]example {
	wide, positive, unit := between(-1, 2), between(0.5, 3.5), between(0, 1)
	on := func(x, y solvers.Variable, terms ...cert.Term) table { return table{x, y, terms} }
	by := func(rule cert.CutRule, term int, f cert.Affine) cert.Cut {
		return cert.Cut{Rule: rule, Term: term, Affine: f}
	}
	line := func(x solvers.Variable, f cert.Term, weight, slope, constant float64) example {
		return example{on(x, unit, f), by(cert.ByEnvelope, 2, affine(constant, []int{2, 0}, weight, slope))}
	}
	factored := func(rule cert.CutRule, f, first, second cert.Affine) cert.Cut {
		return cert.Cut{Rule: rule, Affine: f, Factors: &[2]cert.Affine{first, second}}
	}
	xy, difference := op(cert.TermProduct, 0, 1), affine(0, []int{0, 1}, 1, -1)
	// With s = y - n + 1/2 >= 0 and y >= 0, rounding gives y >= n/2 for a whole n.
	rounding := by(cert.BySplit, 0, affine(0, []int{1, 0}, 1, -0.5))
	rounding.Split = &cert.Split{Form: affine(0, []int{0}, 1), Weights: [2]float64{0.5, 0.5}}
	rounding.Split.Cases[1].Parts = []cert.Part{{Weight: 1, Sum: 2}}
	return map[string]example{
		"tangent of exp":      line(wide, op(cert.TermExp, 0), 1, -1, -1),
		"tangent of log":      line(positive, op(cert.TermLog, 0), -1, 1, -1),
		"tangent of a root":   line(between(0, 3), power(0, 0.5), -1, 0.5, 0.5),
		"tangent of a cube":   line(between(-2, 4), power(0, 3), 1, -3, 2),
		"tangent by a pole":   line(between(0, 3), power(0, -1), 1, 1, -2),
		"tangent of sin":      line(between(0, 3), op(cert.TermSin, 0), -1, 1, 0),
		"tangent of tan":      line(between(0, 1.5), op(cert.TermTan, 0), 1, -1, 0),
		"chord of abs":        line(wide, op(cert.TermAbs, 0), -3, 1, 4),
		"chord over integers": line(wholeBetween(-3, 3), power(0, 2), 1, -3, 2),
		"tangent of t log t": {
			on(positive, unit, op(cert.TermLog, 0), op(cert.TermEntropy, 0, 2)), by(cert.ByEnvelope, 3, affine(1, []int{3, 0}, 1, -1)),
		},
		"McCormick": {on(wide, positive, xy), by(cert.ByEnvelope, 2, affine(-0.5, []int{2, 0, 1}, 1, -0.5, 1))},
		"quotient": {
			on(between(1, 2), between(1, 2), op(cert.TermQuotient, 0, 1)), by(cert.ByEnvelope, 2, affine(0.5, []int{0, 2, 1}, 1, -1, -0.5)),
		},
		"floor of max":   {on(wide, unit, op(cert.TermMax, 0, 1)), by(cert.ByEnvelope, 2, affine(0, []int{2, 1}, 1, -1))},
		"ceiling of max": {on(unit, unit, op(cert.TermMax, 0, 1)), by(cert.ByEnvelope, 2, affine(0, []int{2, 0, 1}, -1, 1, 1))},
		"Cauchy and Schwarz": {
			on(wide, wide, power(0, 2), power(1, 2), sum(2, []int{2, 3}, 1, 1), power(4, 0.5)),
			by(cert.ByCone, 5, affine(-1, []int{5, 0, 1}, 1, -0.5, -0.5)),
		},
		"Jensen": {
			on(wide, wide, op(cert.TermExp, 0), op(cert.TermExp, 1), sum(2, []int{2, 3}, 1, 1), op(cert.TermLog, 4)),
			by(cert.BySoftMax, 5, affine(-math.Log(4), []int{5, 0, 1}, 1, -0.25, -0.25)),
		},
		"Young": {on(wide, unit, power(0, 4), power(0, 2)), by(cert.ByPowers, 0, affine(1, []int{2, 3}, 1, -2))},
		"square": {
			on(wide, wide, power(0, 2), xy, power(1, 2)),
			factored(cert.BySquare, affine(0, []int{2, 3, 4}, 1, -2, 1), difference, difference),
		},
		"product": {
			on(unit, unit, sum(0, []int{0, 1}, 1, 1), xy, power(1, 2)),
			factored(cert.ByProduct, affine(0, []int{1, 3, 4}, 3, -1, -1), affine(3, []int{2}, -1), affine(0, []int{1}, 1)),
		},
		"expansion": {
			on(wide, wide, power(0, 2), xy, power(1, 2), sum(0, []int{2, 3, 4}, 2, -2, 1), sum(0, []int{0, 1}, 1, -1), power(6, 2)),
			by(cert.ByExpansion, 5, affine(0, []int{5, 7}, 1, -1)),
		},
		"logarithm": {
			on(positive, positive, power(0, 2), op(cert.TermQuotient, 2, 1), op(cert.TermLog, 3), op(cert.TermLog, 0), op(cert.TermLog, 1)),
			by(cert.ByLogarithm, 0, affine(0, []int{4, 5, 6}, 1, -2, 1)),
		},
		"corners": {on(between(-1, 1), between(-1, 1), xy), by(cert.ByCorners, 0, affine(1, []int{2, 0, 1}, 1, 1, 1))},
		"split":   {on(wholeBetween(-2, 3), between(0, 3), sum(0.5, []int{1, 0}, 1, -1), power(2, 0.5)), rounding},
	}
}

func (e *example) accepted(points [][]float64) bool {
	c := e.checker(points)
	return c != nil && accepts(func() error { return c.cut(&e.cut) })
}

func TestTightCutsPassAndDeeperOnesDoNot(t *testing.T) {
	for name, e := range tightCuts() {
		tight := e.cut.Const
		if e.cut.Const = tight + blur; !e.accepted(e.grid()) {
			t.Errorf("%s is refused", name)
		}
		if e.cut.Const = tight - blur; e.accepted(e.grid()) {
			t.Errorf("%s passes when it is too deep", name)
		}
	}
}

// tamper changes one part of an example at random.
func (e *example) tamper(rng *rand.Rand) {
	delta := float64(rng.IntN(9)-4) / 2
	f, term := &e.cut.Affine, &e.terms[rng.IntN(len(e.terms))]
	if other := rng.IntN(2) == 0; other && e.cut.Factors != nil {
		f = &e.cut.Factors[rng.IntN(2)]
	} else if other && e.cut.Split != nil {
		f, e.cut.Split.Weights[rng.IntN(2)] = &e.cut.Split.Form, delta
	}
	switch entry, count := rng.IntN(len(f.Index)), 2+len(e.terms); rng.IntN(11) {
	case 0:
		f.Const += delta
	case 1:
		f.Value[entry] += delta
	case 2:
		f.Index[entry] = int32(rng.IntN(count))
	case 3:
		e.cut.Term = rng.IntN(count)
	case 4:
		e.cut.Rule = cert.CutRule(rng.IntN(int(cert.ByCorners) + 1))
	case 5:
		e.x.Lo, e.y.Hi = e.x.Lo-math.Abs(2*delta), e.y.Hi+math.Abs(delta)
	case 6:
		e.x.Kind = solvers.Real
	case 7:
		term.Exponent += delta
	case 8:
		if term.Op != cert.TermSum {
			term.Op = cert.TermProduct + cert.TermOp(rng.IntN(int(cert.TermTanh-cert.TermProduct)+1))
		}
	case 9:
		term.Args[0] = rng.IntN(2)
	case 10:
		if term.Op == cert.TermSum {
			term.Coefs[0], term.Const = term.Coefs[0].Shift(delta), term.Const.Shift(delta)
		}
	}
}

func TestATamperedCutPassesOnlyIfItHolds(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(1, 1)), slices.Sorted(maps.Keys(tightCuts()))
	passed := 0
	for k := range 3000 {
		name := names[k%len(names)]
		e := tightCuts()[name]
		e.cut.Const += blur / 2
		for range 1 + rng.IntN(3) {
			e.tamper(rng)
		}
		points := e.grid()
		if len(points) == 0 || !e.accepted(points) {
			continue
		}
		passed++
		for _, values := range points {
			if value := e.cut.Dot(values) + e.cut.Const; value < -blur {
				t.Fatalf("%s, changed to %+v, passes but is %v at %v", name, e, value, values)
			}
		}
	}
	if passed < 500 {
		t.Errorf("only %d cuts passed, which tests little", passed)
	}
}

func TestACutCannotRestOnItself(t *testing.T) {
	e := tightCuts()["split"]
	e.cut.Const = -1
	itself := cert.Combination{Parts: []cert.Part{{Weight: 1, Cut: &e.cut}}}
	e.cut.Split.Cases, e.cut.Split.Weights = [2]cert.Combination{itself, itself}, [2]float64{}
	if err := e.checker(e.grid()).cut(&e.cut); !errors.Is(err, errCut) {
		t.Errorf("got %v", err)
	}
}

// The cut -εs >= 0 with s = εx is false, by less than the least float for each unit of x.
func TestAnExpansionKeepsWhatUnderflows(t *testing.T) {
	const epsilon = 0x1p-700
	e := example{table{between(0, 1e300), between(0, 1), []cert.Term{sum(0, []int{0}, epsilon)}}, cert.Cut{Rule: cert.ByExpansion, Term: 2}}
	if e.cut.Affine = affine(0, []int{2}, -epsilon); e.accepted(e.grid()) {
		t.Error("the cut passes")
	}
}

package branchtest

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Noise is the relative error that the tests allow the plain floating point of Values.
const Noise = 1e-9

// A Case is a random problem with its lifted model.
type Case struct {
	*Maker
	Model *lift.Model
}

// ForEach lifts count problems of each family, and calls check on them.
func ForEach(t *testing.T, count int, check func(t *testing.T, c Case)) {
	for index, family := range Families {
		t.Run(family.Name, func(t *testing.T) {
			for seed := range count {
				m := New(uint64(seed), uint64(index))
				if family.Make(m); m.Validate() != nil {
					continue
				}
				lifted, err := lift.New(t.Context(), &m.Problem, model.New(&m.Problem).Bodies())
				if err != nil {
					t.Fatal(err)
				}
				if check(t, Case{m, lifted}); t.Failed() {
					t.Fatalf("seed %d:\n%v", seed, m)
				}
			}
		})
	}
}

// Feasible returns the values of the terms at those of n sampled points that meet every constraint.
func (c Case) Feasible(n int) (points [][]float64) {
	checker := feasible.New(&c.Problem)
	for range n {
		x := c.Sample()
		if values := c.Values(x); checker.Check(x).Violation == 0 && values != nil {
			points = append(points, values)
		}
	}
	return points
}

// Values returns the value of each term at x, or nil if one is not finite.
func (c Case) Values(x []float64) []float64 {
	v := make([]float64, len(c.Model.Terms))
	for k := range v {
		if k < len(x) {
			v[k] = c.Model.Term(k, x[k])
		} else if v[k] = apply(&c.Model.Terms[k], v); !scalar.Finite(v[k]) {
			return nil
		}
	}
	return v
}

var functions = map[cert.TermOp]func(float64) float64{
	cert.TermAbs: math.Abs, cert.TermExp: math.Exp, cert.TermLog: math.Log,
	cert.TermSin: math.Sin, cert.TermCos: math.Cos, cert.TermTan: math.Tan, cert.TermTanh: math.Tanh,
	cert.TermAsin: math.Asin, cert.TermAcos: math.Acos, cert.TermAtan: math.Atan, cert.TermAsinh: math.Asinh, cert.TermErf: math.Erf,
	cert.TermFloor: math.Floor, cert.TermCeil: math.Ceil, cert.TermSign: scalar.Sign,
}

func apply(t *cert.Term, v []float64) float64 {
	args, sum := make([]float64, len(t.Args)), t.Const.Mid()
	for i, k := range t.Args {
		if args[i] = v[k]; t.Op == cert.TermSum {
			sum += t.Coefs[i].Mid() * v[k]
		}
	}
	switch t.Op {
	case cert.TermSum:
		return sum
	case cert.TermProduct, cert.TermEntropy:
		return args[0] * args[1]
	case cert.TermQuotient:
		return args[0] / args[1]
	case cert.TermMax:
		return slices.Max(args)
	case cert.TermChoice:
		return float64(slices.Index(args[1:], args[0]))
	case cert.TermRaised:
		return math.Pow(args[0], args[1])
	case cert.TermAngle:
		return math.Atan2(args[0], args[1])
	case cert.TermExpBase:
		return math.Pow(t.Exponent, args[0])
	case cert.TermPiecewise:
		return t.Function().At(args[0])
	case cert.TermPower:
		return math.Pow(args[0], t.Exponent)
	}
	return functions[t.Op](args[0])
}

// Outside returns the first term whose value lies outside its range by more than Noise, or -1.
func Outside(values []float64, box []interval.Interval) int {
	for k, r := range box {
		if v := values[k]; max(r.Lo-v, v-r.Hi) > Noise*max(1, math.Abs(v)) {
			return k
		}
	}
	return -1
}

package verify_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// lpProblem is: minimise x + y with 3x ≥ 1 and y ≥ x/2, for free x and y ≥ 0.
// Its optimum is 1/2, with the multipliers 1/2 and 1.
func lpProblem() *solvers.Problem {
	x, y := expr.Var("x"), expr.Var("y")
	return &solvers.Problem{
		Objective:   expr.Add(x, y),
		Vars:        []solvers.Variable{solvers.Free(x), {Symbol: y, Hi: math.Inf(1)}},
		Constraints: []solvers.Constraint{solvers.Ge(expr.Scale(3, x), expr.Const(1)), solvers.Ge(y, expr.Div(x, expr.Const(2)))},
	}
}

func lpFractions(values ...float64) []*big.Rat {
	var list []*big.Rat
	for _, v := range values {
		list = append(list, new(big.Rat).SetFloat64(v))
	}
	return list
}

func lpOptimal() *solvers.Result {
	x := []float64{1.0 / 3, 1.0 / 6}
	return &solvers.Result{
		Problem: lpProblem(), Status: solvers.Optimal, X: x, Points: [][]float64{x}, Value: 0.5, Bound: 0.5, Tol: 1e-6,
		Proof: solvers.Proof{Certificate: &cert.LinearDual{Multipliers: lpFractions(0.5, 1)}},
	}
}

func lpCorrected() *solvers.Result {
	r := lpOptimal()
	r.Bound, r.Gap = 0.5-1e-8, 1e-8
	r.Proof.Certificate = &cert.LinearDual{
		Multipliers: lpFractions(0.5+1e-12, 1),
		Correction: &cert.LinearCorrection{
			Constraints: []int{0}, Variables: []int{0}, Radius: []float64{1e-10}, Inverse: [][]float64{{0.333}},
		},
	}
	return r
}

func lpInfeasible() *solvers.Result {
	p := lpProblem()
	p.Vars[1].Hi = 0.125
	proof := solvers.Proof{Certificate: &cert.LinearDual{Multipliers: lpFractions(1, 6), Farkas: true}}
	return &solvers.Result{Problem: p, Status: solvers.Infeasible, Value: math.Inf(1), Bound: math.Inf(1), Proof: proof}
}

func lpUnbounded() *solvers.Result {
	p := lpProblem()
	p.Goal = solvers.Maximize
	proof := solvers.Proof{Certificate: &cert.LinearRay{Point: lpFractions(1, 1), Direction: lpFractions(2, 1)}}
	return &solvers.Result{Problem: p, Goal: p.Goal, Status: solvers.Unbounded, Bound: math.Inf(1), Proof: proof}
}

func TestLinearCertificatesResistTampering(t *testing.T) {
	type result = *solvers.Result
	dual := func(r result) *cert.LinearDual { return r.Proof.Certificate.(*cert.LinearDual) }
	ray := func(r result) *cert.LinearRay { return r.Proof.Certificate.(*cert.LinearRay) }
	for name, c := range map[string]struct {
		genuine func() result
		tamper  func(result)
	}{
		"bound one float higher":   {lpOptimal, func(r result) { r.Bound = math.Nextafter(0.5, 1) }},
		"multiplier one float off": {lpOptimal, func(r result) { dual(r).Multipliers = lpFractions(math.Nextafter(0.5, 0), 1) }},
		"multiplier missing":       {lpOptimal, func(r result) { dual(r).Multipliers = lpFractions(0.5) }},
		"bound as infeasibility":   {lpOptimal, func(r result) { r.Status = solvers.Infeasible }},
		"bound as unboundedness":   {lpOptimal, func(r result) { r.Status = solvers.Unbounded }},
		"radius is zero":           {lpCorrected, func(r result) { dual(r).Correction.Radius[0] = 0 }},
		"inverse is zero":          {lpCorrected, func(r result) { dual(r).Correction.Inverse[0][0] = 0 }},
		"unknown variable":         {lpCorrected, func(r result) { dual(r).Correction.Variables[0] = 2 }},
		"false opposite":           {lpCorrected, func(r result) { dual(r).Correction.Opposites = map[int]int{1: 0} }},
		"feasible after all":       {lpInfeasible, func(r result) { r.Problem.Vars[1].Hi = 0.17 }},
		"inequality turned round":  {lpInfeasible, func(r result) { r.Problem.Constraints[0].Relation = solvers.AtMost }},
		"zero multipliers":         {lpInfeasible, func(r result) { dual(r).Multipliers = lpFractions(0, 0) }},
		"start infeasible":         {lpUnbounded, func(r result) { ray(r).Point = lpFractions(4, 1) }},
		"direction infeasible":     {lpUnbounded, func(r result) { ray(r).Direction = lpFractions(2, math.Nextafter(1, 0)) }},
		"direction zero":           {lpUnbounded, func(r result) { ray(r).Direction = lpFractions(0, 0) }},
		"variable bounded":         {lpUnbounded, func(r result) { r.Problem.Vars[1].Hi = 1e300 }},
	} {
		r := c.genuine()
		if err := verify.Result(t.Context(), r); err != nil {
			t.Errorf("%s: the genuine result fails: %v", name, err)
		}
		if c.tamper(r); verify.Result(t.Context(), r) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

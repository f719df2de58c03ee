package verify

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !scalar.Finite(v) })
}

func typed(v float64) rational.Number {
	if !scalar.Finite(v) {
		return rational.Float(v)
	}
	number, _ := rational.Typed(v)
	return number
}

// judge asks more of the points than the checker does: that Newton's method would reach the constraints from each by a short step.
func judge(r *solvers.Result) error {
	checker := feasible.New(r.Problem)
	for _, x := range r.Points {
		if verdict := checker.Judge(x, r.Tol); !verdict.Accepted && verdict.Worst >= 0 {
			return fmt.Errorf("the point misses %v by %.3g", r.Problem.Constraints[verdict.Worst], verdict.Miss)
		}
	}
	return nil
}

// exactPoint shows that an exactly feasible point lies next to the best one. If it cannot, the checker says so.
func (e *elaboration) exactPoint(r *solvers.Result) {
	x := r.Points[0]
	if !allFinite(x) {
		return
	}
	step := &check.Near{Centre: steps.Floats(x...)}
	if e.Section(check.Prove{Subject: check.Existence}, nil, func() { e.Do(step) }) == nil {
		return
	}
	w := feasible.New(r.Problem).Witness(e.Ctx, x, r.Tol)
	switch {
	case w == nil:
	case w.Equations != nil:
		_ = e.Attempt(func() { enclose(e.Builder, &check.Near{Centre: step.Centre, Equations: w.Equations}, w.Weights) })
	default:
		_ = e.Section(check.Prove{Subject: check.Existence}, typed, func() { e.Do(&check.Near{Centre: mapped(w.Point, steps.Exact)}) })
	}
}

// roots puts each point of r in a box that holds a root. The certificate itself is left to another check.
func (e *elaboration) roots(r *solvers.Result) {
	var equations []int
	for k, c := range r.Problem.Constraints {
		if c.Relation == solvers.Equal {
			equations = append(equations, k)
		}
	}
	e.note(e.Section(check.Prove{Subject: check.Existence}, nil, func() {
		for i, x := range r.Points {
			if step := (&check.Near{Point: i, Centre: steps.Floats(x...)}); allFinite(x) && e.Try(step) != nil {
				largest := slices.Max(append(mapped(x, math.Abs), 0x1p-500))
				step.Equations = equations
				_ = e.Attempt(func() {
					enclose(e.Builder, step, mapped(x, func(v float64) float64 { return cmp.Or(math.Abs(v), zeroWeight*largest) }))
				})
			}
		}
	}))
	e.noOtherRoot(r)
	e.seconds = append(e.seconds, func() error {
		for _, second := range [...]func(context.Context, *solvers.Result) error{checkRoots, checkRealRoots} {
			if err := second(e.Ctx, r); err != errOtherKind {
				return err
			}
		}
		return checkCurves(e.Ctx, r)
	})
}

// zeroWeight is how far a coordinate of a root that is 0 may move, relative to the largest.
const zeroWeight = 1e-3

// mostMixed is the most equations that are made orthonormal. More are only scaled, which keeps them sparse.
const mostMixed = 150

// inflations are the ratios of a box's radius to the residual that are tried in turn.
var inflations = [...]float64{4, 1e2, 1e4, 1e6}

// enclose completes a step with the radii and the rows that make a contraction, and applies it.
// Each variable may move in proportion to its weight.
func enclose(b *steps.Builder, step *check.Near, weights []float64) {
	encloseIn(b, step, weights, step)
}

// encloseIn is enclose for a step that is a part of another record.
func encloseIn(b *steps.Builder, step *check.Near, weights []float64, record check.Record) {
	const probe, least = 0x1p-60, 0x1p-80
	step.Radii = mapped(weights, func(w float64) float64 { return probe * w })
	values, gradients, err := b.Linearise(step)
	b.Check(err)
	step.Equations, values, gradients = sparseOrder(step.Equations, values, gradients)
	mix, residual := mixing(gradients, weights), 0.0
	for _, shares := range mix {
		sum := 0.0
		for _, share := range shares {
			sum += math.Abs(share.Weight) * values[share.Index].Mag()
		}
		residual = math.Hypot(residual, sum)
	}
	for _, inflation := range inflations {
		radius := inflation * max(residual, least)
		step.Radii = mapped(weights, func(w float64) float64 { return radius * w })
		step.Mix = mapped(mix, func(shares []check.Share) []check.Share {
			return mapped(shares, func(s check.Share) check.Share { return check.Share{Index: s.Index, Weight: s.Weight / radius} })
		})
		if err = b.Try(record); err == nil {
			return
		}
	}
	b.Check(err)
}

// sparseOrder sorts many equations so that the Cholesky factor of their Gram matrix stays sparse.
func sparseOrder(equations []int, values []check.Interval, gradients [][]check.Range) ([]int, []check.Interval, [][]check.Range) {
	if len(equations) <= mostMixed {
		return equations, values, gradients
	}
	users, neighbours := map[check.Term][]int32{}, make([][]int32, len(equations))
	for i, gradient := range gradients {
		for _, g := range gradient {
			neighbours[i], users[g.Term] = append(neighbours[i], users[g.Term]...), append(users[g.Term], int32(i))
		}
		slices.Sort(neighbours[i])
		neighbours[i] = slices.Clip(slices.Compact(neighbours[i]))
	}
	order := steps.Elimination(neighbours)
	return mapped(order, func(i int32) int { return equations[i] }), mapped(order, func(i int32) check.Interval { return values[i] }),
		mapped(order, func(i int32) []check.Range { return gradients[i] })
}

// mixing returns combinations of the gradients, with their columns scaled by the weights, that have length 1. A few are also orthogonal.
func mixing(gradients [][]check.Range, weights []float64) [][]check.Share {
	m, mix, columns := len(gradients), make([][]check.Share, len(gradients)), map[check.Term]int{}
	for i, gradient := range gradients {
		length := 0.0
		for _, g := range gradient {
			if _, ok := columns[g.Term]; !ok {
				columns[g.Term] = len(columns)
			}
			length = math.Hypot(length, g.Mid()*weights[g.Term])
		}
		mix[i] = []check.Share{{Index: i, Weight: 1 / length}}
	}
	if m > mostMixed || m < 2 || len(columns) < m {
		return mix
	}
	// With J′ = Q·R, the rows of R′⁻¹·J are orthonormal.
	transposed, scales := mat.NewDense(len(columns), m, nil), mapped(mix, func(s []check.Share) float64 { return s[0].Weight })
	for i, gradient := range gradients {
		for _, g := range gradient {
			transposed.Set(columns[g.Term], i, g.Mid()*weights[g.Term]*scales[i])
		}
	}
	var qr mat.QR
	var inverse mat.Dense
	qr.Factorize(transposed)
	var upper mat.Dense
	qr.RTo(&upper)
	_ = inverse.Inverse(upper.Slice(0, m, 0, m)) // a poor inverse only makes the step fail
	for i := range mix {
		mix[i] = nil
		for k := range i + 1 {
			if weight := inverse.At(k, i) * scales[k]; weight != 0 {
				mix[i] = append(mix[i], check.Share{Index: k, Weight: weight})
			}
		}
	}
	return mix
}

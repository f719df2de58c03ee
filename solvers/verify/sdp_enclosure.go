package verify

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/cholesky"
)

// An affineForm is a constant plus terms in distinct unknowns.
type affineForm struct {
	constant interval.Interval
	terms    []affineTerm
}

type affineTerm = sparse.Entry[interval.Interval]

// affineOf returns a polynomial of degree 1 with its constant multiplied by weight.
func affineOf(p poly.Poly, weight float64) (f affineForm) {
	for _, t := range p {
		if t.Monomial == poly.One {
			f.constant = t.Coef.Scale(weight)
		} else {
			f.terms = append(f.terms, affineTerm{Index: t.Monomial.At(0), Value: t.Coef})
		}
	}
	return f
}

func (f affineForm) enclose(x []interval.Interval) interval.Interval {
	var sum interval.Interval
	for _, t := range f.terms {
		sum = sum.Add(t.Value.Mul(x[t.Index]))
	}
	return sum.Add(f.constant)
}

// atCentre returns f at c.Values + c.Corrections: exactly for the middles of the coefficients,
// and an interval for the rest.
func (f affineForm) atCentre(c *cert.Enclosure) (middles *big.Float, rest interval.Interval) {
	const precision = 4400 // enough for any sum of products of two float64
	middles, product := new(big.Float).SetPrec(precision).SetFloat64(f.constant.Mid()), new(big.Float).SetPrec(precision)
	rest = f.constant.Shift(-f.constant.Mid())
	for _, t := range f.terms {
		middle := t.Value.Mid()
		for _, v := range [2]float64{c.Values[t.Index], c.Corrections[t.Index]} {
			middles.Add(middles, product.Mul(big.NewFloat(middle), big.NewFloat(v)))
			rest = rest.Add(t.Value.Shift(-middle).Scale(v))
		}
	}
	return middles, rest
}

// shifted returns f as a function of the step from c.Values + c.Corrections.
func (f affineForm) shifted(c *cert.Enclosure) affineForm {
	centre, rest := f.atCentre(c)
	value, _ := centre.Rat(nil)
	return affineForm{encloseFraction(value).Add(rest), f.terms}
}

// encloseRoot returns a box that holds a point where all the forms vanish.
func encloseRoot(ctx context.Context, forms []affineForm, c *cert.Enclosure) ([]interval.Interval, error) {
	if len(c.Corrections) != len(c.Values) || !allFinite(c.Values) || !allFinite(c.Corrections) {
		return nil, errors.New("the certificate's numbers are malformed")
	}
	nucleus, err := withoutPivots(forms, c)
	if err != nil {
		return nil, err
	}
	step := make([]interval.Interval, len(c.Values))
	if c.Independence > 0 {
		err = leastSquaresStep(ctx, nucleus, c, step)
	} else {
		err = eliminationStep(ctx, nucleus, c, step)
	}
	if err != nil {
		return nil, err
	}
	for _, pivot := range slices.Backward(c.Pivots) {
		f := forms[pivot.Equation]
		k := slices.IndexFunc(f.terms, func(t affineTerm) bool { return t.Index == pivot.Unknown })
		if k < 0 || f.terms[k].Value.Contains(0) {
			return nil, errors.New("a pivot of the certificate is zero")
		}
		step[pivot.Unknown] = f.shifted(c).enclose(step).Neg().Div(f.terms[k].Value)
	}
	for u := range step {
		step[u] = step[u].Shift(c.Corrections[u]).Shift(c.Values[u])
	}
	return step, nil
}

// withoutPivots returns the nucleus, having checked that solving for a pivot disturbs no
// equation that is solved before it.
func withoutPivots(forms []affineForm, c *cert.Enclosure) (nucleus []affineForm, err error) {
	pivoted, taken := make([]bool, len(forms)), make([]bool, len(c.Values))
	holdsTaken := func(f affineForm) bool {
		return slices.ContainsFunc(f.terms, func(t affineTerm) bool { return taken[t.Index] })
	}
	disorder := errors.New("the certificate's pivots are not in a triangular order")
	for _, p := range c.Pivots {
		if uint(p.Equation) >= uint(len(forms)) || uint(p.Unknown) >= uint(len(taken)) || holdsTaken(forms[p.Equation]) {
			return nil, disorder
		}
		pivoted[p.Equation], taken[p.Unknown] = true, true
	}
	for i, f := range forms {
		if !pivoted[i] && (len(f.terms) > 0 || !f.constant.IsZero()) {
			nucleus = append(nucleus, f)
		}
	}
	if slices.ContainsFunc(nucleus, holdsTaken) {
		return nil, disorder
	}
	return nucleus, nil
}

// leastSquaresStep encloses the shortest step to a root. For A s = r with A A' ⪰ λI, |s|² <= |r|²/λ.
func leastSquaresStep(ctx context.Context, forms []affineForm, c *cert.Enclosure, step []interval.Interval) error {
	const shortest = 0x1p-500 // a length whose inverse and its square are finite, for an equation without terms
	gram := make([][]interval.Interval, len(forms))
	columns := make([][]affineTerm, len(step))
	var squares interval.Interval
	for i, f := range forms {
		if err := ctx.Err(); err != nil {
			return err
		}
		length := shortest
		for _, t := range f.terms {
			length = math.Hypot(length, t.Value.Mid())
		}
		squares = squares.Add(f.shifted(c).constant.Scale(1 / length).Sqr())
		gram[i] = make([]interval.Interval, i+1)
		for _, t := range f.terms {
			scaled := t.Value.Scale(1 / length)
			columns[t.Index] = append(columns[t.Index], affineTerm{Index: i, Value: scaled})
			for _, other := range columns[t.Index] {
				gram[i][other.Index] = gram[i][other.Index].Add(scaled.Mul(other.Value))
			}
		}
		gram[i][i] = gram[i][i].Shift(-c.Independence)
	}
	if !cholesky.Semidefinite(ctx, len(forms), func(i, j int) interval.Interval { return gram[i][j] }) {
		return cmp.Or(ctx.Err(), errors.New("the equations are not as independent as the certificate says"))
	}
	radius := squares.Div(interval.Point(c.Independence)).Sqrt().Hi
	for u, column := range columns {
		if column != nil {
			step[u] = interval.New(-radius, radius)
		}
	}
	return nil
}

// eliminationStep finds a step to a root in fractions. It does not trust the elimination, but checks its answer.
func eliminationStep(ctx context.Context, forms []affineForm, c *cert.Enclosure, step []interval.Interval) error {
	equations := make([]exact.Equation, len(forms))
	for i, f := range forms {
		centre, rest := f.atCentre(c)
		if !rest.IsZero() || slices.ContainsFunc(f.terms, func(t affineTerm) bool { return !t.Value.IsPoint() }) {
			return errors.New("the equations may be dependent, and their coefficients are not exact")
		}
		value, _ := centre.Rat(nil)
		equations[i].Right = rational.FromRat(value).Neg()
		for _, t := range f.terms {
			equations[i].Terms = append(equations[i].Terms, exact.Term{Index: t.Index, Value: rational.Float(t.Value.Lo)})
		}
	}
	solution, err := exact.Solve(ctx, equations, len(step), math.MaxInt64)
	if err != nil || !exact.Holds(equations, solution) {
		return cmp.Or(ctx.Err(), errors.New("the certificate's equations contradict each other"))
	}
	for u, v := range solution {
		step[u] = encloseFraction(v.Rat())
	}
	return nil
}

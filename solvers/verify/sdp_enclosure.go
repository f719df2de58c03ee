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
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// An affineForm is a constant plus terms in distinct unknowns.
type affineForm struct {
	constant interval.Interval
	terms    []affineTerm
}

type affineTerm struct {
	unknown int
	coef    interval.Interval
}

// affineOf returns a polynomial of degree 1 with its constant multiplied by weight.
func affineOf(p poly.Poly, weight float64) (f affineForm) {
	for _, t := range p {
		if t.Monomial == poly.One {
			f.constant = t.Coef.Scale(weight)
		} else {
			f.terms = append(f.terms, affineTerm{t.Monomial.At(0), t.Coef})
		}
	}
	return f
}

func (f affineForm) enclose(x []interval.Interval) interval.Interval {
	var sum interval.Interval
	for _, t := range f.terms {
		sum = sum.Add(t.coef.Mul(x[t.unknown]))
	}
	return sum.Add(f.constant)
}

// atCentre returns f at c.Values + c.Corrections: exactly for the middles of the coefficients,
// and an interval for the rest.
func (f affineForm) atCentre(c *cert.Enclosure) (exact *big.Float, rest interval.Interval) {
	const precision = 4400 // enough for any sum of products of two float64
	exact, product := new(big.Float).SetPrec(precision).SetFloat64(f.constant.Mid()), new(big.Float).SetPrec(precision)
	rest = f.constant.Shift(-f.constant.Mid())
	for _, t := range f.terms {
		middle := t.coef.Mid()
		for _, v := range [2]float64{c.Values[t.unknown], c.Corrections[t.unknown]} {
			exact.Add(exact, product.Mul(big.NewFloat(middle), big.NewFloat(v)))
			rest = rest.Add(t.coef.Shift(-middle).Scale(v))
		}
	}
	return exact, rest
}

// shifted returns f as a function of the step from c.Values + c.Corrections.
func (f affineForm) shifted(c *cert.Enclosure) affineForm {
	exact, rest := f.atCentre(c)
	value, _ := exact.Rat(nil)
	return affineForm{encloseFraction(value).Add(rest), f.terms}
}

// encloseRoot returns a box that holds a point where all the forms vanish.
func encloseRoot(ctx context.Context, forms []affineForm, c *cert.Enclosure) ([]interval.Interval, error) {
	notFinite := func(v float64) bool { return !scalar.Finite(v) }
	if len(c.Corrections) != len(c.Values) || slices.ContainsFunc(c.Values, notFinite) || slices.ContainsFunc(c.Corrections, notFinite) {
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
		k := slices.IndexFunc(f.terms, func(t affineTerm) bool { return t.unknown == pivot.Unknown })
		if k < 0 || f.terms[k].coef.Contains(0) {
			return nil, errors.New("a pivot of the certificate is zero")
		}
		step[pivot.Unknown] = f.shifted(c).enclose(step).Neg().Div(f.terms[k].coef)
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
		return slices.ContainsFunc(f.terms, func(t affineTerm) bool { return taken[t.unknown] })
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
	gram := make([][]interval.Interval, len(forms))
	columns := make([][]affineTerm, len(step))
	var squares interval.Interval
	for i, f := range forms {
		if err := ctx.Err(); err != nil {
			return err
		}
		length := 0x1p-500
		for _, t := range f.terms {
			length = math.Hypot(length, t.coef.Mid())
		}
		squares = squares.Add(f.shifted(c).constant.Scale(1 / length).Sqr())
		gram[i] = make([]interval.Interval, i+1)
		for _, t := range f.terms {
			scaled := t.coef.Scale(1 / length)
			columns[t.unknown] = append(columns[t.unknown], affineTerm{i, scaled})
			for _, other := range columns[t.unknown] {
				gram[i][other.unknown] = gram[i][other.unknown].Add(scaled.Mul(other.coef))
			}
		}
		gram[i][i] = gram[i][i].Shift(-c.Independence)
	}
	if !surelySemidefinite(ctx, len(forms), func(i, j int) interval.Interval { return gram[i][j] }) {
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

// eliminationStep finds a step to a root in fractions, pivoting on the largest coefficients.
func eliminationStep(ctx context.Context, forms []affineForm, c *cert.Enclosure, step []interval.Interval) error {
	var (
		rows   []exactForm
		pivots []int
	)
	for _, f := range forms {
		value, rest := f.atCentre(c)
		if !rest.IsZero() || slices.ContainsFunc(f.terms, func(t affineTerm) bool { return !t.coef.IsPoint() }) {
			return errors.New("the equations may be dependent, and their coefficients are not exact")
		}
		row := exactForm{}
		row[constantTerm], _ = value.Rat(nil)
		for _, t := range f.terms {
			row[t.unknown] = fraction(t.coef.Lo)
		}
		for k, earlier := range rows {
			if coef := row[pivots[k]]; coef != nil && ctx.Err() == nil {
				factor := new(big.Rat).Quo(coef, earlier[pivots[k]])
				row.addMultiple(factor.Neg(factor), earlier)
			}
		}
		pivot := largestUnknown(row)
		if err := ctx.Err(); err != nil || pivot == constantTerm && row.at(constantTerm).Sign() != 0 {
			return cmp.Or(err, errors.New("the certificate's equations contradict each other"))
		}
		if pivot != constantTerm {
			rows, pivots = append(rows, row), append(pivots, pivot)
		}
	}
	solution := slices.Repeat([]*big.Rat{new(big.Rat)}, len(step))
	for k, row := range slices.Backward(rows) {
		v := row.value(solution, 1)
		solution[pivots[k]] = v.Neg(v.Quo(v, row[pivots[k]]))
		step[pivots[k]] = encloseFraction(v)
	}
	return nil
}

// largestUnknown returns the first unknown whose coefficient is largest, or constantTerm if all are zero.
func largestUnknown(f exactForm) int {
	best, size := constantTerm, 0.0
	for u, coef := range f {
		if u != constantTerm && coef.Sign() != 0 {
			if v, _ := coef.Float64(); best == constantTerm || math.Abs(v) > size || math.Abs(v) == size && u < best {
				best, size = u, math.Abs(v)
			}
		}
	}
	return best
}

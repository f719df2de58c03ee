package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// An expansion is a problem on a box, written out in the variables z of a frame.
type expansion struct {
	vars        []solvers.Variable
	level       float64
	box, zBox   []interval.Interval
	x           []poly.Poly
	cost        poly.Poly
	constraints []polyConstraint
}

func polyNumber(v float64) poly.Poly { return poly.Constant(interval.Point(v)) }

func (q *polyProblem) expand(ctx context.Context, box []interval.Interval, level float64, frame cert.Frame) (*expansion, error) {
	if len(frame.Center) != len(box) || len(frame.Scale) != len(box) || !allFinite(frame.Center) || !allFinite(frame.Scale) {
		return nil, errors.New("the frame does not fit the problem")
	}
	e := &expansion{vars: q.Vars, level: level, box: box}
	for i, b := range box {
		x, z := poly.Constant(b), interval.Point(0)
		if center, scale := frame.Center[i], interval.Point(frame.Scale[i]); !scale.IsZero() {
			x, z = poly.Of(poly.Var(i)).Scale(scale).Add(polyNumber(center)), b.Shift(-center).Div(scale)
		}
		e.x, e.zBox = append(e.x, x), append(e.zBox, z)
	}
	outputs, err := q.tape.Expand(ctx, e.x)
	if err != nil {
		return nil, err
	}
	e.cost, outputs = outputs[0], outputs[1:]
	for _, c := range q.Constraints {
		var own polyConstraint
		if c.IsScalar() {
			own, outputs = scalarPoly(outputs[0].Neg(), c.Relation == solvers.Equal), outputs[1:]
		} else {
			for i := range c.Matrix {
				own.rows, outputs = append(own.rows, outputs[:i+1]), outputs[i+1:]
			}
		}
		e.constraints = append(e.constraints, own)
	}
	if q.more != nil {
		more, err := q.more(e.x)
		e.constraints = append(e.constraints, more...)
		return e, err
	}
	return e, nil
}

// premise returns the polynomial that f names, if the problem implies its sign.
func (e *expansion) premise(f cert.Premise) (polyConstraint, error) {
	const (
		mostValues   = 100     // keeps the product's degree within reach
		largestWhole = 1 << 52 // up to twice this, whole numbers are floats
	)
	invalid := fmt.Errorf("the problem does not imply the premise %+v", f)
	switch {
	case f.Kind == cert.PremiseConstraint && f.Index >= 0 && f.Index < len(e.constraints):
		return e.constraints[f.Index], nil
	case f.Kind == cert.PremiseLevel && scalar.Finite(e.level):
		return scalarPoly(polyNumber(e.level).Sub(e.cost), false), nil
	case f.Index < 0 || f.Index >= len(e.x) || !scalar.Finite(f.At):
		return polyConstraint{}, invalid
	}
	box, kind, shifted := e.box[f.Index], e.vars[f.Index].Kind, e.x[f.Index].Sub(polyNumber(f.At))
	switch {
	case f.Kind == cert.PremiseAbove && f.At <= box.Lo:
		return scalarPoly(shifted, false), nil
	case f.Kind == cert.PremiseBelow && f.At >= box.Hi:
		return scalarPoly(shifted.Neg(), false), nil
	case f.Kind == cert.PremiseStep && kind != solvers.Real && f.At == math.Floor(f.At):
		return scalarPoly(shifted.Mul(shifted.Sub(polyNumber(1))), false), nil
	case f.Kind == cert.PremiseValues && kind != solvers.Real && f.At == math.Floor(f.At) &&
		f.At <= box.Lo && box.Hi <= f.To && f.To-f.At <= mostValues && math.Abs(f.At) <= largestWhole:
		product := polyNumber(1)
		for v := f.At; v <= f.To; v++ {
			if v != 0 || kind != solvers.Spin {
				product = product.Mul(e.x[f.Index].Sub(polyNumber(v)))
			}
		}
		return scalarPoly(product, true), nil
	}
	return polyConstraint{}, invalid
}

// weight multiplies premises, of which one at most may be a matrix.
func (e *expansion) weight(premises []cert.Premise) ([][]poly.Poly, error) {
	matrix, number := [][]poly.Poly{{polyNumber(1)}}, polyNumber(1)
	for _, f := range premises {
		switch c, err := e.premise(f); {
		case err != nil:
			return nil, err
		case len(c.rows) == 1:
			number = number.Mul(c.rows[0][0])
		case len(matrix) == 1:
			matrix = c.rows
		default:
			return nil, errors.New("a weight multiplies two matrices")
		}
	}
	weight := make([][]poly.Poly, len(matrix))
	for i, row := range matrix {
		for _, entry := range row {
			weight[i] = append(weight[i], entry.Mul(number))
		}
	}
	return weight, nil
}

// square returns the polynomial that s stands for, which is nonnegative at
// every point in question whatever numbers s holds.
func (e *expansion) square(ctx context.Context, s cert.Square) (poly.Poly, error) {
	weight, err := e.weight(s.Weight)
	if err != nil {
		return nil, err
	}
	if len(s.Root) != len(s.Rows) {
		return nil, errors.New("a square's root does not fit its rows")
	}
	grams := map[[2]int][]poly.Term{} // by the entry of the weight
	for i, row := range s.Rows {
		if row.Index < 0 || row.Index >= len(weight) || len(s.Root[i]) != len(s.Root[0]) || !allFinite(s.Root[i]) {
			return nil, errors.New("a row of a square is malformed")
		}
		for j, col := range s.Rows[:i+1] {
			gram := interval.Point(0)
			for k, v := range s.Root[i] {
				gram = gram.Add(interval.Point(v).Scale(s.Root[j][k]))
			}
			if i != j {
				gram = gram.Scale(2)
			}
			at := [2]int{max(row.Index, col.Index), min(row.Index, col.Index)}
			grams[at] = append(grams[at], poly.Term{Monomial: row.Monomial.Mul(col.Monomial), Coef: gram})
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	var terms []poly.Term
	for a, row := range weight {
		for b, entry := range row {
			terms = append(terms, poly.Collect(grams[[2]int{a, b}]).Mul(entry)...)
		}
	}
	return poly.Collect(terms), nil
}

// remainder returns a polynomial that is at most target at every point in question.
func (e *expansion) remainder(ctx context.Context, target poly.Poly, id *cert.Identity) (poly.Poly, error) {
	terms := slices.Clone(target)
	for _, s := range id.Squares {
		p, err := e.square(ctx, s)
		if err != nil {
			return nil, err
		}
		terms = append(terms, p.Neg()...)
	}
	for _, m := range id.Multiples {
		c, err := e.premise(m.Of)
		if err != nil {
			return nil, err
		}
		if !c.zero {
			return nil, errors.New("a multiple is of something that need not vanish")
		}
		if slices.ContainsFunc(m.By, func(t poly.Term) bool { return !t.Coef.IsBounded() || t.Coef.IsEmpty() }) {
			return nil, errors.New("a multiple has a coefficient that is no number")
		}
		terms = append(terms, m.By.Mul(c.rows[0][0]).Neg()...)
	}
	return e.absorb(poly.Collect(terms), id)
}

// absorb encloses the variables of p that are not far, and then trades each term
// c·a·b that the identity lists for -|c|(a² + b²)/2.
func (e *expansion) absorb(p poly.Poly, id *cert.Identity) (poly.Poly, error) {
	if len(id.Far) != len(e.zBox) {
		return nil, errors.New("the far variables do not fit the problem")
	}
	var grouped, terms []poly.Term
	for _, t := range p {
		far := poly.One
		for i, power := range t.Monomial.Factors() {
			switch {
			case i >= len(id.Far):
				return nil, errors.New("an identity has a variable that the problem has not")
			case id.Far[i]:
				far = far.Mul(poly.Var(i).Pow(power))
			default:
				t.Coef = t.Coef.Mul(e.zBox[i].Pow(float64(power)))
			}
		}
		grouped = append(grouped, poly.Term{Monomial: far, Coef: t.Coef})
	}
	for _, t := range poly.Collect(grouped) {
		a, listed := id.Halves[t.Monomial]
		b, divides := t.Monomial.Quotient(a)
		if !listed || !divides {
			terms = append(terms, t)
			continue
		}
		charge := interval.Point(t.Coef.Mag()).Scale(-0.5)
		terms = append(terms, poly.Term{Monomial: a.Pow(2), Coef: charge}, poly.Term{Monomial: b.Pow(2), Coef: charge})
	}
	if slices.ContainsFunc(terms, func(t poly.Term) bool { return !t.Coef.IsBounded() }) {
		return nil, errors.New("the remainder of an identity is not finite")
	}
	return poly.Collect(terms), nil
}

// Package flat holds what the formats of problems have in common: rows between
// two sides, columns that are real or whole, and names that other programs take.
package flat

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Range returns the constraints lo ≤ body ≤ hi: an equation, or one for each finite side, the lower first.
func Range(name string, body *expr.Expr, lo, hi float64) (constraints []solvers.Constraint) {
	add := func(relation solvers.Relation, side float64) {
		if !math.IsInf(side, 0) {
			constraints = append(constraints, solvers.Constraint{Relation: relation, Left: body, Right: expr.Const(side), Name: name})
		}
	}
	if lo == hi {
		add(solvers.Equal, lo)
	} else {
		add(solvers.AtLeast, lo)
		add(solvers.AtMost, hi)
	}
	return constraints
}

// StartsRange reports whether the first two constraints are the sides of one row, as Range gives them.
func StartsRange(constraints []solvers.Constraint) bool {
	if len(constraints) < 2 {
		return false
	}
	lower, upper := constraints[0], constraints[1]
	return lower.Relation == solvers.AtLeast && upper.Relation == solvers.AtMost && lower.Left == upper.Left && lower.Name == upper.Name &&
		lower.Right.IsConst() && upper.Right.IsConst() && lower.Right.Value() < upper.Right.Value()
}

// Sides returns the range that a scalar relation gives to what stands on its left.
func Sides(relation solvers.Relation, right float64) (lo, hi float64) {
	switch relation {
	case solvers.AtMost:
		return math.Inf(-1), right
	case solvers.AtLeast:
		return right, math.Inf(1)
	}
	return right, right
}

// Prepare returns p as every writer takes it: valid, with an objective, and with each spin s as an integer that equals 2b - 1.
func Prepare(p *solvers.Problem) (*solvers.Problem, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Goal == solvers.Saddle {
		return nil, errors.New("it cannot hold a saddle point problem")
	}
	q := *p
	q.Vars, q.Constraints = slices.Clone(p.Vars), slices.Clip(p.Constraints)
	if q.Objective == nil || q.Goal == solvers.Satisfy {
		q.Objective = expr.Const(0)
	}
	for j, v := range p.Vars {
		if v.Kind == solvers.Spin {
			up := solvers.Variable{Symbol: expr.Var("up(" + v.Symbol.Name() + ")"), Hi: 1, Kind: solvers.Integer}
			q.Vars[j].Kind = solvers.Integer
			q.Vars = append(q.Vars, up)
			q.Constraints = append(q.Constraints, solvers.Eq(expr.Sub(expr.Scale(2, up.Symbol), v.Symbol), expr.Const(1)))
		}
	}
	return &q, nil
}

// IsBinary reports whether v takes the values 0 and 1.
func IsBinary(v solvers.Variable) bool { return v.Kind == solvers.Integer && v.Lo == 0 && v.Hi == 1 }

// CannotHold returns the error for a constraint that a format has no place for.
func CannotHold(c solvers.Constraint) error {
	hint := ""
	if c.Relation == solvers.Semidefinite {
		hint = "; .dat-s can"
	} else if c.Logic != nil {
		hint = "; .nl can"
	}
	return fmt.Errorf("it cannot hold the constraint %s%s", c.Cite(), hint)
}

// Number returns the shortest text that reads back as x.
func Number(x float64) string {
	const firstExponent = 1e15
	if x == math.Trunc(x) && math.Abs(x) < firstExponent {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

package solvers

import (
	"errors"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A Relation is what a constraint says of its expressions.
type Relation uint8

// The relations.
const (
	AtMost       Relation = iota // Left <= Right
	AtLeast                      // Left >= Right
	Equal                        // Left == Right
	Semidefinite                 // the symmetric Matrix is positive semidefinite
	Hyperbolic                   // the point is in the rigidly convex set of the real zero polynomial Left
	SumOfSquares                 // Left is a sum of squares of polynomials in the variables of Over
	ForAll                       // the constraints of Over hold all over its set
)

// String returns the operator or function name of r in Nadir's language.
func (r Relation) String() string {
	return [...]string{"<=", ">=", "==", "psd", "hyperbolic", "sos", "forall"}[r]
}

// A Constraint is one condition on the variables, as it was written.
type Constraint struct {
	Relation    Relation
	Left, Right *expr.Expr
	Matrix      [][]*expr.Expr // square and symmetric, by rows; methods read its lower triangle
	Over        *Quantifier    // of SumOfSquares and ForAll
	Logic       *Logic         // for a logical constraint, what the two sides stand for
	Name        string         // as it is shown, such as "cap[York]"; may be empty
	Label       *Label         // the parts of Name; may be nil
	// Imaginary marks the imaginary part of an equation with complex coefficients, whose real part comes just before.
	Imaginary bool
}

// Le returns the constraint left <= right.
func Le(left, right *expr.Expr) Constraint {
	return Constraint{Relation: AtMost, Left: left, Right: right}
}

// Ge returns the constraint left >= right.
func Ge(left, right *expr.Expr) Constraint {
	return Constraint{Relation: AtLeast, Left: left, Right: right}
}

// Eq returns the constraint left == right.
func Eq(left, right *expr.Expr) Constraint {
	return Constraint{Relation: Equal, Left: left, Right: right}
}

// PSD returns the constraint that a symmetric matrix is positive semidefinite.
func PSD(matrix [][]*expr.Expr) Constraint { return Constraint{Relation: Semidefinite, Matrix: matrix} }

// IsScalar reports whether c compares two expressions.
func (c Constraint) IsScalar() bool { return c.Relation <= Equal }

// Body returns the expression that a scalar constraint holds at or below 0
// (an inequality, either way round) or at 0 (an equation).
func (c Constraint) Body() *expr.Expr {
	if c.Relation == AtLeast {
		return expr.Sub(c.Right, c.Left)
	}
	return expr.Sub(c.Left, c.Right)
}

// SquaredBody is Body, but turns a Euclidean norm that is compared with a constant
// c >= 0 into the sum of squares compared with c², which is a polynomial where its
// operands are. It has the sign of Body at every point.
func (c Constraint) SquaredBody() *expr.Expr {
	norm, limit, sign := c.Left, c.Right, 1.0
	if norm.IsConst() {
		norm, limit, sign = limit, norm, -1
	}
	euclidean := norm.Op() == expr.OpAbs || norm.Op() == expr.OpNorm && norm.Value() == 2
	if !euclidean || !limit.IsConst() || limit.Value() < 0 {
		return c.Body()
	}
	if c.Relation == AtLeast {
		sign = -sign
	}
	coefs, terms := []float64{-sign * limit.Value()}, []*expr.Expr{limit}
	for _, u := range norm.Args() {
		coefs, terms = append(coefs, sign), append(terms, expr.Pow(u, 2))
	}
	return expr.Linear(coefs, terms)
}

// AppendExprs appends the expressions of c to list. Of a matrix it takes the
// lower triangle without its zeros, and of a quantified constraint only the problem's variables.
func (c Constraint) AppendExprs(list []*expr.Expr) []*expr.Expr {
	switch c.Relation {
	case SumOfSquares, ForAll:
		return append(list, c.freeVars()...)
	case Hyperbolic:
		return append(list, c.Left)
	case Semidefinite:
		for i, row := range c.Matrix {
			for _, e := range row[:i+1] {
				if !e.IsConst() || e.Value() != 0 {
					list = append(list, e)
				}
			}
		}
		return list
	}
	return append(list, c.Left, c.Right)
}

// String returns c in Nadir's language, after its name if it has a label, and cut short when it is long.
func (c Constraint) String() string {
	if c.Label != nil {
		return c.Name + ": " + c.format((*expr.Expr).String)
	}
	return c.format((*expr.Expr).String)
}

// Text is String without the name, and with a limit of about the given number of bytes for each side.
func (c Constraint) Text(limit int) string {
	return c.format(func(side *expr.Expr) string { return side.Text(limit) })
}

func (c Constraint) format(text func(*expr.Expr) string) string {
	if c.Logic != nil {
		return c.Logic.format(text)
	}
	switch c.Relation {
	case SumOfSquares, ForAll:
		return c.formatQuantified(text)
	case Hyperbolic:
		return fmt.Sprintf("hyperbolic(%v)", text(c.Left))
	case Semidefinite:
		return fmt.Sprintf("psd(%d×%[1]d matrix)", len(c.Matrix))
	}
	return fmt.Sprintf("%v %v %v", text(c.Left), c.Relation, text(c.Right))
}

func (c Constraint) checkShape() error {
	switch {
	case c.Relation > Hyperbolic:
		return errors.New("its relation is unknown")
	case c.Relation != Semidefinite && c.Left == nil, c.IsScalar() && c.Right == nil:
		return errors.New("a side is missing")
	case c.Logic != nil:
		return c.Logic.checkShape()
	}
	for i, row := range c.Matrix {
		if len(row) != len(c.Matrix) {
			return fmt.Errorf("the matrix has %d rows, and row %d has %d entries", len(c.Matrix), i+1, len(row))
		}
		for j, e := range row {
			if e == nil {
				return fmt.Errorf("entry [%d, %d] of the matrix is missing", i+1, j+1)
			}
		}
	}
	return nil
}

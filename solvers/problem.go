// Package solvers holds the words that all of Nadir's methods share: a Problem
// and Options go in, a Result comes out. Each method is a package below this one.
package solvers

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/address"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A Goal is what is asked of a problem.
type Goal uint8

// The goals.
const (
	Minimize Goal = iota // a global minimum of the objective
	Maximize             // a global maximum of the objective
	Satisfy              // any point that meets the constraints; there is no objective
	Saddle               // a minimum over some variables that is a maximum over the rest
)

// A Problem is a goal over the points that lie in the variables' domains, meet
// the constraints, and leave every expression defined.
type Problem struct {
	Name        string
	Goal        Goal
	Objective   *expr.Expr // nil counts as 0
	Vars        []Variable // every variable mentioned; points list their values in this order
	Constraints []Constraint
	Maximizers  []int // for Saddle: the places in Vars of the variables to maximise over
	// Start holds the starting values that came with the problem, by symbol, perhaps for only some variables.
	Start map[*expr.Expr]float64
}

// A Kind says which values between its bounds a variable takes.
type Kind uint8

// The kinds of variable. A binary variable is an Integer between 0 and 1.
const (
	Real    Kind = iota
	Integer      // whole numbers
	Spin         // -1 and 1, which are also its bounds
)

// A Variable is a symbol with its domain. The bounds may be infinite.
type Variable struct {
	Symbol *expr.Expr
	Lo, Hi float64
	Kind   Kind
	Label  *Label // the parts of the symbol's name; may be nil
}

// Free returns the real variable symbol without bounds.
func Free(symbol *expr.Expr) Variable {
	return Variable{Symbol: symbol, Lo: math.Inf(-1), Hi: math.Inf(1)}
}

// Nearest returns the value in the domain of v that is nearest to x.
func (v Variable) Nearest(x float64) float64 {
	switch v.Kind {
	case Spin:
		return math.Copysign(1, x)
	case Integer:
		return min(max(math.Round(x), math.Ceil(v.Lo)), math.Floor(v.Hi)) + 0 // adding 0 clears the sign of -0
	}
	return min(max(x, v.Lo), v.Hi) + 0
}

// Symbols returns the variables of p as expressions, in order.
func (p *Problem) Symbols() []*expr.Expr {
	symbols := make([]*expr.Expr, len(p.Vars))
	for i, v := range p.Vars {
		symbols[i] = v.Symbol
	}
	return symbols
}

// StartPoint returns p.Start in the order of the variables, or nil if it is empty.
// As in AMPL, a variable without a value starts at 0; all are moved into their domains.
func (p *Problem) StartPoint() []float64 {
	if len(p.Start) == 0 {
		return nil
	}
	x := make([]float64, len(p.Vars))
	for i, v := range p.Vars {
		x[i] = v.Nearest(p.Start[v.Symbol])
	}
	return x
}

// Cost returns what p minimises: the objective, negated when it is maximised,
// and 0 when there is none.
func (p *Problem) Cost() *expr.Expr {
	switch {
	case p.Objective == nil || p.Goal == Satisfy:
		return expr.Const(0)
	case p.Goal == Maximize:
		return expr.Neg(p.Objective)
	}
	return p.Objective
}

// Exprs returns the objective and every expression in the constraints.
func (p *Problem) Exprs() []*expr.Expr {
	var all []*expr.Expr
	if p.Objective != nil {
		all = append(all, p.Objective)
	}
	for _, c := range p.Constraints {
		all = c.AppendExprs(all)
	}
	return all
}

// Validate returns an error that names the first malformed part of p.
func (p *Problem) Validate() error {
	declared := address.NewMap[expr.Expr, bool](len(p.Vars))
	for i, v := range p.Vars {
		switch {
		case v.Symbol == nil || v.Symbol.Op() != expr.OpVar:
			return fmt.Errorf("variable %d is not a symbol", i+1)
		case declared.Get(v.Symbol):
			return fmt.Errorf("the variable %v is listed twice", v.Symbol)
		case math.IsNaN(v.Lo) || math.IsNaN(v.Hi) || math.IsInf(v.Lo, 1) || math.IsInf(v.Hi, -1):
			return fmt.Errorf("the variable %v has the bounds [%v, %v]", v.Symbol, v.Lo, v.Hi)
		}
		declared.Set(v.Symbol, true)
	}
	for i, c := range p.Constraints {
		var err error
		if c.Quantified() {
			err = c.checkQuantifier(&declared)
		} else {
			err = c.checkShape()
		}
		if err != nil {
			return fmt.Errorf("constraint %d: %w", i+1, err)
		}
	}
	if checkExprs(&declared, p.Exprs()) == nil {
		return nil
	}
	for i, c := range p.Constraints {
		if err := checkExprs(&declared, c.AppendExprs(nil)); err != nil {
			c.Label = nil // or its text would repeat the name
			return fmt.Errorf("constraint %s, %v, %w", cmp.Or(c.Name, strconv.Itoa(i+1)), c, err)
		}
	}
	return fmt.Errorf("the objective %w", checkExprs(&declared, p.Exprs()))
}

// checkExprs walks the graph by itself: variables are most of a large problem, and need no place among the nodes seen.
func checkExprs(declared *address.Map[expr.Expr, bool], roots []*expr.Expr) error {
	var seen address.Map[expr.Expr, bool]
	for stack := [][]*expr.Expr{roots}; len(stack) > 0; {
		nodes := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, e := range nodes {
			switch {
			case declared.Get(e) || seen.Get(e):
			case e.Op() == expr.OpVar:
				return fmt.Errorf("mentions %v, which is not among the problem's variables", e)
			case !scalar.Finite(e.Value()):
				return fmt.Errorf("holds the number %v", expr.Const(e.Value()))
			default:
				if i := slices.IndexFunc(e.Coefs(), func(c float64) bool { return !scalar.Finite(c) }); i >= 0 {
					return fmt.Errorf("multiplies %v by %v", e.Args()[i], expr.Const(e.Coefs()[i]))
				}
				seen.Set(e, true)
				stack = append(stack, e.Args())
			}
		}
	}
	return nil
}

// An UnfitError says that a method does not apply to a problem.
type UnfitError struct {
	Method string
	Reason string // completes "METHOD does not fit this problem: "
}

func (e *UnfitError) Error() string {
	return fmt.Sprintf("%s does not fit this problem: %s", e.Method, e.Reason)
}

// Unfit returns an *UnfitError whose reason is formatted as by fmt.Sprintf.
func Unfit(method, format string, args ...any) error {
	return &UnfitError{Method: method, Reason: fmt.Sprintf(format, args...)}
}

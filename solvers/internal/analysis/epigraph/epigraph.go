// Package epigraph removes the kinks at which a minimum can sit. A maximum that
// the problem wants small becomes a new variable held above each of its
// operands; abs, min and the Euclidean norm go the same way.
package epigraph

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A Lifted problem has the optimal value of the original, and its optimal points
// begin with the original's. Its variables and constraints begin with the original's too.
type Lifted struct {
	*solvers.Problem
	// Stands holds, for each added variable, the original expression that it stands for.
	Stands []*expr.Expr
}

// A pull says which way a problem wants a subexpression to go.
type pull uint8

const (
	down pull = 1
	up   pull = 2
	both      = down | up
)

func (p pull) times(factor float64) pull {
	if factor < 0 && p != both {
		return p ^ both
	}
	return p
}

// Lift returns p without the kinks that can be removed.
func Lift(p *solvers.Problem) Lifted {
	order := slices.Collect(expr.Walk(p.Exprs()...))
	if !slices.ContainsFunc(order, isKink) {
		return Lifted{Problem: p}
	}
	lifted := *p
	lifted.Vars, lifted.Constraints = slices.Clone(p.Vars), slices.Clone(p.Constraints)
	l := Lifted{Problem: &lifted}
	pulls, image := pullsOf(p, order), make(map[*expr.Expr]*expr.Expr, len(order))
	for _, e := range order {
		args := make([]*expr.Expr, len(e.Args()))
		for k, arg := range e.Args() {
			args[k] = image[arg]
		}
		switch {
		case isKink(e) && pulls[e] == removablePull(e):
			image[e] = l.replace(e, args)
		case slices.Equal(args, e.Args()):
			image[e] = e
		default:
			image[e] = e.With(args)
		}
	}
	lifted.Objective = image[p.Objective]
	for k, c := range p.Constraints {
		if c.IsScalar() {
			lifted.Constraints[k].Left, lifted.Constraints[k].Right = image[c.Left], image[c.Right]
		}
	}
	return l
}

func isKink(e *expr.Expr) bool {
	op := e.Op()
	return op == expr.OpAbs || op == expr.OpMin || op == expr.OpMax || op == expr.OpNorm && e.Value() == 2
}

func removablePull(kink *expr.Expr) pull {
	if kink.Op() == expr.OpMin {
		return up
	}
	return down
}

// pullsOf carries the problem's wishes down through the monotone operations
// that are defined everywhere.
func pullsOf(p *solvers.Problem, order []*expr.Expr) map[*expr.Expr]pull {
	pulls := make(map[*expr.Expr]pull, len(order))
	pulls[p.Objective] = down
	if p.Goal == solvers.Maximize {
		pulls[p.Objective] = up
	}
	for _, c := range p.Constraints {
		switch c.Relation {
		case solvers.AtMost:
			pulls[c.Left] |= down
			pulls[c.Right] |= up
		case solvers.AtLeast:
			pulls[c.Left] |= up
			pulls[c.Right] |= down
		default:
			for _, e := range c.AppendExprs(nil) {
				pulls[e] = both
			}
		}
	}
	for _, e := range slices.Backward(order) {
		for k, arg := range e.Args() {
			switch op := e.Op(); {
			case op == expr.OpSum:
				pulls[arg] |= pulls[e].times(e.Coefs()[k])
			case op == expr.OpDiv && k == 0 && e.Args()[1].IsConst():
				pulls[arg] |= pulls[e].times(e.Args()[1].Value())
			case op == expr.OpExpBase:
				pulls[arg] |= pulls[e].times(e.Value() - 1)
			case op == expr.OpExp, op == expr.OpTanh, op == expr.OpAtan, op == expr.OpErf, op == expr.OpMin, op == expr.OpMax:
				pulls[arg] |= pulls[e]
			default:
				pulls[arg] = both
			}
		}
	}
	return pulls
}

// replace adds the variable that stands for a kink with these lifted operands.
func (l *Lifted) replace(kink *expr.Expr, args []*expr.Expr) *expr.Expr {
	t := expr.Var(kink.Op().String())
	variable := solvers.Free(t)
	add := func(left, right *expr.Expr) { l.Constraints = append(l.Constraints, solvers.Le(left, right)) }
	switch kink.Op() {
	case expr.OpAbs:
		add(args[0], t)
		add(expr.Neg(args[0]), t)
	case expr.OpNorm:
		// u'u/t <= t is convex, and smooth at the tip of the cone too. It leaves
		// out t = 0 alone, which its points approach.
		variable.Lo = 0
		squares := make([]*expr.Expr, len(args))
		for k, u := range args {
			squares[k] = expr.Pow(u, 2)
		}
		add(expr.Div(expr.Sum(squares...), t), t)
	default:
		for _, u := range args {
			if kink.Op() == expr.OpMax {
				add(u, t)
			} else {
				add(t, u)
			}
		}
	}
	l.Vars, l.Stands = append(l.Vars, variable), append(l.Stands, kink)
	return t
}

// Extend returns the point of the lifted problem that goes with the original's
// point x, with each added variable loose by margin times its size.
func (l Lifted) Extend(x []float64, margin float64) []float64 {
	point := slices.Clone(x)
	if len(l.Stands) == 0 {
		return point
	}
	at := make(map[*expr.Expr]float64, len(x))
	for i, v := range x {
		at[l.Vars[i].Symbol] = v
	}
	for k, value := range expr.Eval(func(v *expr.Expr) float64 { return at[v] }, l.Stands...) {
		room := margin * max(1, math.Abs(value))
		if removablePull(l.Stands[k]) == up {
			room = -room
		}
		point = append(point, value+room)
	}
	return point
}

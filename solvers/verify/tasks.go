package verify

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A task is a result as a proof states it. It always has a problem, also for a graph,
// a game or two sets of points, and its Points are those that it claims, the best first.
type task struct {
	*solvers.Result
	strict    map[int]bool // the constraints that have > for >=
	unchecked []string
}

func taskOf(r *solvers.Result) (*task, error) {
	t := &task{Result: new(*r)}
	if r.Problem == nil {
		t.X, t.Points, t.Exact = nil, nil, false
		if err := t.restate(); err != nil {
			return nil, err
		}
	} else if r.Goal != r.Problem.Goal {
		return nil, errors.New("the result and its problem differ in their goals")
	}
	switch c := t.Proof.Certificate.(type) {
	case *cert.Curves:
		t.unchecked = append(t.unchecked, "the curves of solutions, with their folds and crossings")
	case *cert.Roots:
		if slices.ContainsFunc(c.Roots, func(root cert.Root) bool { return !root.Real || root.Multiplicity > 1 }) {
			t.unchecked = append(t.unchecked, "the complex roots, and the multiplicities")
		}
	}
	switch {
	case !claimsPoint(r):
		t.Points = nil
	case (t.X != nil || len(t.Points) == 0 && !enclosesRoots(t.Proof.Certificate)) &&
		(len(t.Points) == 0 || !slices.Equal(t.X, t.Points[0])):
		t.Points = append([][]float64{t.X}, t.Points...)
	}
	return t, t.Problem.Validate()
}

func claimsPoint(r *solvers.Result) bool {
	return r.Status == solvers.Optimal || r.Status == solvers.Feasible || r.Status == solvers.Solved
}

// restate gives a problem to a result whose certificate carries its data.
func (t *task) restate() error {
	t.Problem = &solvers.Problem{Goal: t.Goal}
	switch c := t.Proof.Certificate.(type) {
	case *cert.CutBound:
		return t.cut(c)
	case *cert.Equilibria:
		if err := c.Game.Validate(); err != nil {
			return err
		}
		return t.game(c.Game.NormalForm(), mapped(c.Profiles, func(profile [2][]float64) [][]float64 { return profile[:] }))
	case *cert.Profiles:
		return t.game(c.Game, c.Profiles)
	case *cert.Polyhedron:
		if len(c.Normals) != len(c.Offsets) || t.Status != solvers.Solved {
			return fmt.Errorf("the polyhedron is malformed, or does not back the status %s", t.Status)
		}
		for p, normal := range c.Normals {
			t.X = append(append(t.X, normal...), c.Offsets[p])
		}
		return t.separation(c.Inside, c.Outside, len(c.Normals))
	case *cert.Mixture:
		if len(c.Weights) != len(c.Vertices) || t.Status != solvers.Infeasible {
			return fmt.Errorf("the convex combination is malformed, or does not back the status %s", t.Status)
		}
		dual := &cert.LinearDual{Farkas: true}
		for _, weight := range c.Weights {
			dual.Multipliers = append(dual.Multipliers, new(big.Rat).Neg(weight))
		}
		dual.Multipliers, t.Proof.Certificate = append(dual.Multipliers, big.NewRat(1, 1)), dual
		return t.separation(c.Vertices, [][]float64{c.Point}, 1)
	default:
		if t.Status != solvers.Unknown {
			return errors.New("the result has no problem, and no certificate that holds one")
		}
		t.Bound = math.Inf(map[bool]int{true: 1, false: -1}[t.Goal == solvers.Maximize])
	}
	return nil
}

func (t *task) variable(lo, hi float64, kind solvers.Kind, format string, args ...any) *expr.Expr {
	symbol := expr.Var(fmt.Sprintf(format, args...))
	t.Problem.Vars = append(t.Problem.Vars, solvers.Variable{Symbol: symbol, Lo: lo, Hi: hi, Kind: kind})
	return symbol
}

// cut maximises the sum of w·(1 - s·t)/2 over the edges, where s and t are the sides of their ends.
func (t *task) cut(c *cert.CutBound) error {
	if t.Goal != solvers.Maximize || c.Graph == nil {
		return errors.New("the certificate is of a cut, and the result is not")
	} else if err := c.Graph.Validate(); err != nil {
		return err
	}
	for v := range c.Graph.Vertices {
		t.variable(-1, 1, solvers.Spin, "side[%d]", v+1)
	}
	t.X = make([]float64, len(c.Side))
	for v, side := range c.Side {
		t.X[v] = float64(side)
	}
	t.Problem.Name, t.Problem.Objective = "the maximum cut of a graph", cutWeight(t.Problem, c.Graph.Edges)
	return nil
}

// game asks for a mixed strategy for each player, against which no pure one earns more, but for the tolerance.
// That shrinks with the range of a player's payoffs, where this is below 1.
func (t *task) game(g *solvers.NormalForm, profiles [][][]float64) error {
	if err := g.Validate(); err != nil {
		return err
	}
	sizes := g.Sizes
	for _, profile := range profiles {
		if !slices.EqualFunc(profile, sizes, func(x []float64, size int) bool { return len(x) == size }) {
			return errors.New("an equilibrium does not have a mixed strategy for each player")
		}
		t.Points = append(t.Points, slices.Concat(profile...))
	}
	t.Problem.Name = "the Nash equilibria of a game"
	t.unchecked = append(t.unchecked, "that the game has no other equilibrium")
	mixed := make([][]*expr.Expr, len(sizes))
	for player, size := range sizes {
		for i := range size {
			mixed[player] = append(mixed[player], t.variable(0, math.Inf(1), solvers.Real, "p%d[%d]", player+1, i+1))
		}
		t.Problem.Constraints = append(t.Problem.Constraints, solvers.Eq(expr.Sum(mixed[player]...), expr.Const(1)))
	}
	choices := make([]int, len(sizes))
	for player := range sizes {
		// earns returns the expected payoff when the players before next have chosen.
		var earns func(next int) *expr.Expr
		earns = func(next int) *expr.Expr {
			if next == len(sizes) {
				cell := 0
				for i, choice := range slices.Backward(choices) {
					cell = cell*sizes[i] + choice
				}
				return expr.Const(g.Payoffs[player][cell])
			} else if next == player {
				return earns(next + 1)
			}
			terms := make([]*expr.Expr, sizes[next])
			for choices[next] = range terms {
				terms[choices[next]] = expr.Mul(earns(next+1), mixed[next][choices[next]])
			}
			return expr.Sum(terms...)
		}
		pure, shares := make([]*expr.Expr, sizes[player]), make([]*expr.Expr, sizes[player])
		for i := range pure {
			choices[player] = i
			pure[i] = earns(0)
			shares[i] = expr.Mul(mixed[player][i], pure[i])
		}
		tolerance := expr.Const(t.Tol * min(1, slices.Max(g.Payoffs[player])-slices.Min(g.Payoffs[player])))
		t.Problem.Constraints = append(t.Problem.Constraints, solvers.Le(expr.Max(pure...), expr.Add(expr.Sum(shares...), tolerance)))
	}
	return nil
}

// separation asks for so many half-spaces, all of which hold the points inside, and some of which leaves out each of the others.
func (t *task) separation(inside, outside [][]float64, planes int) error {
	t.Problem.Name, t.strict, t.Exact = "half-spaces that separate two sets of points", map[int]bool{}, true
	all := slices.Concat(inside, outside)
	if len(all) == 0 || slices.ContainsFunc(all, func(x []float64) bool { return len(x) != len(all[0]) }) {
		return errors.New("the points differ in length")
	}
	unknowns := make([][]*expr.Expr, planes)
	for p := range unknowns {
		for k := range all[0] {
			unknowns[p] = append(unknowns[p], t.variable(math.Inf(-1), math.Inf(1), solvers.Real, "normal[%d, %d]", p+1, k+1))
		}
		unknowns[p] = append(unknowns[p], t.variable(math.Inf(-1), math.Inf(1), solvers.Real, "offset[%d]", p+1))
	}
	for i, x := range all {
		heights := []*expr.Expr{expr.Const(0)}[:max(0, 1-planes)]
		for _, plane := range unknowns {
			heights = append(heights, expr.Linear(append(slices.Clone(x), -1), plane))
		}
		c := solvers.Le(expr.Max(heights...), expr.Const(0))
		if i >= len(inside) {
			c.Relation, t.strict[i] = solvers.AtLeast, true
		}
		t.Problem.Constraints = append(t.Problem.Constraints, c)
	}
	return nil
}

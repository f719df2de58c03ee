package saddle

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// A game is one run of Solve. Every point in it has a value for every variable.
type game struct {
	*run.Run
	problem  *solvers.Problem
	compiled *model.Model
	players  [2]*player
	rng      *rand.Rand
	plain    bool    // the paper's algorithm alone
	unit     float64 // a payoff of 1 here, as the user measures it
	scale    float64 // the size of its terms, if they are tiny, and otherwise 1

	payoff  *tape.Tape // F
	f       poly.Poly  // F, expanded
	checker *feasible.Checker
	newton  *kktSolver
	reach   float64 // how far out a local search goes where a set is unbounded
	path    run.Log[series.SaddleRound]
	rounds  int

	found     *solution
	none      *cert.NoSaddle
	candidate []float64 // a point that no reply improves on, and yet no bound confirms
	obstacle  error     // the limit that a relaxation met
}

// A player minimises sign·F over its own variables.
type player struct {
	index       int
	sign        float64
	vars        []int
	moves       []int // the variables that are not fixed
	constraints []solvers.Constraint

	box        []interval.Interval // holds the feasible set; the other player's part means nothing
	conditions []sos.Constraint    // the constraints and the bounds, expanded
	local      *nlp.Model
	checker    *feasible.Checker
	replies    [][]float64

	flats []flat

	inverse      *cert.LeftInverse // nil if the conditions are singular
	inverseKnown bool
}

func splitPlayers(compiled *model.Model) (players [2]*player, err error) {
	p := compiled.Problem
	if err := p.Validate(); err != nil {
		return players, err
	}
	if p.Goal != solvers.Saddle {
		return players, errors.New("the problem does not ask for a saddle point")
	}
	if slices.ContainsFunc(p.Maximizers, func(i int) bool { return i < 0 || i >= len(p.Vars) }) {
		return players, fmt.Errorf("the maximisers %v are not all among the %d variables", p.Maximizers, len(p.Vars))
	}
	players = [2]*player{{sign: 1}, {index: 1, sign: -1}}
	owners := map[*expr.Expr]int{}
	for _, i := range p.Maximizers {
		owners[p.Vars[i].Symbol] = 1
	}
	for i, v := range p.Vars {
		if v.Kind != solvers.Real {
			return players, solvers.Unfit(name, "%v takes whole values, and a saddle point is sought among real ones", v.Symbol)
		}
		own := players[owners[v.Symbol]]
		if own.vars = append(own.vars, i); v.Lo != v.Hi {
			own.moves = append(own.moves, i)
		}
	}
	for _, c := range p.Constraints {
		owner, err := ownerOf(c, owners)
		if err != nil {
			return players, err
		}
		players[owner].constraints = append(players[owner].constraints, c)
	}
	if term := sos.NewModel(compiled).NonPolynomial(); term != nil {
		return players, solvers.Unfit(name, "%v is not a polynomial", term)
	}
	return players, nil
}

func ownerOf(c solvers.Constraint, owners map[*expr.Expr]int) (int, error) {
	if !c.IsScalar() {
		return 0, solvers.Unfit(name, "%v is not an equation or an inequality between polynomials", c)
	}
	vars := expr.Vars(c.Left, c.Right)
	if len(vars) == 0 {
		return 0, nil
	}
	if k := slices.IndexFunc(vars, func(v *expr.Expr) bool { return owners[v] != owners[vars[0]] }); k >= 0 {
		return 0, solvers.Unfit(name, "the constraint %v mixes %v and %v, which belong to different players; "+
			"each constraint must be on the minimised or on the maximised variables alone", c, vars[0], vars[k])
	}
	return owners[vars[0]], nil
}

// prepare compiles the game. It fails if even a player's own relaxation is too
// large, and leaves it unprepared if a player plainly has no feasible point.
func (g *game) prepare() error {
	p := g.problem
	g.payoff, g.checker, g.reach = g.compiled.Tape().Select(0), feasible.Of(g.compiled), firstReach
	g.path = run.Path(g.Run, series.SaddlePath, run.Coordinates(p)...)
	generic := make([]float64, len(p.Vars))
	for i := range generic {
		generic[i] = 0.5 + g.rng.Float64()
	}
	for _, pl := range g.players {
		own := g.problemOf(pl, generic)
		m := hierarchyOf(own)
		if pl.box = m.Box(); pl.box == nil {
			g.seekFeasible(pl)
			return nil
		}
		if _, err := m.FirstSize(g.Ctx, sos.Settings{}); err != nil {
			return err
		}
		if err := pl.expand(g.Ctx, p); err != nil {
			return err
		}
		pl.local, pl.checker = nlp.New(own), feasible.New(g.setOf(pl))
	}
	f, err := g.payoff.Expand(g.Ctx, nil)
	if err != nil {
		return err
	}
	g.f, g.newton = f[0], newKKTSolver(g)
	for _, pl := range g.players {
		pl.flats = g.flatsOf(pl)
	}
	return nil
}

func (pl *player) expand(ctx context.Context, p *solvers.Problem) error {
	var bodies []*expr.Expr
	stated := pl.withBounds(p)
	for _, c := range stated {
		bodies = append(bodies, expr.Neg(c.Body()))
	}
	polys, err := tape.Compile(p.Symbols(), bodies).Expand(ctx, nil)
	for k, g := range polys {
		pl.conditions = append(pl.conditions, sos.Constraint{Poly: g, Zero: stated[k].Relation == solvers.Equal})
	}
	return err
}

// withBounds returns the player's constraints, followed by the bounds of its moves.
func (pl *player) withBounds(p *solvers.Problem) []solvers.Constraint {
	all := slices.Clone(pl.constraints)
	for _, i := range pl.moves {
		if v := p.Vars[i]; !math.IsInf(v.Lo, 0) {
			all = append(all, solvers.Ge(v.Symbol, expr.Const(v.Lo)))
		}
		if v := p.Vars[i]; !math.IsInf(v.Hi, 0) {
			all = append(all, solvers.Le(v.Symbol, expr.Const(v.Hi)))
		}
	}
	return all
}

func (pl *player) bounded() bool {
	return !slices.ContainsFunc(pl.vars, func(i int) bool { return !pl.box[i].IsBounded() })
}

func (g *game) bounded() bool { return g.players[0].bounded() && g.players[1].bounded() }

// moved returns base with the player's variables taken from own.
func (pl *player) moved(base, own []float64) []float64 {
	point := slices.Clone(base)
	for _, i := range pl.vars {
		point[i] = own[i]
	}
	return point
}

// distance returns how far apart the player's parts of two points are.
func (pl *player) distance(a, b []float64) float64 {
	largest := 0.0
	for _, i := range pl.vars {
		largest = max(largest, math.Abs(a[i]-b[i])/max(1, math.Abs(a[i])))
	}
	return largest
}

func (g *game) other(pl *player) *player { return g.players[1-pl.index] }

// problemOf returns the player's problem when the other plays its part of against.
func (g *game) problemOf(pl *player, against []float64) *solvers.Problem {
	p := &solvers.Problem{Objective: g.problem.Cost(), Vars: slices.Clone(g.problem.Vars), Constraints: pl.constraints}
	if pl.sign < 0 {
		p.Goal = solvers.Maximize
	}
	for _, i := range g.other(pl).vars {
		p.Vars[i].Lo, p.Vars[i].Hi = against[i], against[i]
	}
	return p
}

// setOf returns the problem of finding a feasible point for the player. The
// other's variables are 0.
func (g *game) setOf(pl *player) *solvers.Problem {
	p := g.problemOf(pl, make([]float64, len(g.problem.Vars)))
	p.Goal, p.Objective = solvers.Satisfy, nil
	return p
}

// allows reports whether the player's part of a point misses its set by at most tol.
func (pl *player) allows(point []float64, tol float64) bool {
	return pl.checker.Check(pl.moved(make([]float64, len(point)), point)).Violation <= tol
}

// value returns F at a point.
func (g *game) value(point []float64) float64 { return g.checker.Check(point).Cost }

// slack returns by how much a reply may improve on a saddle point with that value.
func (g *game) slack(value float64) float64 { return g.Tolerance(value, g.scale) }

// open reports whether the game is still worth working on.
func (g *game) open() bool {
	return g.found == nil && g.none == nil && g.candidate == nil && !g.Stopped()
}

// hierarchyOf compiles a problem that is derived from the game.
func hierarchyOf(p *solvers.Problem) *sos.Model { return sos.NewModel(model.New(p)) }

// minimize runs the hierarchy on a model. It returns nil if that cannot begin.
func (g *game) minimize(m *sos.Model, s sos.Settings) *sos.Outcome {
	s.Tol, s.Seed, s.Threads = g.Options.Tol/2, g.Options.Seed, g.Options.Threads
	s.Slack = func(cost float64) float64 { return g.slack(cost) / 2 }
	outcome, err := m.Minimize(g.Ctx, s)
	if err == nil {
		err = outcome.Limit
	}
	if err != nil {
		g.obstacle = err
	}
	return outcome
}

// record adds a row to the path; what is not known is NaN.
func (g *game) record(point []float64, minimax, maximin float64) {
	g.rounds++
	g.Count(1)
	shown := point[:len(run.Coordinates(g.problem))]
	g.path.Add(series.SaddleRound{Round: g.rounds, Value: g.value(point), Minimax: minimax, Maximin: maximin, X: shown})
}

package spha_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/series"
	"github.com/nadir-kernel/nadir/solvers/spha"
)

// The points of the paper's section VI, recomputed to five decimals, in the order η λ x ρ.
func TestPathsOfThePaper(t *testing.T) {
	for _, c := range []struct {
		a1, gamma           float64
		start, middle, last []float64
	}{
		{
			-2, 3,
			[]float64{0.61617, -0.78762, 1.53069, -0.74374, 0.66847, -1.87280},
			[]float64{0.61568, -0.78800, 1.52663, -0.74524, 0.66680, -1.86779},
			[]float64{1, 0, 0, -0.89443, 0.44721, 0},
		},
		{
			0.5, 3.25,
			[]float64{0.31737, -0.94830, 1.74050, 0.56076, 0.82798, -2.19328},
			[]float64{0.44453, -0.89576, 1.49758, 0.70512, 0.70909, -2.24695},
			[]float64{0.81650, -0.57735, 0, 0.70711, 0.70711, 0},
		},
	} {
		for _, typeB := range []bool{false, true} {
			r := solve(t, example(c.a1), spha.Options{TypeB: typeB, Game: paperGame(c.gamma)})
			vectors := series.SPHAVectors.Read(r)
			if len(vectors) != 4 || r.Status != solvers.Optimal || r.Note != "" {
				t.Fatalf("a1 = %v, type B %v: %s with %d vectors, and the note %q", c.a1, typeB, r.Status, len(vectors), r.Note)
			}
			for k, want := range [][]float64{c.start, c.middle, c.middle, c.last} {
				if got := vectors[k].Entries[:len(want)]; floats.Distance(got, want, math.Inf(1)) > 1e-5 {
					t.Errorf("a1 = %v, type B %v, point %d: got %.5f, want %.5f", c.a1, typeB, k, got, want)
				}
			}
		}
	}
}

// example is (69) and (70).
func example(a1 float64) *solvers.Problem {
	z := e.Var("z")
	return &solvers.Problem{
		Objective: e.Add(e.Pow(e.Sub(z, e.Const(a1)), 2), e.Const(3)), Vars: []solvers.Variable{solvers.Free(z)},
		Constraints: []solvers.Constraint{solvers.Ge(e.Pow(z, 2), e.Const(1))},
	}
}

// paperGame is (75).
func paperGame(gamma float64) *spha.Game {
	return &spha.Game{
		Gamma: gamma, F1: []float64{3, 3}, G1: [][]float64{{-7, 0}, {0, -7}},
		F0: []float64{-2, 4}, G0: []float64{1, 5}, Y0: []float64{0.6, -0.8},
	}
}

// The end of the first stage solves (45) and (48), written out here, for matrices that are no multiples of the identity.
func TestGeneralConstants(t *testing.T) {
	const a1, theta = 0.5, 0.8
	g := paperGame(3.25)
	g.F1, g.G1 = []float64{1, 2}, [][]float64{{-1, 0.5}, {0.5, 2}}
	for _, typeB := range []bool{false, true} {
		r := solve(t, example(a1), spha.Options{TypeB: typeB, Game: g})
		v := series.SPHAVectors.Read(r)[1].Entries
		y1, y2, lambda, x1, x2, rho := v[0], v[1], v[2], v[3], v[4], v[5]
		residuals := []float64{
			(lambda-(1-theta)*1-theta*(x1*x1-2*a1*x1*x2))*y1 + (1-theta)*-2,
			(lambda-(1-theta)*2-theta*(x2*x2-x1*x1))*y2 + (1-theta)*4,
			rho*x1 - (1-theta)*(-x1+0.5*x2) - theta*(y1*y1*(x1-a1*x2)-y2*y2*x1) + (1-theta)*1,
			rho*x2 - (1-theta)*(0.5*x1+2*x2) - theta*(y2*y2*x2-y1*y1*a1*x1) + (1-theta)*5,
		}
		if floats.Norm(residuals, 2) > 1e-6 || r.Status != solvers.Optimal {
			t.Errorf("type B %v: %s, with the residuals %v", typeB, r.Status, residuals)
		}
	}
}

func TestBadConstantsAreNamed(t *testing.T) {
	for want, spoil := range map[string]func(*spha.Game){
		"g0 has 3": func(g *spha.Game) { g.G0 = []float64{1, 2, 3} },
		"G1":       func(g *spha.Game) { g.G1 = g.G1[:1] },
		"of f0":    func(g *spha.Game) { g.F0[0] = 0 },
		"y0 must":  func(g *spha.Game) { g.Y0[1] = 0.8 },
		"gamma":    func(g *spha.Game) { g.Gamma = math.NaN() },
	} {
		g := paperGame(3)
		spoil(g)
		if _, err := spha.Solve(t.Context(), example(-2), spha.Options{Game: g}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// The record says that a shortcut found the point just when the path that is shown ends elsewhere.
func TestShortcutsAreOwnedUp(t *testing.T) {
	for seed := range uint64(6) {
		plain := seed%2 == 1
		r := solve(t, example(-2), spha.Options{Options: solvers.Options{Seed: seed}, NoShortcuts: plain})
		path, attempts := series.SPHAPath.Read(r), series.SPHAAttempts.Read(r)
		shown := attempts[slices.IndexFunc(attempts, func(a series.SPHAAttempt) bool { return a.Shown })]
		elsewhere := math.Abs(path[len(path)-1].X[0]+2) > 0.005
		if r.Status != solvers.Optimal || shown.ShortcutPoint != elsewhere || strings.Contains(r.Note, "shortcut") != elsewhere {
			t.Errorf("seed %d: %s by %+v, which ends at %v, with the note %q", seed, r.Status, shown, path[len(path)-1].X, r.Note)
		}
		if plain && slices.ContainsFunc(attempts, func(a series.SPHAAttempt) bool { return a.ShortcutPoint || a.ShortcutBound }) {
			t.Errorf("seed %d: a shortcut was taken in %+v", seed, attempts)
		}
	}
}

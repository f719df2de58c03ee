package spha

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/search/shor"
)

// A Game is one value of γ with the constants of (75), for checking the paper's numbers. The problem is
// then lifted to the letter of sections II and III: nothing is scaled, and no redundant row is added.
//
// The entries of x are the variables, the lifted monomials and last the coordinate that homogenises. Those of y
// are the objective, the constraints, the variables' bounds and the definitions of the monomials, with an
// equation counted twice. One more entry stands for (13), unless the constants leave it out.
//
// A vector that is nil is drawn at random, and a matrix that is nil is 0.
type Game struct {
	Gamma  float64
	F1     []float64   // the diagonal
	G1     [][]float64 // symmetric; its lower triangle is read
	F0, G0 []float64
	Y0     []float64 // the start of (53): a unit vector whose last entry is negative
}

// playGiven plays Options.Game.
func (it *iteration) playGiven() error {
	if it.Problem.Goal == solvers.Satisfy {
		return errors.New("gamma is a value of the objective, and this problem has none")
	}
	given := it.options.Game
	it.MeasureCost()
	it.options.NoShortcuts, it.lifting = true, shor.Lifting{Ceiling: math.Inf(1), Literal: true, MaxMonomials: maxUnknowns}
	if err := it.lift(); err != nil {
		return err
	}
	gamma, lengths := inGoal(it.Problem, given.Gamma), []int{len(given.F1), len(given.F0), len(given.Y0)}
	g := it.game(gamma, func(shor.Form) float64 { return 1 }, slices.Max(lengths) != it.Strategies()-1)
	if err := given.check(g.p, len(g.rows)); err != nil {
		return err
	}
	it.playRound(1, g, given.replace(it.randomConstants(g.game)))
	it.log.round(1, gamma)
	it.log.finish()
	it.log.recordVectors(g.p, len(g.rows))
	return nil
}

// check tests the constants against the lengths of x and y, and against the paper's conditions on them.
func (g *Game) check(p, q int) error {
	const unitTol = 1e-4 // the paper prints five decimals
	type vector struct {
		name    string
		entries []float64
		length  int
	}
	vectors := []vector{{"F1", g.F1, q}, {"f0", g.F0, q}, {"y0", g.Y0, q}, {"g0", g.G0, p}}
	for _, row := range g.G1 {
		vectors = append(vectors, vector{"a row of G1", row, p})
	}
	for _, v := range vectors {
		if v.entries != nil && len(v.entries) != v.length {
			return fmt.Errorf("%s has %d entries, but in this game x has %d and y has %d", v.name, len(v.entries), p, q)
		}
		if !scalar.Finite(floats.Dot(v.entries, v.entries)) {
			return fmt.Errorf("%s is too large, or not made of numbers", v.name)
		}
	}
	switch {
	case !scalar.Finite(g.Gamma):
		return fmt.Errorf("gamma must be finite, not %v", g.Gamma)
	case g.G1 != nil && (len(g.G1) != p || slices.ContainsFunc(g.G1, func(row []float64) bool { return row == nil })):
		return fmt.Errorf("the matrix G1 must be %d by %d in this game", p, p)
	case g.F0 != nil && (slices.Contains(g.F0, 0) || g.F0[q-1] < 0):
		return errors.New("no entry of f0 may be 0, and its last must be positive")
	case g.G0 != nil && floats.Norm(g.G0, 2) == 0:
		return errors.New("g0 must not be 0")
	case g.Y0 != nil && (math.Abs(floats.Norm(g.Y0, 2)-1) > unitTol || g.Y0[q-1] >= 0 || floats.Norm(g.Y0[:q-1], 2) >= 1):
		return errors.New("y0 must have length 1, and its last entry must be negative")
	}
	return nil
}

// replace returns c with the constants that are given. A basis has first the coordinate that the paper has last.
func (g *Game) replace(c constants) constants {
	copy(c.f1, g.F1)
	copy(c.f0, g.F0)
	copy(c.y0, g.Y0)
	place := func(j int) int { return (j + 1) % len(c.g0) }
	for j, v := range g.G0 {
		c.g0[place(j)] = v
	}
	for i, row := range g.G1 {
		for j, v := range row[:i+1] {
			c.g1 = append(c.g1, sparse.Triplet[float64]{Row: max(place(i), place(j)), Col: min(place(i), place(j)), Value: v})
		}
	}
	return c
}

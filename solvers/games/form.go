package games

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// SolveForm finds an equilibrium of a game of any number of players, or with Enumerate all the isolated ones.
// Lemke and DC are for two players.
func SolveForm(ctx context.Context, g *solvers.NormalForm, options Options) (*Result, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	if len(g.Sizes) == 2 && options.Method != Logit {
		return Solve(ctx, g.Bimatrix(), options)
	}
	if err := options.Method.Fits(g.Sizes); err != nil {
		return nil, err
	}
	method := options.Method
	if method == Auto {
		method = Logit
	}
	r, err := run.Start(ctx, string(method), solvers.Satisfy, options.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	s := &formSearch{Run: r, form: g, unit: newUnitForm(g)}
	if method == Logit {
		s.followLogit()
	}
	if method == Enumerate || options.Method == Auto && s.found == nil && !s.Stopped() {
		err = s.searchSupports(method == Enumerate)
	}
	return s.finish(), err
}

// Fits returns nil if the method applies to a game whose players have so many strategies, and otherwise says why not.
func (m Method) Fits(sizes []int) error {
	strategies, supports := 0, 1.0
	for _, size := range sizes {
		strategies, supports = strategies+size, supports*(math.Exp2(float64(size))-1)
	}
	switch many := len(sizes) > 2; {
	case m != Auto && m != Lemke && m != DC && m != Enumerate && m != Logit:
		return fmt.Errorf("there is no method %q for games", m)
	case many && (m == Lemke || m == DC):
		return solvers.Unfit(string(m), "it is for two players, and the game has %d", len(sizes))
	case many && m == Enumerate && supports > maxSupports:
		return solvers.Unfit(string(m), "the game has %.3g choices of supports, and the limit is %d", supports, maxSupports)
	case (m == Logit || many && m == Auto) && strategies > maxLogitStrategies:
		return solvers.Unfit(string(Logit), "the players have %d strategies together, and the limit is %d", strategies, maxLogitStrategies)
	}
	return nil
}

// A mix is a mixed strategy for each of any number of players.
type mix [][]float64

// A unitForm is a game whose payoffs are measured, like those of a unitGame, from the best reply and in their range.
type unitForm struct {
	sizes, strides []int
	payoffs        [][]float64
	halfRange      []float64
	// first has the place of each player's first strategy among those of all players, and then their number.
	first []int
}

func newUnitForm(g *solvers.NormalForm) *unitForm {
	u := &unitForm{sizes: g.Sizes, first: []int{0}, halfRange: make([]float64, len(g.Sizes))}
	for p, stride := 0, 1; p < len(g.Sizes); p, stride = p+1, stride*g.Sizes[p] {
		u.strides, u.first = append(u.strides, stride), append(u.first, u.first[p]+g.Sizes[p])
		payoffs := floats.ScaleTo(make([]float64, len(g.Payoffs[p])), 0.5, g.Payoffs[p])
		for block := range slices.Chunk(payoffs, stride*g.Sizes[p]) {
			for others := range stride {
				best := math.Inf(-1)
				for k := others; k < len(block); k += stride {
					best = max(best, block[k])
				}
				for k := others; k < len(block); k += stride {
					block[k] -= best
				}
			}
		}
		u.halfRange[p] = -slices.Min(payoffs)
		for k := 0; k < len(payoffs) && u.halfRange[p] > 0; k++ {
			payoffs[k] /= u.halfRange[p]
		}
		u.payoffs = append(u.payoffs, payoffs)
	}
	return u
}

// split returns the mix that a list of all players' probabilities holds.
func (u *unitForm) split(x []float64) mix {
	at := make(mix, len(u.sizes))
	for p := range at {
		at[p] = x[u.first[p]:u.first[p+1]:u.first[p+1]]
	}
	return at
}

// cells yields the place in the payoffs of each choice from the given strategies, and the choice, which it reuses.
func (u *unitForm) cells(strategies [][]int) iter.Seq2[int, []int] {
	return func(yield func(int, []int) bool) {
		counters, choice := make([]int, len(strategies)), make([]int, len(strategies))
		for p := 0; p < len(counters); {
			cell := 0
			for q, k := range counters {
				choice[q] = strategies[q][k]
				cell += choice[q] * u.strides[q]
			}
			if !yield(cell, choice) {
				return
			}
			for p = 0; p < len(counters); p++ {
				if counters[p]++; counters[p] < len(strategies[p]) {
					break
				}
				counters[p] = 0
			}
		}
	}
}

func (u *unitForm) allStrategies() [][]int {
	all := make([][]int, len(u.sizes))
	for p, size := range u.sizes {
		all[p] = firstIndices(size)
	}
	return all
}

// earnings returns what each strategy of each player earns of the payoffs against the others' mixes.
// Unless slopes is nil, it gets the derivatives of these by the probabilities.
func (u *unitForm) earnings(payoffs [][]float64, at mix, slopes *dense.Matrix) []float64 {
	n := len(u.sizes)
	earns, after := make([]float64, u.first[n]), make([]float64, n+1)
	for i := 0; slopes != nil && i < slopes.Rows; i++ {
		clear(slopes.Row(i))
	}
	for cell, choice := range u.cells(u.allStrategies()) {
		after[n] = 1
		for p := n - 1; p >= 0; p-- {
			after[p] = after[p+1] * at[p][choice[p]]
		}
		for p, before := 0, 1.0; p < n; p, before = p+1, before*at[p][choice[p]] {
			i := u.first[p] + choice[p]
			earns[i] += payoffs[p][cell] * before * after[p+1]
			for q, between := p+1, before; slopes != nil && q < n; q, between = q+1, between*at[q][choice[q]] {
				j, others := u.first[q]+choice[q], between*after[q+1]
				slopes.Row(i)[j] += payoffs[p][cell] * others
				slopes.Row(j)[i] += payoffs[q][cell] * others
			}
		}
	}
	return earns
}

// regrets returns what each player could gain by deviating, as a share of the range of its payoffs.
func (u *unitForm) regrets(at mix) []float64 {
	regrets := make([]float64, len(at))
	for p, earns := range u.split(u.earnings(u.payoffs, at, nil)) {
		best := slices.Max(earns)
		for k, weight := range at[p] {
			regrets[p] += weight * (best - earns[k])
		}
	}
	return regrets
}

// A formSearch collects the equilibria of one run on a game of any number of players.
type formSearch struct {
	*run.Run
	form *solvers.NormalForm
	unit *unitForm

	found     []mix
	candidate mix // the last point of a path that led to none
	complete  bool
	partial   bool
}

// offer keeps an equilibrium, unless it has it already, and reports whether it is one.
// The measure is that of unitGame.miss.
func (s *formSearch) offer(at mix) bool {
	const resolution = 1e-10 // equilibria are found to nearly full accuracy
	miss := 0.0
	for p, regret := range s.unit.regrets(at) {
		miss += 2 * max(0, regret-rounding) * max(0.5, s.unit.halfRange[p])
	}
	if !(miss <= s.Options.Tol) {
		return false
	}
	same := func(other mix) bool {
		return slices.EqualFunc(at, other, func(a, b []float64) bool { return floats.Distance(a, b, math.Inf(1)) <= resolution })
	}
	if !slices.ContainsFunc(s.found, same) {
		s.found = append(s.found, at)
	}
	return true
}

func (s *formSearch) finish() *Result {
	result, evidence := &Result{Form: s.form, Game: s.form.Bimatrix()}, run.Evidence{Checked: s.found != nil, Partial: s.partial}
	mixes := s.found
	if mixes == nil && s.candidate != nil {
		mixes = []mix{s.candidate}
	}
	for _, at := range mixes {
		e := Equilibrium{X: at[0], Y: at[1], Strategies: at}
		earns := s.unit.split(s.unit.earnings(s.form.Payoffs, at, nil))
		for p, regret := range s.unit.regrets(at) {
			e.Earnings, e.Regret = append(e.Earnings, floats.Dot(at[p], earns[p])), e.Regret+2*regret*s.unit.halfRange[p]
		}
		copy(e.Payoffs[:], e.Earnings)
		result.Equilibria = append(result.Equilibria, e)
	}
	if sortEquilibria(result.Equilibria); evidence.Checked {
		certificate := &cert.Profiles{Game: s.form}
		for _, e := range result.Equilibria {
			certificate.Profiles = append(certificate.Profiles, e.Strategies)
		}
		evidence.Value = result.Equilibria[0].Regret
		evidence.Proof = solvers.Proof{
			Summary: "Against the others' strategies, no player has a pure strategy that pays more.", Certificate: certificate,
		}
		if s.complete {
			evidence.Proof.Summary += " For every choice of supports, all roots of the equations of indifference were found."
		}
	}
	result.Result = *s.Conclude(evidence)
	return result
}

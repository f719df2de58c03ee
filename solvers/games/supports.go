package games

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"math/bits"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/roots"
)

const (
	// maxSupports is the most choices of a support for each player that Enumerate goes through.
	maxSupports = 1_000_000
	// supportBoxes is what bisection may spend on a choice whose equations have a curve of complex solutions.
	supportBoxes = 2000
)

// A supportSearch finds the equilibria in which the players use just the strategies of their supports.
type supportSearch struct {
	*formSearch
	whole [][]float64 // the payoffs, as whole numbers if floats hold those
}

// searchSupports goes through the choices of supports, the smallest first, for all equilibria or for one.
func (s *formSearch) searchSupports(all bool) error {
	const batch = 64
	if Enumerate.Fits(s.form.Sizes) != nil || len(s.form.Sizes) == 2 {
		return nil
	}
	search, unsettled := &supportSearch{formSearch: s}, 0
	for _, payoffs := range s.form.Payoffs {
		search.whole = append(search.whole, asFloats(wholePayoffs(payoffs), payoffs))
	}
	for choices := range slices.Chunk(supportChoices(s.form.Sizes), batch) {
		mixes, settled := make([][]mix, len(choices)), make([]bool, len(choices))
		err := par.For(s.Options.Threads, len(choices), func(_, k int) (err error) {
			mixes[k], settled[k], err = search.solve(supportsOf(choices[k], s.form.Sizes))
			return err
		})
		if err != nil {
			return err
		}
		for k := range choices {
			for _, at := range mixes[k] {
				settled[k] = s.offer(at) && settled[k]
			}
			if !settled[k] {
				unsettled++
			}
		}
		if s.Count(len(choices)); s.Stopped() || !all && s.found != nil {
			break
		}
	}
	s.complete = all && unsettled == 0 && !s.Stopped()
	switch s.partial = all && !s.complete; {
	case !all && s.found != nil:
		s.found = s.found[:1]
		s.Notef("This one was found by going through the supports.")
	case s.partial && s.Stopped():
		s.Notef("The enumeration did not finish, so there may be more equilibria; logit finds one equilibrium of a large game.")
	case s.partial:
		s.Notef("There may be more equilibria, which need not be isolated: the game is degenerate on %d choices of supports.", unsettled)
	}
	return nil
}

// asFloats returns whole numbers as floats, or the fallback if that would round them.
func asFloats(whole []*big.Rat, fallback []float64) []float64 {
	converted := make([]float64, len(whole))
	for k, q := range whole {
		var exact bool
		if converted[k], exact = q.Float64(); !exact {
			return fallback
		}
	}
	return converted
}

// supportChoices lists the choices of a support for each player, with a bit for each strategy, by rising size.
func supportChoices(sizes []int) []uint64 {
	choices, used := []uint64{0}, 0
	for _, size := range sizes {
		if size == 1 {
			continue // it needs no bit, so the limit on the choices keeps the others within a word
		}
		var longer []uint64
		for support := uint64(1); support < 1<<size; support++ {
			for _, earlier := range choices {
				longer = append(longer, earlier|support<<used)
			}
		}
		choices, used = longer, used+size
	}
	slices.SortStableFunc(choices, func(a, b uint64) int { return cmp.Compare(bits.OnesCount64(a), bits.OnesCount64(b)) })
	return choices
}

func supportsOf(choice uint64, sizes []int) [][]int {
	supports := make([][]int, len(sizes))
	for p, size := range sizes {
		if supports[p] = firstIndices(size); size > 1 {
			supports[p] = slices.DeleteFunc(supports[p], func(k int) bool { return choice>>k&1 == 0 })
			choice >>= size
		}
	}
	return supports
}

// solve returns the isolated equilibria within the supports, and whether there is no other that uses all of them.
func (s *supportSearch) solve(supports [][]int) (mixes []mix, settled bool, err error) {
	if s.Stopped() || s.hasDominated(supports) {
		return nil, !s.Stopped(), nil
	}
	problem, probabilities := s.indifference(supports)
	points, settled := [][]float64{nil}, true
	if len(problem.Vars) > 0 {
		options := roots.Options{Options: solvers.Options{Time: s.Remaining(), Seed: s.Options.Seed, Threads: 1}, MaxBoxes: supportBoxes}
		points, settled = nil, false
		for _, options.Method = range []roots.Method{roots.Continuation, roots.Bisection} {
			r, err := roots.Solve(s.Ctx, problem, options)
			if errors.Is(err, par.ErrPanic) {
				return nil, false, err
			} else if err != nil {
				continue
			}
			if points, settled = append(points, r.Points...), r.Status == solvers.Solved; settled {
				break
			}
		}
	}
	for _, x := range points {
		at, value := make(mix, len(supports)), func(v *expr.Expr) float64 { return x[slices.Index(problem.Symbols(), v)] }
		for p, support := range supports {
			at[p] = make([]float64, s.unit.sizes[p])
			for k, weight := range expr.Eval(value, probabilities[p]...) {
				if weight > leastValue {
					at[p][support[k]] = weight
				}
			}
			at[p] = simplified(normalise(at[p]))
		}
		mixes = append(mixes, at)
	}
	return mixes, settled, nil
}

// against yields the cells in which player p plays its first strategy and the others their supports.
func (s *supportSearch) against(p int, supports [][]int) iter.Seq2[int, []int] {
	fixed := slices.Clone(supports)
	fixed[p] = []int{0}
	return s.unit.cells(fixed)
}

// hasDominated reports whether a strategy in a support never pays more than another against the
// other supports, and sometimes less. It is then no best reply while all of those are used.
func (s *supportSearch) hasDominated(supports [][]int) bool {
	for p, support := range supports {
		payoffs, stride := s.whole[p], s.unit.strides[p]
		dominates := func(better, worse int) (sometimes bool) {
			for cell := range s.against(p, supports) {
				gain := cmp.Compare(payoffs[cell+better*stride], payoffs[cell+worse*stride])
				if sometimes = sometimes || gain > 0; gain < 0 {
					return false
				}
			}
			return sometimes
		}
		for better := range s.unit.sizes[p] {
			if slices.ContainsFunc(support, func(worse int) bool { return dominates(better, worse) }) {
				return true
			}
		}
	}
	return false
}

// indifference returns the problem that each strategy of a support earns as much as the first, and no other earns more.
// Its variables are the probabilities but for each player's first. The expressions are those of all in the supports.
func (s *supportSearch) indifference(supports [][]int) (*solvers.Problem, [][]*expr.Expr) {
	problem, probabilities, zero := &solvers.Problem{Goal: solvers.Satisfy}, make([][]*expr.Expr, len(supports)), expr.Const(0)
	for p, support := range supports {
		var others []*expr.Expr
		for _, k := range support[1:] {
			others = append(others, expr.Var(fmt.Sprintf("p%d_%d", p+1, k+1)))
			problem.Vars = append(problem.Vars, solvers.Variable{Symbol: others[len(others)-1], Lo: 0, Hi: 1})
		}
		probabilities[p] = slices.Insert(others, 0, expr.Sub(expr.Const(1), expr.Sum(others...)))
		problem.Constraints = append(problem.Constraints, solvers.Ge(probabilities[p][0], zero))
	}
	for p, support := range supports {
		var cells []int
		var chances []*expr.Expr
		for cell, choice := range s.against(p, supports) {
			chance := expr.Const(1)
			for q, k := range choice {
				if q != p {
					chance = expr.Mul(chance, probabilities[q][slices.Index(supports[q], k)])
				}
			}
			cells, chances = append(cells, cell), append(chances, chance)
		}
		earns := func(k int) *expr.Expr {
			payoffs := make([]float64, len(cells))
			for i, cell := range cells {
				payoffs[i] = s.whole[p][cell+k*s.unit.strides[p]]
			}
			return expr.Linear(payoffs, chances)
		}
		first := earns(support[0])
		for k := range s.unit.sizes[p] {
			if slices.Contains(support[1:], k) {
				problem.Constraints = append(problem.Constraints, solvers.Eq(earns(k), first))
			} else if k != support[0] {
				problem.Constraints = append(problem.Constraints, solvers.Le(earns(k), first))
			}
		}
	}
	return problem, probabilities
}

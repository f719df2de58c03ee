package schur

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func row(zero bool, constant float64, terms ...Entry) Block {
	return Block{Size: 1, Zero: zero, Entries: append(terms, Entry{Var: Constant, Value: constant})}
}

// chain minimises Σ yᵢ with yᵢ yᵢ₊₁ >= 1, which for an even n is n.
func chain(n int) *Problem {
	p := &Problem{Cost: slices.Repeat([]float64{1}, n)}
	for i := range n - 1 {
		p.Blocks = append(p.Blocks, Block{Size: 2, Entries: []Entry{
			{Var: i, Value: 1}, {Var: i + 1, Row: 1, Col: 1, Value: 1}, {Var: Constant, Col: 1, Value: 1},
		}})
	}
	return p
}

// cycleTheta gives Lovász's number of the cycle on n vertices.
func cycleTheta(n int) *Problem {
	p, block := &Problem{Cost: make([]float64, n+1)}, Block{Size: n}
	p.Cost[n] = 1
	for i := range n {
		block.Entries = append(block.Entries, Entry{Var: n, Row: i, Col: i, Value: 1}, Entry{Var: i, Row: i, Col: (i + 1) % n, Value: 1})
		for j := range i + 1 {
			block.Entries = append(block.Entries, Entry{Var: Constant, Row: i, Col: j, Value: -1})
		}
	}
	p.Blocks = []Block{block}
	return p
}

// hankel is the moment relaxation of the given order for the minimum of (x² - 1/4)² - 1/16 on
// [-1, 1], which is -1/16 at two points. Variable k is the moment of degree k + 1.
func hankel(order int) *Problem {
	p := &Problem{Cost: make([]float64, 2*order), Blocks: []Block{{Size: order + 1}, {Size: order}}}
	p.Cost[3], p.Cost[1] = 1, -0.5
	for i := range order + 1 {
		for j := range i + 1 {
			p.Blocks[0].Entries = append(p.Blocks[0].Entries, Entry{Var: i + j - 1, Row: i, Col: j, Value: 1})
			if i < order {
				p.Blocks[1].Entries = append(p.Blocks[1].Entries,
					Entry{Var: i + j - 1, Row: i, Col: j, Value: 1}, Entry{Var: i + j + 1, Row: i, Col: j, Value: -1})
			}
		}
	}
	return p
}

// denseRandom minimises the trace of I + Σ yᵢ Fᵢ, less its constant, for dense random Fᵢ.
func denseRandom(vars, n int) *Problem {
	r, p := rand.New(rand.NewPCG(1, 2)), &Problem{Cost: make([]float64, vars), Blocks: []Block{{Size: n}}}
	for i := range n {
		p.Blocks[0].Entries = append(p.Blocks[0].Entries, Entry{Var: Constant, Row: i, Col: i, Value: 1})
		for v := range vars {
			for j := range i + 1 {
				e := Entry{Var: v, Row: i, Col: j, Value: r.NormFloat64()}
				if p.Blocks[0].Entries = append(p.Blocks[0].Entries, e); i == j {
					p.Cost[v] += e.Value
				}
			}
		}
	}
	return p
}

func mustSolve(t testing.TB, p *Problem, o Options) *Solution {
	t.Helper()
	s, err := Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func expectOptimum(t *testing.T, p *Problem, box []float64, want float64) {
	t.Helper()
	s, slack := mustSolve(t, p, Options{}), 1e-7*max(1, math.Abs(want))
	if s.Outcome != Converged || math.Abs(s.Primal-want) > slack {
		t.Errorf("%v at %v after %d iterations, want %v", s.Outcome, s.Primal, s.Iterations, want)
	}
	if proof, ok := ProveBound(t.Context(), p, s, box, 0); !ok {
		t.Error("no bound is proved")
	} else if proof.Bound > want || proof.Bound < want-slack {
		t.Errorf("the bound is %v, and the optimum %v", proof.Bound, want)
	}
}

func TestThetaOfOddCycles(t *testing.T) {
	for _, n := range []int{5, 31, 75} {
		cos := math.Cos(math.Pi / float64(n))
		expectOptimum(t, cycleTheta(n), nil, float64(n)*cos/(1+cos))
	}
}

func TestDegenerateMoments(t *testing.T) {
	for order := 2; order <= 8; order++ {
		expectOptimum(t, hankel(order), nil, -1.0/16)
		expectOptimum(t, hankel(order), slices.Repeat([]float64{1}, 2*order), -1.0/16)
	}
}

func TestDenseData(t *testing.T) {
	p := denseRandom(40, 20)
	s := mustSolve(t, p, Options{})
	if proof, ok := ProveBound(t.Context(), p, s, nil, 0); !ok || s.Primal-proof.Bound > 1e-6 || s.Primal >= 0 {
		t.Errorf("%v at %v; proved: %v", s.Outcome, s.Primal, ok)
	}
}

// The chain is past the limit of the dense Schur complement, also with rows that hold every variable.
func TestSparseSchurComplement(t *testing.T) {
	const n = MaxDenseVariables + 2
	p := chain(n)
	expectOptimum(t, p, nil, n)

	p = chain(1000)
	var all []Entry
	for i := range p.Cost {
		all = append(all, Entry{Var: i, Value: -1})
	}
	fix := row(true, -1, Entry{Var: 0, Value: 1})
	p.Blocks = append(p.Blocks, row(false, 2000, all...), fix, fix, row(true, 0, Entry{Var: 7, Value: 1}, Entry{Var: 900, Value: -1}))
	expectOptimum(t, p, nil, 1000)

	p.Blocks = append(p.Blocks, row(false, 999, all...))
	if _, ok := ProveInfeasible(t.Context(), p, mustSolve(t, p, Options{}), nil, 0); !ok {
		t.Error("a sum below the least is not proved infeasible")
	}
}

func TestRadiiWeakenTheBound(t *testing.T) {
	p := chain(2)
	p.Blocks[0].Entries[2].Radius = 1e-3
	proof, ok := ProveBound(t.Context(), p, mustSolve(t, p, Options{}), nil, 0)
	if !ok || proof.Bound > 2-2e-3 || proof.Bound < 1.9 {
		t.Errorf("proof %+v", proof)
	}
}

func TestNoFalseProofFromAWrongSolution(t *testing.T) {
	p := chain(6)
	s := mustSolve(t, p, Options{})
	for _, x := range s.X {
		x.Set(1, 0, 1.5*x.At(1, 0))
	}
	if proof, ok := ProveBound(t.Context(), p, s, nil, 0); ok && proof.Bound > 6 {
		t.Errorf("proved the bound %v", proof.Bound)
	}
	if _, ok := ProveInfeasible(t.Context(), p, s, nil, 0); ok {
		t.Error("proved infeasibility")
	}
	if _, ok := ProveUnbounded(t.Context(), p, s.Y, slices.Repeat([]float64{-1}, 6), 0); ok {
		t.Error("proved unboundedness")
	}
}

func TestThreadsDoNotChangeTheSolution(t *testing.T) {
	for _, p := range []*Problem{cycleTheta(301), chain(3000), denseRandom(120, 24)} {
		one, many := mustSolve(t, p, Options{Threads: 1, MaxIterations: 5}), mustSolve(t, p, Options{Threads: 4, MaxIterations: 5})
		if !slices.Equal(one.Y, many.Y) || !slices.Equal(one.X[0].Data, many.X[0].Data) {
			t.Errorf("the solutions for %d variables differ", len(p.Cost))
		}
	}
}

func TestCancellingKeepsTheBestIterate(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p := cycleTheta(5)
	s, err := Solve(ctx, p, Options{Observe: func(it Iteration) {
		if it.Gap < 1e-2 {
			cancel()
		}
	}})
	if err != nil || s.Outcome != Cancelled || math.Abs(s.Primal-math.Sqrt(5)) > 0.05 {
		t.Fatalf("solution %+v, error %v", s, err)
	}
	if proof, ok := ProveBound(t.Context(), p, s, nil, 0); !ok || proof.Bound > math.Sqrt(5) || proof.Bound < 2.2 {
		t.Errorf("proof %+v", proof)
	}
}

func TestBadInput(t *testing.T) {
	for want, block := range map[string]Block{
		"entry (1, 2) has the coefficient NaN": {Size: 2, Entries: []Entry{{Col: 1, Value: math.NaN()}}},
		"it has no entry (3, 1)":               {Size: 2, Entries: []Entry{{Row: 2}}},
		"there is no variable 2":               {Size: 1, Entries: []Entry{{Var: 1}}},
		"the limit is 8000":                    {Size: 1 << 30},
	} {
		_, err := Solve(t.Context(), &Problem{Cost: []float64{1}, Blocks: []Block{block}}, Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	wide := &Problem{Cost: make([]float64, MaxDenseVariables+1), Blocks: []Block{{Size: 2}}}
	for i := range wide.Cost {
		wide.Blocks[0].Entries = append(wide.Blocks[0].Entries, Entry{Var: i, Value: 1})
	}
	if _, err := Solve(t.Context(), wide, Options{}); !errors.As(err, new(*SizeError)) {
		t.Errorf("got %v, want a SizeError", err)
	}
}

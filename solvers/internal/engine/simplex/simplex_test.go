package simplex

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var inf = math.Inf(1)

// planted returns a degenerate problem with small integer data whose optimum
// is known by construction, from a point and multipliers that are complementary.
func planted(rng *rand.Rand, n, m int, boxed bool) (s *Solver, optimum float64) {
	s = New(n)
	x := make([]float64, n)
	around := func(v float64, boxed bool) (lo, hi, price float64) {
		lo, hi = v-float64(rng.IntN(3)), v+float64(rng.IntN(3))
		if !boxed && rng.IntN(2) == 0 {
			lo = -inf
		}
		if !boxed && rng.IntN(2) == 0 {
			hi = inf
		}
		if lo == v {
			price += float64(rng.IntN(3))
		}
		if hi == v {
			price -= float64(rng.IntN(3))
		}
		return lo, hi, price
	}
	for j := range x {
		x[j] = float64(rng.IntN(9) - 4)
		lo, hi, d := around(x[j], boxed)
		s.SetBounds(j, lo, hi)
		s.SetCost(j, d)
	}
	for range m {
		index, value := randomRow(rng, n)
		lo, hi, y := around(dot(index, value, x), false)
		s.AddRow(index, value, lo, hi)
		for k, j := range index {
			s.SetCost(j, s.Cost(j)+y*value[k])
		}
	}
	for j, v := range x {
		optimum += s.Cost(j) * v
	}
	return s, optimum
}

func randomRow(rng *rand.Rand, n int) (index []int, value []float64) {
	index = rng.Perm(n)[:1+rng.IntN(min(n, 6))]
	for range index {
		value = append(value, float64(rng.IntN(11)-5))
	}
	return index, value
}

func dot(index []int, value, x []float64) (sum float64) {
	for k, j := range index {
		sum += value[k] * x[j]
	}
	return sum
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7*(1+math.Abs(b)) }

// checkVerdict checks the verdict against its definition, without the basis.
func checkVerdict(t *testing.T, s *Solver, status Status) {
	t.Helper()
	extend := func(x []float64) []float64 {
		for i := range s.Rows() {
			index, value := s.Row(i)
			x = append(x[:len(x):len(x)], dot(index, value, x))
		}
		return x
	}
	switch status {
	case Infeasible:
		if bound := looseBound(s, s.Farkas(), 0); !(bound > 0) {
			t.Fatalf("the Farkas ray gives %g", bound)
		}
		return
	case Optimal:
		if bound := looseBound(s, s.Duals(), 1); !near(bound, s.Objective()) {
			t.Fatalf("objective %g, dual objective %g", s.Objective(), bound)
		}
	case Unbounded:
		slope := 0.0
		for k, v := range extend(s.Ray()) {
			if lo, hi := s.Bounds(k); v > 1e-8 && hi < inf || v < -1e-8 && lo > -inf {
				t.Fatalf("the ray leaves the bounds of variable %d", k)
			}
			if k < s.Cols() {
				slope += s.Cost(k) * v
			}
		}
		if slope >= 0 {
			t.Fatalf("the ray has slope %g", slope)
		}
	default:
		t.Fatalf("status %v", status)
	}
	for k, v := range extend(s.X()) {
		if lo, hi := s.Bounds(k); v < lo-1e-7 || v > hi+1e-7 {
			t.Fatalf("variable %d is %g, outside [%g, %g]", k, v, lo, hi)
		}
	}
}

// looseBound is the Lagrangian bound for a multiple of the costs, with tiny
// reduced costs taken as zero.
func looseBound(s *Solver, y []float64, costs float64) (bound float64) {
	d := append(make([]float64, s.Cols()), y...)
	for i := range y {
		index, value := s.Row(i)
		for k, j := range index {
			d[j] -= y[i] * value[k]
		}
	}
	for k, v := range d {
		if k < s.Cols() {
			v += costs * s.Cost(k)
		}
		if lo, hi := s.Bounds(k); math.Abs(v) > 1e-8 {
			bound += min(v*lo, v*hi)
		}
	}
	return bound
}

func TestPlantedOptimum(t *testing.T) {
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 1))
		size, boxed := 12, seed%2 == 0
		if seed%50 < 2 {
			size = 300
		}
		s, optimum := planted(rng, 1+rng.IntN(size), rng.IntN(size), boxed)
		status := s.Solve(t.Context())
		if status != Optimal || !near(s.Objective(), optimum) {
			t.Fatalf("seed %d: %v at %g, want %g", seed, status, s.Objective(), optimum)
		}
		checkVerdict(t, s, status)
		if bound := s.safeBound(); bound > optimum || boxed && !near(bound, optimum) {
			t.Fatalf("seed %d: safe bound %g, optimum %g", seed, bound, optimum)
		}
	}
}

func TestWarmStartsAfterEveryKindOfChange(t *testing.T) {
	seen := map[Status]int{}
	for seed := range uint64(400) {
		rng := rand.New(rand.NewPCG(seed, 2))
		n, boxed := 2+rng.IntN(25), seed%2 == 0
		s, _ := planted(rng, n, 1+rng.IntN(25), boxed)
		var saved Basis
		for range 25 {
			index, value := randomRow(rng, n)
			side := float64(rng.IntN(11) - 5)
			switch rng.IntN(7) {
			case 0:
				s.SetCost(rng.IntN(n), 3*side)
			case 1:
				s.SetBounds(rng.IntN(n), side, side+float64(rng.IntN(6)))
			case 2:
				s.AddRow(index, value, side, inf)
			case 3:
				s.SetRow(rng.IntN(s.Rows()), index, value, -inf, side)
			case 4:
				s.RemoveRows(func(i int) bool { return i > 0 && rng.IntN(4) == 0 })
			case 5:
				saved = s.SaveBasis(saved)
			case 6:
				s.LoadBasis(saved)
			}
			status := s.Solve(t.Context())
			checkVerdict(t, s, status)
			if boxed && s.provesInfeasible() != (status == Infeasible) {
				t.Fatalf("seed %d: status %v, but the proof of infeasibility disagrees", seed, status)
			}
			seen[status]++
		}
	}
	if min(seen[Optimal], seen[Infeasible], seen[Unbounded]) < 100 {
		t.Errorf("the verdicts are not all exercised: %v", seen)
	}
}

func TestEarlyStopsLeaveValidBounds(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	cutOffs := 0
	for seed := range uint64(50) {
		s, optimum := planted(rand.New(rand.NewPCG(seed, 3)), 60, 60, true)
		if status := s.Solve(cancelled); status != Cancelled || s.safeBound() > optimum {
			t.Fatalf("seed %d: %v with bound %g", seed, status, s.safeBound())
		}
		s.IterationLimit = 3
		if status := s.Solve(t.Context()); status != IterationLimit || s.Iterations() != 3 || s.safeBound() > optimum {
			t.Fatalf("seed %d: %v after %d pivots with bound %g", seed, status, s.Iterations(), s.safeBound())
		}
		s.IterationLimit, s.Cutoff = 0, optimum-1
		if s.Solve(t.Context()) == CutOff {
			cutOffs++
		}
		if bound := s.safeBound(); bound < s.Cutoff-1e-9 || bound > optimum {
			t.Fatalf("seed %d: bound %g at cut-off %g", seed, bound, s.Cutoff)
		}
	}
	if cutOffs < 25 {
		t.Errorf("only %d runs were cut off", cutOffs)
	}
}

func TestInverseRowIsolatesItsVariable(t *testing.T) {
	s, _ := planted(rand.New(rand.NewPCG(1, 4)), 20, 15, true)
	s.Solve(t.Context())
	for k := range 35 {
		if s.State(k) != Basic {
			continue
		}
		sum := make([]float64, 35)
		for _, weight := range s.InverseRow(k, nil) {
			index, value := s.Row(weight.Index)
			for e, j := range index {
				sum[j] += weight.Value * value[e]
			}
			sum[20+weight.Index] -= weight.Value
		}
		sum[k]--
		for j, entry := range sum {
			if s.State(j) == Basic && !near(entry, 0) {
				t.Errorf("the row of variable %d is off by %g at %d", k, entry, j)
			}
		}
	}
}

func TestTrialsMatchSolvesAndLeaveNoTrace(t *testing.T) {
	for seed := range uint64(50) {
		s, _ := planted(rand.New(rand.NewPCG(seed, 5)), 20, 15, true)
		if s.KeepScaling(); s.Solve(t.Context()) != Optimal || !s.Ready() {
			t.Fatalf("seed %d: not solved", seed)
		}
		optimum := s.Objective()
		for j, x := range slices.Clone(s.X()) {
			lo, _ := s.Bounds(j)
			if lo > x-0.5 {
				continue
			}
			fresh, want := s.Clone(), inf
			if fresh.SetBounds(j, lo, x-0.5); fresh.Solve(t.Context()) == Optimal {
				want = fresh.Objective()
			}
			if got := s.Try(t.Context(), []Bound{{j, lo, x - 0.5}}, 1000); got != want && math.Abs(got-want) > 1e-5*(1+math.Abs(got)) {
				t.Errorf("seed %d, column %d: %v, want %v", seed, j, got, want)
			}
		}
		if s.Solve(t.Context()); s.Iterations() != 0 || !near(s.Objective(), optimum) {
			t.Errorf("seed %d: %d pivots to %v after the trials, want %v", seed, s.Iterations(), s.Objective(), optimum)
		}
	}
}

func TestDistantBoundsCostNoAccuracy(t *testing.T) {
	s := New(2)
	s.SetCosts([]float64{1, 1})
	s.SetBounds(0, -1e30, 1e30)
	s.SetBounds(1, -1e18, 5)
	s.AddRow([]int{0, 1}, []float64{1, 2}, 1, inf)
	s.AddRow([]int{0, 1}, []float64{2, 1}, 1, inf)
	if status := s.Solve(t.Context()); status != Optimal || !near(s.Objective(), 2.0/3) {
		t.Errorf("%v at %g", status, s.Objective())
	}
}

// branching returns one step of a loop that changes a bound and a row, and solves.
func branching(ctx context.Context, n, m int) func() {
	rng := rand.New(rand.NewPCG(1, 5))
	s, _ := planted(rng, n, m, true)
	index, value := randomRow(rng, n)
	j := 0
	return func() {
		j = (j + 1) % n
		lo, hi := s.Bounds(j)
		s.SetBounds(j, (lo+hi)/2, hi)
		s.AddRow(index, value, -1, inf)
		s.Solve(ctx)
		s.SetBounds(j, lo, hi)
		s.Truncate(m)
	}
}

func TestWarmSolvesDoNotAllocate(t *testing.T) {
	step := branching(t.Context(), 30, 40)
	for range 300 {
		step()
	}
	if allocations := testing.AllocsPerRun(100, step); allocations > 0 {
		t.Errorf("%g allocations per solve", allocations)
	}
}

func BenchmarkResolve(b *testing.B) {
	step := branching(b.Context(), 30, 40)
	for b.Loop() {
		step()
	}
}

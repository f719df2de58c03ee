package maxcut_test

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/exact"
	"github.com/nadir-kernel/nadir/solvers/maxcut"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func Example() {
	pentagon := &solvers.Graph{Vertices: 5}
	for v := range int32(5) {
		pentagon.Edges = append(pentagon.Edges, solvers.Edge{From: v, To: (v + 1) % 5, Weight: 1})
	}
	r, err := maxcut.Solve(context.Background(), pentagon, maxcut.Options{Method: maxcut.Branch})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(r.Status, r.Value, r.Bound)
	// Output: optimal 4 4
}

func methods() []maxcut.Method {
	return []maxcut.Method{maxcut.Auto, maxcut.RealAxis, maxcut.Discrete, maxcut.Coordinate, maxcut.GW, maxcut.Tabu, maxcut.Branch}
}

// randomGraph draws its edges with replacement, so it has loops and repeats.
func randomGraph(random *rand.Rand, n, edges int, weight func() float64) *solvers.Graph {
	g := &solvers.Graph{Vertices: n}
	for range edges {
		g.Edges = append(g.Edges, solvers.Edge{From: random.Int32N(int32(n)), To: random.Int32N(int32(n)), Weight: weight()})
	}
	return g
}

func weightKinds(random *rand.Rand) []func() float64 {
	return []func() float64{
		func() float64 { return 1 },
		func() float64 { return float64(random.IntN(21) - 10) },
		func() float64 { return float64(random.IntN(9)-2) / 10 },
		random.NormFloat64,
		func() float64 { return random.NormFloat64() * math.Pow(10, 8*random.Float64()-4) },
		func() float64 { return 1e100 * random.NormFloat64() },
		func() float64 { return 1e-180 * random.NormFloat64() },
	}
}

func weigh(g *solvers.Graph, differ func(u, v int32) bool) (sum float64) {
	for _, e := range g.Edges {
		if differ(e.From, e.To) {
			sum += e.Weight
		}
	}
	return sum
}

func bruteForce(g *solvers.Graph) (best float64) {
	for mask := range 1 << (g.Vertices - 1) {
		best = max(best, weigh(g, func(u, v int32) bool { return (mask>>u^mask>>v)&1 == 1 }))
	}
	return best
}

func solve(t *testing.T, g *solvers.Graph, m maxcut.Method, o solvers.Options) *maxcut.Result {
	t.Helper()
	r, err := maxcut.Solve(t.Context(), g, maxcut.Options{Options: o, Method: m})
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(t.Context(), &r.Result); err != nil {
		t.Fatalf("%s is not confirmed: %v", m, err)
	}
	return r
}

func TestAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	kinds := weightKinds(random)
	for trial := range 140 {
		n := 1 + random.IntN(12)
		g := randomGraph(random, n, random.IntN(n*n/2+4), kinds[trial%len(kinds)])
		best := bruteForce(g)
		slack := 1e-12 * best
		for _, m := range methods() {
			r := solve(t, g, m, solvers.Options{Restarts: 3})
			value := weigh(g, func(u, v int32) bool { return r.Side[u] != r.Side[v] })
			if math.Abs(value-r.Value) > slack || r.Value > best+slack || r.Bound < best-slack {
				t.Errorf("trial %d, %s: value %v and bound %v, but the cut weighs %v and the best %v",
					trial, m, r.Value, r.Bound, value, best)
			}
			if (m == maxcut.Auto || m == maxcut.Branch) && r.Status != solvers.Optimal {
				t.Errorf("trial %d, %s: %s with value %v and bound %v", trial, m, r.Status, r.Value, r.Bound)
			}
		}
	}
}

// grayCode returns the maximum cut by visiting all cuts, each one move from the last.
func grayCode(g *solvers.Graph) (best float64) {
	state, value := ising.NewState(ising.New(g.Vertices, g.Edges), slices.Repeat([]int8{1}, g.Vertices)), 0.0
	for k := uint(1); k < 1<<(g.Vertices-1); k++ {
		value += state.Gain(bits.TrailingZeros(k))
		state.Flip(bits.TrailingZeros(k))
		best = max(best, value)
	}
	return best
}

// The tree must find the optimum by itself, from the empty cut, on graphs too large for one leaf.
func TestTreeAgainstEnumeration(t *testing.T) {
	const n = 22
	random := rand.New(rand.NewPCG(9, 9))
	partition, sizes := &solvers.Graph{Vertices: n}, make([]float64, n)
	for v := range int32(n) {
		sizes[v] = float64(random.IntN(1 << 20))
		for u := range v {
			partition.Edges = append(partition.Edges, solvers.Edge{From: u, To: v, Weight: sizes[u] * sizes[v]})
		}
	}
	graphs := []*solvers.Graph{partition}
	for _, weight := range weightKinds(random)[:6] {
		graphs = append(graphs, randomGraph(random, n, 300, weight))
	}
	for k, g := range graphs {
		best := grayCode(g)
		tree := exact.New(ising.New(n, g.Edges), slices.Repeat([]int8{1}, n), 1, 1e-9*best)
		for !tree.Done() {
			if ok, err := tree.Step(t.Context(), 1); !ok || tree.Bound() < best*(1-1e-11) {
				t.Fatalf("graph %d: the bound is %v and the best cut %v (%v)", k, tree.Bound(), best, err)
			}
		}
		if tree.Value < best*(1-2e-9) || tree.Bound() > best*(1+2e-9) {
			t.Errorf("graph %d: got %v <= %v, want %v", k, tree.Value, tree.Bound(), best)
		}
		if r := solve(t, g, maxcut.Branch, solvers.Options{Tol: 1e-9}); r.Status != solvers.Optimal {
			t.Errorf("graph %d: %s with %v <= %v", k, r.Status, r.Value, r.Bound)
		}
	}
}

func TestThreadsDoNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	dense, sparse := randomGraph(random, 40, 700, random.NormFloat64), randomGraph(random, 300, 1200, random.NormFloat64)
	for _, g := range []*solvers.Graph{dense, sparse} {
		for _, m := range methods() {
			if m == maxcut.Branch && g.Vertices > 100 {
				continue
			}
			one, many := solve(t, g, m, solvers.Options{Restarts: 3, Threads: 1}), solve(t, g, m, solvers.Options{Restarts: 3, Threads: 4})
			if !slices.Equal(one.Side, many.Side) || one.Bound != many.Bound || one.Iterations != many.Iterations {
				t.Errorf("%s: %v <= %v on one thread, and %v <= %v on four", m, one.Value, one.Bound, many.Value, many.Bound)
			}
		}
	}
}

// The semidefinite bound of an odd cycle is n(1 + cos(π/n))/2, and of a complete graph n²/4.
func TestSemidefiniteBoundHasItsClosedForm(t *testing.T) {
	const n = 41
	cycle, complete := &solvers.Graph{Vertices: n}, &solvers.Graph{Vertices: n}
	for v := range int32(n) {
		cycle.Edges = append(cycle.Edges, solvers.Edge{From: v, To: (v + 1) % n, Weight: 1})
		for u := range v {
			complete.Edges = append(complete.Edges, solvers.Edge{From: u, To: v, Weight: 1})
		}
	}
	for g, want := range map[*solvers.Graph]float64{cycle: n * (1 + math.Cos(math.Pi/n)) / 2, complete: n * n / 4.0} {
		// A slight edge takes away the common unit, to which the bound would be rounded.
		g.Edges = append(g.Edges, solvers.Edge{From: 0, To: 2, Weight: 1e-11 * math.Pi})
		if r := solve(t, g, maxcut.GW, solvers.Options{}); r.Bound < want || r.Bound > want*(1+2e-6) {
			t.Errorf("the bound is %v, want %v", r.Bound, want)
		}
	}
}

func torus(side int32, weight func() float64) *solvers.Graph {
	g := &solvers.Graph{Vertices: int(side * side)}
	for v := range side * side {
		right, below := v/side*side+(v+1)%side, (v+side)%(side*side)
		g.Edges = append(g.Edges, solvers.Edge{From: v, To: right, Weight: weight()}, solvers.Edge{From: v, To: below, Weight: weight()})
	}
	return g
}

func TestLargeEasyGraphsAreProved(t *testing.T) {
	triangles := &solvers.Graph{Vertices: 1500}
	for v := range int32(1500) {
		triangles.Edges = append(triangles.Edges, solvers.Edge{From: v, To: v/3*3 + (v+1)%3, Weight: 1})
	}
	for g, want := range map[*solvers.Graph]float64{torus(100, func() float64 { return 1 }): 20000, triangles: 1000} {
		if r := solve(t, g, maxcut.Auto, solvers.Options{}); r.Status != solvers.Optimal || r.Value != want {
			t.Errorf("%s with %v <= %v, want %v", r.Status, r.Value, r.Bound, want)
		}
	}
}

func TestInterruptKeepsACutAndABound(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	g := randomGraph(random, 400, 8000, random.NormFloat64)
	for _, m := range methods() {
		for _, delay := range []time.Duration{0, 30 * time.Millisecond} {
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(delay, cancel)
			r, err := maxcut.Solve(ctx, g, maxcut.Options{Options: solvers.Options{Time: time.Hour}, Method: m})
			if err != nil {
				t.Fatal(err)
			}
			err = verify.Result(t.Context(), &r.Result)
			if err != nil || r.Stopped != solvers.StopInterrupt || r.Status != solvers.Feasible {
				t.Errorf("%s: %s, stopped by %s, check: %v", m, r.Status, r.Stopped, err)
			}
		}
	}
}

func TestStartIsNeverLost(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	g := randomGraph(random, 30, 200, random.NormFloat64)
	best := solve(t, g, maxcut.Branch, solvers.Options{})
	start := make([]float64, g.Vertices)
	for v, s := range best.Side {
		start[v] = -float64(s)
	}
	for _, m := range methods() {
		if r := solve(t, g, m, solvers.Options{Start: start}); r.Value < best.Value-1e-9 || r.Side[0] != -1 {
			t.Errorf("%s went from %v to %v, with the first vertex on side %d", m, best.Value, r.Value, r.Side[0])
		}
	}
}

func TestBadInput(t *testing.T) {
	edge := func(to int32, w float64) *solvers.Graph {
		return &solvers.Graph{Vertices: 2, Edges: []solvers.Edge{{To: to, Weight: w}}}
	}
	for _, c := range []struct {
		graph   *solvers.Graph
		options maxcut.Options
		want    string
	}{
		{edge(2, 1), maxcut.Options{}, "vertex 3"},
		{edge(1, math.NaN()), maxcut.Options{}, "edge 1"},
		{edge(1, 1e300), maxcut.Options{}, "limit"},
		{edge(1, 1), maxcut.Options{Method: "guess"}, "guess"},
		{edge(1, 1), maxcut.Options{Dimension: 65}, "dimension"},
	} {
		if _, err := maxcut.Solve(t.Context(), c.graph, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error about %q", err, c.want)
		}
	}
}

func TestPublicGraphs(t *testing.T) {
	read := func(path string) *solvers.Graph {
		data, err := formats.Read(t.Context(), solvertest.Shared(t, path), formats.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return data.Graph
	}
	if r := solve(t, read("data/biqmac/pm1s_80.0"), maxcut.Branch, solvers.Options{}); r.Status != solvers.Optimal || r.Value != 79 {
		t.Errorf("pm1s_80.0: %s with %v, want 79", r.Status, r.Value)
	}
	const relaxation = 629.1648 // SDPLIB's maxG11
	g11 := read("data/gset/G11.txt")
	if r := solve(t, g11, maxcut.GW, solvers.Options{Restarts: 1}); r.Bound < relaxation || r.Bound > relaxation*(1+1e-4) {
		t.Errorf("G11: the bound is %v, want %v", r.Bound, relaxation)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	kinds := append(weightKinds(random)[:5], func() float64 { return math.Sqrt(float64(1 + random.IntN(3))) })
	trials := 2 * len(kinds)
	if testing.Short() {
		trials = 1
	}
	for trial := range trials {
		n := 5 + random.IntN(24)
		g := randomGraph(random, n, 3*n, kinds[trial%len(kinds)])
		for _, m := range methods() {
			want := solve(t, g, m, solvers.Options{Restarts: 3})
			for _, factor := range []float64{1e-12, math.Pow(10, 24*random.Float64()-12), 1e12} {
				scaled := &solvers.Graph{Vertices: n, Edges: slices.Clone(g.Edges)}
				for k := range scaled.Edges {
					scaled.Edges[k].Weight *= factor
				}
				got := solve(t, scaled, m, solvers.Options{Restarts: 3})
				if got.Status != want.Status || !slices.Equal(got.Side, want.Side) || math.Abs(got.Bound/factor-want.Bound) > 1e-6*want.Bound {
					t.Errorf("trial %d, %s, times %g: %s with %v below %v, want %s with %v below %v",
						trial, m, factor, got.Status, got.Value/factor, got.Bound/factor, want.Status, want.Value, want.Bound)
				}
			}
		}
	}
}

// Propositions 4.2 and 4.3: Shift adds to the mean cut of plain rounding, which is at least 0.878 of the bound.
func TestRoundings(t *testing.T) {
	g, previous := randomGraph(rand.New(rand.NewPCG(8, 8)), 60, 300, func() float64 { return 1 }), 0.0
	for _, rounding := range []maxcut.Rounding{maxcut.Plain, maxcut.Modified, maxcut.Polished} {
		r, err := maxcut.Solve(t.Context(), g, maxcut.Options{Options: solvers.Options{Restarts: 1000}, Method: maxcut.GW, Rounding: rounding})
		if err != nil {
			t.Fatal(err)
		}
		mean := stat.Mean(r.Path.Column("cut"), nil)
		if mean < previous+1 || mean < 0.878*r.Bound {
			t.Errorf("%s: the mean cut is %v, after %v, with the bound %v", rounding, mean, previous, r.Bound)
		}
		previous = mean
	}
}

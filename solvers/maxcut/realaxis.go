package maxcut

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/search"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// The constants of Mori's table 5.1.
const (
	rate  = 0.95 // R, by which ε falls
	delta = 0.1  // δ, below which it ends
)

// defaultGamma is γ over √n: a sweep that moves the typical vertex by less than this has converged.
const defaultGamma = 1e-3

// A circle is a complex number of length 1 for each vertex.
type circle struct {
	graph  *ising.Graph
	re, im []float64
}

func realAxisMethod(s *search.Search, gamma float64) method {
	const usualSweeps = 1000
	g := s.Graph
	if gamma == 0 {
		gamma = defaultGamma * math.Sqrt(float64(g.Len()))
	}
	plane := run.Record(s.Run, series.ComplexPlane)
	return method{cost: usualSweeps * 2 * passCost(g), bytes: planeBytes * g.Len(), attempt: func(a attempt) []int8 {
		x := newCircle(g, a)
		x.converge(s.Ctx, gamma, func(epsilon float64) {
			if a.number == 0 {
				x.record(plane, epsilon)
			}
		})
		side := ising.Signs(x.re)
		ising.Descend(s.Ctx, g, side)
		return side
	}}
}

// newCircle starts at random angles, or beside the user's cut: on the real axis no sweep would leave it.
func newCircle(g *ising.Graph, a attempt) *circle {
	const nudge = 0.1
	x := &circle{graph: g, re: make([]float64, g.Len()), im: make([]float64, g.Len())}
	for v := range x.re {
		angle := 2 * math.Pi * a.random.Float64()
		if a.start != nil {
			angle = math.Acos(float64(a.start[v])) + nudge*math.Sin(angle)
		}
		x.im[v], x.re[v] = math.Sincos(angle)
	}
	return x
}

// converge is algorithm 1 (Mori, 5.2.1). It calls settled whenever it is done with a value of ε.
func (x *circle) converge(ctx context.Context, gamma float64, settled func(epsilon float64)) {
	// A large graph creeps on for long, to no gain, when its time is better spent at a lower ε.
	const (
		workPerEpsilon = 2e8 // nanoseconds
		fewest, most   = 10, 1e5
	)
	mostSweeps := int(max(fewest, min(workPerEpsilon/passCost(x.graph), most)))
	for epsilon := 1.0; epsilon >= delta && ctx.Err() == nil; epsilon *= rate {
		for range mostSweeps {
			if x.sweep(epsilon) < gamma || ctx.Err() != nil {
				break
			}
		}
		settled(epsilon)
	}
}

// sweep is lines 5 to 9. It returns the distance that x moved.
func (x *circle) sweep(epsilon float64) float64 {
	const negligible = 1e-100 // imaginary parts decay into subnormal numbers, which are slow
	moved := 0.0
	for v := range x.re {
		re, im := x.field(v)
		re, im = -re, -epsilon*im
		length := math.Sqrt(re*re + im*im)
		if length == 0 {
			continue
		}
		if re, im = re/length, im/length; math.Abs(im) < negligible {
			im = 0
		}
		moved += (re-x.re[v])*(re-x.re[v]) + (im-x.im[v])*(im-x.im[v])
		x.re[v], x.im[v] = re, im
	}
	return math.Sqrt(moved)
}

// field returns entry v of W·x.
func (x *circle) field(v int) (re, im float64) {
	if x.graph.IsDense() {
		return x.graph.Field(v, x.re), x.graph.Field(v, x.im)
	}
	to, weight := x.graph.Row(v)
	for p, u := range to {
		re += weight[p] * x.re[u]
		im += weight[p] * x.im[u]
	}
	return re, im
}

// record notes some vertices, as the points cos θ + jε sin θ that they stand for.
func (x *circle) record(plane run.Log[series.ComplexVariable], epsilon float64) {
	const most = 80
	for v := 0; v < len(x.re); v += (len(x.re) + most - 1) / most {
		plane.Add(series.ComplexVariable{Epsilon: epsilon, Variable: v + 1, Real: x.re[v], Imaginary: epsilon * x.im[v]})
	}
}

package track

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// curve is the Jacobian of one real equation, given with its two derivatives.
func curve(f func(x, t float64) (h, hx, ht float64)) Jacobian[float64] {
	return func(x []float64, t float64, h, ht, jac []float64) bool {
		h[0], jac[0], ht[0] = f(x[0], t)
		return true
	}
}

var (
	// wiggle is t = x³ - x, which turns at x = ±1/√3.
	wiggle = curve(func(x, t float64) (h, hx, ht float64) { return x*x*x - x - t, 3*x*x - 1, -1 })
	circle = curve(func(x, t float64) (h, hx, ht float64) { return x*x + t*t - 1, 2 * x, 2 * t })
)

func TestLoopRoundABranchPointSwapsSquareRoots(t *testing.T) {
	system := Dense(1, func(x []complex128, t float64, h, ht, jac []complex128) bool {
		w := cmplx.Rect(1, t)
		h[0], jac[0], ht[0] = x[0]*x[0]-w, 2*x[0], -1i*w
		return true
	})
	x := []complex128{1}
	end := New(system, 1, Options[complex128]{}).Follow(t.Context(), x, 0, 2*math.Pi)
	if end.Reason != Reached || cmplx.Abs(x[0]+1) > 1e-8 {
		t.Errorf("ended at %v: %+v", x, end)
	}
}

func TestClosePathsAreKeptApart(t *testing.T) {
	for _, gap := range []float64{1e-1, 1e-2, 1e-3, 1e-4} {
		hyperbola := curve(func(x, t float64) (h, hx, ht float64) { return x*x - t*t - gap*gap, 2 * x, -2 * t })
		x := []float64{math.Hypot(1, gap)}
		positive := func(x []float64, _ float64) bool { return x[0] > 0 }
		end := New(Dense(1, hyperbola), 1, Options[float64]{Accept: positive}).Follow(t.Context(), x, 1, -1)
		if end.Reason != Reached || math.Abs(x[0]-math.Hypot(1, gap)) > 1e-8 {
			t.Errorf("gap %g: ended at %v: %+v", gap, x, end)
		}
	}
}

// The path closes in on a circle of solutions of the end, and then runs along it.
func TestStiffPathNeedsFewSteps(t *testing.T) {
	system := Dense(2, func(x []float64, t float64, h, ht, jac []float64) bool {
		s, ring := math.Exp(-t), x[0]*x[0]+x[1]*x[1]-1
		sin, cos := math.Sincos(t / 20)
		h[0], ht[0] = ring, 0
		h[1], ht[1] = ring*x[1]+s*(x[1]-sin), -s*(x[1]-sin+cos/20)
		copy(jac, []float64{2 * x[0], 2 * x[1], 2 * x[0] * x[1], ring + 2*x[1]*x[1] + s})
		return true
	})
	x := []float64{1, 0}
	end := New(system, 2, Options[float64]{Stiff: true, Tol: 1e-6, MaxSteps: 60}).Follow(t.Context(), x, 0, 18)
	if end.Reason != Reached || math.Abs(x[1]-math.Sin(0.9)) > 1e-6 {
		t.Errorf("ended at %v: %+v", x, end)
	}
}

func TestParameterStallsAtATurningPoint(t *testing.T) {
	x := []float64{1}
	end := New(Dense(1, circle), 1, Options[float64]{}).Follow(t.Context(), x, 0, 2)
	if end.Reason != Stalled || math.Abs(end.T-1) > 1e-9 {
		t.Errorf("ended at %v: %+v", x, end)
	}
}

func TestArcPassesTurningPoints(t *testing.T) {
	for _, sense := range []float64{1, -1} {
		x, last, backwards := []float64{-2 * sense}, -6*sense, 0
		visit := func(_ []float64, t float64) bool {
			if sense*(t-last) < 0 {
				backwards++
			}
			last = t
			return true
		}
		end := Arc(t.Context(), wiggle, x, -6*sense, 6*sense, Options[float64]{Visit: visit})
		if end.Reason != Reached || end.T != 6*sense || math.Abs(x[0]-2*sense) > 1e-8 || backwards == 0 {
			t.Errorf("ended at %v after %d steps back: %+v", x, backwards, end)
		}
	}
}

func TestArcClosesInOnASingularEnd(t *testing.T) {
	crossing := curve(func(x, t float64) (h, hx, ht float64) { return x*x - (1-t)*(1-t), 2 * x, 2 * (1 - t) })
	x := []float64{1}
	end := Arc(t.Context(), crossing, x, 0, 1, Options[float64]{})
	if 1-end.T > 1e-7 || math.Abs(x[0]) > 1e-7 {
		t.Errorf("ended at %v: %+v", x, end)
	}
}

func TestReasons(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	early := func(_ []float64, t float64) bool { return t < 0.5 }
	for _, c := range []struct {
		ctx     context.Context
		start   float64
		options Options[float64]
		want    Reason
	}{
		{t.Context(), 1, Options[float64]{}, Returned},
		{t.Context(), 0, Options[float64]{}, BadStart},
		{t.Context(), 1, Options[float64]{Accept: early}, Stalled},
		{t.Context(), 1, Options[float64]{Visit: early}, Halted},
		{t.Context(), 1, Options[float64]{MaxSteps: 2}, Exhausted},
		{cancelled, 1, Options[float64]{}, Cancelled},
	} {
		if end := Arc(c.ctx, circle, []float64{c.start}, 0, 2, c.options); end.Reason != c.want {
			t.Errorf("got %v, want %v", end.Reason, c.want)
		}
	}
}

func TestRefineReachesFullAccuracy(t *testing.T) {
	x := []float64{0.9}
	size := New(Dense(1, circle), 1, Options[float64]{}).Refine(x, 0.6, 10)
	if size > 1e-15 || math.Abs(x[0]-0.8) > 1e-15 {
		t.Errorf("got %v with a last correction of %g", x, size)
	}
}

func TestLUSolvesRowsOfAnyScale(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 12; n++ {
		lu, b := NewLU[complex128](n), make([]complex128, n)
		for i := range n {
			scale := complex(math.Pow(10, 40*rng.NormFloat64()), 0)
			for j := range n {
				lu.A[i*n+j] = scale * complex(rng.NormFloat64(), rng.NormFloat64())
				b[i] += lu.A[i*n+j] * complex(float64(j), 1)
			}
		}
		if !lu.Factor() {
			t.Fatalf("order %d: singular", n)
		}
		lu.Solve(b)
		for j, v := range b {
			if cmplx.Abs(v-complex(float64(j), 1)) > 1e-10 {
				t.Errorf("order %d: entry %d is %v", n, j, v)
			}
		}
	}
}

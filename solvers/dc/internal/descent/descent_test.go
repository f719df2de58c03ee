package descent

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func task(f Function, n int, lo, hi float64) Task {
	all := func(v float64) []float64 { return slices.Repeat([]float64{v}, n) }
	return Task{F: f, Lo: all(lo), Hi: all(hi), Unit: all(0.1), Accuracy: 1e-11, Iterations: 5000}
}

// ravine is Σ 3ⁱ·|xᵢ - i|^power, which is badly scaled.
func ravine(power float64) Function {
	return func(x, g []float64) (sum float64) {
		for i, v := range x {
			weight, distance := math.Pow(3, float64(i)), v-float64(i)
			sum += weight * math.Pow(math.Abs(distance), power)
			g[i] = weight * power * math.Copysign(math.Pow(math.Abs(distance), power-1), distance)
		}
		return sum
	}
}

// barrier is x - log x, which is undefined for x <= 0.
func barrier(x, g []float64) float64 {
	g[0] = 1 - 1/x[0]
	return x[0] - math.Log(x[0])
}

func TestMethods(t *testing.T) {
	shor := func(task Task, start []float64) Minimum { return Shor(t.Context(), task, start, 3) }
	lbfgs := func(task Task, start []float64) Minimum { return LBFGS(t.Context(), task, start) }
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		method      func(Task, []float64) Minimum
		task        Task
		start, want []float64
	}{
		"Shor, kinks":      {shor, task(ravine(1), 6, -inf, inf), make([]float64, 6), []float64{0, 1, 2, 3, 4, 5}},
		"Shor, bounds":     {shor, task(ravine(1), 6, 0.5, 3.5), make([]float64, 6), []float64{0.5, 1, 2, 3, 3.5, 3.5}},
		"Shor, a domain":   {shor, task(barrier, 1, -inf, inf), []float64{500}, []float64{1}},
		"LBFGS":            {lbfgs, task(ravine(2), 6, -inf, inf), make([]float64, 6), []float64{0, 1, 2, 3, 4, 5}},
		"LBFGS, bounds":    {lbfgs, task(ravine(2), 6, 0.5, 3.5), make([]float64, 6), []float64{0.5, 1, 2, 3, 3.5, 3.5}},
		"LBFGS, a domain":  {lbfgs, task(barrier, 1, -inf, inf), []float64{500}, []float64{1}},
		"LBFGS, undefined": {lbfgs, task(barrier, 1, -inf, inf), []float64{-1}, []float64{-1}},
	} {
		if got := c.method(c.task, c.start); !floats.EqualApprox(got.X, c.want, 1e-6) {
			t.Errorf("%s: got %v after %d iterations", name, got.X, got.Iterations)
		}
	}
}

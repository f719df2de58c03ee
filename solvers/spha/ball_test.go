package spha_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/spha"
)

var balls = flag.Int("balls", 100, "the number of random quadratics on a ball")

// A ball is the task to minimise y'Ay + 2b'y over |y| <= radius, with y = x - centre.
// A has the eigenvalues in rising order, and b the coordinates slopes along their vectors.
type ball struct {
	eigenvalues, slopes, centre []float64
	radius                      float64
}

func randomBall(rng *rand.Rand, n int) ball {
	magnitude := func(decades float64) float64 { return math.Pow(10, float64(rng.IntN(2))*decades*(2*rng.Float64()-1)) }
	normal := func(size float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = size * rng.NormFloat64()
		}
		return v
	}
	scale := magnitude(6)
	b := ball{eigenvalues: normal(scale), slopes: normal(scale * magnitude(3)), radius: magnitude(3)}
	b.centre = normal(float64(rng.IntN(2)) * b.radius * magnitude(2))
	slices.Sort(b.eigenvalues)
	b.eigenvalues[0] = min(b.eigenvalues[0], -0.1*scale)
	slices.Sort(b.eigenvalues)
	switch rng.IntN(8) { // the hard cases of Moré and Sorensen, and their neighbours
	case 0:
		clear(b.slopes)
	case 1:
		b.slopes[0] = 0
	case 2:
		b.slopes[0] *= math.Pow(10, -2-8*rng.Float64())
	case 3:
		b.eigenvalues[1], b.slopes[0], b.slopes[1] = b.eigenvalues[0], 0, 0
	}
	return b
}

// minimum is the greatest value of the dual function.
func (b ball) minimum() float64 {
	dual := func(shift float64) float64 {
		sum := (b.eigenvalues[0] - shift) * b.radius * b.radius
		for i, v := range b.eigenvalues {
			sum -= b.slopes[i] * b.slopes[i] / (v - b.eigenvalues[0] + shift)
		}
		return sum
	}
	lo, hi := 1e-300, 1e-300+floats.Norm(b.slopes, 2)/b.radius
	for range 200 {
		if left, right := lo+(hi-lo)/3, hi-(hi-lo)/3; dual(left) < dual(right) {
			lo = left
		} else {
			hi = right
		}
	}
	return dual(lo)
}

// problem writes the task in randomly turned coordinates.
func (b ball) problem(rng *rand.Rand) *solvers.Problem {
	n := len(b.centre)
	var qr mat.QR
	var turn, a mat.Dense
	noise := mat.NewDense(n, n, nil)
	noise.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, noise)
	qr.Factorize(noise)
	qr.QTo(&turn)
	a.Product(&turn, mat.NewDiagDense(n, b.eigenvalues), turn.T())

	p := &solvers.Problem{}
	var y, terms, squares []*e.Expr
	for i, c := range b.centre {
		x := e.Var(fmt.Sprint("x", i))
		p.Vars, y = append(p.Vars, solvers.Free(x)), append(y, e.Sub(x, e.Const(c)))
		squares = append(squares, e.Pow(y[i], 2))
		terms = append(terms, e.Scale(2*floats.Dot(turn.RawRowView(i), b.slopes), y[i]))
		for j := range i + 1 {
			terms = append(terms, e.Scale(float64(min(2, 1+i-j))*a.At(i, j), e.Mul(y[i], y[j])))
		}
	}
	p.Objective, p.Constraints = e.Sum(terms...), []solvers.Constraint{solvers.Le(e.Sum(squares...), e.Const(b.radius*b.radius))}
	return p
}

func TestQuadraticsOnABall(t *testing.T) {
	for trial := range *balls {
		rng := rand.New(rand.NewPCG(7, uint64(trial)))
		n := 2 + trial%19
		b := randomBall(rng, n)
		r := solve(t, b.problem(rng), spha.Options{Options: solvers.Options{Seed: uint64(trial)}, TypeB: n <= 6 && trial%4 == 1})
		want := b.minimum()
		if size := max(1, -want); r.Status != solvers.Optimal || math.Abs(r.Value-want) > 1e-7*size || r.Bound > want+1e-9*size {
			t.Errorf("trial %d, %d variables, radius %.3g, eigenvalue %.3g, slopes %.3g of %.3g: %s, %v with the bound %v, want %v",
				trial, n, b.radius, b.eigenvalues[0], b.slopes[0], floats.Norm(b.slopes, 2), r.Status, r.Value, r.Bound, want)
		}
	}
}

package continuation

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

// The disc of a·b + c holds the exact result for any points of the operands' discs.
func TestBallsHoldTheExactResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	product := func(u, v float64) *big.Rat { return new(big.Rat).Mul(exact(u), exact(v)) }
	for range 2000 {
		var points [3]complex128
		var balls [3]ball
		for k := range balls {
			points[k] = times(math.Exp(10*rng.NormFloat64()), phase(rng.Float64()))
			centre := points[k] * (1 + times(float64(rng.IntN(2))*1e-3, phase(rng.Float64())))
			balls[k] = exactly(centre)
			balls[k].radius = cmplx.Abs(centre-points[k]) * roundUp
		}
		a, b, c, got := points[0], points[1], points[2], mulAdd(balls[0], balls[1], balls[2])
		re, im := product(real(a), real(b)), product(real(a), imag(b))
		re.Sub(re, product(imag(a), imag(b))).Add(re, exact(real(c))).Sub(re, exact(real(got.centre)))
		im.Add(im, product(imag(a), real(b))).Add(im, exact(imag(c))).Sub(im, exact(imag(got.centre)))
		if re.Mul(re, re).Add(re, im.Mul(im, im)).Cmp(product(got.radius, got.radius)) > 0 {
			t.Fatalf("%v·%v + %v is outside %+v", a, b, c, got)
		}
	}
}

func TestClustersAreTheConnectedComponents(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		roots, component := make([]Root, 30), make([]int, 30)
		for i := range roots {
			roots[i] = Root{Centre: []complex128{complex(rng.Float64(), rng.Float64())}, Radii: []float64{rng.Float64() / 8}}
			component[i] = i
		}
		for range roots {
			for i := range roots {
				for j := range roots {
					if roots[i].meets(&roots[j]) {
						component[i] = min(component[i], component[j])
					}
				}
			}
		}
		got := make([]int, len(roots))
		for _, group := range clusters(roots) {
			for _, i := range group {
				got[i] = group[0]
			}
		}
		if !slices.Equal(got, component) {
			t.Fatalf("got %v, want %v", got, component)
		}
	}
}

// The vectors below the diagonal must differ modulo the matrix's columns, which Cramer's rule decides.
func TestHermiteDiagonalRepresentsEachClassOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		a, b, c, d := rng.IntN(13)-6, rng.IntN(13)-6, rng.IntN(13)-6, rng.IntN(13)-6
		volume := max(a*d-b*c, b*c-a*d)
		if volume == 0 {
			continue
		}
		diagonal, classes := hermiteDiagonal([][]int{{a, b}, {c, d}}, volume), map[[2]int]bool{}
		reduce := func(v int) int { return (v%volume + volume) % volume }
		for u := range diagonal[0] {
			for v := range diagonal[1] {
				classes[[2]int{reduce(d*u - b*v), reduce(a*v - c*u)}] = true
			}
		}
		if diagonal[0]*diagonal[1] != volume || len(classes) != volume {
			t.Fatalf("[[%d %d] [%d %d]] has the diagonal %v, with %d classes", a, b, c, d, diagonal, len(classes))
		}
	}
}

// The mean over a loop of 3 + s^(1/2) is 3, and a pole shows as a flaw.
func TestCauchyMean(t *testing.T) {
	var points [][]complex128
	for k := range 2 * loopSamples {
		root := times(0.1, phase(float64(k)/(2*loopSamples)))
		points = append(points, []complex128{3 + root, 3 + 1e-4/root})
	}
	if mean, flaw, _ := cauchyMean(points, 0); cmplx.Abs(mean-3) > 1e-14 || flaw > 1e-14 {
		t.Errorf("the mean is %v, with the flaw %g", mean, flaw)
	}
	if _, flaw, _ := cauchyMean(points, 1); math.Abs(flaw-1e-3) > 1e-14 {
		t.Errorf("the flaw of a pole is %g", flaw)
	}
}

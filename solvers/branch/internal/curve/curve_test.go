package curve

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// eachPiece calls check with every curve on random ranges, and a grid of the
// range's points at which the curve is finite.
func eachPiece(check func(c Curve, x interval.Interval, grid []float64, random *rand.Rand)) {
	random := rand.New(rand.NewPCG(1, 2))
	var curves []Curve
	for _, p := range []float64{2, 3, 4, 5, -1, -2, 0.5, 1.7, -0.3} {
		curves = append(curves, Of(&cert.Term{Op: cert.TermPower, Exponent: p}))
	}
	for op := cert.TermAbs; op <= cert.TermEntropy; op++ {
		curves = append(curves, Of(&cert.Term{Op: op, Exponent: 0.4, Points: []float64{-4, -1, 0.5, 2, 7, 3, -1, 2, 2, -5}}))
	}
	for _, c := range curves {
		for range 200 {
			lo := math.Round(40*random.NormFloat64()) / 10
			x := interval.New(lo, lo+6*random.Float64())
			var grid []float64
			for i := range 201 {
				if t := min(x.Hi, x.Lo+x.Width()*float64(i)/200); math.Abs(c.At(t)) < math.Inf(1) {
					grid = append(grid, t)
				}
			}
			if len(grid) > 0 {
				check(c, x, grid, random)
			}
		}
	}
}

func TestLinesStayBelowAndTouch(t *testing.T) {
	eachPiece(func(c Curve, x interval.Interval, grid []float64, random *rand.Rand) {
		side := float64(2*random.IntN(2) - 1)
		line, _, ok := c.Below(side, x, grid[random.IntN(len(grid))], Axes{X: 1, Y: 1})
		if !ok {
			return
		}
		least, size := math.Inf(1), 1.0
		for _, at := range grid {
			least, size = min(least, side*c.At(at)-line.Slope*at-line.Offset), max(size, math.Abs(c.At(at)), math.Abs(line.Slope))
		}
		if least < 0 || least > 0.01*size && len(grid) == 201 {
			t.Errorf("%v times %v on %v: the line %v comes within %v", side, c, x, line, least)
		}
	})
}

func TestRangesAndPreimagesLoseNoPoint(t *testing.T) {
	narrowed := 0
	eachPiece(func(c Curve, x interval.Interval, grid []float64, random *rand.Rand) {
		pick := func() interval.Interval { return c.Range(interval.Point(grid[random.IntN(len(grid))])) }
		y := pick().Hull(pick())
		image, preimage := c.Range(x), c.Preimage(x, y)
		for _, at := range grid {
			// The ranges of a piecewise linear function are tighter than its value in floats.
			held := image.Contains(c.At(at)) || c.Polygonal() && !image.Intersect(c.Range(interval.Point(at))).IsEmpty()
			if !held || y.Contains(c.At(at)) && !preimage.Contains(at) {
				t.Fatalf("%v on %v: %v is lost by the range %v or the preimage %v of %v", c, x, at, image, preimage, y)
			}
		}
		if preimage != x {
			narrowed++
		}
	})
	if narrowed < 2000 {
		t.Errorf("only %d preimages were narrower than their range", narrowed)
	}
}

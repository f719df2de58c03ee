package mixed

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var unlimited = Limits{Volume: math.MaxInt32, Work: math.Inf(1)}

// cyclic returns the exponents of the cyclic n-roots problem.
func cyclic(n int) [][][]int {
	sets := make([][][]int, n)
	for i := range n - 1 {
		for first := range n {
			p := make([]int, n)
			for k := range i + 1 {
				p[(first+k)%n] = 1
			}
			sets[i] = append(sets[i], p)
		}
	}
	sets[n-1] = [][]int{make([]int, n), slices.Repeat([]int{1}, n)}
	return sets
}

func TestCyclicVolumes(t *testing.T) {
	for n, want := range map[int]int{3: 6, 4: 16, 5: 70, 6: 156, 7: 924, 8: 2560} {
		for seed := range uint64(3) {
			s, err := Subdivide(t.Context(), cyclic(n), rand.New(rand.NewPCG(seed, 1)), unlimited)
			if err != nil || s.Volume != want {
				t.Errorf("cyclic %d, seed %d: got %+v, %v; want the volume %d", n, seed, s.Volume, err, want)
			}
		}
	}
}

// doubleArea returns twice the area of the convex hull of points in the plane.
func doubleArea(points [][]int) int {
	slices.SortFunc(points, slices.Compare)
	cross := func(o, a, b []int) int { return (a[0]-o[0])*(b[1]-o[1]) - (a[1]-o[1])*(b[0]-o[0]) }
	area := 0
	for range 2 {
		var chain [][]int
		for _, p := range points {
			for len(chain) >= 2 && cross(chain[len(chain)-2], chain[len(chain)-1], p) <= 0 {
				chain = chain[:len(chain)-1]
			}
			chain = append(chain, p)
		}
		for i := 1; i < len(chain); i++ {
			area += cross([]int{0, 0}, chain[i-1], chain[i])
		}
		slices.Reverse(points)
	}
	return area
}

func TestPlaneVolumeIsTheMixedArea(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		sets := make([][][]int, 2)
		for i := range sets {
			for _, k := range rng.Perm(36)[:1+rng.IntN(7)] {
				sets[i] = append(sets[i], []int{k / 6, k % 6})
			}
		}
		var sum [][]int
		for _, p := range sets[0] {
			for _, q := range sets[1] {
				sum = append(sum, []int{p[0] + q[0], p[1] + q[1]})
			}
		}
		want := (doubleArea(sum) - doubleArea(sets[0]) - doubleArea(sets[1])) / 2
		if s, err := Subdivide(t.Context(), sets, rng, unlimited); err != nil || s.Volume != want {
			t.Fatalf("%v: got %+v, %v; want the volume %d", sets, s, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	for _, limits := range []Limits{{Volume: 900, Work: math.Inf(1)}, {Volume: 1000, Work: 1e4, Overrun: 2}} {
		if _, err := Subdivide(t.Context(), cyclic(7), rand.New(rand.NewPCG(1, 1)), limits); !errors.Is(err, ErrLimit) {
			t.Errorf("%+v: got %v", limits, err)
		}
	}
}

package order

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// eliminate plays the elimination game, and returns each column of L with its diagonal, in original rows.
func eliminate(adjacent [][]bool, order []int32, core int) (columns [][]int) {
	for k, v := range order {
		column := []int{int(v)}
		for _, u := range order[k+1:] {
			if adjacent[v][u] || k >= core {
				column = append(column, int(u))
			}
		}
		for _, a := range column {
			for _, b := range column {
				adjacent[a][b] = true
			}
		}
		columns = append(columns, column)
	}
	return columns
}

func TestAgreesWithTheEliminationGame(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		n, density, hub := rng.IntN(30), rng.Float64()*rng.Float64(), -1
		if trial%30 == 0 {
			n, density, hub = 130, 0.01, 5 // large enough for a dense row
		}
		adjacent, below := make([][]bool, n), make([][]int32, n)
		for i := range n {
			adjacent[i] = make([]bool, n)
			for j := range i {
				if i == hub || j == hub || rng.Float64() < density {
					adjacent[i][j], adjacent[j][i], below[i] = true, true, append(below[i], int32(j), int32(j))
				}
			}
		}
		limit := rng.IntN(20)
		s := Analyze(sparse.Symmetric(below), func(degree, _ int) bool { return degree > limit })
		if len(s.Order) != n || len(slices.Compact(slices.Sorted(slices.Values(s.Order)))) != n {
			t.Fatalf("%v is no order of %d vertices", s.Order, n)
		}
		var want [][]int
		for k, column := range eliminate(adjacent, s.Order, s.Core) {
			if s.Length(k) != len(column)-1 || len(column) > 1 && int(s.Order[s.Parent[k]]) != column[1] {
				t.Fatalf("trial %d: column %d is %v, but has length %d and parent %d", trial, k, column, s.Length(k), s.Parent[k])
			}
			holds := func(clique []int) bool {
				return !slices.ContainsFunc(column, func(v int) bool { return !slices.Contains(clique, v) })
			}
			if !slices.ContainsFunc(want, holds) {
				want = append(want, slices.Sorted(slices.Values(column)))
			}
		}
		if slices.Reverse(want); n > 0 && !reflect.DeepEqual(s.Cliques(), want) {
			t.Fatalf("trial %d: cliques %v, want %v", trial, s.Cliques(), want)
		}
	}
}

func TestATreeDoesNotFill(t *testing.T) {
	const n = 500
	rng := rand.New(rand.NewPCG(3, 4))
	below := make([][]int32, n)
	for i := 1; i < n; i++ {
		below[i] = []int32{int32(rng.IntN(i))}
	}
	if s := Analyze(sparse.Symmetric(below), nil); s.Size() != n-1 || s.Flops() != n-1 {
		t.Errorf("%d entries and %v operations, want %d of each", s.Size(), s.Flops(), n-1)
	}
}

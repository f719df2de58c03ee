package dense

import (
	"context"
	"math"
	"testing"
)

// The matrix min(i, j) + 1 is the product of a triangle of ones and its transpose.
func TestCholeskyByPanels(t *testing.T) {
	const n = 2600
	a := New(n, n)
	for i := range n {
		for j := range i + 1 {
			a.Set(i, j, float64(j+1))
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	if cancel(); Threads(1).CholeskyUntil(ended, a, nil) {
		t.Fatal("the factorisation went on after its context had ended")
	}
	if !Threads(1).CholeskyUntil(t.Context(), a, make([]float64, n)) {
		t.Fatal("the matrix was not found definite")
	}
	for i := range n {
		for j, v := range a.Row(i)[:i+1] {
			if math.Abs(v-1) > 1e-12 {
				t.Fatalf("entry [%d, %d] of the factor is %v", i, j, v)
			}
		}
	}
}

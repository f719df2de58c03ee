package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Small whole numbers make every sum exact, in any order.
func whole(rng *rand.Rand) float64 { return float64(rng.IntN(19) - 9) }

func randomMatrix(rng *rand.Rand, rows, cols int) (m Matrix, full [][]float64) {
	for range rows {
		row, density, from := make([]float64, cols), []float64{0, 0.2, 1}[rng.IntN(3)], rng.IntN(cols)
		for j := from; j < cols; j++ {
			if rng.Float64() < density {
				row[j] = whole(rng)
				m.Append(j, row[j])
			}
		}
		m.EndRow()
		full = append(full, row)
	}
	return m, full
}

func TestProductsAgreeWithFullMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		rows, cols := rng.IntN(8), 1+rng.IntN(3*LongRun)
		m, full := randomMatrix(rng, rows, cols)
		x := make([]float64, cols)
		for j := range x {
			x[j] = whole(rng)
		}
		transposed := m.Transpose(cols)
		for i, row := range full {
			dot, sum, got, unit := 0.0, slices.Clone(x), slices.Clone(x), make([]float64, rows)
			unit[i] = 1
			for j, v := range row {
				dot, sum[j] = dot+v*x[j], sum[j]+3*v
				if entry := transposed.RowDot(j, unit); entry != v || !slices.IsSorted(transposed.Columns(j)) {
					t.Fatalf("the transpose has %v at (%d, %d), want %v", entry, j, i, v)
				}
			}
			if Axpy(3, m.Row(i), got); m.RowDot(i, x) != dot || m.Row(i).Dot(x) != dot || !slices.Equal(got, sum) {
				t.Fatalf("row %v with %v: product %v, want %v; sum %v, want %v", row, x, m.RowDot(i, x), dot, got, sum)
			}
		}
	}
}

func TestAddOuterFindsItsSlots(t *testing.T) {
	var p Pattern
	for _, columns := range [][]int32{nil, {0}, nil, {0, 1}} {
		p.AppendLower(columns)
	}
	values := make([]float64, len(p.Index))
	p.AddOuter(values, 2, Vector{[]int32{1, 3}, []float64{1, 10}}, Vector{[]int32{0, 3}, []float64{2, 3}})
	if want := []float64{0, 4, 0, 0, 40, 0, 60}; !slices.Equal(values, want) || p.Diagonal(3) != 6 {
		t.Errorf("got %v, want %v", values, want)
	}
}

type integer int

func (a integer) Add(b integer) integer { return a + b }
func (a integer) IsZero() bool          { return a == 0 }

func TestMergeAddsRepeatsAndDropsZeros(t *testing.T) {
	const n = 6
	rng := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		var triplets []Triplet[integer]
		var want, got [n][n]integer
		for range rng.IntN(60) {
			e := Triplet[integer]{rng.IntN(n), rng.IntN(n), integer(rng.IntN(5) - 2)}
			triplets = append(triplets, e)
			want[e.Row][e.Col] += e.Value
		}
		for _, e := range Merge(n, triplets) {
			if e.Value == 0 || got[e.Row][e.Col] != 0 {
				t.Fatalf("%v is zero or repeated", e)
			}
			got[e.Row][e.Col] = e.Value
		}
		if got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestAccumulatorGrowsAndStartsAnew(t *testing.T) {
	var a Accumulator[float64]
	for range 2 {
		for _, e := range []Entry[float64]{{7, 1}, {2, 5}, {40, 3}, {7, 1}, {2, -5}} {
			*a.At(e.Index) += e.Value
		}
		got := a.Take(func(v float64) bool { return v != 0 })
		if want := []Entry[float64]{{7, 2}, {40, 3}}; !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

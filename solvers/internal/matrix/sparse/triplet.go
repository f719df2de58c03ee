package sparse

// A Triplet is one element of a matrix. In a list of them, repeats add up.
type Triplet[T any] struct {
	Row, Col int
	Value    T
}

// A Summand is a number whose zero value is 0, such as an interval or a fraction.
type Summand[T any] interface {
	Add(T) T
	IsZero() bool
}

// Merge adds up the triplets of an n×n matrix that share a place, and drops the zeros. The
// rows of the result rise, and within a row the columns keep the order of their first mention.
func Merge[T Summand[T]](n int, triplets []Triplet[T]) (merged []Triplet[T]) {
	rows := make([][]int32, n)
	for k, t := range triplets {
		rows[t.Row] = append(rows[t.Row], int32(k))
	}
	sums := NewAccumulator[T](n)
	for i, row := range rows {
		for _, k := range row {
			sum := sums.At(triplets[k].Col)
			*sum = (*sum).Add(triplets[k].Value)
		}
		for _, j := range sums.Touched {
			if !sums.Values[j].IsZero() {
				merged = append(merged, Triplet[T]{i, j, sums.Values[j]})
			}
		}
		sums.Clear()
	}
	return merged
}

package model

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Number is a kind of coefficient: an exact fraction, or an interval that holds one.
type Number[N any] interface {
	sparse.Summand[N]
	Neg() N
	Mul(N) N
	Div(N) N
}

// A Form is a polynomial of degree at most 2. None of its terms is zero.
type Form[N Number[N]] struct {
	Constant N
	Linear   []sparse.Entry[N]   // Value·x[Index], by rising Index
	Products []sparse.Triplet[N] // Value·x[Row]·x[Col] with Row <= Col, by rising Row and then Col
}

// Neg returns -f.
func (f Form[N]) Neg() Form[N] {
	f = Form[N]{f.Constant.Neg(), slices.Clone(f.Linear), slices.Clone(f.Products)}
	for k, t := range f.Linear {
		f.Linear[k].Value = t.Value.Neg()
	}
	for k, t := range f.Products {
		f.Products[k].Value = t.Value.Neg()
	}
	return f
}

// Vars returns the variables that occur in f, rising.
func (f Form[N]) Vars() []int {
	vars := make([]int, 0, len(f.Linear)+2*len(f.Products))
	for _, t := range f.Linear {
		vars = append(vars, t.Index)
	}
	for _, t := range f.Products {
		vars = append(vars, t.Row, t.Col)
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// collect sorts triplets in place, adds up those that share a place, and drops the zeros.
func collect[N Number[N]](triplets []sparse.Triplet[N]) []sparse.Triplet[N] {
	slices.SortFunc(triplets, func(a, b sparse.Triplet[N]) int {
		if a.Row != b.Row {
			return a.Row - b.Row
		}
		return a.Col - b.Col
	})
	sums := triplets[:0]
	for _, t := range triplets {
		if last := len(sums) - 1; last >= 0 && sums[last].Row == t.Row && sums[last].Col == t.Col {
			sums[last].Value = sums[last].Value.Add(t.Value)
		} else {
			sums = append(sums, t)
		}
	}
	return slices.DeleteFunc(sums, func(t sparse.Triplet[N]) bool { return t.Value.IsZero() })
}

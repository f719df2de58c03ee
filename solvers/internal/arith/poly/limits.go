package poly

import (
	"context"
	"fmt"
)

// The limits of an expansion.
const (
	MaxTerms  = 2_000_000
	MaxDegree = 2000

	// MaxProducts limits the pairs of terms in one multiplication.
	MaxProducts = 5 * MaxTerms
	// LongWork is the number of terms from which an operation listens for an interrupt.
	LongWork = 1000
)

// ErrTooLarge says that an expansion would pass MaxTerms or MaxDegree.
var ErrTooLarge = fmt.Errorf("the expanded polynomial would pass the limit of %d terms or of degree %d", MaxTerms, MaxDegree)

// MulLimited returns p·q, unless that passes the limits or ctx ends.
func (p Poly) MulLimited(ctx context.Context, q Poly) (Poly, error) {
	if len(p)*len(q) > MaxProducts || p.Degree()+q.Degree() > MaxDegree {
		return nil, ErrTooLarge
	}
	long := len(p)*len(q) > LongWork
	product, ok := p.mulWhile(q, func(terms int) bool { return terms <= MaxTerms && !(long && ctx.Err() != nil) })
	switch {
	case ok:
		return product, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	return nil, ErrTooLarge
}

// PowLimited returns p to the power k, unless that passes the limits or ctx ends.
// Unless p is a constant, k is a positive integer.
func (p Poly) PowLimited(ctx context.Context, k float64) (Poly, error) {
	if p.Degree() == 0 {
		return Constant(p.Coef(One).Pow(k)), nil
	}
	degree := float64(p.Degree()) * k
	if degree > MaxDegree || min(Count(len(p)-1, int(k)), Count(len(p.Vars()), int(degree))) > MaxTerms {
		return nil, ErrTooLarge
	}
	result := p
	for range int(k) - 1 {
		var err error
		if result, err = result.MulLimited(ctx, p); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// Count returns the number of monomials of degree at most d in n variables.
func Count(n, d int) float64 {
	count := 1.0
	for j := 1; j <= d; j++ {
		count = count * float64(n+j) / float64(j)
	}
	return count
}

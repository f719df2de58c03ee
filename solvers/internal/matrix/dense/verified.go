package dense

import (
	"context"
	"math"
)

// epsilon is the unit roundoff.
const epsilon = 0x1p-53

// Error bounds how far a symmetric matrix may be from the one given: by a matrix of 2-norm
// at most Norm, plus one bounded entry by entry. The zero Error means no error.
type Error struct {
	Norm    float64
	Entries Matrix // optional; only the lower triangle is read
}

// The proofs rest on one fact (Rump, "Verification of positive definiteness", 2006): if the
// floating-point Cholesky factorisation of b runs to its end, in any order of summation, then
// b + e is positive semidefinite for some e with |e_ij| <= g sqrt(b_ii b_jj), underflow aside.

// nearUnderflow is just above the subnormal numbers.
const nearUnderflow = 0x1p-1000

// choleskyError returns g for a matrix of order n.
func choleskyError(n int) float64 { return above(float64(n+2)*epsilon, 2*n) }

// underflowError bounds the 2-norm of what underflow adds to e.
func underflowError(n int, largest float64) float64 {
	const toSubnormal = 0x1p-68 // makes it 64 times the least float, in a second step so that only the result is rounded there
	return float64(n) * (float64(n) + 1 + largest) * nearUnderflow * toSubnormal
}

// above returns an upper bound on a nonnegative quantity that came out as x after at most
// the given number of roundings.
func above(x float64, roundings int) float64 {
	return x*(1+float64(roundings+4)*2*epsilon) + float64(roundings+4)*math.SmallestNonzeroFloat64
}

func below(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

// ProvePSD reports whether every symmetric matrix within e of the one with the lower triangle
// of a is proved positive semidefinite. Apart from rows that are exactly zero it takes some
// definiteness, about n² roundoffs once the diagonal is scaled to 1.
func (t Threads) ProvePSD(a Matrix, e Error) bool {
	return t.Until(context.Background()).ProvePSD(a, e)
}

// ProvePSD is that of the threads, and fails if it gives up.
func (t Team) ProvePSD(a Matrix, e Error) bool {
	n := a.Rows
	if !finiteLower(a) || !(e.Norm >= 0) {
		return false
	}
	roots, largest := make([]float64, n), 0.0
	for i := range n {
		if d := a.At(i, i); d < 0 || d == 0 && !exactlyZeroRow(a, e, i) {
			return false
		}
		roots[i], largest = math.Sqrt(a.At(i, i)), max(largest, a.At(i, i))
	}
	b := New(n, n)
	b.CopyLower(a)
	for i, spread := range weightedRowSums(e.Entries, roots) {
		if roots[i] == 0 {
			b.Set(i, i, 1)
			continue
		}
		// By Cauchy and Schwarz, x'e x <= g n Σ b_ii x_i².
		shift := float64(n)*choleskyError(n)*a.At(i, i) + spread + e.Norm + underflowError(n, largest)
		b.Set(i, i, below(a.At(i, i)-above(shift, 6)))
	}
	return t.Cholesky(b)
}

func exactlyZeroRow(a Matrix, e Error, i int) bool {
	for j := range a.Rows {
		r, c := max(i, j), min(i, j)
		if a.At(r, c) != 0 || e.Entries.Rows > 0 && e.Entries.At(r, c) != 0 {
			return false
		}
	}
	return e.Norm == 0
}

// weightedRowSums returns s with |x'e x| <= Σ s_i x_i² whenever |e| <= radii, by Gershgorin's
// theorem in the scaling given by the weights. A weight may be zero only where the radii are.
func weightedRowSums(radii Matrix, weights []float64) []float64 {
	sums := make([]float64, len(weights))
	for i := range radii.Rows {
		for j, r := range radii.Row(i)[:i] {
			if r != 0 {
				sums[i] += math.Abs(r) * (weights[i] / weights[j])
				sums[j] += math.Abs(r) * (weights[j] / weights[i])
			}
		}
		sums[i] += math.Abs(radii.At(i, i))
	}
	for i, sum := range sums {
		sums[i] = above(sum, len(weights)+2)
	}
	return sums
}

// MinEigenvalueBound returns a proved lower bound on the eigenvalues of every symmetric matrix
// within e of the one with the lower triangle of a, or -Inf if an entry is not finite.
func (t Threads) MinEigenvalueBound(a Matrix, e Error) float64 {
	n := a.Rows
	if n == 0 {
		return math.Inf(1)
	}
	ones := make([]float64, n)
	for i := range ones {
		ones[i] = 1
	}
	size, spread := largestOf(weightedRowSums(a, ones)), largestOf(weightedRowSums(e.Entries, ones))
	if !(size+spread+e.Norm <= math.MaxFloat64) {
		return math.Inf(-1)
	}
	b := New(n, n)
	estimate, margin := estimateMin(a, b, size)
	bound := -size
	for margin += nearUnderflow; estimate-margin > -size; margin *= 16 {
		if proved, ok := t.boundNear(a, b, estimate-margin); ok {
			bound = max(bound, proved)
			break
		}
	}
	return below(bound - above(spread+e.Norm, 1))
}

// largestOf returns the largest of some nonnegative numbers, or NaN if one of them is.
func largestOf(x []float64) float64 {
	largest := 0.0
	for _, v := range x {
		largest = max(largest, v)
	}
	return largest
}

// estimateMin returns the smallest eigenvalue of a, whose norm is at most size, with a
// guess at the error. It overwrites work.
func estimateMin(a, work Matrix, size float64) (estimate, margin float64) {
	const largestReduced, lanczosSteps = 500, 300
	n := a.Rows
	margin = 4 * float64(n) * epsilon * size
	if n <= largestReduced {
		work.CopyLower(a)
		return MinEigenvalue(work, make([]float64, 3*n)), margin
	}
	lastFall := 0.0
	estimate = NewLanczos(n, lanczosSteps).Min(
		func(x, y []float64) { SymMulVec(a, x, y) },
		func(_, fall float64) bool { lastFall = fall; return fall <= margin })
	return estimate, margin + 16*min(math.Abs(lastFall), size/64)
}

// boundNear proves that the eigenvalues of a are not much below shift. It overwrites b.
func (t Threads) boundNear(a, b Matrix, shift float64) (bound float64, ok bool) {
	n, trace := a.Rows, 0.0
	b.CopyLower(a)
	for i := range n {
		b.Set(i, i, below(a.At(i, i)-shift))
		trace += b.At(i, i)
	}
	if !t.Cholesky(b) {
		return 0, false
	}
	return below(shift - above(choleskyError(n)*trace+underflowError(n, trace), n+2)), true
}

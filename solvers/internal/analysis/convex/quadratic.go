package convex

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// These are the largest matrices that are tested in floating point, and in exact arithmetic.
	maxDenseSize, maxExactSize = 3000, 40
	// nearlySingular is the negative eigenvalue, relative to the first entry, beyond which
	// floating point rules out a semidefinite matrix and spares the exact test.
	nearlySingular = 1e-6
	// leastEigenvalue tries shares of the least diagonal entry, from firstShare in steps
	// of shareStep, for as long as rounding can tell them from 0.
	firstShare, shareStep, lastShare = 1e-2, 1e-3, 1e-15
)

// An entry is an enclosure of entry (Row, Col), and (Col, Row), of a symmetric matrix, with Row >= Col.
type entry = sparse.Triplet[interval.Interval]

// constantHessian returns the Hessian of a combination of nodes of degree 2.
func constantHessian(ctx context.Context, forms *model.Extractor[interval.Interval], sum sparse.Vector) ([]entry, error) {
	f, err := forms.Form(ctx, sum)
	for k, t := range f.Products {
		if t.Row == t.Col {
			t.Value = t.Value.Scale(2)
		}
		f.Products[k] = entry{Row: t.Col, Col: t.Row, Value: t.Value}
	}
	return f.Products, err
}

// renumber numbers the rows that have entries from 0, and returns how many there are.
func renumber(entries []entry) ([]entry, int) {
	numbers := map[int]int{}
	for _, e := range entries {
		numbers[e.Row], numbers[e.Col] = 0, 0
	}
	for k, i := range slices.Sorted(maps.Keys(numbers)) {
		numbers[i] = k
	}
	for k, e := range entries {
		entries[k].Row, entries[k].Col = numbers[e.Row], numbers[e.Col]
	}
	return entries, len(numbers)
}

// quadratic returns the curvature of a combination of nodes of degree 2.
func (a *Analysis) quadratic(ctx context.Context, sum sparse.Vector) Curvature {
	entries, err := constantHessian(ctx, a.forms, sum)
	if err != nil {
		return Unknown
	}
	entries, n := renumber(entries)
	if n == 0 {
		return Affine
	}
	sign := math.Copysign(1, entries[0].Value.Mid())
	for k := range entries {
		entries[k].Value = entries[k].Value.Scale(sign)
	}
	if gershgorin(n, entries) >= 0 || exceeds(n, entries, 0) || exactlyPSD(ctx, n, entries) {
		return Convex.Times(sign)
	}
	return Unknown
}

// gershgorin returns a lower bound on the eigenvalues of an n×n matrix, n > 0,
// given by distinct entries.
func gershgorin(n int, entries []entry) float64 {
	margins := make([]float64, n)
	for _, e := range entries {
		if e.Row == e.Col {
			margins[e.Row] = interval.AddDown(margins[e.Row], e.Value.Lo)
			continue
		}
		margins[e.Row] = interval.AddDown(margins[e.Row], -e.Value.Mag())
		margins[e.Col] = interval.AddDown(margins[e.Col], -e.Value.Mag())
	}
	return slices.Min(margins)
}

// leastEigenvalue is like gershgorin, but is positive for any matrix that is
// clearly definite and small enough to hold densely.
func leastEigenvalue(n int, entries []entry) float64 {
	bound, diagonal := gershgorin(n, entries), math.Inf(1)
	for _, e := range entries {
		if e.Row == e.Col {
			diagonal = min(diagonal, e.Value.Lo)
		}
	}
	for share := firstShare; share > lastShare && !(bound > 0) && diagonal > 0; share *= shareStep {
		if exceeds(n, entries, share*diagonal) {
			return share * diagonal
		}
	}
	return bound
}

// exceeds reports whether it can prove that no eigenvalue is below least.
func exceeds(n int, entries []entry, least float64) bool {
	if n > maxDenseSize || !scalar.Finite(least) {
		return false
	}
	mid, radius := dense.New(n, n), dense.New(n, n)
	mid.AddDiagonal(-least)
	for _, e := range entries {
		if e.Row == e.Col {
			e.Value = e.Value.Shift(-least)
		}
		mid.Set(e.Row, e.Col, e.Value.Mid())
		radius.Set(e.Row, e.Col, e.Value.Rad())
		radius.Set(e.Col, e.Row, e.Value.Rad())
	}
	return dense.Threads(1).ProvePSD(mid, dense.Error{Entries: radius})
}

// exactlyPSD decides the singular case, which rounding leaves open, by symmetric
// elimination in rational numbers.
func exactlyPSD(ctx context.Context, n int, entries []entry) bool {
	if n > maxExactSize || !exceeds(n, entries, -nearlySingular*entries[0].Value.Mag()) {
		return false
	}
	triangle := make([]sparse.Triplet[rational.Number], len(entries))
	for k, e := range entries {
		if !e.Value.IsPoint() || !e.Value.IsBounded() {
			return false
		}
		triangle[k] = sparse.Triplet[rational.Number]{Row: e.Row, Col: e.Col, Value: rational.Float(e.Value.Lo)}
	}
	ok, err := exact.Semidefinite(ctx, n, triangle, math.MaxInt64)
	return ok && err == nil
}

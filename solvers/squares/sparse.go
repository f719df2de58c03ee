package squares

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/gram"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
	"github.com/nadir-kernel/nadir/solvers/internal/search/starts"
)

const (
	// longestSplit is the degree past which a monomial may have too many divisors to list.
	longestSplit = 16
	// sampleStarts is the number of local searches for the zeros of a polynomial.
	sampleStarts = 8
)

// sparseBlocks returns those of term sparsity with a chordal extension (Wang, Magron and Lasserre): two monomials
// share a block if their product is a term of the polynomial or a square. It returns nil if they are too many to find.
func sparseBlocks(ctx context.Context, g *gram.Program) gram.Blocks {
	blocks := gram.Blocks{}
	for _, p := range g.Polynomials {
		half, rows := p.Halves(), map[poly.Monomial]bool{}
		for _, m := range p.Support {
			if m.Degree() > longestSplit || ctx.Err() != nil {
				return nil
			}
			for _, a := range m.Divisors() {
				if b, _ := m.Quotient(a); half(a) && half(b) {
					rows[a] = true
				}
			}
		}
		blocks = append(blocks, sos.TermBlocks(p.Support, p.Pruned(slices.SortedFunc(maps.Keys(rows), poly.Monomial.Compare))))
	}
	return blocks
}

// boundBySamples bounds the cost without Gram matrices: a sum of squares is nonnegative at each point,
// and the points that matter are the minimisers of the polynomials at the best answer.
func (s *search) boundBySamples() {
	if s.point == nil || s.closed() {
		return
	}
	var samples [][][]float64
	for _, p := range s.Polynomials {
		samples = append(samples, s.minimisers(p.At(s.point.x), len(p.Units)))
	}
	relaxed, err := s.Sampled(samples)
	if err != nil {
		return
	}
	if r, err := s.solveInner(relaxed); err == nil && scalar.Finite(r.Bound) {
		s.bound, s.samples = r, samples
	}
}

func (s *search) minimisers(f poly.Poly, n int) (points [][]float64) {
	p := &solvers.Problem{}
	for range n {
		p.Vars = append(p.Vars, solvers.Free(expr.Var("z")))
	}
	p.Objective = f.Expr(p.Symbols())
	local, options := nlp.New(p), solvers.Options{Seed: s.Options.Seed}
	for k := range sampleStarts {
		start := starts.Nth(p, options, k)
		if k == 1 {
			start = slices.Repeat([]float64{1}, n)
		}
		if end := local.Solve(s.Ctx, start, nlp.Settings{}); end.Converged && !math.IsNaN(end.Value) {
			points = append(points, end.X)
		}
	}
	return points
}

package sos

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// maxFlatRows limits the moment matrices whose ranks are worked out.
	maxFlatRows = 500
	// rankGap is the least ratio between the eigenvalues on the two sides of a rank.
	rankGap = 30
	// overlap is how far atoms of two cliques may differ in a variable that they share.
	overlap = 0.02
)

// A truncation is the moment matrices M_0, M_1, ... of one clique, as far as
// the relaxation holds all their moments. Its spectra are worked out on demand.
type truncation struct {
	vars    []int
	basis   []poly.Monomial
	moment  func(poly.Monomial) float64
	rows    []int // of each M_t
	spectra []spectrum
}

// A spectrum holds eigenvalues, rising, and their vectors as columns.
type spectrum struct {
	values  []float64
	vectors dense.Matrix
}

// truncations returns the moment matrices of each clique when the unknowns are y.
func (r *relaxation) truncations(ctx context.Context, y []float64) []*truncation {
	known := map[poly.Monomial]float64{}
	moment := func(m poly.Monomial) float64 {
		value, ok := known[m]
		if !ok {
			value = r.moment(m, y)
			known[m] = value
		}
		return value
	}
	missing := func(m poly.Monomial) bool { return math.IsNaN(moment(m)) }
	var all []*truncation
	for _, clique := range r.cliques {
		t := &truncation{vars: clique, moment: moment}
		for degree := 0; degree <= r.Order && ctx.Err() == nil; degree++ {
			if countMonomials(len(clique), degree, nil) > maxFlatRows || slices.ContainsFunc(poly.Monomials(clique, 2*degree), missing) {
				break
			}
			t.basis = poly.Monomials(clique, degree)
			t.rows = append(t.rows, len(t.basis))
		}
		t.spectra = make([]spectrum, len(t.rows))
		all = append(all, t)
	}
	return all
}

// matrix returns M_degree, with every moment multiplied by a monomial.
func (t *truncation) matrix(degree int, by poly.Monomial) dense.Matrix {
	m := dense.New(t.rows[degree], t.rows[degree])
	for i := range m.Rows {
		row := t.basis[i].Mul(by)
		for j := range i + 1 {
			m.Set(i, j, t.moment(row.Mul(t.basis[j])))
		}
	}
	m.Mirror()
	return m
}

func (t *truncation) spectrum(degree int) spectrum {
	if s := &t.spectra[degree]; s.values == nil {
		if values, vectors, ok := dense.EigenSym(t.matrix(degree, poly.One)); ok {
			s.values, s.vectors = values, vectors
		}
	}
	return t.spectra[degree]
}

// rank counts the eigenvalues of M_degree above a share of the largest, and
// reports whether a clear gap parts them from the rest.
func (t *truncation) rank(degree int, share float64) (rank int, clear bool) {
	values := t.spectrum(degree).values
	if len(values) == 0 {
		return 0, false
	}
	first, _ := slices.BinarySearch(values, share*values[len(values)-1])
	return len(values) - first, first == 0 || first < len(values) && values[first] > rankGap*values[first-1]
}

// flat returns the first degree at which rank M_degree = rank M_(degree-1): the
// flat truncation (4.7) of Nie, Yang and Zhou. They compare across the degree of
// the constraints, to know the atoms feasible; here they are evaluated instead.
func (t *truncation) flat(share float64) (degree, rank int, ok bool) {
	for degree = 1; degree < len(t.rows); degree++ {
		below, _ := t.rank(degree-1, share)
		if rank, clear := t.rank(degree, share); clear && rank == below {
			return degree, rank, true
		}
	}
	return 0, 0, false
}

// atoms returns the points of a measure of that rank with the moments of
// M_(degree-1) and of its shifts. This is the extraction of Henrion and Lasserre,
// in the basis that makes the matrices of multiplication symmetric. They commute,
// so the eigenvectors of a random combination give every coordinate.
func (t *truncation) atoms(degree, rank int, rng *rand.Rand) [][]float64 {
	s, serial := t.spectrum(degree-1), dense.Threads(1)
	n := len(s.values)
	white, half, mixed := dense.New(n, rank), dense.New(n, rank), dense.New(rank, rank)
	for i := range n {
		for k := range rank {
			white.Set(i, k, s.vectors.At(i, n-1-k)/math.Sqrt(s.values[n-1-k]))
		}
	}
	multiply := make([]dense.Matrix, len(t.vars))
	for v, variable := range t.vars {
		multiply[v] = dense.New(rank, rank)
		serial.Gemm(1, t.matrix(degree-1, poly.Var(variable)).N(), white.N(), 0, half)
		serial.Gemm(1, white.T(), half.N(), 0, multiply[v])
		mixed.AddScaled(rng.NormFloat64(), multiply[v])
	}
	_, vectors, ok := dense.EigenSym(mixed)
	if !ok {
		return nil
	}
	atoms := make([][]float64, rank)
	q, image := make([]float64, rank), make([]float64, rank)
	for k := range atoms {
		for i := range q {
			q[i] = vectors.At(i, k)
		}
		for _, m := range multiply {
			dense.SymMulVec(m, q, image)
			atoms[k] = append(atoms[k], dense.Dot(q, image))
		}
	}
	return atoms
}

// flatRanks returns the degree and rank at which each clique is flat, or nil if one is not.
func flatRanks(cliques []*truncation, share float64) [][2]int {
	ranks := make([][2]int, len(cliques))
	for k, t := range cliques {
		degree, rank, ok := t.flat(share)
		if !ok {
			return nil
		}
		ranks[k] = [2]int{degree, rank}
	}
	return ranks
}

// joinAtoms returns the points in n variables that agree with an atom of every clique,
// at most limit of them, and whether those are all.
func joinAtoms(cliques []*truncation, ranks [][2]int, n, limit int, rng *rand.Rand) (points [][]float64, all bool) {
	points, all = [][]float64{make([]float64, n)}, true
	set := make([]bool, n)
	for k, t := range cliques {
		atoms := t.atoms(ranks[k][0], ranks[k][1], rng)
		var longer [][]float64
		for _, z := range points {
			for j, atom := range t.agreeing(atoms, z, set) {
				if j > 0 {
					z = slices.Clone(z)
				}
				for v, i := range t.vars {
					z[i] = atom[v]
				}
				longer = append(longer, z)
			}
		}
		points, all = longer[:min(limit, len(longer))], all && len(longer) <= limit
		for _, i := range t.vars {
			set[i] = true
		}
	}
	return points, all && len(points) > 0
}

// agreeing returns the atoms that match z in the variables that are set.
func (t *truncation) agreeing(atoms [][]float64, z []float64, set []bool) [][]float64 {
	return slices.DeleteFunc(slices.Clone(atoms), func(atom []float64) bool {
		for v, i := range t.vars {
			if set[i] && math.Abs(atom[v]-z[i]) > overlap*max(1, math.Abs(z[i])) {
				return true
			}
		}
		return false
	})
}

// sample returns a point in n variables that is drawn from the normal
// distribution with the first and second moments, clique by clique. Noise
// supplies the standard normal numbers; zeros give the mean.
func sample(cliques []*truncation, n int, noise func() float64) []float64 {
	z, set := make([]float64, n), make([]bool, n)
	for _, t := range cliques {
		earlier := slices.DeleteFunc(slices.Clone(t.vars), func(i int) bool { return !set[i] })
		vars := append(earlier, slices.DeleteFunc(slices.Clone(t.vars), func(i int) bool { return set[i] })...)
		mean, root := t.gaussian(vars)
		draws := make([]float64, len(vars))
		for k, i := range vars {
			expected := mean[k] + dense.Dot(root.Row(k)[:k], draws[:k])
			if !set[i] {
				draws[k] = noise()
				z[i], set[i] = expected+root.At(k, k)*draws[k], true
			} else if root.At(k, k) > 0 {
				draws[k] = (z[i] - expected) / root.At(k, k)
			}
		}
	}
	return z
}

// gaussian returns the mean of some variables and a Cholesky factor of their
// covariance. A moment that the relaxation does not hold adds nothing to either.
func (t *truncation) gaussian(vars []int) (mean []float64, root dense.Matrix) {
	const negligible = 1e-12 // a variance below the solver's accuracy
	known := func(v float64) float64 {
		if math.IsNaN(v) {
			return 0
		}
		return v
	}
	root = dense.New(len(vars), len(vars))
	for k, i := range vars {
		mean = append(mean, known(t.moment(poly.Var(i))))
		for l, j := range vars[:k+1] {
			rest := known(t.moment(poly.Var(i).Mul(poly.Var(j)))-mean[k]*mean[l]) - dense.Dot(root.Row(k)[:l], root.Row(l)[:l])
			if l == k && rest > negligible {
				root.Set(k, k, math.Sqrt(rest))
			} else if l < k && root.At(l, l) > 0 {
				root.Set(k, l, rest/root.At(l, l))
			}
		}
	}
	return mean, root
}

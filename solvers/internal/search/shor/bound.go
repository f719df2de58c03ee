package shor

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A dual is a multiplier for each row of an SQI. If cost - level + Σ multiplier·row
// is a semidefinite form, no feasible point costs less than level. This, and not
// the paper's theorems 5 and 6, is what a saddle point proves.
type dual struct {
	multipliers []float64
	level       float64 // the greatest such level, in floating point; -∞ if there is none
}

// A Bounder finds and proves levels for one cost form. With an empty cost, a
// positive level shows that no point is feasible.
type Bounder struct {
	*SQI
	cost Form
	best dual
}

// NewBounder returns a bounder that has seen no multipliers yet.
func NewBounder(s *SQI, cost Form) *Bounder {
	return &Bounder{SQI: s, cost: cost, best: dual{level: math.Inf(-1)}}
}

func (b *Bounder) lagrangian(multipliers []float64) dense.Matrix {
	m := dense.New(len(b.monomials), len(b.monomials))
	b.cost.Times(1).AddTo(m, 1)
	for k, r := range b.Rows {
		if multipliers[k] != 0 {
			r.Times(1).AddTo(m, multipliers[k])
		}
	}
	return m
}

// dual returns the multipliers with their level, which is a Schur complement.
func (b *Bounder) dual(multipliers []float64) dual {
	m := b.lagrangian(multipliers)
	n := m.Rows - 1
	h, linear := m.View(1, 1, n, n), m.Row(0)[1:]
	for i := range n {
		if linear[i] == 0 && floats.Norm(h.Row(i), 1) == 0 {
			h.Set(i, i, 1) // a coordinate that does not occur
		}
	}
	if !dense.Threads(1).Cholesky(h) {
		return dual{multipliers, math.Inf(-1)}
	}
	solved := slices.Clone(linear)
	dense.CholeskySolve(h, solved)
	return dual{multipliers, m.At(0, 0) - floats.Dot(linear, solved)}
}

// Observe keeps multipliers from a path if their level is the best so far.
func (b *Bounder) Observe(multipliers []float64) {
	if d := b.dual(multipliers); d.level > b.best.level {
		b.best = d
	}
}

// Level returns the best level that was observed; it is not proved.
func (b *Bounder) Level() float64 { return b.best.level }

// Reply returns the homogeneous point at which the Lagrangian of the best
// multipliers is least, or nil: the minimiser's answer to the best y so far.
func (b *Bounder) Reply() []float64 {
	if b.best.multipliers == nil {
		return nil
	}
	m := b.lagrangian(b.best.multipliers)
	m.Add(0, 0, -b.best.level)
	_, vectors, ok := dense.EigenSym(m)
	if !ok {
		return nil
	}
	return mat.Col(nil, 0, vectors.Dense())
}

// Align returns multipliers near the given ones for which the homogeneous points
// are stationary: the limit that a path to a saddle point only approaches.
func (b *Bounder) Align(multipliers []float64, points ...[]float64) []float64 {
	const (
		passes    = 4     // each may drop the rows whose multipliers reached 0
		activeTol = 1e-8  // of a row of size 1 on the sphere: about the accuracy of a polished point
		rankTol   = 1e-10 // singular values below this share of the largest are dependent rows
	)
	p := len(b.monomials)
	aligned, free := slices.Clone(multipliers), make([]bool, len(b.Rows))
	slopes, residual := mat.NewDense(p*len(points), len(b.Rows)+1, nil), mat.NewVecDense(p*len(points), nil)
	for range passes {
		for k, r := range b.Rows {
			column, active := make([]float64, p*len(points)), true
			for l, x := range points {
				active = r.Times(1/r.Size()).Apply(x, column[l*p:][:p]) >= -activeTol*floats.Dot(x, x) && active
			}
			if free[k] = r.Equation || active && aligned[k] > 0; !free[k] {
				aligned[k] = 0
				clear(column)
			}
			slopes.SetCol(k, column)
		}
		lagrangian := b.lagrangian(aligned).Dense()
		for l, x := range points {
			slopes.Set(l*p, len(b.Rows), 1) // the level is free too
			residual.SliceVec(l*p, (l+1)*p).(*mat.VecDense).MulVec(lagrangian, mat.NewVecDense(p, x))
		}
		var svd mat.SVD
		if !scalar.Finite(mat.Sum(slopes)) || !svd.Factorize(slopes, mat.SVDThin) {
			break
		}
		var change mat.VecDense
		svd.SolveVecTo(&change, residual, svd.Rank(rankTol))
		for k, r := range b.Rows {
			if free[k] {
				aligned[k] -= change.AtVec(k) / r.Size()
			}
			if !r.Equation {
				aligned[k] = max(aligned[k], 0)
			}
		}
	}
	return aligned
}

// enclosing returns multipliers that pick out the inequalities which bound the
// coordinates: the ones with no negative entry on their diagonal but the constant.
func (b *Bounder) enclosing() []float64 {
	multipliers := make([]float64, len(b.Rows))
	for k, r := range b.Rows {
		positive, negative := false, false
		for _, e := range r.Form {
			if e.Row == e.Col && e.Row > 0 {
				positive, negative = positive || e.Value.Lo > 0, negative || e.Value.Hi < 0
			}
		}
		switch weight := b.cost.Size() / r.Size() / math.Exp2(float64(r.monomial.Degree())); {
		case positive && (!negative || r.monomial.Degree() > 0):
			multipliers[k] = weight
		case negative && !positive && r.Equation:
			multipliers[k] = -weight
		}
	}
	return multipliers
}

const (
	// A guess is moved inside by a grid of amounts, from rounding to far more than its
	// own size. They grow tenfold up to about fineShift, and then by fineGrowth.
	leastShift, mostShift = 1e-13, 100
	fineShift, fineGrowth = 1e-3, 1.5
	// quickBasis is the size up to which all of them are tried even when the time is up.
	quickBasis = 50
	// A level is lowered by these shares of itself, and the powers of ten between, until it is proved.
	leastSlack, mostSlack = 1e-15, 1e-3
)

// Prove returns a certificate for the best level that it can prove from the
// path's multipliers and the guesses. A guess on the edge of semidefiniteness is
// moved a little inside, towards the path's best or along the enclosing rows.
func (b *Bounder) Prove(ctx context.Context, above float64, guesses ...[]float64) *cert.Multipliers {
	if b.best.multipliers != nil {
		guesses = append(guesses, b.best.multipliers)
	}
	var duals []dual
	enclosing := b.enclosing()
	for _, guess := range guesses {
		duals = append(duals, b.dual(guess), b.dual(rounded(guess)))
		for t := leastShift; t < mostShift && (ctx.Err() == nil || len(b.monomials) <= quickBasis); t *= min(10, fineGrowth+fineShift/t) {
			duals = append(duals, b.dual(floats.AddScaledTo(make([]float64, len(guess)), guess, t, enclosing)))
			if b.best.multipliers != nil && t < 1 {
				blend := floats.ScaleTo(make([]float64, len(guess)), 1-t, guess)
				floats.AddScaled(blend, t, b.best.multipliers)
				duals = append(duals, b.dual(blend))
			}
		}
	}
	slices.SortStableFunc(duals, func(a, b dual) int { return cmp.Compare(b.level, a.level) })
	var best *cert.Multipliers
	for _, d := range duals {
		for slack := 0.0; slack < mostSlack && d.level > above; slack = max(leastSlack, 10*slack) {
			level := d.level - slack*max(1, math.Abs(d.level))
			if level <= above {
				break
			}
			if c := b.certify(d.multipliers, level); c != nil {
				best, above = c, level
				break
			}
		}
	}
	return best
}

// rounded returns the multipliers to 24 bits, which cancels a linear term
// exactly when the true ones are simple numbers.
func rounded(multipliers []float64) []float64 {
	const zero = 1e-9 // what a path leaves of a multiplier that vanishes at its end
	short := make([]float64, len(multipliers))
	for k, v := range multipliers {
		if math.Abs(v) > zero {
			short[k] = float64(float32(v))
		}
	}
	return short
}

// certify returns the certificate of a level, or nil if rounding leaves it in doubt.
func (b *Bounder) certify(multipliers []float64, level float64) *cert.Multipliers {
	// The errors are overstated, so that a check which rounds in another order passes too.
	const caution, unitRoundoff = 8, 0x1p-53
	n := len(b.monomials)
	exact, sizes := make([]interval.Interval, n*n), make([]float64, n*n)
	add := func(f Form, weight float64) {
		for _, e := range f {
			part := e.Value.Scale(weight)
			exact[e.Row*n+e.Col] = exact[e.Row*n+e.Col].Add(part)
			sizes[e.Row*n+e.Col] += part.Mag()
		}
	}
	c := &cert.Multipliers{Centre: b.Centre, Scale: b.scale, Basis: b.monomials, Level: level, Empty: b.cost == nil}
	add(b.cost, 1)
	add(Form{Term(0, 0, interval.Point(1))}, -level)
	for k, r := range b.Rows {
		if !r.Equation && multipliers[k] < 0 {
			return nil
		}
		if add(r.Form, multipliers[k]); r.factors != nil && multipliers[k] != 0 {
			c.Rows = append(c.Rows, cert.Product{Weight: multipliers[k], Monomial: r.monomial, Factors: r.factors})
		}
	}
	gram, radii := dense.New(n, n), dense.New(n, n)
	for i := range n {
		for j := range i + 1 {
			value, radius := exact[i*n+j], 0.0
			if !value.IsZero() {
				radius = caution * (value.Rad() + unitRoundoff*sizes[i*n+j])
			}
			gram.Set(i, j, value.Mid())
			radii.Set(i, j, radius)
			radii.Set(j, i, radius)
		}
		c.Gram = append(c.Gram, slices.Clone(gram.Row(i)[:i+1]))
	}
	if !dense.Threads(1).ProvePSD(gram, dense.Error{Entries: radii}) {
		return nil
	}
	return c
}

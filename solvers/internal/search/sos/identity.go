package sos

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A proof is an identity, which shows that its target is at least bound - slope·ρ
// for the largest size ρ of an unbounded variable. Only a side in OBBT has a slope.
type proof struct {
	identity     *cert.Identity
	bound, slope float64
	fragility    float64 // about what the bound could lose if the data of the constraints moved by their rounding
}

func noProof() proof { return proof{bound: math.Inf(-1)} }

// better returns the proof with the higher bound.
func better(a, b proof) proof {
	if b.bound > a.bound {
		return b
	}
	return a
}

// A claim is what an identity is to show.
type claim struct {
	target poly.Poly
	margin poly.Poly // a part of the target that the squares were asked to leave over
	sloped bool      // the bound may have a slope
}

// certify turns the roots of the Gram matrices, of a cost that was divided by
// norm, into a proof.
func (r *relaxation) certify(ctx context.Context, c claim, roots []dense.Matrix, norm float64) proof {
	id := &cert.Identity{Frame: r.frame}
	sums, fragility := map[poly.Monomial]interval.Interval{}, 0.0
	for k, root := range roots {
		b := r.blocks[k]
		square := cert.Square{Weight: b.weight.premises, Rows: b.rows, Root: scaledRows(root, math.Sqrt(norm/b.weight.norm))}
		if square.Root == nil || ctx.Err() != nil {
			return noProof()
		}
		parts := []weighted{{square, b.weight}}
		if b.weight.arrow != nil {
			parts = b.weight.arrow.split(square)
		}
		for _, part := range parts {
			subtractSquare(sums, part.Square, part.weight)
			id.Squares = append(id.Squares, part.Square)
			for _, row := range part.Root {
				fragility += part.weight.dataError * dense.Dot(row, row)
			}
		}
	}
	terms := slices.Clone(c.target)
	for m, sum := range sums {
		terms = append(terms, poly.Term{Monomial: m, Coef: sum})
	}
	remainder := poly.Collect(terms)
	if len(r.ideal.rules) > 0 {
		var sum poly.Poly
		id.Multiples, sum = r.ideal.multiples(remainder.Sub(c.margin))
		remainder = remainder.Sub(sum)
	}
	p := r.boundRemainder(id, remainder, c.sloped)
	p.fragility = fragility
	return p
}

// scaledRows returns the rows of scale·m, or nil if they are not finite.
func scaledRows(m dense.Matrix, scale float64) [][]float64 {
	rows := make([][]float64, m.Rows)
	for i := range rows {
		rows[i] = make([]float64, m.Cols)
		if dense.Axpy(scale, m.Row(i), rows[i]); !scalar.Finite(dense.Dot(rows[i], rows[i])) {
			return nil
		}
	}
	return rows
}

// subtractSquare takes a square from the coefficients in sums. The error of an
// inner product of length n is below (n+2)·2⁻⁵² times the product of the norms,
// in any order of summation (Higham, section 3.1), and underflow adds little.
func subtractSquare(sums map[poly.Monomial]interval.Interval, s cert.Square, weight *condition) {
	const underflow = 1e-150 // its square is above all that a product can lose so
	norms := make([]float64, len(s.Rows))
	for i, row := range s.Root {
		norms[i] = math.Sqrt(dense.Dot(row, row)) + underflow
	}
	for i, row := range s.Rows {
		for j, col := range s.Rows[:i+1] {
			radius := float64(len(s.Root[i])+2) * epsilon * norms[i] * norms[j]
			gram := interval.New(-radius, radius).Shift(dense.Dot(s.Root[i], s.Root[j]))
			if i != j {
				gram = gram.Scale(2)
			}
			product := row.Monomial.Mul(col.Monomial)
			for _, t := range weight.exact[triangle(row.Index, col.Index)] {
				m := product.Mul(t.Monomial)
				sums[m] = sums[m].Sub(gram.Mul(t.Coef))
			}
		}
	}
}

// Margins that let a check pass although it rounds, or adds up, in another order.
const (
	coefficientMargin = 4 * epsilon  // on each coefficient of the remainder
	lossMargin        = 1e-9         // on the sum of the losses, which may have millions of terms
	boundMargin       = 16 * epsilon // on the bound
	spareShare        = 0.99         // of a square's coefficient, that other terms may be charged to
)

// boundRemainder bounds the remainder of an identity over the box, and records in the
// identity how it did.
func (p *program) boundRemainder(id *cert.Identity, remainder poly.Poly, sloped bool) proof {
	terms := make([]poly.Term, len(remainder))
	for k, t := range remainder {
		if !t.Coef.IsBounded() {
			return noProof()
		}
		// Doubling the radius leaves room for a check that rounds in another order.
		radius := t.Coef.Rad() + coefficientMargin*t.Coef.Mag()
		far, rest := p.farPart(t.Monomial)
		terms[k] = poly.Term{Monomial: far, Coef: t.Coef.Add(interval.New(-radius, radius)).Mul(rest)}
	}
	grouped := poly.Collect(terms)
	id.Halves = map[poly.Monomial]poly.Monomial{}
	for _, r := range p.box {
		id.Far = append(id.Far, isFar(r))
	}
	spare := map[poly.Monomial]float64{} // by the monomial that is squared
	for _, t := range grouped {
		if t.Coef.Lo > 0 && t.Monomial.IsSquare() {
			spare[t.Monomial.SquareRoot()] = interval.MulDown(spareShare, t.Coef.Lo)
		}
	}
	spare[poly.One] = math.Inf(1)

	result := proof{identity: id, bound: grouped.Coef(poly.One).Lo}
	losses := 0.0
	for _, t := range grouped {
		if t.Monomial == poly.One {
			continue
		}
		loss := max(0, -poly.Poly{t}.Enclose(p.box).Lo)
		if sloped && t.Monomial.Degree() == 1 && !p.box[t.Monomial.At(0)].IsBounded() {
			loss, result.slope = 0, interval.AddUp(result.slope, t.Coef.Mag())
		} else if loss > 0 {
			loss = absorb(t, spare, id.Halves, loss)
		}
		losses = interval.AddUp(losses, loss)
	}
	result.bound = interval.AddDown(result.bound, -interval.MulUp(1+lossMargin, losses))
	if result.bound -= boundMargin * math.Abs(result.bound); !scalar.Finite(result.bound) {
		return noProof()
	}
	return result
}

// absorb charges the term c·a·b to the spare coefficients of a² and b², by
// 2|ab| <= a² + b². It returns what the bound loses, which is otherwise if no
// split can bear the charge.
func absorb(t poly.Term, spare map[poly.Monomial]float64, halves map[poly.Monomial]poly.Monomial, otherwise float64) float64 {
	charge := interval.Up(t.Coef.Mag() / 2)
	var a, b poly.Monomial
	room := 0.0
	for _, d := range t.Monomial.Divisors() {
		rest, _ := t.Monomial.Quotient(d)
		if least := min(spare[d], spare[rest]); least > room && d != rest && d.Compare(rest) < 0 {
			a, b, room = d, rest, least
		}
	}
	if room < charge {
		return otherwise
	}
	halves[t.Monomial], spare[a], spare[b] = a, interval.AddDown(spare[a], -charge), interval.AddDown(spare[b], -charge)
	if a == poly.One {
		return charge
	}
	return 0
}

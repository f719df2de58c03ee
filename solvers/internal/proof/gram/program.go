// Package gram restates sums of squares as matrix inequalities, in exact arithmetic: a polynomial is a sum
// of squares if and only if it is m'Qm for a vector m of monomials and a semidefinite Gram matrix Q.
package gram

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A Program is a problem whose quantified constraints are all sums of squares, multiplied out.
type Program struct {
	Problem *solvers.Problem
	// Plain is the problem without its sums of squares.
	Plain       *solvers.Problem
	Polynomials []*Polynomial

	equations *echelon // the affine equations of Plain
	matrices  []Matrix // its other affine constraints, and its bounds
	cost      Form
	affine    bool // those are all its constraints
	linear    bool // and the cost is affine too
}

// A Polynomial is that of one constraint. Its coefficients are those of Factor·p(x) in z, where x = Σ z_i·2^Units[i]·Axes[i].
type Polynomial struct {
	Constraint int
	Factor     rational.Number
	Units      []int
	Axes       [][]float64 // nil for those of x
	// Support lists the monomials whose coefficients need not vanish, in rising order.
	Support []poly.Monomial
	// Basis holds every monomial that one of the squares can have, unless those are TooMany to list.
	Basis   []poly.Monomial
	TooMany bool

	coefs map[poly.Monomial]Form
}

// A Matrix is the lower triangle, by rows, of a symmetric matrix that is to be semidefinite.
type Matrix [][]Form

// Read multiplies out the sums of squares of a valid problem, and finds their bases.
func Read(ctx context.Context, p *solvers.Problem) (*Program, error) {
	g := &Program{Problem: p, Plain: new(*p), equations: newEchelon(&arithmetic{}), affine: true}
	g.Plain.Constraints = slices.DeleteFunc(slices.Clone(p.Constraints), solvers.Constraint.Quantified)
	x := &expander{arithmetic: g.equations.arithmetic, ctx: ctx, unknowns: p.Vars, index: map[*expr.Expr]int{}}
	for j, v := range p.Vars {
		x.index[v.Symbol] = j
		g.addBounds(j, v)
	}
	for k, c := range p.Constraints {
		if !c.Quantified() {
			g.affine = g.addPlain(x, c) && g.affine
			continue
		}
		if c.Relation != solvers.SumOfSquares {
			return nil, fmt.Errorf("%v is not a sum of squares", c)
		}
		polynomial, err := x.polynomial(k, c)
		if err != nil {
			return nil, fmt.Errorf("in %s, %w", c.Text(shownText), err)
		}
		g.Polynomials = append(g.Polynomials, polynomial)
	}
	g.cost, g.linear = x.affine(p.Cost())
	g.linear = g.linear && g.affine
	if err := g.reduceBases(ctx); err != nil {
		return nil, err
	}
	g.divideOut(ctx, x.index)
	return g, ctx.Err()
}

// polynomial multiplies out constraint k, along the axes that give it the smaller Gram matrix.
func (x *expander) polynomial(k int, c solvers.Constraint) (*Polynomial, error) {
	coefs, err := x.expand(c.Left, c.Over.Vars, nil)
	if err != nil {
		return nil, err
	}
	n := len(c.Over.Vars)
	axes, given := flatAxes(coefs, n), newPolynomial(k, coefs, n)
	if axes == nil {
		return given, nil
	}
	if coefs, err = x.expand(c.Left, c.Over.Vars, axes); err == nil {
		if turned := newPolynomial(k, coefs, n); turned.entries() < given.entries() {
			turned.Axes = axes
			return turned, nil
		}
	}
	return given, x.ctx.Err()
}

// shownText is about the length to which a message cuts a polynomial.
const shownText = 60

// Linear reports whether the cost and the constraints of Plain are affine.
func (g *Program) Linear() bool { return g.linear }

// Cost returns that of a Linear program.
func (g *Program) Cost() Form { return g.cost }

func (g *Program) addBounds(j int, v solvers.Variable) {
	for _, end := range []struct{ at, sign float64 }{{v.Lo, 1}, {v.Hi, -1}} {
		if math.IsInf(end.at, 0) {
			continue
		}
		distance := Form{j: exactly(end.sign)}
		accumulate(g.equations.arithmetic, distance, constant, read(-end.sign*end.at))
		if v.Lo == v.Hi {
			g.equations.require(distance)
		} else {
			g.matrices = append(g.matrices, Matrix{{distance}})
		}
	}
}

// addPlain takes in a constraint, and reports whether it is affine.
func (g *Program) addPlain(x *expander, c solvers.Constraint) bool {
	entries := c.Matrix
	if c.IsScalar() {
		entries = [][]*expr.Expr{{expr.Neg(c.Body())}}
	} else if c.Relation != solvers.Semidefinite {
		return false
	}
	m := make(Matrix, len(entries))
	for i, row := range entries {
		for _, e := range row[:i+1] {
			f, ok := x.affine(e)
			if !ok {
				return false
			}
			m[i] = append(m[i], f)
		}
	}
	if c.Relation == solvers.Equal {
		g.equations.require(m[0][0])
	} else if len(m) > 0 {
		g.matrices = append(g.matrices, m)
	}
	return true
}

// newPolynomial scales coefficients to binary fractions of which the largest is about 1.
func newPolynomial(constraint int, coefs map[poly.Monomial]Form, indeterminates int) *Polynomial {
	p := &Polynomial{Constraint: constraint, coefs: coefs, Support: slices.SortedFunc(maps.Keys(coefs), poly.Monomial.Compare)}
	p.Units = p.balance(indeterminates)
	denominator, largest := big.NewInt(1), math.Inf(-1)
	for m, f := range coefs {
		denominator = f.oddDenominator(denominator)
		for _, c := range f {
			largest = max(largest, bits(c)+float64(p.Unit(m)))
		}
	}
	shift := denominator.BitLen() - 1
	if math.Abs(largest) > moderateBits && len(coefs) > 0 {
		shift += int(largest)
	}
	p.Factor = rational.FromRat(new(big.Rat).SetInt(denominator)).Mul(powerOfTwo(-shift))
	for m, f := range coefs {
		coefs[m] = f.scaled(datum{Number: p.Factor.Mul(powerOfTwo(p.Unit(m)))})
	}
	return p
}

// moderateBits is how many binary digits from 1 coefficients may lie, and be left as they are.
const moderateBits = 8

// bits returns about the binary logarithm of the size of c, which may be past the range of floats.
func bits(c datum) float64 { return float64(c.Rat().Num().BitLen() - c.Rat().Denom().BitLen()) }

func powerOfTwo(k int) rational.Number {
	power := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(max(k, -k))))
	if k < 0 {
		power.Inv(power)
	}
	return rational.FromRat(power)
}

// Unit returns the exponent of 2 by which a monomial in x exceeds the same in z.
func (p *Polynomial) Unit(m poly.Monomial) (unit int) {
	for i, e := range m.Factors() {
		unit += e * p.Units[i]
	}
	return unit
}

// balance returns the units in which the coefficients that each unknown gives the square
// monomials, which are on the diagonal of a Gram matrix, are nearest to one size.
func (p *Polynomial) balance(n int) []int {
	const ridge, mostIndeterminates = 1e-3, 200 // the ridge leaves a unit that nothing decides at 1
	units := make([]int, n)
	if n > mostIndeterminates {
		return units
	}
	groups := map[int][]poly.Monomial{}
	for _, m := range p.Support {
		for j := range p.coefs[m] {
			if m.IsSquare() {
				groups[j] = append(groups[j], m)
			}
		}
	}
	normal, fit := dense.New(n, n), make([]float64, n)
	for _, j := range slices.Sorted(maps.Keys(groups)) {
		mean, row := make([]float64, n), make([]float64, n)
		for _, m := range groups[j] {
			for i, e := range m.Factors() {
				mean[i] += float64(e) / float64(len(groups[j]))
			}
		}
		for _, m := range groups[j] {
			for i := range row {
				row[i] = float64(m.Exponent(i)) - mean[i]
			}
			dense.Axpy(-bits(p.coefs[m][j]), row, fit)
			for i, v := range row {
				dense.Axpy(v, row, normal.Row(i))
			}
		}
	}
	if normal.AddDiagonal(ridge); n > 0 && dense.Threads(1).Cholesky(normal) {
		dense.CholeskySolve(normal, fit)
		for i, unit := range fit {
			if math.Abs(unit)*float64(p.degree()) > 2*moderateBits {
				units[i] = int(math.Round(unit))
			}
		}
	}
	return units
}

func (p *Polynomial) degree() int {
	if len(p.Support) == 0 {
		return 0
	}
	return p.Support[len(p.Support)-1].Degree()
}

// At returns the polynomial in z that the unknowns x make of p, rounded.
func (p *Polynomial) At(x []float64) poly.Poly {
	var terms []poly.Term
	for _, m := range p.Support {
		terms = append(terms, poly.Term{Monomial: m, Coef: rational.Float(p.coefs[m].At(x)).Interval()})
	}
	return poly.Collect(terms)
}

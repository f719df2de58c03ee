package gram

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// eliminationBudget limits the exact test of one matrix, in the units of package exact: about a second.
const eliminationBudget = 1e9

var (
	errRange  = errors.New("a coefficient of a sum of squares is past the range of floating point")
	errMisfit = errors.New("the certificate does not fit the sums of squares")
)

// A Lifting is a program with Gram matrices in place of its sums of squares. One entry for each monomial
// follows from its coefficient, and the others are new unknowns, so that every point gives an exact identity.
type Lifting struct {
	// Problem has the unknowns and the constraints of Program.Plain first.
	Problem *solvers.Problem
	Blocks  Blocks
	Grams   [][]Matrix // for each polynomial, one for each block

	program   *Program
	equations *echelon
}

// Unknowns returns the number of unknowns that a lifting with some blocks adds.
func Unknowns(blocks Blocks) (count int) {
	for _, own := range blocks {
		products := map[poly.Monomial]bool{}
		for _, rows := range own {
			for i, a := range rows {
				for _, b := range rows[:i+1] {
					products[a.Mul(b)] = true
				}
			}
			count += len(rows) * (len(rows) + 1) / 2
		}
		count -= len(products)
	}
	return count
}

// Lift returns the program with Gram matrices that have the given blocks.
func (g *Program) Lift(ctx context.Context, blocks Blocks) (*Lifting, error) {
	if len(blocks) != len(g.Polynomials) {
		return nil, errMisfit
	}
	l := &Lifting{Problem: g.extensible(), Blocks: blocks, program: g, equations: g.equations.clone()}
	var vanishing []Form
	for k, p := range g.Polynomials {
		grams, products := l.gramMatrices(p, blocks[k])
		l.Grams = append(l.Grams, grams)
		for _, m := range slices.SortedFunc(maps.Keys(p.coefs), poly.Monomial.Compare) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if products[m] == nil && l.equations.require(p.coefs[m]) {
				vanishing = append(vanishing, p.coefs[m])
			}
		}
	}
	return l, state(l.Problem, vanishing, slices.Concat(l.Grams...))
}

// extensible returns a copy of Plain that can be added to.
func (g *Program) extensible() *solvers.Problem {
	p := *g.Plain
	if p.Vars, p.Constraints = slices.Clone(p.Vars), slices.Clone(p.Constraints); len(p.Vars) == 0 {
		p.Vars = []solvers.Variable{{Symbol: expr.Var("zero")}} // a long constant is written beside a variable
	}
	return &p
}

// A product is the first entry that gives some monomial, which counts weight times.
type product struct {
	entry  Form
	weight float64
}

func (l *Lifting) gramMatrices(p *Polynomial, blocks [][]poly.Monomial) ([]Matrix, map[poly.Monomial]*product) {
	grams, products := make([]Matrix, len(blocks)), map[poly.Monomial]*product{}
	for b, rows := range blocks {
		grams[b] = make(Matrix, len(rows))
		for i, row := range rows {
			for j, col := range rows[:i+1] {
				m, weight := row.Mul(col), float64(1+min(1, i-j))
				first, entry := products[m], Form(nil)
				if first == nil {
					entry = p.coefs[m].scaled(exactly(1 / weight))
					products[m] = &product{entry, weight}
				} else {
					unknown := len(l.Problem.Vars)
					l.Problem.Vars = append(l.Problem.Vars, solvers.Free(expr.Var(fmt.Sprintf("gram[%d]", unknown+1))))
					entry, first.entry[unknown] = Form{unknown: exactly(1)}, exactly(-weight/first.weight)
				}
				grams[b][i] = append(grams[b][i], entry)
			}
		}
	}
	return grams, products
}

// state adds equations and matrix inequalities to p.
func state(p *solvers.Problem, vanishing []Form, matrices []Matrix) error {
	symbols, inRange := p.Symbols(), true
	write := func(f Form) *expr.Expr {
		e, ok := f.expression(symbols)
		inRange = inRange && ok
		return e
	}
	for _, f := range vanishing {
		p.Constraints = append(p.Constraints, solvers.Eq(write(f), expr.Const(0)))
	}
	for _, m := range matrices {
		entries := make([][]*expr.Expr, len(m))
		for i, row := range m {
			entries[i] = make([]*expr.Expr, len(m))
			for j, f := range row {
				entries[i][j] = write(f)
				entries[j][i] = entries[i][j]
			}
		}
		if len(m) == 1 {
			p.Constraints = append(p.Constraints, solvers.Ge(entries[0][0], expr.Const(0)))
		} else {
			p.Constraints = append(p.Constraints, solvers.PSD(entries))
		}
	}
	if !inRange {
		return errRange
	}
	return nil
}

// Sampled returns the relaxation of the program in which each polynomial need only be nonnegative at some points z.
func (g *Program) Sampled(points [][][]float64) (*solvers.Problem, error) {
	if len(points) != len(g.Polynomials) {
		return nil, errMisfit
	}
	var values []Matrix
	for k, p := range g.Polynomials {
		for _, z := range points[k] {
			if len(z) != len(p.Units) || slices.ContainsFunc(z, func(v float64) bool { return !scalar.Finite(v) }) {
				return nil, errMisfit
			}
			values = append(values, Matrix{{p.valueAt(z)}})
		}
	}
	relaxed := g.extensible()
	return relaxed, state(relaxed, nil, values)
}

// Rounded reports whether a coefficient was taken for 0 that is so only up to the rounding of the data.
func (l *Lifting) Rounded() bool { return l.equations.rounded }

// Affine reports whether Holds covers all constraints.
func (l *Lifting) Affine() bool { return l.program.affine }

// Matrices returns all that must be semidefinite: the affine inequalities, the bounds and the Gram matrices.
func (l *Lifting) Matrices() []Matrix {
	return slices.Concat(l.program.matrices, slices.Concat(l.Grams...))
}

// Holds reports whether x meets the affine constraints exactly, those on the Gram matrices among them.
// Leniently, a diagonal may gain what the rounding of the data can have taken from its row.
func (l *Lifting) Holds(ctx context.Context, x []rational.Number, leniently bool) bool {
	if len(x) != len(l.Problem.Vars) || l.equations.contradictory || slices.ContainsFunc(x, rational.Number.IsInf) {
		return false
	}
	for k, pivot := range l.equations.pivots {
		if !x[pivot].Sub(l.equations.values[k].Value(x)).IsZero() {
			return false
		}
	}
	return !slices.ContainsFunc(l.Matrices(), func(m Matrix) bool { return !m.semidefinite(ctx, x, leniently) })
}

// At returns the matrix at x, rounded.
func (m Matrix) At(x []float64) dense.Matrix {
	values := dense.New(len(m), len(m))
	for i, row := range m {
		for j, f := range row {
			values.Set(i, j, f.At(x))
		}
	}
	values.Mirror()
	return values
}

// noise returns about how far the rounding of the data may have moved the entries of a row at x, together.
func (m Matrix) noise(row int, x []rational.Number) (sum float64) {
	for col := range m {
		f := m[max(row, col)][min(row, col)]
		for _, j := range f.keys() {
			if j == constant {
				sum += f[j].noise
			} else {
				sum += f[j].noise * math.Abs(x[j].Float())
			}
		}
	}
	return sum
}

func (m Matrix) semidefinite(ctx context.Context, x []rational.Number, leniently bool) bool {
	var triangle []sparse.Triplet[rational.Number]
	nearest, radii := dense.New(len(m), len(m)), dense.New(len(m), len(m))
	for i, row := range m {
		for j, f := range row {
			value := f.Value(x)
			if leniently && i == j {
				value = value.Add(rational.Float(m.noise(i, x)))
			}
			if !value.IsZero() {
				triangle = append(triangle, sparse.Triplet[rational.Number]{Row: i, Col: j, Value: value})
				nearest.Set(i, j, value.Float())
				radii.Set(i, j, value.Interval().Shift(-value.Float()).Mag())
			}
		}
	}
	if dense.Threads(1).ProvePSD(nearest, dense.Error{Entries: radii}) {
		return true
	}
	holds, err := exact.Semidefinite(ctx, len(m), triangle, eliminationBudget)
	return holds && err == nil
}

// A Face is the points of a lifting at which some more equations hold.
type Face struct{ equations *echelon }

// Whole returns the face of all points.
func (l *Lifting) Whole() Face { return Face{l.equations.clone()} }

// Fix adds the equation that an unknown has a value.
func (f Face) Fix(unknown int, value float64) {
	distance := Form{unknown: exactly(-1)}
	accumulate(f.equations.arithmetic, distance, constant, exactly(value))
	f.equations.require(distance)
}

// Annihilate adds the equations m·v = 0.
func (f Face) Annihilate(m Matrix, v []rational.Number) {
	for i := range m {
		image := Form{}
		for j, c := range v {
			if !c.IsZero() {
				f.equations.add(image, datum{Number: c}, m[max(i, j)][min(i, j)])
			}
		}
		f.equations.require(image)
	}
}

// Empty reports whether the equations contradict each other.
func (f Face) Empty() bool { return f.equations.contradictory }

// Restrict returns a form in the unknowns that the equations leave free.
func (f Face) Restrict(form Form) Form { return f.equations.reduce(form) }

// Project sets the other unknowns of x, so that it meets the equations.
func (f Face) Project(x []rational.Number) { f.equations.solve(x) }

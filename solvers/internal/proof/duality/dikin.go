package duality

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/convex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// MaxDikin is the most variables for which a certificate can use Dikin's ellipsoid, whose matrix is dense.
const MaxDikin = 1500

// MaxFramed is MaxDikin.
const MaxFramed = MaxDikin

// A slack is an affine function that, at a feasible point d away from the point
// of the multipliers, is not negative, and is at least √(d'Gd) - offset.
type slack struct {
	plane
	offset float64
	gram   func(g gram) // adds G
}

// A gram is the lower triangle of a symmetric interval matrix.
type gram [][]interval.Interval

func newGram(n int) gram {
	g := make(gram, n)
	for i := range g {
		g[i] = make([]interval.Interval, i+1)
	}
	return g
}

func (g gram) add(i, j int, v interval.Interval) { g[i][j] = g[i][j].Add(v) }

// addOuter adds v·v'.
func (g gram) addOuter(v []interval.Interval) {
	for i, a := range v {
		if a.IsZero() {
			continue
		}
		for j, b := range v[:i+1] {
			if !b.IsZero() {
				g.add(i, j, a.Mul(b))
			}
		}
	}
}

// equilibrate replaces g by U·g·U, and returns the diagonal of U: the powers of
// two that bring the diagonal of g near 1.
func (g gram) equilibrate() []float64 {
	units := make([]float64, len(g))
	for i, row := range g {
		if units[i] = 1; row[i].Lo > 0 && row[i].IsBounded() {
			units[i] = math.Ldexp(1, -math.Ilogb(row[i].Lo)/2)
		}
		for j := range row {
			row[j] = row[j].Scale(units[i]).Scale(units[j])
		}
	}
	return units
}

// midpoints returns the middle of g and its error, as dense's proofs take them.
func (g gram) midpoints() (dense.Matrix, dense.Error) {
	mid, radii := dense.New(len(g), len(g)), dense.New(len(g), len(g))
	for i, row := range g {
		for j, v := range row {
			mid.Set(i, j, v.Mid())
			radii.Set(i, j, v.Rad())
		}
	}
	return mid, dense.Error{Entries: radii}
}

// narrowToEllipsoid narrows a box of the points that meet the constraints and level, which caps the cost.
//
// Adding up the slacks gives σ|d| ≤ height + |r||d|, where σ² is the least
// eigenvalue of the sum of their matrices, and r the sum of their slopes. At a
// point of the central path r is next to nothing. This is Dikin's ellipsoid.
func (f *Form) narrowToEllipsoid(ctx context.Context, box []interval.Interval, level solvers.Constraint, proof *cert.ConvexDual) error {
	m := proof.Frame
	if err := f.validate(m); err != nil {
		return err
	}
	if len(box) > MaxDikin {
		return fmt.Errorf("the Dikin ellipsoid is limited to %d variables", MaxDikin)
	}
	total, g := newPlane(len(box)), newGram(len(box))
	build := func(w slack) {
		total.add(w.plane)
		total.value = total.value.Shift(w.offset)
		w.gram(g)
	}
	if err := f.tangentSlacks(ctx, level, 1, proof, build); err != nil {
		return err
	}
	for k, c := range f.Constraints {
		var err error
		if !c.IsScalar() {
			var w slack
			if w, err = f.cone(ctx, k, m); err == nil {
				build(w)
			}
		} else if m.Weights[k] != 0 || c.Relation == solvers.Equal {
			err = f.tangentSlacks(ctx, c, m.Weights[k], proof, build)
		}
		if err != nil {
			return err
		}
	}
	height := addBox(g, max(total.value.Hi, 0), box, m.Point)
	units := g.equilibrate()
	for i, unit := range units {
		total.slopes[i] = total.slopes[i].Scale(unit)
	}
	least := dense.Threads(1).MinEigenvalueBound(g.midpoints())
	margin := interval.Point(max(least, 0)).Sqrt().Sub(interval.Norm(total.slopes, 2)).Lo
	if margin > 0 && total.value.IsBounded() {
		radius := interval.DivUp(height, margin)
		for i, centre := range m.Point {
			if narrower := box[i].Intersect(interval.New(-radius, radius).Scale(units[i]).Shift(centre)); !narrower.IsEmpty() {
				box[i] = narrower
			}
		}
	}
	return nil
}

// addBox adds to g the directions that the box bounds already, and returns the
// height, which that doubles.
func addBox(g gram, height float64, box []interval.Interval, point []float64) float64 {
	count := interval.Point(float64(len(box)))
	for i, side := range box {
		if reach := side.Shift(-point[i]).Mag(); side.IsBounded() && reach > 0 {
			g.add(i, i, interval.Point(interval.Point(interval.DivDown(height, reach)).Sqr().Div(count).Lo))
		}
	}
	return 2 * height
}

// tangentSlacks builds the slacks of the tangent planes of a scalar constraint:
// at the point, or if the constraint is curved, at the spread from it along each axis.
func (f *Form) tangentSlacks(ctx context.Context, c solvers.Constraint, weight float64, proof *cert.ConvexDual, build func(slack)) error {
	point, spread := proof.Frame.Point, proof.Spread
	t, domain := tape.Compile(f.Symbols(), []*expr.Expr{c.Body()}), epigraph.Domain(f.Problem)
	curvature, enclosures := convex.Analyze(ctx, t, domain).Of(t.Outputs[0]), t.Intervals()
	curved, count := curvature != convex.Affine, 1
	if curved && spread != 0 {
		count = 2 * len(point)
	}
	for k := 0; k < count && ctx.Err() == nil; k++ {
		at, tangent, axis := slices.Clone(point), newPlane(len(point)), k/2
		if count > 1 {
			at[axis] += spread * float64(1-2*(k%2))
		}
		tangent.value = enclosures.Eval(interval.Points(at))[0]
		inside := slices.EqualFunc(domain, at, interval.Interval.Contains)
		if curved && (c.Relation == solvers.Equal || !curvature.IsConvex() || !inside) || !enclosures.Defined() {
			return errors.New("a constraint is not convex round the centre of the ellipsoid")
		}
		if enclosures.Gradient(0, tangent.slopes); count > 1 {
			tangent.value = tangent.value.Add(tangent.slopes[axis].Mul(interval.Point(point[axis]).Shift(-at[axis])))
		}
		w := slack{plane: tangent.scale(-weight / float64(count))}
		steep := w.plane
		if c.Relation == solvers.Equal {
			steep = tangent // the distance along its normal is known, whatever its weight
		}
		w.offset, w.gram = steep.value.Mag(), func(g gram) { g.addOuter(steep.slopes) }
		build(w)
	}
	return ctx.Err()
}

// cone returns the slack of semidefinite or hyperbolic constraint k.
func (f *Form) cone(ctx context.Context, k int, m *cert.DualPoint) (slack, error) {
	if c := f.Constraints[k]; c.Relation == solvers.Hyperbolic {
		return hyperbolicSlack(ctx, tape.Compile(f.Symbols(), []*expr.Expr{c.Left}), m.Weights[k], m.Point)
	}
	p, err := NewPencil(ctx, f.Symbols(), f.Constraints[k].Matrix)
	if err != nil {
		return slack{}, err
	}
	return p.slack(m.Matrices[k], m.Point)
}

package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// checkCurves confirms that the solutions are arcs but for tiny boxes, that the path runs along each arc, that
// a solution lies next to each point of the path, and that it turns back at each fold.
func checkCurves(ctx context.Context, r *solvers.Result) error {
	c, ok := r.Proof.Certificate.(*cert.Curves)
	if !ok {
		return errOtherKind
	}
	if r.Problem == nil || r.Status != solvers.Solved || len(c.Box) != len(r.Problem.Vars) || !c.Box.Holds(c.Extent) {
		return errors.New("boxes round the curves back only a solved diagram")
	}
	for j, v := range r.Problem.Vars {
		if !math.IsInf(v.Lo, 0) && c.Box[j].Lo > v.Lo || !math.IsInf(v.Hi, 0) && c.Box[j].Hi < v.Hi {
			return errors.New("the first box does not reach the bounds")
		}
	}
	system := contract.New(r.Problem)
	open, err := checkPaving(ctx, system, &c.Paving, len(c.Box)-1)
	if open = contract.Merge(open); err != nil || slices.ContainsFunc(open, func(box contract.Box) bool { return !c.IsTiny(box) }) {
		return cmp.Or(err, errors.New("a large box is left undecided"))
	}
	d := diagram{c, system, series.CurvePath.Read(r), open}
	return cmp.Or(d.checkArcs(ctx), d.checkPath(ctx, r.Tol), d.checkMarks(series.CurveMarks.Read(r)))
}

type diagram struct {
	*cert.Curves
	system   *contract.System
	path     []series.CurvePoint
	singular []contract.Box
}

// round returns the box that reaches a share of the extent from a point.
func (d diagram) round(x []float64, share float64) contract.Box {
	box := make(contract.Box, len(x))
	for j, side := range d.Extent {
		box[j] = interval.Ball(x[j], share*side.Width())
	}
	return box
}

// isDrawn reports whether a step of the path comes within the resolution of a point.
func (d diagram) isDrawn(x []float64) bool {
	near := d.round(x, cert.SingularShare)
	for k := 1; k < len(d.path); k++ {
		a, b := d.path[k-1], d.path[k]
		meets := a.Curve == b.Curve
		for j := 0; meets && j < len(x); j++ {
			meets = min(a.X[j], b.X[j]) <= near[j].Hi && near[j].Lo <= max(a.X[j], b.X[j])
		}
		if meets {
			return true
		}
	}
	return false
}

func (d diagram) checkArcs(ctx context.Context) error {
	for _, region := range d.Regions {
		slice := slices.Clone(region.Box)
		slice[region.Free()] = interval.Point(slice[region.Free()].Mid())
		point := d.system.Tighten(slice, region.Rows)
		// An arc that only clips a corner of the domain may be shorter than a step.
		inside := d.Box.Holds(d.round(point.Mid(), cert.SingularShare)) && d.system.Narrow(point) != nil
		if ctx.Err() != nil || inside && !d.isDrawn(point.Mid()) {
			return cmp.Or(ctx.Err(), fmt.Errorf("the solution at %.6g is on no curve", point.Mid()))
		}
	}
	return nil
}

func (d diagram) checkPath(ctx context.Context, tol float64) error {
	const shrinking, attempts = 1e-2, 4 // beside a sharp bend, only a smaller box passes
	const grown = 4                     // the test may widen the box
	for _, point := range d.path {
		proved := slices.ContainsFunc(d.singular, d.round(point.X, cert.SingularShare).Meets)
		for k, share := 0, tol; !proved && k < attempts; k, share = k+1, share*shrinking {
			if box := d.round(point.X, share); d.system.Linearize(box) {
				rows := d.system.Precondition()
				proved = len(rows) == len(box)-1 && d.round(point.X, grown*tol).Holds(d.system.Isolate(box, rows))
			}
		}
		if !proved || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), fmt.Errorf("no solution is proved next to %.6g", point.X))
		}
	}
	return nil
}

func (d diagram) checkMarks(marks []series.CurveMark) error {
	for _, mark := range marks {
		if mark.Crossing {
			if !slices.ContainsFunc(d.singular, d.round(mark.X, cert.SingularShare).Meets) {
				return fmt.Errorf("no curves cross at %.6g", mark.X)
			}
			continue
		}
		k := slices.IndexFunc(d.path, func(point series.CurvePoint) bool { return slices.Equal(point.X, mark.X) })
		rise := func(to int) float64 {
			if to < 0 || to == len(d.path) || d.path[to].Curve != d.path[k].Curve {
				return 0
			}
			return d.path[to].X[d.Parameter] - mark.X[d.Parameter]
		}
		if k < 0 || rise(k-1)*rise(k+1) < 0 {
			return fmt.Errorf("no curve turns back at %.6g", mark.X)
		}
	}
	return nil
}

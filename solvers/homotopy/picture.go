package homotopy

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/homotopy/internal/deform"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/duality"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// addSeries puts the path, and what Deform needs, into a result.
func (s *solver) addSeries(r *solvers.Result) {
	if s.path == nil {
		return
	}
	names, sense := run.Coordinates(s.Problem), 1.0
	if s.Problem.Goal == solvers.Maximize {
		sense = -1
	}
	r.Path = solvers.Series{Columns: append([]string{"t", "value"}, names...)}
	for _, p := range s.path.Points {
		r.Path.Rows = append(r.Path.Rows, append([]float64{p.T(), sense * p.Cost}, p.X[:len(names)]...))
	}
	centre := s.family.Centre[:len(s.Problem.Vars)]
	u, v := s.plane(centre)
	if u == nil {
		return
	}
	var plane []series.SliceCoordinate
	for i, c := range centre {
		plane = append(plane, series.SliceCoordinate{Centre: c, U: u[i], V: v[i]})
	}
	var trail []series.SlicePoint
	for _, p := range s.path.Points {
		offset := floats.SubTo(make([]float64, len(centre)), p.X[:len(centre)], centre)
		trail = append(trail, series.SlicePoint{T: p.T(), U: floats.Dot(offset, u), V: floats.Dot(offset, v)})
	}
	series.Slice.Write(r, plane)
	series.SliceTrail.Write(r, trail)
	series.Ball.Write(r, []series.Radius{{Length: s.family.Radius}})
}

// plane returns orthonormal directions in which the deformation is best seen:
// towards the optimum, and towards the point of the path that is farthest from that line.
func (s *solver) plane(centre []float64) (u, v []float64) {
	n := len(centre)
	free := !slices.ContainsFunc(s.form.Constraints, func(c solvers.Constraint) bool { return c.Relation == solvers.Equal })
	if n == 2 && free {
		return []float64{1, 0}, []float64{0, 1}
	}
	offset := func(x []float64) []float64 { return floats.SubTo(make([]float64, n), x[:n], centre) }
	u = offset(s.path.Last().X)
	length := floats.Norm(u, 2)
	if n < 2 || length == 0 {
		return nil, nil
	}
	floats.Scale(1/length, u)
	const straight = 1e-6 // a path that strays less from the line gives no second direction
	widest := straight * length
	consider := func(w []float64) {
		floats.AddScaled(w, -floats.Dot(w, u), u)
		if width := floats.Norm(w, 2); width > widest {
			widest, v = width, floats.ScaleTo(w, 1/width, w)
		}
	}
	for _, p := range s.path.Points {
		consider(offset(p.X))
	}
	for i := 0; i < 2 && v == nil && free; i++ {
		axis := make([]float64, n)
		axis[i] = length
		consider(axis)
	}
	if v == nil {
		return nil, nil
	}
	return u, v
}

// A Deformation is the way from the ball to the feasible set, seen in a plane.
// With two variables that is their own plane. With more it is a slice through
// the ball's centre and the optimum, and the trail is projected on it.
type Deformation struct {
	Slice bool
	// Outlines are the boundaries of the sets, at rising t from 0 to 1, about evenly spaced.
	Outlines []Outline
	// The trail of the optimum.
	T, X, Y []float64
}

// An Outline is a closed convex polygon. An unbounded set is cut off far outside the trail.
type Outline struct {
	T    float64
	X, Y []float64
}

// HasDeformation reports whether Deform can draw r.
func HasDeformation(r *solvers.Result) bool {
	return r.Method == method && r.Problem != nil && len(series.Slice.Read(r)) > 0 && len(series.Ball.Read(r)) > 0
}

// Deform traces the sets through which a result of Solve passed.
func Deform(ctx context.Context, r *solvers.Result) (*Deformation, error) {
	if !HasDeformation(r) {
		return nil, errors.New("the result has no deformation in a plane")
	}
	var centre, u, v []float64
	for _, c := range series.Slice.Read(r) {
		centre, u, v = append(centre, c.Centre), append(u, c.U), append(v, c.V)
	}
	ball, p := series.Ball.Read(r)[0], r.Problem
	var rescaling *units.Rescaling
	if ball.Rescaled {
		m := model.New(p)
		if rescaling = units.Rescale(m, units.Estimate(m)); rescaling == nil {
			return nil, errors.New("the units in which the ball was deformed are lost")
		}
		p = rescaling.Problem
	}
	radius, form := ball.Length, duality.Restate(ctx, p, false)
	family, err := deform.NewFamily(ctx, &deform.Program{
		Vars: form.Symbols(), Cost: form.Cost(), Constraints: form.Constraints,
		Blended: len(p.Constraints), Round: len(centre), Centre: centre,
	}, radius)
	if err != nil {
		return nil, err
	}
	d := &Deformation{Slice: len(centre) > 2}
	for _, p := range series.SliceTrail.Read(r) {
		d.T, d.X, d.Y = append(d.T, p.T), append(d.X, p.U), append(d.Y, p.V)
	}
	view := outliner{ctx, family, u, v, horizon * max(radius, floats.Norm(d.X, math.Inf(1)), floats.Norm(d.Y, math.Inf(1)))}
	levels, angles, bits := floats.Span(make([]float64, coarseLevels+1), 0, 1), coarseAngles, coarseBits
	if family.Size() <= costly {
		levels, angles, bits = view.evenLevels(fineLevels), fineAngles, fineBits
	}
	for _, t := range levels {
		d.Outlines = append(d.Outlines, view.outline(t, angles, bits))
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if !d.Slice {
		d.place(centre, rescaling)
	}
	return d, nil
}

const (
	// costly is the size of a family beyond which it is drawn coarsely.
	costly = 4000
	// The steps from the ball to the set, the corners of each outline, and the bits of each corner's distance.
	coarseLevels, coarseAngles, coarseBits = 4, 72, 9
	fineLevels, fineAngles, fineBits       = 16, 360, 14
	// horizon is where an unbounded set is cut off, in lengths of the trail.
	horizon = 50
)

// An outliner traces the sets of a family in the plane of u and v.
type outliner struct {
	ctx    context.Context
	family *deform.Family
	u, v   []float64
	limit  float64
}

// outline returns the boundary at t, relative to the centre.
func (o outliner) outline(t float64, angles, bits int) Outline {
	outline, radius := Outline{T: t}, o.family.Radius
	inside := func(x []float64) bool { return o.ctx.Err() == nil && o.family.Contains(x, t) }
	for k := 0; k <= angles && o.ctx.Err() == nil; k++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(angles))
		direction := floats.ScaleTo(make([]float64, len(o.u)), radius*cos, o.u)
		floats.AddScaled(direction, radius*sin, o.v)
		reach := radius * deform.Reach(inside, o.family.Centre, direction, o.limit/radius, bits)
		outline.X, outline.Y = append(outline.X, reach*cos), append(outline.Y, reach*sin)
	}
	return outline
}

// evenLevels returns values of t between which the boundary moves about
// equally far. Most of a large set appears just before t = 1.
func (o outliner) evenLevels(count int) []float64 {
	const samples, angles, bits = 48, 12, 9
	const leastMove = 1e-3 // in radii; it makes the distance moved rise strictly
	times, moved, last := []float64{0}, []float64{0}, o.outline(0, angles, bits)
	for k := 1; k <= samples; k++ {
		next, step := o.outline(1-math.Pow(1-float64(k)/samples, 2), angles, bits), leastMove*o.family.Radius
		for i := range min(len(next.X), len(last.X)) {
			if math.Hypot(next.X[i], next.Y[i]) < o.limit/4 {
				step += math.Hypot(next.X[i]-last.X[i], next.Y[i]-last.Y[i])
			}
		}
		times, moved, last = append(times, next.T), append(moved, moved[k-1]+step), next
	}
	var inverse interp.PiecewiseLinear
	_ = inverse.Fit(moved, times) // it cannot fail, since moved rises strictly
	levels := floats.Span(make([]float64, count+1), 0, moved[samples])
	for k, distance := range levels {
		levels[k] = inverse.Predict(distance)
	}
	levels[count] = 1
	return levels
}

// place turns offsets from the centre into values of the two variables. u is nil if the problem was not scaled.
func (d *Deformation) place(centre []float64, u *units.Rescaling) {
	for _, curve := range append(slices.Clip(d.Outlines), Outline{X: d.X, Y: d.Y}) {
		for k := range curve.X {
			x := u.OutOf([]float64{centre[0] + curve.X[k], centre[1] + curve.Y[k]})
			curve.X[k], curve.Y[k] = x[0], x[1]
		}
	}
}

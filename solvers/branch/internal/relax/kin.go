package relax

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// separateLadders adds tangents of High = |Low|^r.
func (r *Relaxation) separateLadders() {
	for _, l := range r.model.Ladders {
		ratio := r.model.Terms[l.High].Exponent / r.model.Terms[l.Low].Exponent
		low := math.Abs(r.Values[l.Low])
		if !r.suspect[l.High] || !(math.Pow(low, ratio)-r.Values[l.High] > 1e-4*max(1, r.Values[l.High])) {
			continue
		}
		slope := min(ratio*math.Pow(low, ratio-1), 1e7)
		c := &cut{Cut: cert.Cut{Rule: cert.ByPowers}}
		c.Affine = cert.Affine{
			Terms: []int{l.High, l.Low}, Coefs: []float64{1, -math.Copysign(slope, r.Values[l.Low])},
			Const: (ratio - 1) * math.Pow(slope/ratio, ratio/(ratio-1)) * (1 + 1e-9),
		}
		if slope > minCoef && c.Const > 1e-200 && c.Const < maxCoef*maxCoef && r.valueOf(&c.Affine) < 0 {
			r.add(c)
		}
	}
}

// ranked is a cut, or how to make it, with how much the solution violates it.
type ranked[T any] struct {
	recipe T
	depth  float64
}

// deepest returns at most limit recipes, the deepest first.
func deepest[T any](found []ranked[T], limit int) []ranked[T] {
	slices.SortStableFunc(found, func(a, b ranked[T]) int { return cmp.Compare(b.depth, a.depth) })
	return found[:min(len(found), limit)]
}

// separateMinors adds (a·x + b·y + c)² >= 0 where the solution's covariance of x
// and y has a negative eigenvalue. Only pairs without bounds need that: there
// McCormick has nothing to say.
func (r *Relaxation) separateMinors(box []interval.Interval) {
	v := r.Values
	for _, m := range r.model.Minors {
		if !r.suspect[m.XY] || box[m.X].IsBounded() && box[m.Y].IsBounded() {
			continue
		}
		xx, xy, yy := v[m.XX]-v[m.X]*v[m.X], v[m.XY]-v[m.X]*v[m.Y], v[m.YY]-v[m.Y]*v[m.Y]
		b, a := math.Sincos(math.Atan2(-2*xy, yy-xx) / 2)
		// Short numbers have exact products, so no error is left on an unbounded term.
		a, b = math.Round(a*4096)/4096, math.Round(b*4096)/4096
		fraction, exponent := math.Frexp(-a*v[m.X] - b*v[m.Y])
		constant := math.Ldexp(math.Round(fraction*0x1p20), max(exponent, -20)-20)
		factor := cert.Affine{Terms: []int{m.X, m.Y}, Coefs: []float64{a, b}, Const: constant}
		c := &cut{Cut: cert.Cut{Rule: cert.BySquare, Factors: &[2]cert.Affine{factor, factor}}}
		c.Affine = cert.Affine{
			Terms: []int{m.XX, m.XY, m.YY, m.X, m.Y},
			Coefs: []float64{a * a, 2 * a * b, b * b, 2 * a * constant, 2 * b * constant}, Const: constant * constant,
		}
		if a*b != 0 && math.Abs(constant) < 1e7 && r.valueOf(&c.Affine) < -1e-4*(1+math.Abs(v[m.XY])) {
			r.add(c)
		}
	}
}

// triangle is Padberg's x + y + z - xy - xz - yz <= 1 on the unit cube, after
// one of the variables may have been mirrored.
type triangle struct {
	*lift.Triangle
	mirrored int // 3 for none
}

// separateTriangles adds the most violated triangle inequalities of the box.
func (r *Relaxation) separateTriangles(box []interval.Interval) {
	if len(r.model.Triangles) == 0 {
		return
	}
	unit := r.onUnitCube(box)
	var found []ranked[triangle]
	for i := range r.model.Triangles {
		t := &r.model.Triangles[i]
		x, y, z := unit[t.Vars[0]], unit[t.Vars[1]], unit[t.Vars[2]]
		yz, xz, xy := unit[t.Products[0]], unit[t.Products[1]], unit[t.Products[2]]
		for mirrored, depth := range [4]float64{xy + xz - yz - x, xy + yz - xz - y, xz + yz - xy - z, x + y + z - xy - xz - yz - 1} {
			if depth > 0.01 {
				found = append(found, ranked[triangle]{triangle{t, mirrored}, depth})
			}
		}
	}
	r.Work += len(r.model.Triangles)/2 + 4*len(found)
	// Cuts on the same products would mostly do the same job.
	used, room := make([]uint8, len(unit)), 20+4*r.model.Vars
	for _, f := range deepest(found, len(found)) {
		if p := f.recipe.Products; room > 0 && used[p[0]]+used[p[1]]+used[p[2]] < 2 {
			used[p[0]], used[p[1]], used[p[2]], room = used[p[0]]+1, used[p[1]]+1, used[p[2]]+1, room-1
			r.add(triangleCut(f.recipe, box))
		}
	}
}

// onUnitCube returns the solution's variables and their suspect products with
// the box scaled to the unit cube. All else is NaN.
func (r *Relaxation) onUnitCube(box []interval.Interval) []float64 {
	unit, v := slices.Repeat([]float64{math.NaN()}, len(box)), r.Values
	for k, x := range box[:r.model.Vars] {
		if width := x.Hi - x.Lo; width > 1e-4*x.Mag() && width > 1e-4 && width < 1e5 {
			unit[k] = (v[k] - x.Lo) / width
		}
	}
	for _, k := range r.curved {
		if t := &r.model.Terms[k]; t.Op == cert.TermProduct && r.suspect[k] {
			x, y := t.Args[0], t.Args[1]
			covariance := (v[k] - v[x]*v[y]) / ((box[x].Hi - box[x].Lo) * (box[y].Hi - box[y].Lo))
			unit[k] = unit[x]*unit[y] + covariance
		}
	}
	return unit
}

// triangleCut writes the inequality in the terms. It is multilinear, so its
// constant comes from the eight corners of the box.
func triangleCut(t triangle, box []interval.Interval) *cut {
	var slope, offset [3]float64 // of each variable on the unit cube
	c := &cut{Cut: cert.Cut{Rule: cert.ByCorners}}
	c.Terms, c.Coefs = make([]int, 6), make([]float64, 6)
	for i, k := range t.Vars {
		from, to := end(box[k], i == t.mirrored), end(box[k], i != t.mirrored)
		slope[i], offset[i] = 1/(to-from), -from/(to-from)
	}
	for i := range 3 {
		j, k := (i+1)%3, (i+2)%3
		c.Terms[i], c.Coefs[i] = int(t.Vars[i]), slope[i]*(offset[j]+offset[k]-1)
		c.Terms[3+i], c.Coefs[3+i] = int(t.Products[i]), slope[j]*slope[k]
	}
	c.Const = math.Inf(-1)
	for corner := range 8 {
		at := func(i int) float64 { return end(box[t.Vars[i%3]], corner>>(i%3)&1 == 1) }
		value, size := 0.0, 0.0
		for i := range 3 {
			linear, product := c.Coefs[i]*at(i), c.Coefs[3+i]*at(i+1)*at(i+2)
			value, size = value+linear+product, size+math.Abs(linear)+math.Abs(product)
		}
		c.Const = max(c.Const, 1e-14*(1+size)-value)
	}
	return c
}

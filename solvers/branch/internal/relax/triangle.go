package relax

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// minTriangleDepth is the least violation on the unit cube that is worth a row.
	minTriangleDepth = 0.01
	// One round adds at most baseTriangles, and trianglesPerVariable for each variable.
	baseTriangles, trianglesPerVariable = 20, 4
	// A range outside these widths in units, scaled to a side of the cube, would give coefficients that drown the cut in rounding.
	minCubeSide, maxCubeSide = 1e-4, 1e5
)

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
			if depth > minTriangleDepth {
				found = append(found, ranked[triangle]{triangle{t, mirrored}, depth})
			}
		}
	}
	r.Work += len(r.model.Triangles)/2 + 4*len(found)
	// Cuts on the same products would mostly do the same job.
	used, room := make([]uint8, len(unit)), baseTriangles+trianglesPerVariable*r.model.Vars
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
		if width := x.Hi - x.Lo; width > minCubeSide*r.Units.Size(k, x.Mag()) && width < maxCubeSide*r.Units.Of[k] {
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
	c.Index, c.Value = make([]int32, 6), make([]float64, 6)
	for i, k := range t.Vars {
		from, to := end(box[k], i == t.mirrored), end(box[k], i != t.mirrored)
		slope[i], offset[i] = 1/(to-from), -from/(to-from)
	}
	for i := range 3 {
		j, k := (i+1)%3, (i+2)%3
		c.Index[i], c.Value[i] = t.Vars[i], slope[i]*(offset[j]+offset[k]-1)
		c.Index[3+i], c.Value[3+i] = t.Products[i], slope[j]*slope[k]
	}
	c.Const = math.Inf(-1)
	for corner := range 8 {
		at := func(i int) float64 { return end(box[t.Vars[i%3]], corner>>(i%3)&1 == 1) }
		value, size := 0.0, 0.0
		for i := range 3 {
			linear, product := c.Value[i]*at(i), c.Value[3+i]*at(i+1)*at(i+2)
			value, size = value+linear+product, size+math.Abs(linear)+math.Abs(product)
		}
		c.Const = max(c.Const, shortSumMargin*(1+size)-value)
	}
	return c
}

// Package separation finds a polyhedron with few faces that holds one finite set
// of points and leaves out another, by the d.c. global search of Strekalovsky
// and Orlov (2007, section 4), or proves that there is none.
package separation

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

// The limits of a task.
const (
	MaxEntries = 10_000_000 // the coordinates of all points together
	MaxPlanes  = 10_000     // that Options may ask for
)

// Options are the settings of a separation. Start is not used.
type Options struct {
	solvers.Options
	// Planes is the number of planes; 0 asks for as few as can be found.
	Planes int
}

// A Result is a polyhedron: the points x with Normals·x <= Offsets. Value is its
// classification error (4.6). Under the status Solved, every point is on its
// side by a margin of 1 in that test, however the test is rounded.
type Result struct {
	solvers.Result
	Normals [][]float64
	Offsets []float64

	Inside, Outside [][]float64 // the points, as they were given
	// Under the status Infeasible, Witness is a row of Outside that lies in the
	// convex hull of the rows Support of Inside. Rows count from 0.
	Witness int
	Support []int
}

// Solve separates the rows of inside from the rows of outside.
func Solve(ctx context.Context, inside, outside [][]float64, options Options) (*Result, error) {
	if err := validate(inside, outside, options.Planes); err != nil {
		return nil, err
	}
	r, err := run.Start(ctx, "dc", solvers.Satisfy, options.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	s := newSeparator(r, newData(inside, outside))
	result := &Result{Inside: inside, Outside: outside}

	planes, obstacle := s.cover()
	if obstacle != nil && obstacle.weights != nil {
		return result.impossible(r, obstacle), nil
	}
	if obstacle != nil {
		r.Notef("Row %d of B lies in the convex hull of A, or within rounding of it, but that could not be proved exactly.",
			obstacle.point+1)
	}
	if obstacle == nil || options.Planes > 0 {
		planes = s.reduce(planes, options.Planes)
	}
	if len(planes) < options.Planes {
		r.Notef("Only %d of the planes are needed; the others repeat them.", len(planes))
		planes = slices.Repeat(planes, options.Planes/len(planes)+1)[:options.Planes]
	}
	return result.polyhedron(r, s.data, planes), nil
}

func validate(inside, outside [][]float64, planes int) error {
	if planes < 0 || planes > MaxPlanes {
		return fmt.Errorf("planes must be from 1 to %d, not %d", MaxPlanes, planes)
	}
	for k, rows := range [][][]float64{inside, outside} {
		name := "AB"[k]
		if len(rows) == 0 || len(rows[0]) == 0 {
			return fmt.Errorf("%c is empty: it needs a row of coordinates for each point", name)
		}
		for i, row := range rows {
			if len(row) != len(inside[0]) {
				return fmt.Errorf("row %d of %c has length %d, but row 1 of A has length %d", i+1, name, len(row), len(inside[0]))
			}
			if j := slices.IndexFunc(row, func(v float64) bool { return !scalar.Finite(v) }); j >= 0 {
				return fmt.Errorf("entry [%d, %d] of %c is %v", i+1, j+1, name, row[j])
			}
		}
	}
	if entries := (len(inside) + len(outside)) * len(inside[0]); entries > MaxEntries {
		return fmt.Errorf("the points have %d coordinates in all, past the limit of %d", entries, MaxEntries)
	}
	return nil
}

// reduce takes planes away, one at a time, for as long as the global search can
// bring the error back to 0. With a number that is wanted, it goes on to that
// number and no further.
func (s *separator) reduce(planes []plane, wanted int) []plane {
	least := wanted
	if wanted == 0 {
		least = 2 // the cover has tried a single plane, for which the problem is convex
	}
	record, total := escape.Record(s.Run), 0.0
	for len(planes) > least && (wanted > 0 || !s.Stopped()) {
		fewer := s.withoutOne(planes)
		for wanted > 0 && len(fewer) > wanted && (s.Stopped() || total > usualWork || !s.separates(planes)) {
			fewer = s.withoutOne(fewer)
		}
		before := s.work
		fewer = s.search(fewer, wanted == 0 || len(fewer) == wanted, record)
		total += s.work - before
		if wanted == 0 && !s.separates(fewer) {
			s.Notef("No polyhedron with %d planes was found, which does not rule one out.", len(fewer))
			break
		}
		planes = fewer
	}
	switch {
	case s.separates(planes):
		return s.widen(planes)
	case s.Stopped() && wanted == 0:
	case wanted == 1:
		s.Notef("The best single plane does not separate the sets; allow more planes.")
	case wanted > 1:
		s.Notef("No polyhedron with %d planes was found, which does not rule one out; allow more planes or more time.", wanted)
	}
	return planes
}

func (result *Result) impossible(r *run.Run, o *obstacle) *Result {
	mixture := &cert.Mixture{Point: result.Outside[o.point], Weights: o.weights}
	for _, i := range o.support {
		mixture.Vertices = append(mixture.Vertices, result.Inside[i])
	}
	summary := fmt.Sprintf("Row %d of B is exactly a weighted mean of %d rows of A, so every convex set that holds A holds it too.",
		o.point+1, len(o.support))
	if len(o.support) == 1 {
		summary = fmt.Sprintf("Row %d of B is the same point as row %d of A.", o.point+1, o.support[0]+1)
	}
	proof := solvers.Proof{Summary: summary, Certificate: mixture}
	for k, i := range o.support {
		weight, _ := o.weights[k].Float64()
		proof.Facts = append(proof.Facts, solvers.Fact{Name: fmt.Sprintf("weight of row %d", i+1), Value: fmt.Sprintf("%.6g", weight)})
	}
	result.Witness, result.Support = o.point, o.support
	result.Result = *r.Conclude(run.Evidence{Infeasible: true, Proof: proof})
	return result
}

// polyhedron puts the planes in the units of the points, and judges them there.
func (result *Result) polyhedron(r *run.Run, d *data, planes []plane) *Result {
	for _, p := range planes {
		normal, offset := d.original(p)
		result.Normals, result.Offsets = append(result.Normals, normal), append(result.Offsets, offset)
	}
	margin, loss := result.judge()
	if margin > 0 && margin < 1 {
		_, exponent := math.Frexp(margin)
		for p, normal := range result.Normals {
			for k, v := range normal {
				normal[k] = math.Ldexp(v, 1-exponent)
			}
			result.Offsets[p] = math.Ldexp(result.Offsets[p], 1-exponent)
		}
		margin, loss = result.judge()
	}
	evidence := run.Evidence{Checked: true, Value: loss, Residual: math.Inf(1)}
	if margin >= 1 {
		evidence.Residual = 0
		evidence.Proof = solvers.Proof{
			Summary:     "Every row of A is inside the polyhedron and every row of B outside it, by a margin that rounding cannot cross.",
			Certificate: &cert.Polyhedron{Inside: result.Inside, Outside: result.Outside, Normals: result.Normals, Offsets: result.Offsets},
		}
	}
	result.Result = *r.Conclude(evidence)
	return result
}

// judge returns the least margin by which a point is on its side, less what
// rounding can take from it in any order of summation, and the error (4.6).
func (result *Result) judge() (margin, loss float64) {
	margin = math.Inf(1)
	for _, a := range result.Inside {
		height, rounding := result.height(a)
		margin, loss = min(margin, -height-rounding), loss+max(0, 1+height)/float64(len(result.Inside))
	}
	for _, b := range result.Outside {
		height, rounding := result.height(b)
		margin, loss = min(margin, height-rounding), loss+max(0, 1-height)/float64(len(result.Outside))
	}
	return margin, loss
}

// height returns the greatest entry of Normals·x - Offsets, and a bound on how
// far any two evaluations of it can differ (Higham, 2002, section 3.1).
func (result *Result) height(x []float64) (height, rounding float64) {
	const epsilon = 0x1p-52 // twice the unit roundoff, for two evaluations
	height = math.Inf(-1)
	for p, normal := range result.Normals {
		sum, size := -result.Offsets[p], math.Abs(result.Offsets[p])
		for k, v := range x {
			sum, size = sum+normal[k]*v, size+math.Abs(normal[k]*v)
		}
		height, rounding = max(height, sum), max(rounding, float64(len(x)+4)*epsilon*size)
	}
	return height, rounding
}

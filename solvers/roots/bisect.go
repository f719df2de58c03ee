package roots

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/roots/internal/bisection"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const (
	maxBoxes = 2_000_000
	// A side is too narrow to halve when it holds a few hundred floats, or is far below any unit of the domain.
	narrowest, narrowestShare = 1e-13, 1e-40
	// mostDrawn is the number of boxes that a picture shows.
	mostDrawn = 4000
)

// firstBox returns the part of the domains that propagation leaves, which is nil if that is nothing.
func firstBox(p *solvers.Problem) (contract.Box, error) {
	box := contract.New(p).Narrow(contract.Domain(p))
	if j := slices.IndexFunc(box, func(side interval.Interval) bool { return !side.IsBounded() }); j >= 0 {
		return nil, fmt.Errorf("%v needs a lower and an upper bound", p.Vars[j].Symbol)
	}
	return box, nil
}

// bisect finds the real roots in the domains.
func bisect(r *run.Run, p *solvers.Problem, limit int) (*Result, error) {
	box, err := firstBox(p)
	if err != nil {
		return nil, err
	}
	paved := &bisection.Outcome{}
	if box != nil {
		paved, err = bisection.Pave(r.Ctx, p, box, box, bisection.Settings{
			Threads: r.Options.Threads, MaxBoxes: limit, Rank: len(box),
			Relative: narrowest, Absolute: narrowestShare, Visit: boxRecorder(r, len(box)),
		})
		if err != nil {
			return nil, err
		}
	}
	system := contract.New(p)
	proof := &cert.RealRoots{Paving: paved.Paving}
	doubtful := gatherRoots(r, system, proof)

	result, surplus := &Result{confined: true}, len(system.Jacobian) > len(p.Vars)
	var solutions []variety.Solution
	for _, root := range proof.Roots {
		if system.MayVanish(root) {
			solutions = append(solutions, variety.Solution{Root: cert.Enclosed(root), Rounded: surplus})
		}
	}
	result.Boxes = publicBoxes(contract.Merge(append(paved.Open, doubtful...)))
	evidence := run.Evidence{Checked: result.Boxes == nil}
	if evidence.Checked {
		evidence.Proof = solvers.Proof{
			Summary:     "An interval Newton test isolates each root, and interval arithmetic excludes the rest of the domain.",
			Certificate: proof, Facts: []solvers.Fact{{Name: "boxes", Value: strconv.Itoa(len(proof.Nodes))}},
		}
	} else {
		explainBoxes(r, p, result.Boxes, paved.Cut)
	}
	result.conclude(r, p, solutions, len(solutions), evidence)
	return result, nil
}

func publicBoxes(boxes []contract.Box) (public []Box) {
	for _, box := range boxes {
		var b Box
		for _, side := range box {
			b.Lo, b.Hi = append(b.Lo, side.Lo), append(b.Hi, side.Hi)
		}
		public = append(public, b)
	}
	return public
}

// gatherRoots lists the distinct zeros of the regions, and widens each region to hold the box of its zero.
// It returns the regions for which that fails.
func gatherRoots(r *run.Run, system *contract.System, proof *cert.RealRoots) (doubtful []contract.Box) {
	type zero struct {
		box    contract.Box
		region *cert.Region
	}
	var zeros []zero
	for k, region := range proof.Regions {
		if r.Stopped() && k >= mostDrawn {
			doubtful = append(doubtful, region.Box)
		} else {
			zeros = append(zeros, zero{system.Tighten(region.Box, region.Rows), &proof.Regions[k]})
		}
	}
	slices.SortStableFunc(zeros, func(a, b zero) int { return cmp.Compare(a.box[0].Lo, b.box[0].Lo) })
	var near []zero // the distinct ones that may still meet another
	for _, z := range zeros {
		near = slices.DeleteFunc(near, func(earlier zero) bool { return earlier.box[0].Hi < z.box[0].Lo })
		i := slices.IndexFunc(near, func(earlier zero) bool { return earlier.box.Meets(z.box) })
		if i < 0 {
			near, proof.Roots = append(near, z), append(proof.Roots, z.box)
		} else if wider := system.Isolate(z.region.Box.Hull(near[i].box), near[i].region.Rows); wider != nil {
			*z.region = cert.Region{Box: wider, Rows: near[i].region.Rows}
		} else {
			doubtful = append(doubtful, z.region.Box)
		}
	}
	return doubtful
}

// boxRecorder counts the boxes, and records the first for the picture of a problem in two variables.
func boxRecorder(r *run.Run, variables int) func(contract.Box, int, cert.Fate) {
	if variables != 2 {
		return func(contract.Box, int, cert.Fate) { r.Count(1) }
	}
	log, drawn := run.Record(r, series.Boxes), 0
	return func(box contract.Box, depth int, fate cert.Fate) {
		if r.Count(1); drawn < mostDrawn {
			kept := fate == cert.Undecided || fate == cert.Isolated
			log.Add(series.Box{X0: box[0].Lo, Y0: box[1].Lo, X1: box[0].Hi, Y1: box[1].Hi, Depth: depth, Kept: kept})
			drawn++
		}
	}
}

func explainBoxes(r *run.Run, p *solvers.Problem, boxes []Box, cut bool) {
	middle := make([]complex128, len(p.Vars))
	for j := range middle {
		if side := interval.New(boxes[0].Lo[j], boxes[0].Hi[j]); !side.Contains(0) || cut {
			middle[j] = complex(side.Mid(), 0)
		}
	}
	r.Notef("Roots may be missing in the boxes that are listed, the first of which lies round %s.", describePoint(p, middle))
	switch {
	case r.Stopped():
		r.Notef("Try a longer time, or narrower bounds.")
	case cut:
		r.HitLimit()
		r.Notef("The search reached its limit on boxes: the roots may form a curve, or the bounds may be too wide.")
	default:
		r.Notef("Intervals can neither exclude nor isolate a root where it is multiple, or where a function has a pole, a jump or an end.")
	}
}

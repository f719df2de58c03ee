// Package bisection divides a box until each part is proved to hold no solution of some
// equations, or a single root, or a single arc of a curve of them.
package bisection

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
)

// Settings direct a search.
type Settings struct {
	Threads  int
	MaxBoxes int
	// Rank is the number of variables that a region must determine: all for a root, and one fewer for an arc.
	Rank int
	// A side is not halved once it is below Relative times its own size, or Absolute times the extent's side.
	Relative, Absolute float64
	// Visit sees every box after its contraction, or before it if that excludes it, in the order of the nodes.
	Visit func(box contract.Box, depth int, fate cert.Fate)
}

// A box is small when each side is below smallShare of the extent. Isolated solutions leave few of those, so
// more than maxSmall that have to be halved are taken for a set on which no test can succeed.
const (
	smallShare = 1e-4
	maxSmall   = 100_000
)

// An Outcome is a paving with the boxes that it leaves undecided.
type Outcome struct {
	cert.Paving
	Open []contract.Box
	// Cut says that some are open because of the limits or the context, and not for being too narrow.
	Cut bool
}

// A verdict is a node with its contracted box.
type verdict struct {
	cert.PavingNode
	box    contract.Box
	region cert.Region
}

// Pave searches the box, which must be bounded, breadth first. Sides are measured against those of the extent.
func Pave(ctx context.Context, p *solvers.Problem, box, extent contract.Box, settings Settings) (*Outcome, error) {
	o, small := &Outcome{Paving: cert.Paving{Box: box}}, 0
	judges := make([]*judge, par.Threads(settings.Threads))
	for depth, level := 0, []contract.Box{box}; len(level) > 0; depth++ {
		verdicts := make([]verdict, len(level))
		err := par.For(settings.Threads, len(level), func(worker, i int) error {
			if judges[worker] == nil {
				judges[worker] = &judge{contract.New(p), settings, extent}
			}
			if verdicts[i].box = level[i]; ctx.Err() == nil {
				verdicts[i] = judges[worker].decide(level[i])
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		planned := len(o.Nodes) + len(level)
		level = nil
		for _, v := range verdicts {
			isSmall := v.Fate == cert.Halved && !hasSideAbove(v.box, extent, smallShare)
			if isSmall {
				small++
			}
			if v.Fate == cert.Halved && (planned+len(level) >= settings.MaxBoxes || isSmall && small > maxSmall || ctx.Err() != nil) {
				v.Fate, o.Cut = cert.Undecided, true
			}
			switch v.Fate {
			case cert.Halved:
				below, above := v.box.Halves(v.Index, v.At)
				level = append(level, below, above)
			case cert.Isolated:
				v.Index, o.Regions = len(o.Regions), append(o.Regions, v.region)
			case cert.Undecided:
				o.Open, o.Cut = append(o.Open, v.box), o.Cut || ctx.Err() != nil
			}
			o.Nodes = append(o.Nodes, v.PavingNode)
			settings.Visit(v.box, depth, v.Fate)
		}
	}
	return o, nil
}

func hasSideAbove(box, extent contract.Box, share float64) bool {
	for j, side := range box {
		if side.Rad() > share*extent[j].Rad() {
			return true
		}
	}
	return false
}

// A judge decides boxes, for one goroutine.
type judge struct {
	*contract.System
	Settings
	extent contract.Box
}

func (j *judge) decide(given contract.Box) verdict {
	v := verdict{box: j.Contract(given)}
	if v.box == nil {
		return verdict{PavingNode: cert.PavingNode{Fate: cert.Excluded}, box: given}
	}
	continuous := j.Linearize(v.box)
	variable := j.choose(v.box, continuous)
	if continuous {
		if j.IsNoise() && !hasSideAbove(v.box, j.extent, smallShare) {
			variable = -1
		}
		if rows := j.Precondition(); len(rows) == j.Rank {
			if region := j.Isolate(v.box, rows); region != nil {
				v.Fate, v.region = cert.Isolated, cert.Region{Box: region, Rows: rows}
				return v
			}
		}
	}
	if variable >= 0 {
		v.PavingNode = cert.PavingNode{Fate: cert.Halved, Index: variable, At: contract.Cut(v.box[variable])}
	}
	return v
}

// choose returns the variable to halve, or -1 if all sides are too narrow. It is the one with the largest
// share of the equations' variation (Trombettoni et al., 2011), helped by its share of the extent.
func (j *judge) choose(box contract.Box, continuous bool) int {
	scores, widest := make([]float64, len(box)), 0.0
	for k, side := range box {
		scores[k] = side.Rad() / max(j.extent[k].Rad(), math.SmallestNonzeroFloat64)
		widest = max(widest, scores[k])
	}
	for k := range scores {
		scores[k] /= widest
	}
	for i := 0; continuous && i < len(j.Jacobian); i++ {
		total := 0.0
		for k, slope := range j.Jacobian[i] {
			total += slope.Mag() * box[k].Rad()
		}
		for k, slope := range j.Jacobian[i] {
			if share := slope.Mag() * box[k].Rad() / total; scalar.Finite(share) {
				scores[k] += share
			}
		}
	}
	best := -1
	for k, side := range box {
		if side.Rad() > max(j.Relative*side.Mag(), j.Absolute*j.extent[k].Rad()) && (best < 0 || scores[k] > scores[best]) {
			best = k
		}
	}
	return best
}

package feasible

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// This file decides whether a true point lies next to one that misses some rows.

// eachRowIsNear reports whether a short step would meet each row that is missed, taken alone.
func (p *point) eachRowIsNear(distance float64) bool {
	for i := range p.rows {
		r := &p.rows[i]
		if r.miss() == 0 || r.miss() <= p.reach(r, distance) || p.excused(r, distance) {
			continue
		}
		if !slices.ContainsFunc(p.gradient(r), func(e sparse.Entry[interval.Interval]) bool {
			return r.miss() <= math.Abs(slope(e.Value))*p.resolutions()[e.Index]
		}) {
			return false
		}
	}
	return true
}

// reach returns by how much a row changes, to first order, when each variable moves by that share of itself.
func (p *point) reach(r *row, distance float64) (reach float64) {
	for _, e := range p.gradient(r) {
		if p.continuous(e.Index) {
			reach += distance * math.Abs(slope(e.Value)*p.x[e.Index])
		}
	}
	return reach
}

// reachable reports whether interval arithmetic leaves it open that every row is met within twice the step.
// Newton's step is short also where a slope is huge only for a moment, as that of a root is near 0.
func (p *point) reachable(step []float64, leeway float64) bool {
	if p.model.Class().Linear() || step == nil {
		return true
	}
	box := make([]interval.Interval, len(p.x))
	for j, x := range p.x {
		radius := 2*math.Abs(step[j]) + lastPlaces*math.Abs(x)
		box[j] = interval.New(-radius, radius).Shift(x)
	}
	p.enclose(box)
	for i := range p.rows {
		r, body := &p.rows[i], interval.Point(0)
		if r.miss() == 0 {
			continue
		}
		for k, node := range r.nodes.Index {
			body = body.Add(p.ranges.Values[node].Scale(r.nodes.Value[k]))
		}
		if (body.Lo > 0 || r.equation && body.Hi < 0) && body.Mig() > p.allowance(r, leeway) {
			return false
		}
	}
	return true
}

// jumpsWithin reports whether a function may jump within twice the step or, without one, within the distance.
// The true point next to this one may then have another cost: floor(x) is 0 just short of x >= 1.
func (p *point) jumpsWithin(step []float64, distance float64) bool {
	if !p.tape.Jumps() {
		return false
	}
	box, ranges := interval.Points(p.x), p.tape.Intervals()
	for j, d := range step {
		box[j] = interval.Ball(p.x[j], 2*math.Abs(d))
	}
	for i := 0; step == nil && i < len(p.rows); i++ {
		for _, e := range p.gradient(&p.rows[i]) {
			if x := p.x[e.Index]; p.rows[i].miss() > 0 && p.continuous(e.Index) {
				box[e.Index] = interval.Ball(x, distance*math.Abs(x))
			}
		}
	}
	ranges.Eval(box)
	for i := range int32(len(p.tape.Nodes)) {
		if ranges.NodeJumps(i) {
			return true
		}
	}
	return false
}

// isShort reports whether a step moves each variable by no more than that share of it, or than its resolution.
func (p *point) isShort(step []float64, distance float64) bool {
	for j, d := range step {
		if math.Abs(d) > distance*math.Abs(p.x[j]) && math.Abs(d) > p.resolutions()[j] {
			return false
		}
	}
	return true
}

// resolutions returns for each variable the change that no row can tell from its own rounding. A variable whose true
// value is 0 is known no better. It is 0 where a slope does not last over that change, as along an asymptote.
func (p *point) resolutions() []float64 {
	if p.resolution != nil {
		return p.resolution
	}
	resolution, judge, slopes := make([]float64, len(p.x)), make([]*row, len(p.x)), make([]float64, len(p.x))
	for i := range p.rows {
		r := &p.rows[i]
		if !r.equation && r.body.Hi < -nearlyActive*p.size(r) {
			continue
		}
		for _, e := range p.gradient(r) {
			j, d := e.Index, math.Abs(slope(e.Value))
			if change := computedData * p.noise(r) / d; d > 0 && p.continuous(j) && (judge[j] == nil || change < resolution[j]) {
				resolution[j], judge[j], slopes[j] = change, r, d
			}
		}
	}
	box := make([]interval.Interval, len(p.x))
	for j, x := range p.x {
		box[j] = interval.New(-resolution[j], resolution[j]).Shift(x)
	}
	p.enclose(box)
	for i := range p.rows {
		if r := &p.rows[i]; r.gradient != nil {
			for _, e := range p.ranges.SparseGradient(r.nodes) {
				if judge[e.Index] == r && !(e.Value.Mig() > slopes[e.Index]/2) {
					resolution[e.Index] = 0
				}
			}
		}
	}
	p.resolution = resolution
	return resolution
}

// excused reports whether a row counts as met although no short step meets it to first order.
// Then rounding must explain the miss, and either no variable can move the row, or the
// point lies where the row touches 0, as at a double root, and not where it fades towards 0.
func (p *point) excused(r *row, distance float64) bool {
	if miss := r.miss(); miss <= p.reach(r, distance) || miss > p.noise(r) || !p.problem.Constraints[r.constraint].IsScalar() {
		return false
	}
	still := !slices.ContainsFunc(p.gradient(r), func(e sparse.Entry[interval.Interval]) bool {
		return p.continuous(e.Index) && p.x[e.Index] != 0
	})
	switch exact := p.typed().Combination(r.nodes); {
	case r.holds(exact):
		return true
	case still:
		return !(exact.Known && exact.Typed) && !p.saturated(r)
	}
	return p.probedReach(r, distance) >= r.miss()
}

// probedReach returns by how much a row surely changes at some point within the distance.
func (p *point) probedReach(r *row, distance float64) (reach float64) {
	const probes = 4
	if p.probes == nil {
		ev, rng := p.tape.Evaluator(), rand.New(rand.NewPCG(0, 0))
		for range probes {
			x := slices.Clone(p.x)
			for j := range x {
				if p.continuous(j) {
					x[j] *= 1 + distance*math.Copysign((1+rng.Float64())/2, rng.NormFloat64())
				}
			}
			p.probes = append(p.probes, staggered(ev, x))
		}
	}
	for _, outputs := range p.probes {
		reach = max(reach, p.scalarRow(r.constraint, outputs).body.Sub(r.body).Mig())
	}
	return reach
}

// saturated reports whether a row holds a function that has come closer to its limit than floats can show.
func (p *point) saturated(r *row) bool {
	const leastNormal = 0x1p-1022
	return slices.ContainsFunc(p.tape.Below(r.nodes.Index, &p.seen), func(i int) bool {
		op, v := p.tape.Nodes[i].Op, math.Abs(p.evaluator.Values[i])
		switch op {
		case expr.OpExp, expr.OpExpBase:
			return v < leastNormal
		case expr.OpPower:
			return v < leastNormal && p.evaluator.Values[p.tape.Nodes[i].Args[0]] != 0
		case expr.OpAtan, expr.OpAtan2:
			return math.Abs(v-math.Pi/2) < lastPlaces
		}
		return (op == expr.OpTanh || op == expr.OpErf) && v > 1-lastPlaces
	})
}

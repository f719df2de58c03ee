package fenchel

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/enclose"
)

const (
	// A reduced cost within the share noise of its terms has no sign to rely on: the next correction may turn it.
	// One within the share negligible can be made 0 at no visible loss.
	noise, negligible = 0x1p-46, 1e-9
	// mostRounds limits the corrections. Each may spoil a few signs, which the next one mends.
	mostRounds = 8
)

// A Request is an approximate solution of the dual.
type Request struct {
	Multipliers []float64
	// Farkas takes the cost as 0.
	Farkas bool
	// Loss is how much of the bound the rounding of the reduced costs may give away.
	Loss    float64
	Threads dense.Threads
}

type prover struct {
	*Lagrangian
	Request
	certificate *cert.ConeDual
	vanishes    []bool // by column
	bends       []bend // by column
}

// A bend is what the tangent of the curvature at a point leaves of it in one variable: modulus·(x - at)².
type bend struct{ modulus, at float64 }

// Bound returns a lower bound on the cost with its certificate, or nil.
//
// The reduced cost of a column without a bound on one side must have a sign, and that of a free one must be 0, unless
// the cost curves in it. Where rounding leaves that in doubt, the multipliers are enclosed with exact ones that make it 0.
func (l *Lagrangian) Bound(ctx context.Context, request Request) (float64, *cert.ConeDual) {
	p := &prover{Lagrangian: l, Request: request, vanishes: make([]bool, len(l.Box)), bends: make([]bend, len(l.Box))}
	p.certificate = &cert.ConeDual{Held: make([]bool, len(l.Forms)), Farkas: request.Farkas}
	p.Multipliers = slices.Clone(p.Multipliers)
	if slices.ContainsFunc(p.Multipliers, func(v float64) bool { return !scalar.Finite(v) }) {
		return 0, nil
	}
	p.holdCurvature()
	z := interval.Points(p.Multipliers)
	p.certificate.Values, p.certificate.Corrections = p.Multipliers, make([]float64, len(z))
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		offsets, valid := p.offsets(z)
		if !valid && len(p.certificate.Vanishing) == 0 {
			z = interval.Points(p.Multipliers)
			continue
		}
		if bound, finite := p.least(z); valid && finite {
			bound = bound.Sub(offsets)
			return interval.AddDown(bound.Lo, -2*bound.Width()), p.certificate // the margin is for a check that rounds otherwise
		}
		var ok bool
		if z, ok = p.correct(ctx); !ok {
			break
		}
	}
	return 0, nil
}

// holdCurvature fixes the point of the tangent in the variables, since the curvature that is left holds them.
func (p *prover) holdCurvature() {
	first, end := p.Span(len(p.Cones))
	for i := first; i < end; i++ {
		if j, ok := p.Variable(p.Curvature.Operands[i-first]); p.Farkas {
			p.drop(i)
		} else if ok {
			p.certificate.Held[i], p.bends[j] = true, bend{p.Curvature.Margin[i-first], p.Multipliers[i]}
		}
	}
}

func (p *prover) drop(i int) { p.Multipliers[i], p.certificate.Held[i] = 0, true }

// offsets returns the sum of those of the cones and the curvature. It drops the multipliers that may lie outside
// their dual cones, and reports whether there were none.
func (p *prover) offsets(z []interval.Interval) (sum interval.Interval, valid bool) {
	valid, p.certificate.Offsets = true, make([]float64, len(p.Cones))
	inequality := func(i int) {
		if !(z[i].Lo > 2*z[i].Width()) {
			valid = valid && z[i].IsZero()
			p.drop(i)
		}
	}
	for i, row := range p.Rows {
		if !row.Equation {
			inequality(i)
		}
	}
	for k := range p.Cones {
		c := &p.Cones[k]
		first, end := p.Span(k)
		if c.Kind == cones.Maximum {
			for i := first; i < end; i++ {
				inequality(i)
			}
		} else if offset := offsetOf(c, z[first:end]); offset <= math.MaxFloat64 {
			sum, p.certificate.Offsets[k] = sum.Shift(offset), offset
		} else {
			for i := first; i < end; i++ {
				p.drop(i)
			}
			valid = false
		}
	}
	if p.Curvature != nil {
		sum = sum.Add(square(p.Curvature, z[p.First[len(p.Cones)]:]))
	}
	return sum, valid
}

// least encloses the least value of the Lagrangian over the box, offsets aside. It marks the columns whose
// reduced costs have to vanish for that to be of use, and reports whether there were no new ones.
func (p *prover) least(z []interval.Interval) (sum interval.Interval, finite bool) {
	reduced, sizes := make([]interval.Interval, len(p.Box)), make([]float64, len(p.Box))
	subtract := func(f cones.Form, weight interval.Interval) {
		sum = sum.Sub(f.Constant.Mul(weight))
		for _, t := range f.Linear {
			product := t.Value.Mul(weight)
			reduced[t.Index], sizes[t.Index] = reduced[t.Index].Sub(product), sizes[t.Index]+product.Mag()
		}
	}
	if !p.Farkas {
		subtract(p.Cost, interval.Point(-1))
	}
	for i, f := range p.Forms {
		if !z[i].IsZero() {
			subtract(f, z[i])
		}
	}
	finite, p.certificate.Bent = true, nil
	allowed := p.Loss / float64(len(p.Box))
	for j, g := range reduced {
		if p.vanishes[j] || g.IsZero() {
			continue
		}
		low, doubt := p.lowest(j, g), g.Add(interval.Ball(0, noise*sizes[j]))
		if loss := low - p.lowest(j, doubt); !(loss <= math.MaxFloat64) || g.Mag() < negligible*sizes[j] && p.costOfDoubt(j, g) > allowed {
			p.vanishes[j], p.certificate.Vanishing, finite = true, append(p.certificate.Vanishing, j), false
			continue
		}
		if low > g.Mul(p.Box[j]).Lo {
			p.certificate.Bent = append(p.certificate.Bent, j)
		}
		sum = sum.Add(interval.New(low, max(low, p.lowest(j, interval.Point(g.Mid())))))
	}
	return sum, finite
}

// lowest returns a lower bound on g·x plus the bend, over the box of column j.
func (p *prover) lowest(j int, g interval.Interval) float64 {
	low := g.Mul(p.Box[j]).Lo
	if b := p.bends[j]; b.modulus > 0 {
		low = max(low, interval.AddDown(g.Scale(b.at).Lo, -interval.DivUp(g.Sqr().Hi, 4*b.modulus)))
	}
	return low
}

// costOfDoubt returns what the bound would gain in a boxed column if its small reduced cost were 0.
func (p *prover) costOfDoubt(j int, g interval.Interval) float64 {
	if p.bends[j].modulus > 0 {
		return 0
	}
	return g.Scale(min(max(0, p.Box[j].Lo), p.Box[j].Hi)).Lo - p.lowest(j, g)
}

// correct encloses exact multipliers for which the marked reduced costs vanish.
func (p *prover) correct(ctx context.Context) ([]interval.Interval, bool) {
	c := p.certificate
	equations, place := make([]enclose.Equation, len(c.Vanishing)), make([]int, len(p.Box))
	for k, j := range c.Vanishing {
		place[j] = k
	}
	for _, t := range p.Cost.Linear {
		if p.vanishes[t.Index] && !p.Farkas {
			equations[place[t.Index]].Side = t.Value
		}
	}
	room, largest := make([]float64, len(p.Forms)), dense.MaxNorm(p.Multipliers)
	for i, f := range p.Forms {
		if room[i] = math.Abs(p.Multipliers[i]); i < len(p.Rows) && p.Rows[i].Equation {
			room[i] = largest
		}
		for _, t := range f.Linear {
			switch q := &equations[place[t.Index]]; {
			case !p.vanishes[t.Index]:
			case c.Held[i]:
				q.Side = q.Side.Sub(t.Value.Scale(p.Multipliers[i]))
			default:
				q.Terms = append(q.Terms, enclose.Term{Index: i, Value: t.Value})
			}
		}
	}
	var z []interval.Interval
	var ok bool
	c.Enclosure, z, ok = enclose.New(ctx, p.Threads, equations, room).Enclose(slices.Clone(p.Multipliers))
	return z, ok
}

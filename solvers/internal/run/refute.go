package run

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// mostRefuted is the most nodes of a problem that refuted looks at.
const mostRefuted = 2000

// refuted reports whether interval propagation shows that p has no feasible point.
// It unmasks points that meet the tolerance only by running off towards infinity,
// as for exp(x) == 0. Numbers that may have been rounded take no part.
func refuted(p *solvers.Problem) bool {
	var roots []*expr.Expr
	var allowed []interval.Interval
	for _, c := range p.Constraints {
		for _, implied := range cert.Implied(c) {
			if body := implied.Body(); isUnrounded(body) {
				roots, allowed = append(roots, body), append(allowed, interval.Point(0))
				if implied.Relation != solvers.Equal {
					allowed[len(allowed)-1].Lo = math.Inf(-1)
				}
			}
		}
	}
	box := make([]interval.Interval, len(p.Vars))
	for i, v := range p.Vars {
		if box[i] = interval.Entire(); isShort(v.Lo) {
			box[i].Lo = v.Lo
		}
		if isShort(v.Hi) {
			box[i].Hi = v.Hi
		}
	}
	return len(roots) > 0 && tape.Compile(p.Symbols(), roots).Narrow(box, allowed) == nil
}

func isUnrounded(e *expr.Expr) bool {
	for node := range expr.Walk(e) {
		if !isShort(node.Value()) || slices.ContainsFunc(node.Coefs(), func(c float64) bool { return !isShort(c) }) {
			return false
		}
	}
	return true
}

// isShort reports whether v has so few binary digits that it is no rounding of another number.
func isShort(v float64) bool { return math.Abs(v) < 0x1p30 && v*0x1p10 == math.Round(v*0x1p10) }

package branch

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

const (
	// rinsDelay is how many boxes come before the first RINS, so that a small tree is spared it.
	rinsDelay = 50
	// rinsNodes is the most boxes that one neighbourhood gets.
	rinsNodes = 100
	// rinsAgreement is how near its value in the best point a relaxed variable must be to be fixed there.
	rinsAgreement = 0.1
)

// rins is Danna, Rothberg and Le Pape's relaxation induced neighbourhood search: it fixes the integer
// variables on which the relaxed solution and the best point agree, and searches the rest for a while.
func (w *worker) rins() bool {
	x := w.model.Point(w.lp.Values)
	return w.aside(func() {
		w.domain.Load(w.setting.root)
		w.lp.Restore(w.relaxation.Save())
		for k, value := range w.point {
			if w.model.Integer[k] && math.Abs(x[k]-value) < rinsAgreement {
				w.domain.Assume(k, interval.Point(w.model.Term(k, value)))
			}
		}
		var stack []*node
		for range rinsNodes {
			if w.bound(2); w.solved {
				if candidates := w.fractional(integerTol); len(candidates) == 0 {
					w.descendFromSolution()
				} else {
					c := w.ranked(candidates)
					children := w.ordered(w.split(c, 0), c)
					stack = append(stack, children[1], children[0])
				}
			}
			if len(stack) == 0 || w.ctx.Err() != nil {
				return
			}
			n := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			w.domain.Load(n.parent.box)
			w.domain.Assume(n.term, n.half)
			w.lp.Restore(n.parent.relaxation)
		}
	})
}

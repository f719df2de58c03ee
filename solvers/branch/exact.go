package branch

import (
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// maxExactBits is the size of the largest power that is worked out in whole numbers.
const maxExactBits = 1 << 16

// decideExactly empties a box whose fixed integers break a constraint or pass the cutoff by less than
// intervals can see. If it is one point that does neither, that is offered.
func (w *worker) decideExactly() {
	d, known := w.domain, map[int]*big.Int{}
	for i, k := range w.model.Outputs {
		value, allowed := w.exactly(k, known), w.model.Box[k]
		if value == nil {
			continue
		}
		if i == 0 {
			allowed.Hi = w.ceiling()
		}
		exact := new(big.Float).SetInt(value)
		if exact.Cmp(big.NewFloat(allowed.Lo)) < 0 || exact.Cmp(big.NewFloat(allowed.Hi)) > 0 {
			d.Narrow(k, interval.Empty(), &cert.Reason{Exact: true})
			return
		}
	}
	if !slices.ContainsFunc(d.Box[:w.model.Vars], func(r interval.Interval) bool { return !r.IsPoint() }) {
		w.confirm(w.inside(d.Box, func() float64 { return 0 }), cleanTol)
	}
}

// exactly returns the value of term k if it is a polynomial with whole coefficients in integers that the box fixes, and otherwise nil.
func (w *worker) exactly(k int, known map[int]*big.Int) *big.Int {
	if value, ok := known[k]; ok || !w.model.Integer[k] {
		return value
	}
	whole := func(v float64) *big.Int {
		value, _ := big.NewFloat(v).Int(nil)
		return value
	}
	t, args := &w.model.Terms[k], []*big.Int(nil)
	known[k] = nil
	for _, arg := range t.Args {
		if args = append(args, w.exactly(arg, known)); args[len(args)-1] == nil {
			return nil
		}
	}
	switch r := w.domain.Box[k]; {
	case t.Op == cert.TermVariable && r.IsPoint() && !math.IsInf(r.Lo, 0):
		known[k] = whole(r.Lo)
	case t.Op == cert.TermSum:
		known[k] = whole(t.Const.Lo)
		for i, arg := range args {
			known[k].Add(known[k], new(big.Int).Mul(whole(t.Coefs[i].Lo), arg))
		}
	case t.Op == cert.TermProduct:
		known[k] = new(big.Int).Mul(args[0], args[1])
	case t.Op == cert.TermPower && t.Exponent*float64(args[0].BitLen()) < maxExactBits:
		known[k] = new(big.Int).Exp(args[0], whole(t.Exponent), nil)
	}
	return known[k]
}

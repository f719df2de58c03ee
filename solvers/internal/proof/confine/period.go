package confine

import (
	"math/big"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// mostTurns limits the turns that the slowest wave makes in a period.
const mostTurns = 1000

// period returns a length no less than a period of all outputs in variable x, and that period over 2π, or nil.
// It finds one when x occurs only in angles, with commensurable multiples.
func period(t *tape.Tape, x int) (length float64, circles *big.Rat) {
	rates := frequencies(t, x)
	if len(rates) == 0 {
		return 0, nil
	}
	common, slowest := rates[0], rates[0]
	for _, rate := range rates {
		if common = gcd(common, rate); rate.Cmp(slowest) < 0 {
			slowest = rate
		}
	}
	turns, _ := new(big.Rat).Quo(slowest, common).Float64()
	inverse, _ := new(big.Rat).Inv(common).Float64()
	length = interval.MulUp(2*interval.Pi().Hi, interval.Up(inverse))
	if turns > mostTurns || !scalar.Finite(length) {
		return 0, nil
	}
	return length, new(big.Rat).Inv(common)
}

// frequencies returns the positive multiples of x in the angles of t, or nil if x also occurs elsewhere.
func frequencies(t *tape.Tape, x int) []*big.Rat {
	// Each node is slopes[i]·x plus something periodic; nil stands for 0.
	slopes := make([]*big.Rat, len(t.Nodes))
	slopes[x] = big.NewRat(1, 1)
	var rates []*big.Rat
	for i, n := range t.Nodes {
		for k, arg := range n.Args {
			slope := slopes[arg]
			switch last := t.Nodes[n.Args[len(n.Args)-1]]; {
			case slope == nil || slope.Sign() == 0:
			case n.Op == expr.OpSum:
				share := new(big.Rat).Mul(slope, new(big.Rat).SetFloat64(n.Coefs[k]))
				if slopes[i] != nil {
					share.Add(share, slopes[i])
				}
				slopes[i] = share
			case n.Op == expr.OpDiv && last.Op == expr.OpConst && last.Value != 0:
				slopes[i] = new(big.Rat).Quo(slope, new(big.Rat).SetFloat64(last.Value))
			case n.Op == expr.OpSin || n.Op == expr.OpCos || n.Op == expr.OpTan:
				rates = append(rates, new(big.Rat).Abs(slope))
			default:
				return nil
			}
		}
	}
	for _, i := range t.Outputs {
		if slopes[i] != nil && slopes[i].Sign() != 0 {
			return nil
		}
	}
	return rates
}

// gcd returns the greatest number of which both a and b are whole multiples.
func gcd(a, b *big.Rat) *big.Rat {
	left, right := new(big.Int).Mul(a.Num(), b.Denom()), new(big.Int).Mul(b.Num(), a.Denom())
	return new(big.Rat).SetFrac(left.GCD(nil, nil, left, right), right.Mul(a.Denom(), b.Denom()))
}

// onePeriod cuts an unbounded domain down to a length.
func onePeriod(v solvers.Variable, length float64) solvers.Variable {
	switch {
	case scalar.Finite(v.Lo):
		v.Hi = interval.AddUp(v.Lo, length)
	case scalar.Finite(v.Hi):
		v.Lo = interval.AddDown(v.Hi, -length)
	default:
		v.Lo, v.Hi = -length/2, length/2
	}
	return v
}

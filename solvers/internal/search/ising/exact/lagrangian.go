package exact

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const serial = dense.Threads(1)

// A lagrangian is the augmented Lagrangian of a node's relaxation, as a function of unit
// vectors V. With X = VV', it is <W, X>/2 plus a penalty for each clique inequality
// slack = (b'Xb - 1)/2 >= 0.
type lagrangian struct {
	weights dense.Matrix // W
	penalty float64
	rows    []row
	pairs   []pair // of all rows, one after the other

	gram     dense.Matrix // X
	priced   dense.Matrix // W less the cliques at their prices, off the diagonal
	diagonal []float64    // the multipliers of |vᵢ| = 1
	work     float64      // about the nanoseconds spent
	turn     int          // counts the searches for larger cliques, so that each starts elsewhere
}

// A row is a clique inequality in the Lagrangian.
type row struct {
	members    cert.Members
	pairs      int
	constant   float64
	share      float64 // of the penalty; the inverse of constant
	multiplier float64
	price      float64 // the multiplier that the present vectors suggest
	slack      float64
}

// A pair is a term of a row: an entry of X below the diagonal, with a sign.
type pair struct {
	at   int32
	sign float32
}

func newLagrangian(weights dense.Matrix, penalty float64) *lagrangian {
	n := weights.Rows
	return &lagrangian{weights: weights, penalty: penalty, gram: dense.New(n, n), priced: dense.New(n, n), diagonal: make([]float64, n)}
}

func (l *lagrangian) add(m cert.Members, multiplier float64) {
	list, stride := members(&m), l.gram.Stride
	for p, a := range list {
		for _, b := range list[:p] {
			i, j := vertexOf(a), vertexOf(b)
			l.pairs = append(l.pairs, pair{int32(i*stride + j), float32(signOf(a) * signOf(b))})
		}
	}
	size := len(list)
	constant := float64(size-1) / 2
	l.rows = append(l.rows, row{members: m, pairs: size * (size - 1) / 2, constant: constant, share: 1 / constant, multiplier: multiplier})
}

// eval returns the value at v, and sets gradient to its part along the spheres.
func (l *lagrangian) eval(v, gradient dense.Matrix) float64 {
	serial.Gemm(1, v.N(), v.T(), 0, l.gram)
	copy(l.priced.Data, l.weights.Data)
	penalties := 0.0
	gram, priced, pairs := l.gram.Data, l.priced.Data, l.pairs
	for k := range l.rows {
		r := &l.rows[k]
		own := pairs[:r.pairs]
		pairs = pairs[r.pairs:]
		slack := r.constant
		for _, p := range own {
			slack += float64(p.sign) * gram[p.at]
		}
		price := r.multiplier - l.penalty*r.share*slack
		price = (price + math.Abs(price)) / 2 // its positive part, without a branch to mispredict
		for _, p := range own {
			priced[p.at] -= price * float64(p.sign)
		}
		r.slack, r.price = slack, price
		penalties += (price - r.multiplier) * (price + r.multiplier) * r.constant
	}
	l.priced.Mirror()
	serial.Gemm(1, l.priced.N(), v.N(), 0, gradient)
	for i := range l.diagonal {
		l.diagonal[i] = -dense.Dot(v.Row(i), gradient.Row(i))
		dense.Axpy(l.diagonal[i], v.Row(i), gradient.Row(i))
	}
	const callCost = 1000
	l.work += float64(v.Rows*v.Cols)*(float64(v.Rows)/10+4) + 2*float64(len(l.pairs)) + callCost
	return (dense.Dot(l.weights.Data, gram) + penalties/l.penalty) / 2
}

// update takes the prices as the new multipliers, and drops the rows that no longer bind.
func (l *lagrangian) update() {
	const loose = 0.02 // a row with less slack may well bind again
	rows, pairs, rest := l.rows[:0], l.pairs[:0], l.pairs
	for _, r := range l.rows {
		if r.multiplier = r.price; r.price > 0 || r.slack < loose {
			rows, pairs = append(rows, r), append(pairs, rest[:r.pairs]...)
		}
		rest = rest[r.pairs:]
	}
	l.rows, l.pairs = rows, pairs
}

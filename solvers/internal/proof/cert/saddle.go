package cert

import "github.com/nadir-kernel/nadir/solvers/internal/arith/poly"

// The certificates of a game speak of two players. Player 0 minimises F over X,
// and player 1 minimises -F over Y. A player's problem has all the variables of
// the game, those of the other player fixed, and the player's own constraints in
// their order; a constraint without variables is player 0's. A player's moves
// are its variables that their domains do not fix. Its conditions are minus the
// Body of each constraint, and then x - Lo and Hi - x, where finite, for each move.

// SaddlePoints shows that each pair of an x and a y that it lists is a saddle point.
type SaddlePoints struct {
	// Checks[k] bounds the problem of player k against each point of the other.
	Checks [2][]ReplyBound
}

// Kind names the certificate.
func (*SaddlePoints) Kind() string { return "bounds on both players' best replies" }

// A ReplyBound bounds a player's problem with the other's variables as in Against.
type ReplyBound struct {
	Against []float64
	Proof   *SumOfSquares
	// Inverse, if not nil, adds the player's optimality conditions to its
	// problem, whose box must then be bounded so that the minimum is attained.
	Inverse *LeftInverse

	// Flat lists unbounded variables of the player that its cost is linear in, with slopes that depend on the other's
	// alone, and that no constraint ties to another. The problem holds each at its finite end, or at 0 if it has none.
	// That loses nothing, since Near is a witness for the other's conditions followed by one for each of them: that its slope
	// points away from that end, or is 0. The other's variables are then in the box of Near, which lies next to Against.
	Flat []int
	Near *Witness
}

// A LeftInverse is a matrix L of polynomials with L·G = I, up to rounding, where
// column j of G is the gradient of a player's condition g_j above g_j·e_j. The
// Lagrange multipliers are then L times the gradient of the player's cost
// (Nie, Yang and Zhou, 1.13).
//
// The optimality conditions are: stationarity for each move; then for each
// inequality, that its multiplier is nonnegative and that their product is zero.
type LeftInverse struct{ Rows [][]poly.Poly }

// NoSaddle shows that a game has no saddle point, in one of two ways.
type NoSaddle struct {
	// Replies[k] are feasible points of player k: K1 and K2 of Nie, Yang and Zhou.
	Replies [2][]Witness

	// Apart[0] shows that no x has F(x, v) <= Level for all replies v, and
	// Apart[1] that no y has F(u, y) >= Level for all replies u, so that the
	// minimax exceeds the maximin. In these problems the other player's
	// variables are 0, and the cuts follow the constraints. One alone, with no
	// replies, shows that a player has no feasible point.
	Level float64
	Apart [2]*SumOfSquares

	// Critical shows that problem (3.5) is infeasible. After the game's
	// constraints it has, for each player in turn, the optimality conditions and
	// then for each reply the cut that it does not improve on the point.
	//
	// A player without an Inverse has the conditions of Fritz John, which need
	// no regularity. Its unknown multipliers follow the variables: one in [0, 1]
	// for the cost, then one for each condition, in [0, 1] or, for an equation,
	// in [-1, 1]. A last condition says that they sum to 1, the latter squared.
	Critical *SumOfSquares
	Inverses [2]*LeftInverse
}

// Kind names the certificate.
func (*NoSaddle) Kind() string { return "sums of squares that exclude a saddle point" }

// A Witness shows that a player has an exactly feasible point among
// Center + Σ w_k·Directions[k] with all |w_k| <= Radius. There is a direction for
// each equation h_k, or none if Center meets them exactly. The map w ↦ w - h takes
// that cube into itself, so it has a fixed point (Brouwer).
type Witness struct {
	Center     []float64
	Directions [][]float64
	Radius     float64
}

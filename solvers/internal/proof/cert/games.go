package cert

import "github.com/nadir-kernel/nadir/solvers"

// Equilibria are pairs of mixed strategies, for the rows and for the columns, in
// which neither player regrets more than the result's tolerance and the rounding
// of their payoffs. It does not show that there are no others.
type Equilibria struct {
	Game     *solvers.Game
	Profiles [][2][]float64
}

// Kind names the certificate.
func (*Equilibria) Kind() string { return "mixed strategies" }

// Profiles are Equilibria for a game of any number of players, with a mixed strategy for each.
type Profiles struct {
	Game     *solvers.NormalForm
	Profiles [][][]float64
}

// Kind names the certificate.
func (*Profiles) Kind() string { return "mixed strategies of several players" }

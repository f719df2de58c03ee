package cert

import "github.com/nadir-kernel/nadir/solvers"

// A CutBound bounds every cut of a graph. Loops are left out, and repeated edges
// are added up in their order, rounding upwards. An edge that lies within no
// part counts with its weight if that is positive.
type CutBound struct {
	Graph *solvers.Graph
	Side  []int8    // the cut that was found: +1 or -1 for each vertex
	Parts []CutPart // no two share a vertex
	// Standard, if not nil, has the weights to which Parts refer.
	Standard *StandardCut
}

// A StandardCut is a graph in other units. No cut weighs more than Scale times its weight here, plus Excess.
type StandardCut struct {
	Edges         []solvers.Edge
	Scale, Excess float64
}

// Kind names the certificate.
func (*CutBound) Kind() string { return "bound on the cuts of a graph" }

// A CutPart bounds the cuts of the subgraph on some vertices. With W its matrix
// of weights and T their total, the cut x has the weight T/2 - x'Wx/4.
// Either Diagonal or Tree is set.
type CutPart struct {
	Vertices []int32
	// Diagonal is y such that W + Diag(y) is semidefinite, so that x'Wx >= -Σy.
	// The order of Vertices keeps the Cholesky factor sparse.
	Diagonal []float64
	Tree     *CutNode
}

// A CutNode stands for the cuts of a graph in which some vertices are tied together.
type CutNode struct {
	// An inner node ties vertex Drop to vertex Keep, on the same side and on opposite
	// sides. In its children Drop is gone, and the later vertices are one place earlier.
	Keep, Drop     int
	Same, Opposite *CutNode

	// Exhaustive marks a leaf that is small enough to try all of its cuts.
	Exhaustive bool

	// In any other leaf, W + Diag(Diagonal) - Σ Weight·(bb' - Diag(bb')) is semidefinite,
	// where the sum is over the Cliques.
	Diagonal []float64
	Cliques  []Clique
}

// A Clique is the inequality (b'x)² >= 1, which holds at every cut x when b has an odd
// number of entries ±1 and is otherwise 0. Three entries make a triangle inequality.
type Clique struct {
	Members Members
	Weight  float64 // its multiplier
}

// Members lists the vertices of a Clique, counted from 1, each with the sign of its
// entry of b. Zeros fill the rest.
type Members [7]int16

// A SpinBound bounds a quadratic cost in variables with two values each. Variable i
// is vertex i+1 of a graph, and takes its upper value on the side of vertex 0.
// Written as c + Σ J·s·t over spins, the cost is c + ΣJ less the cut under the weights 2J.
type SpinBound struct {
	Parts []CutPart // as in a CutBound, for the upper ends of those weights
}

// Kind names the certificate.
func (*SpinBound) Kind() string { return "bound on the cuts of an equivalent graph" }

package exact

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
)

// An evaluation bounds one node. Its cut x has the weight constant - x'Wx/4.
type evaluation struct {
	*descent
	tree     *Tree
	node     *node
	constant float64
	side     []int8 // the best cut of the graph that rounding gave
}

// The schedule of the augmented Lagrangian method. A round is some steps of descent, and an update of the multipliers.
const (
	roundSteps = 12
	mostRounds = 200

	// A node goes on while its pace over the last paceRounds would close the gap in so many more rounds.
	// The root is given longer, as all nodes inherit its cliques.
	paceRounds                 = 3
	nodePatience, rootPatience = 4.0, 25.0

	// A stiff penalty moves the relaxation fast, and a soft one leaves accurate multipliers.
	// It changes by these factors in a round, between the tree's penalty and that over penaltyRange.
	softening, stiffening = 0.6, 1.5
	penaltyRange          = 30

	// While the value is low enough, new cliques would only disturb the multipliers, and are sought once in so many rounds.
	separationPeriod = 8
	// The root has only triangles for its first rounds, since larger cliques grow from those that bind.
	triangleRounds = 4
)

// evaluate tightens the relaxation of n until its bound is enough, or is unlikely to become so.
func (t *Tree) evaluate(ctx context.Context, n *node, random *rand.Rand) *evaluation {
	e, isRoot := t.newEvaluation(n, random), n.vectors.Rows == len(n.class)
	if n.vectors.Rows <= fewVertices {
		e.enumerate()
		return e
	}
	patience := nodePatience
	if isRoot {
		patience = rootPatience
	}
	var values []float64
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		// Minimise the Lagrangian, and prune the node if that gives a proof.
		value := e.constant - e.minimize(ctx, roundSteps)/2
		values = append(values, value)
		promising := value < t.enough
		if promising && e.estimate() < t.enough && e.prove() && t.settled(n.bound) {
			return e
		}
		// Branch when the bound tails off.
		if round > paceRounds && value-t.enough > patience*math.Abs(values[round-paceRounds]-value)/paceRounds {
			break
		}
		// Update the multipliers and the penalty, and separate.
		e.update()
		if promising && round > 0 {
			e.penalty = max(softening*e.penalty, t.penalty/penaltyRange)
		} else {
			e.penalty = min(stiffening*e.penalty, t.penalty)
		}
		if !promising || (round+1)%separationPeriod == 0 {
			e.separate(ctx, round > triangleRounds || !isRoot)
		}
	}
	e.finish(ctx, random)
	return e
}

// finish proves the bound that the node has reached, and prepares to branch.
func (e *evaluation) finish(ctx context.Context, random *rand.Rand) {
	const roundsToSettle = 3
	n := e.node
	for range roundsToSettle {
		e.update()
		e.penalty /= 3
		e.minimize(ctx, roundSteps)
	}
	if ctx.Err() == nil {
		e.prove()
		n.vectors, n.cliques = e.v, e.cliques()
		e.round(ctx, random)
		e.chooseBranch()
	}
}

func (t *Tree) newEvaluation(n *node, random *rand.Rand) *evaluation {
	e := &evaluation{tree: t, node: n, constant: t.total / 2}
	weights := dense.New(n.vectors.Rows, n.vectors.Rows)
	for edge := range t.graph.All {
		a, b := n.class[edge.From], n.class[edge.To]
		if i, j, w := vertexOf(a), vertexOf(b), edge.Weight*signOf(a)*signOf(b); i == j {
			e.constant -= w / 2
		} else {
			weights.Add(i, j, w)
			weights.Add(j, i, w)
		}
	}
	// A dimension that the parent left empty would stay so without a nudge.
	const nudge = 0.02
	for k := range n.vectors.Data {
		n.vectors.Data[k] += nudge * (random.Float64() - 0.5)
	}
	for v := range n.vectors.Rows {
		dual.Normalize(n.vectors.Row(v))
	}
	e.descent = newDescent(newLagrangian(weights, t.penalty), n.vectors)
	for _, c := range n.cliques {
		e.add(c.Members, c.Weight)
	}
	return e
}

// lowestEigenvalue returns that of the dual slack at the present prices.
func (e *evaluation) lowestEigenvalue() float64 {
	n := e.priced.Rows
	slack := e.priced.Clone()
	for i, y := range e.diagonal {
		slack.Set(i, i, y)
	}
	e.work += float64(n*n) * (float64(n)/8 + 10)
	return dense.MinEigenvalue(slack, make([]float64, 3*n))
}

// estimate returns the bound that prove would give, but for rounding.
func (e *evaluation) estimate() float64 {
	sum := -float64(len(e.diagonal)) * e.lowestEigenvalue()
	for _, y := range e.diagonal {
		sum += y
	}
	for _, r := range e.rows {
		sum += 2 * r.price * r.constant
	}
	return e.constant + sum/4
}

func (e *evaluation) cliques() []cert.Clique {
	count := 0
	for _, r := range e.rows {
		if r.price > 0 {
			count++
		}
	}
	cliques := make([]cert.Clique, 0, count)
	for _, r := range e.rows {
		if r.price > 0 {
			cliques = append(cliques, cert.Clique{Members: r.members, Weight: r.price})
		}
	}
	return cliques
}

// prove turns the prices into a bound that allows for
// rounding. It reports whether that improves the node's.
func (e *evaluation) prove() bool {
	cliques := e.cliques()
	e.priced.CopyFrom(e.weights)
	sum, mass := 0.0, e.tree.mass
	for _, c := range cliques {
		list, weight := members(&c.Members), c.Weight
		for p, a := range list {
			for _, b := range list[:p] {
				e.priced.Add(vertexOf(a), vertexOf(b), -weight*signOf(a)*signOf(b))
			}
		}
		sum = interval.AddUp(sum, interval.MulUp(weight, float64(len(list)-1)))
		mass += weight * float64(len(list))
	}
	y := e.definiteDiagonal(mass)
	if y == nil {
		return false
	}
	radius := e.rounding(len(cliques), mass)
	dual.CoverRounding(y, radius)
	for _, v := range y {
		sum = interval.AddUp(sum, v)
	}
	bound := interval.AddUp(interval.AddUp(e.constant, radius), interval.MulUp(sum, 1.0/4))
	if !(bound < e.node.bound) {
		return false
	}
	e.node.bound, e.node.proof.Diagonal, e.node.proof.Cliques = bound, y, cliques
	return true
}

// rounding bounds, with room for a second computation, the error in the constant and in a row
// of the node's matrix. Those are sums over the edges and some more terms, of total size mass.
func (e *evaluation) rounding(more int, mass float64) float64 {
	const underflow = 0x1p-1000 // more than all subnormal roundings together
	return 8*float64(e.tree.graph.Edges()+more+2)*dual.UnitRoundoff*mass + underflow
}

// definiteDiagonal shifts the multipliers until Cholesky's factorisation of the slack ends.
func (e *evaluation) definiteDiagonal(mass float64) []float64 {
	const (
		eigenvalueError = 32 * dual.UnitRoundoff // as a share of the mass
		leastMargin     = 0x1p-600               // for a matrix of zeros; its square root is still a normal number
		growth          = 64
	)
	lowest := e.lowestEigenvalue()
	y := make([]float64, len(e.diagonal))
	for margin := eigenvalueError*mass + leastMargin; margin < 4*mass+1; margin *= growth {
		slack := e.priced.Clone()
		for i, multiplier := range e.diagonal {
			y[i] = multiplier - lowest + margin
			slack.Set(i, i, y[i])
		}
		if serial.Cholesky(slack) {
			return y
		}
	}
	return nil
}

// round cuts the vectors by random hyperplanes, and keeps the best of the local optima nearby.
func (e *evaluation) round(ctx context.Context, random *rand.Rand) {
	const hyperplanes = 4
	best, g := math.Inf(-1), e.tree.graph
	for range hyperplanes {
		side := e.node.expand(dual.Hyperplane(e.v, random))
		ising.Descend(ctx, g, side)
		if value := g.Cut(side); value > best {
			best, e.side = value, side
		}
	}
}

// chooseBranch picks the pair of vertices that the relaxation is least sure about, among
// those that weigh most: tying them moves the bound in both children.
func (e *evaluation) chooseBranch() {
	n, best := e.gram.Rows, -1.0
	weight := make([]float64, n)
	for i := range weight {
		weight[i] = math.Abs(dense.Dot(e.gram.Row(i), e.weights.Row(i)))
	}
	for j := range n {
		for i := range j {
			if score := weight[i] * weight[j] * (1 - math.Abs(e.gram.At(j, i))); score > best {
				best, e.node.keep, e.node.drop = score, i, j
			}
		}
	}
}

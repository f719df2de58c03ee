package curves

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
)

// A Chart is the part of an atlas that lies in a box and meets the problem's inequalities.
type Chart struct {
	Curves           [][]Point
	Folds, Crossings [][]float64 // by rising parameter
	// Cut says that a curve ends on the side of the box where the problem has no bound.
	Cut bool
}

// A Point is one of a curve.
type Point struct {
	X []float64
	// Unstable is the number of eigenvalues in the right half-plane of the Jacobian by the variables other than the parameter.
	Unstable int
}

const (
	// exact is the length to which folds and ends are located, and within which a coordinate is 0 or on a bound.
	exact = 1e-12
	// sameMark is the distance within which a fold or a crossing is a crossing that was already found.
	sameMark = 1e-4
)

// Chart marks the folds and the crossings, and cuts the curves to the box. The singular
// boxes are where curves may meet without a change of orientation.
func (a *Atlas) Chart(box contract.Box, singular []contract.Box) *Chart {
	c := &charter{Atlas: a, box: box}
	var bodies []*expr.Expr
	for _, constraint := range a.problem.Constraints {
		if constraint.Relation != solvers.Equal {
			bodies = append(bodies, constraint.Body())
		}
	}
	c.inequalities = tape.Compile(a.problem.Symbols(), bodies).Evaluator()
	for _, traced := range a.arcs {
		c.findCrossings(traced)
	}
	for _, hull := range singular {
		c.addSingular(hull)
	}
	for _, traced := range a.arcs {
		c.cut(c.withFolds(traced.nodes), traced.closed)
	}
	c.Folds, c.Crossings = c.marks(c.folds), c.marks(c.crossings)
	slices.SortStableFunc(c.Curves, func(u, v []Point) int { return c.byParameter(u[0].X, v[0].X) })
	return &c.Chart
}

type charter struct {
	*Atlas
	Chart
	box              contract.Box
	inequalities     *tape.Evaluator
	folds, crossings [][]float64
}

func isNear(z []float64, others [][]float64, distance float64) bool {
	return slices.ContainsFunc(others, func(other []float64) bool { return floats.Distance(z, other, 2) <= distance })
}

// findCrossings locates each change of orientation. Its step is so short that the cubic needs no correction.
func (c *charter) findCrossings(traced *arc) {
	for k := 1; k < len(traced.nodes); k++ {
		from, to := traced.nodes[k-1], traced.nodes[k]
		if from.orientation*to.orientation >= 0 {
			continue
		}
		low, high := 0.0, 1.0
		for high-low > exact {
			middle := (low + high) / 2
			regular := c.linearize(interpolate(from, to, middle), chord(from, to))
			if _, sign := c.lu.LogDet(); regular && sign == from.orientation {
				low = middle
			} else {
				high = middle
			}
		}
		if z := interpolate(from, to, low); !isNear(z, c.crossings, sameMark) {
			c.crossings = append(c.crossings, z)
		}
	}
}

// addSingular marks a singular box as a crossing if several strands meet there.
// A coordinate of the crossing that the box cannot tell from 0 becomes 0.
func (c *charter) addSingular(box contract.Box) {
	z, radius := c.into(box.Mid()), sameMark
	for j, side := range box {
		radius += side.Width() / c.units[j]
	}
	if k := slices.IndexFunc(c.crossings, func(other []float64) bool { return floats.Distance(z, other, 2) <= radius }); k >= 0 {
		z = c.crossings[k]
	} else if c.strands(z, radius) > 1 {
		c.crossings = append(c.crossings, z)
	}
	for j, side := range box {
		if side.Contains(0) {
			z[j] = 0
		}
	}
}

// strands counts the times that a curve comes within a distance of a point.
func (a *Atlas) strands(z []float64, radius float64) int {
	count := 0
	for _, traced := range a.arcs {
		wasNear := false
		for k := 1; k < len(traced.nodes); k++ {
			from, to := traced.nodes[k-1], traced.nodes[k]
			share, distance := project(from, to, z)
			near := distance <= radius+longestStep && floats.Distance(interpolate(from, to, share), z, 2) <= radius
			if near && !wasNear {
				count++
			}
			wasNear = near
		}
	}
	return count
}

// withFolds returns the nodes with one more at each fold. A curve that turns at a crossing, as in a pitchfork, has no fold there.
func (c *charter) withFolds(nodes []node) []node {
	var all []node
	heading := 0.0
	if last := nodes[len(nodes)-1]; len(nodes) > 2 && slices.Equal(last.z, nodes[0].z) && math.Abs(last.tangent[c.parameter]) <= level {
		heading = nodes[len(nodes)-2].tangent[c.parameter] // the loop begins at a fold
	}
	for _, n := range nodes {
		slope := n.tangent[c.parameter]
		if math.Abs(slope) > level {
			if heading*slope < 0 {
				last := all[len(all)-1]
				fold, _ := c.bisect(last, n, func(m node) bool { return m.tangent[c.parameter]*heading > 0 })
				if !slices.Equal(fold.z, last.z) {
					all = append(all, fold)
				}
				if !isNear(fold.z, c.crossings, sameMark) {
					c.folds = append(c.folds, fold.z)
				}
			}
			heading = slope
		}
		all = append(all, n)
	}
	return all
}

func (c *charter) isInside(n node) bool {
	x := c.outOf(n.z)
	for j, side := range c.box {
		if room := exact * c.units[j]; x[j] < side.Lo-room || x[j] > side.Hi+room {
			return false
		}
	}
	return !slices.ContainsFunc(c.inequalities.Eval(c.tidy(n.z)), func(body float64) bool { return !(body <= 0) })
}

// cut adds the pieces of an arc that are inside as curves.
func (c *charter) cut(nodes []node, closed bool) {
	if k := slices.IndexFunc(nodes, func(n node) bool { return !c.isInside(n) }); closed && k >= 0 {
		nodes = slices.Concat(nodes[k:], nodes[1:k+1])
	}
	var piece []node
	for k, n := range nodes {
		inside := c.isInside(n)
		if k > 0 && inside != (piece != nil) {
			edge, entry := c.bisect(nodes[k-1], n, func(m node) bool { return c.isInside(m) != inside })
			if inside {
				edge = entry
			}
			piece = append(piece, edge)
		}
		if inside {
			piece = append(piece, n)
		}
		if piece != nil && (!inside || k == len(nodes)-1) {
			c.addCurve(piece)
			piece = nil
		}
	}
}

func (c *charter) addCurve(nodes []node) {
	if !slices.ContainsFunc(nodes, func(n node) bool { return floats.Distance(n.z, nodes[0].z, 2) > hopLength }) {
		return // it only touches the box
	}
	curve := make([]Point, len(nodes))
	for k, n := range nodes {
		curve[k].X = c.tidy(n.z)
		curve[k].Unstable = c.unstable(curve[k].X)
	}
	if c.byParameter(curve[0].X, curve[len(curve)-1].X) > 0 {
		slices.Reverse(curve)
	}
	for j, side := range c.box {
		for _, x := range []float64{curve[0].X[j], curve[len(curve)-1].X[j]} {
			v := c.problem.Vars[j]
			c.Cut = c.Cut || x == side.Lo && math.IsInf(v.Lo, 0) || x == side.Hi && math.IsInf(v.Hi, 0)
		}
	}
	c.Curves = append(c.Curves, slices.CompactFunc(curve, func(p, q Point) bool { return slices.Equal(p.X, q.X) }))
}

// tidy returns a point in the user's units, with each coordinate that is all but 0 or on a side of the box put there.
func (c *charter) tidy(z []float64) []float64 {
	x := c.outOf(z)
	for j, side := range c.box {
		for _, round := range []float64{0, side.Lo, side.Hi} {
			if math.Abs(x[j]-round) <= 2*exact*c.units[j] {
				x[j] = round
			}
		}
	}
	return x
}

// marks returns those of some points that are inside, in the user's units.
func (c *charter) marks(points [][]float64) (inside [][]float64) {
	for _, z := range points {
		if c.isInside(node{z: z}) {
			inside = append(inside, c.tidy(z))
		}
	}
	slices.SortFunc(inside, c.byParameter)
	return inside
}

func (c *charter) byParameter(x, y []float64) int {
	return cmp.Or(cmp.Compare(x[c.parameter], y[c.parameter]), slices.Compare(x, y))
}

func (c *charter) unstable(x []float64) int {
	n := len(x) - 1
	jacobian := mat.NewDense(n, n, nil)
	c.equations.Eval(x)
	for i, row := range c.equations.Jacobian() {
		for k, j := range row.Index {
			if column := int(j); column < c.parameter {
				jacobian.Set(i, column, row.Value[k])
			} else if column > c.parameter {
				jacobian.Set(i, column-1, row.Value[k])
			}
		}
	}
	var eigen mat.Eigen
	if !scalar.Finite(mat.Sum(jacobian)) || !eigen.Factorize(jacobian, mat.EigenNone) {
		return 0
	}
	return len(slices.DeleteFunc(eigen.Values(nil), func(v complex128) bool { return real(v) <= 0 }))
}

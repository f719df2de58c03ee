package verify

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// The cost of a cut, or of a quadratic in spins, is a constant plus the energy Σ J·s·t. Each part
// of a certificate bounds the energy of its own vertices, and the ranges bound the other products.

// energyRounding is the share of the couplings' size that a bound gives up to the rounding of long sums.
const energyRounding = 1e-13

// cuts closes the case of a cost that is quadratic in variables with two values. If anchored, vertex 0 is the number 1.
func cuts(v *steps.View, parts []cert.CutPart, standard *cert.StandardCut, anchored bool) {
	vertices := spins(v)
	if anchored {
		vertices = slices.Insert(vertices, 0, "")
	}
	goal := v.Round(standardGoal(v, standard))
	type place struct{ part, index int }
	places, energies := map[check.Monomial]place{}, make([]energy, len(parts))
	for k, part := range parts {
		for i, vertex := range part.Vertices {
			places[vertices[vertex]] = place{k, i}
			energies[k].spins = append(energies[k].spins, check.Poly{{Coef: steps.One, Monomial: vertices[vertex]}})
		}
	}
	statement, _ := v.Statement(goal)
	for _, e := range v.Expand(steps.Neg(statement)) {
		ends := [3]check.Monomial{}
		for k := range e.Monomial.Powers() {
			ends = [3]check.Monomial{k.Monomial(), ends[0], ends[1]}
		}
		a, has := places[ends[0]]
		if b, also := places[ends[1]]; has && also && a.part == b.part && e.Monomial != "" && ends[2] == "" {
			own := &energies[a.part]
			own.poly = append(own.poly, e)
			own.edges = append(own.edges, solvers.Edge{From: int32(a.index), To: int32(b.index), Weight: e.Coef.Float()})
		}
	}
	sum := &check.Add{Expand: true, Parts: []check.Part{steps.Use(1, goal)}}
	for k, part := range parts {
		sum.Parts = append(sum.Parts, steps.Use(1, v.Round(energies[k].bound(v.Builder, part))))
	}
	v.Contradict(sum)
}

// cutWeight returns the weight of the cut that the problem's spins make.
func cutWeight(p *solvers.Problem, edges []solvers.Edge) *expr.Expr {
	var weights []float64
	var terms []*expr.Expr
	for _, e := range edges {
		if e.From != e.To {
			weights = append(weights, e.Weight, -e.Weight)
			terms = append(terms, expr.Const(1), expr.Mul(p.Vars[e.From].Symbol, p.Vars[e.To].Symbol))
		}
	}
	return expr.Scale(0.5, expr.Linear(weights, terms))
}

// standardGoal returns the goal, or the fact that follows from it for the standard weights: their cut exceeds the bound in their units.
func standardGoal(v *steps.View, c *cert.StandardCut) check.Fact {
	if c == nil {
		return v.Goal()
	}
	v.Check((&solvers.Graph{Vertices: len(v.Vars), Edges: c.Edges}).Validate())
	if !(c.Scale > 0) || !allFinite([]float64{c.Scale, c.Excess, v.Bound}) {
		v.Fail("the units of the certificate are malformed")
	}
	inverse := check.Float(c.Scale).Inv()
	bound := steps.Const(-v.Bound).Minus(steps.Const(c.Excess)).Scale(inverse)
	scaled := check.Part{Weight: inverse, Factors: []check.Factor{steps.Known(v.Goal())}}
	return v.Expands(v.Form(cutWeight(v.Problem, c.Edges)).Minus(bound), check.Above, scaled)
}

// spins returns a spin for each variable, which is 1 at its upper value.
func spins(v *steps.View) (vertices []check.Monomial) {
	for j, x := range v.Vars {
		switch r := v.Range(x); {
		case v.Problem.Vars[j].Kind == solvers.Spin:
		case r.Lo == r.Hi:
			v.Do(&check.Substitute{Term: x, Equation: v.Follows(x.Poly().Minus(steps.Const(r.Lo)), check.Equal)})
			x = v.Define(&check.Linear{Form: steps.Const(1), Held: true})
		case v.IsWhole(x) && r.Hi-r.Lo == 1:
			x = v.Change(x, r.Mid(), 0.5)
		default:
			v.Fail("%v does not have two values", v.Problem.Vars[j].Symbol)
		}
		vertices = append(vertices, x.Monomial())
	}
	return vertices
}

// An energy is the couplings among some spins.
type energy struct {
	poly  check.Poly
	edges []solvers.Edge // by the places of the spins, with the couplings rounded
	spins []check.Poly
}

// bound returns the fact that the energy is at least what a part shows.
func (e *energy) bound(b *steps.Builder, part cert.CutPart) check.Fact {
	mass := 0.0
	for _, edge := range e.edges {
		mass += math.Abs(edge.Weight)
	}
	if part.Tree == nil {
		sum := spinForm(b, e.spins, part.Diagonal)
		sum.Claim, sum.Relation = e.poly.Plus(steps.Const(total(part.Diagonal)/4+energyRounding*mass)), check.AtLeast
		return b.Do(sum)
	}
	couplings := make(couplings, len(e.spins))
	for i := range couplings {
		couplings[i] = make([]float64, len(e.spins))
	}
	for _, edge := range e.edges {
		couplings[edge.From][edge.To], couplings[edge.To][edge.From] = edge.Weight, edge.Weight
	}
	least := couplings.least(b, part.Tree) - energyRounding*mass
	return b.Case(steps.Const(least).Minus(e.poly), check.Above, func(below check.Fact) { cutNode(b, part.Tree, e.spins, below) })
}

func total(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum
}

// spinForm returns a sum whose remainder is a quadratic form in the spins, with a quarter of y on its diagonal.
func spinForm(b *steps.Builder, spins []check.Poly, y []float64) *check.Add {
	if len(y) != len(spins) {
		b.Fail("the certificate lacks a multiplier for each vertex")
	}
	sum := &check.Add{Expand: true}
	for i, s := range spins {
		sum.Basis = append(sum.Basis, s[0].Monomial)
		sum.Form = append(sum.Form, check.Cell{Row: i, Column: i, Value: steps.Const(y[i] / 4)})
	}
	return sum
}

func isLeaf(n *cert.CutNode) bool { return n.Exhaustive || n.Same == nil && n.Opposite == nil }

// cutNode closes the case of a node, in which the energy is below a bound.
func cutNode(b *steps.Builder, n *cert.CutNode, spins []check.Poly, below check.Fact) {
	if n.Exhaustive {
		b.Contradict(&check.Add{Parts: []check.Part{steps.Use(1, below)}, Expand: true, Corners: true})
	} else if isLeaf(n) {
		sum := spinForm(b, spins, n.Diagonal)
		sum.Parts = []check.Part{steps.Use(1, below)}
		for _, clique := range n.Cliques { // with P = (b′x + 1)/2, the product P·(P - 1) is ((b′x)² - 1)/4
			half := steps.Const(0.5)
			for _, member := range clique.Members {
				if member != 0 {
					half = half.Plus(spins[max(member, -member)-1].Scale(check.Float(math.Copysign(0.5, float64(member)))))
				}
			}
			sum.Parts = append(sum.Parts, steps.Part(clique.Weight, check.Factor{Kind: check.Gap, Poly: half}))
		}
		b.Contradict(sum)
	}
	keep, drop := spins[n.Keep], spins[n.Drop]
	if drop[0].Monomial == "" {
		keep, drop = drop, keep
	}
	product := b.Op(check.Mul, []check.Term{b.Linear(keep), b.Linear(drop)})
	tie := func(sign float64, child *cert.CutNode) {
		known := b.Follows(steps.Times(sign, product).Minus(steps.Const(1)), check.Equal)
		dropped, _ := drop[0].Monomial.Single()
		equation := b.Expands(drop.Minus(keep.Scale(check.Float(sign))), check.Equal, steps.Part(sign, steps.Known(known), steps.Any(keep)))
		b.Do(&check.Substitute{Term: dropped, Equation: equation})
		rest := slices.Clone(spins)
		if spins[n.Drop][0].Monomial == "" {
			rest[n.Keep] = keep.Scale(check.Float(sign))
		}
		cutNode(b, child, slices.Delete(rest, n.Drop, n.Drop+1), below)
	}
	b.Case(product.Poly(), check.AtLeast, func(same check.Fact) {
		b.Round(same)
		tie(1, n.Same)
	})
	tie(-1, n.Opposite)
}

// couplings is the symmetric matrix of J, in floating point.
type couplings [][]float64

// least returns about the lowest bound on the energy among the leaves below a node.
func (m couplings) least(b *steps.Builder, n *cert.CutNode) float64 {
	switch b.Check(b.Ctx.Err()); {
	case n.Exhaustive:
		if len(m) > check.MaxCorners {
			b.Fail("a leaf of the tree is too large to try all of its cuts")
		}
		return m.ground()
	case isLeaf(n):
		sum := total(n.Diagonal)
		for _, clique := range n.Cliques {
			sum += clique.Weight * float64(len(slices.DeleteFunc(clique.Members[:], func(member int16) bool { return member == 0 }))-1)
		}
		return -sum / 4
	case n.Same == nil || n.Opposite == nil || n.Keep == n.Drop:
		b.Fail("a node of the tree does not split its cuts in two")
	}
	own := m[n.Keep][n.Drop]
	return min(m.tie(n.Keep, n.Drop, 1).least(b, n.Same)+own, m.tie(n.Keep, n.Drop, -1).least(b, n.Opposite)-own)
}

// tie puts s[drop] = sign·s[keep].
func (m couplings) tie(keep, drop int, sign float64) couplings {
	tied := couplings(mapped(m, slices.Clone))
	for k := range tied {
		if k != keep {
			tied[keep][k] += sign * m[drop][k]
			tied[k][keep] = tied[keep][k]
		}
	}
	return mapped(slices.Delete(tied, drop, drop+1), func(row []float64) []float64 { return slices.Delete(row, drop, drop+1) })
}

// ground returns the least energy, by fixing the spins in turn. The first is +1, since the mirror image has the same energy.
func (m couplings) ground() float64 {
	fields := mapped(m, func([]float64) []float64 { return make([]float64, len(m)) })
	var least func(i int) float64
	least = func(i int) float64 {
		if i >= len(m)-1 {
			return -math.Abs(fields[i][i])
		}
		best := math.Inf(1)
		for _, s := range []float64{1, -1}[:min(i+1, 2)] {
			for k := i + 1; k < len(m); k++ {
				fields[i+1][k] = fields[i][k] + s*m[i][k]
			}
			best = min(best, s*fields[i][i]+least(i+1))
		}
		return best
	}
	if len(m) == 0 {
		return 0
	}
	return least(0)
}

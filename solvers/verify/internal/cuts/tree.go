package cuts

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/cholesky"
)

// A tied is a graph in which some vertices are tied together. Its cut x weighs constant - x'Wx/4.
type tied struct {
	lower    [][]interval.Interval // W below its diagonal
	constant interval.Interval
}

func newTied(n int, edges []solvers.Edge, constant interval.Interval) tied {
	t := tied{lower: make([][]interval.Interval, n), constant: constant}
	for i := range t.lower {
		t.lower[i] = make([]interval.Interval, i)
	}
	for _, e := range edges {
		t.lower[e.From][e.To] = interval.Point(e.Weight)
	}
	return t
}

func (t tied) at(i, j int) *interval.Interval { return &t.lower[max(i, j)][min(i, j)] }

func (t tied) clone() tied {
	t.lower = slices.Clone(t.lower)
	for i, row := range t.lower {
		t.lower[i] = slices.Clone(row)
	}
	return t
}

// tie puts x[drop] = sign·x[keep].
func (t tied) tie(keep, drop int, sign float64) tied {
	t = t.clone()
	t.constant = t.constant.Sub(t.at(keep, drop).Scale(sign / 2))
	for k := range t.lower {
		if k != keep && k != drop {
			*t.at(keep, k) = t.at(keep, k).Add(t.at(drop, k).Scale(sign))
		}
	}
	t.lower = slices.Delete(t.lower, drop, drop+1)
	for i := drop; i < len(t.lower); i++ {
		t.lower[i] = slices.Delete(t.lower[i], drop, drop+1)
	}
	return t
}

// bound returns the highest bound among the leaves below a node.
func (t tied) bound(ctx context.Context, node *cert.CutNode) (float64, error) {
	if node.Exhaustive {
		return t.exhaust(ctx)
	}
	if node.Same == nil && node.Opposite == nil {
		return t.leafBound(ctx, node)
	}
	if node.Same == nil || node.Opposite == nil || node.Keep == node.Drop ||
		min(node.Keep, node.Drop) < 0 || max(node.Keep, node.Drop) >= len(t.lower) {
		return 0, errors.New("a node of the tree does not split its cuts in two")
	}
	same, err := t.tie(node.Keep, node.Drop, 1).bound(ctx, node.Same)
	if err != nil {
		return 0, err
	}
	opposite, err := t.tie(node.Keep, node.Drop, -1).bound(ctx, node.Opposite)
	return max(same, opposite), err
}

// exhaust bounds the cuts by trying all, on the middles of the weights.
func (t tied) exhaust(ctx context.Context) (float64, error) {
	const mostVertices = 24 // two tables of 2²³ floats
	n := len(t.lower)
	if n == 0 || n > mostVertices || ctx.Err() != nil {
		return 0, errors.New("a leaf of the tree is too large to try all of its cuts")
	}
	// energies[m] is x'Wx/2 over the vertices so far, where x[v] is -1 if m has the bit v.
	energies, fields := make([]float64, 1, 1<<(n-1)), make([]float64, 1<<(n-1))
	for v, row := range t.lower {
		fields[0] = 0
		for u, entry := range row {
			w := entry.Mid()
			for m, field := range fields[:1<<u] {
				fields[m], fields[m|1<<u] = field+w, field-w
			}
		}
		for m, energy := range energies {
			// The last vertex stays at +1, since a cut and its mirror image weigh the same.
			if energies[m] = energy + fields[m]; v < n-1 {
				energies = append(energies, energy-fields[m])
			}
		}
	}
	return t.constant.Sub(interval.Point(slices.Min(energies)).Shift(-t.energyError()).Scale(0.5)).Hi, nil
}

// energyError bounds how far an energy that exhaust computes is from the true one. A weight passes
// through fewer than 2n roundings, and through none if all are whole numbers with a small sum.
func (t tied) energyError() float64 {
	const exactIntegers = 1 / interval.Roundoff // below it every whole number is a float
	radius, mass, whole := 0.0, 0.0, true
	for _, entry := range slices.Concat(t.lower...) {
		radius, mass = interval.AddUp(radius, entry.Rad()), interval.AddUp(mass, entry.Mag())
		whole = whole && entry.Mid() == math.Trunc(entry.Mid())
	}
	if whole && mass < exactIntegers {
		return radius
	}
	roundings := float64(2 * len(t.lower))
	return interval.AddUp(radius, interval.MulUp(mass, 2*roundings*interval.Roundoff)) // twice the first-order bound
}

// leafBound uses x'Wx >= -Σ Diagonal - Σ Weight·(size of the clique - 1).
func (t tied) leafBound(ctx context.Context, leaf *cert.CutNode) (float64, error) {
	if len(leaf.Diagonal) != len(t.lower) {
		return 0, errors.New("a leaf of the tree lacks a multiplier for each vertex")
	}
	t = t.clone()
	var sum accumulator
	for _, c := range leaf.Cliques {
		size, ok := t.subtract(c)
		if !ok {
			return 0, errors.New("a leaf of the tree uses an inequality that does not hold")
		}
		sum.add(interval.MulUp(c.Weight, float64(size-1)))
	}
	// What the middles of the entries leave out is covered by the diagonal (Gershgorin).
	diagonal := slices.Clone(leaf.Diagonal)
	for i, row := range t.lower {
		sum.add(leaf.Diagonal[i])
		for j, entry := range row {
			diagonal[i], diagonal[j] = interval.AddDown(diagonal[i], -entry.Rad()), interval.AddDown(diagonal[j], -entry.Rad())
		}
	}
	middle := func(i, j int) interval.Interval {
		if i == j {
			return interval.Point(diagonal[i])
		}
		return interval.Point(t.lower[i][j].Mid())
	}
	if !cholesky.Semidefinite(ctx, len(diagonal), middle) {
		return 0, errors.New("the dual solution in a leaf of the tree is not shown to be feasible")
	}
	return t.constant.Add(sum.total().Scale(0.25)).Hi, nil
}

// subtract takes a clique from W. It returns its size, and whether it is a valid inequality.
func (t tied) subtract(c cert.Clique) (size int, ok bool) {
	var vertices []int
	var signs []float64
	for _, member := range c.Members {
		v, sign := int(member)-1, 1.0
		if member == 0 {
			continue
		}
		if member < 0 {
			v, sign = -int(member)-1, -1
		}
		if v >= len(t.lower) || slices.Contains(vertices, v) {
			return 0, false
		}
		for p, u := range vertices {
			*t.at(u, v) = t.at(u, v).Shift(-c.Weight * sign * signs[p])
		}
		vertices, signs = append(vertices, v), append(signs, sign)
	}
	return len(vertices), len(vertices)%2 == 1 && c.Weight >= 0
}

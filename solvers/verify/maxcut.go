package verify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/cuts"
)

// weightRounding is the relative error allowed in the weight that a result states: that of a long sum of floats.
const weightRounding = 1e-12

func checkMaxcut(ctx context.Context, r *solvers.Result) error {
	switch c := r.Proof.Certificate.(type) {
	case *cert.CutBound:
		return checkCut(ctx, r, c)
	case *cert.SpinBound:
		return checkSpins(ctx, r, c)
	}
	return errOtherKind
}

func checkCut(ctx context.Context, r *solvers.Result, c *cert.CutBound) error {
	if r.Goal != solvers.Maximize || c.Graph == nil {
		return errors.New("the certificate is of a cut, and the result is not")
	}
	if err := c.Graph.Validate(); err != nil {
		return err
	}
	weight, err := cuts.Weigh(c.Graph, c.Side)
	if err != nil {
		return err
	}
	if !(weight.Shift(-r.Value).Mig() <= weightRounding*math.Abs(r.Value)) {
		return fmt.Errorf("the weight of the cut lies in %v, and the result says %v", weight, r.Value)
	}
	bound, err := cuts.Bound(ctx, c.Graph, c.Parts)
	if err != nil {
		return err
	}
	return confirmBound(r, -bound)
}

// checkSpins writes the cost as a constant less a cut, and bounds that cut.
func checkSpins(ctx context.Context, r *solvers.Result, c *cert.SpinBound) error {
	p := r.Problem
	if p == nil {
		return errors.New("the certificate is of a problem in spins, and the result has no problem")
	}
	cost, err := cuts.InSpins(ctx, p)
	if err != nil {
		return err
	}
	g, constant := &solvers.Graph{Vertices: len(p.Vars) + 1}, 0.0
	for _, term := range cost {
		ends, ok := spinEnds(term.Monomial)
		if !ok || !term.Coef.IsBounded() {
			return errors.New("the cost is not quadratic in its spins")
		}
		// J·s·t is J less 2J if the edge is cut.
		constant = interval.AddDown(constant, term.Coef.Lo)
		g.Edges = append(g.Edges, solvers.Edge{From: ends[0], To: ends[1], Weight: 2 * term.Coef.Hi})
	}
	if err := g.Validate(); err != nil {
		return err
	}
	bound, err := cuts.Bound(ctx, g, c.Parts)
	if err != nil {
		return err
	}
	return confirmBound(r, interval.AddDown(constant, -bound))
}

// spinEnds returns the vertices of the spins that have an odd power in m. Vertex 0 stands for 1.
func spinEnds(m poly.Monomial) (ends [2]int32, ok bool) {
	count := 0
	for i, power := range m.Factors() {
		if power%2 == 1 {
			if count == len(ends) {
				return ends, false
			}
			ends[count] = int32(i + 1)
			count++
		}
	}
	return ends, true
}

package verify

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

func checkSeparation(ctx context.Context, r *solvers.Result) error {
	switch c := r.Proof.Certificate.(type) {
	case *cert.Polyhedron:
		if r.Status != solvers.Solved {
			return fmt.Errorf("a polyhedron does not back the status %s", r.Status)
		}
		return checkPolyhedron(ctx, c)
	case *cert.Mixture:
		if r.Status != solvers.Infeasible {
			return fmt.Errorf("a convex combination does not back the status %s", r.Status)
		}
		return checkMixture(c)
	}
	return errOtherKind
}

func checkPolyhedron(ctx context.Context, c *cert.Polyhedron) error {
	if len(c.Normals) != len(c.Offsets) {
		return errors.New("the normals and the offsets differ in number")
	}
	for i, x := range slices.Concat(c.Inside, c.Outside) {
		inside, outside := true, false
		for p, normal := range c.Normals {
			if len(normal) != len(x) {
				return errors.New("a normal and a point differ in length")
			}
			height := interval.Point(-c.Offsets[p])
			for k, v := range x {
				height = height.Add(interval.Point(v).Scale(normal[k]))
			}
			inside = inside && !height.IsEmpty() && height.Hi <= 0
			outside = outside || !height.IsEmpty() && height.Lo > 0
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case i < len(c.Inside) && !inside:
			return fmt.Errorf("row %d of A is not inside the polyhedron", i+1)
		case i >= len(c.Inside) && !outside:
			return fmt.Errorf("row %d of B is not outside the polyhedron", i+1-len(c.Inside))
		}
	}
	return nil
}

func checkMixture(c *cert.Mixture) error {
	if len(c.Weights) != len(c.Vertices) {
		return errors.New("the weights and the points differ in number")
	}
	total, mean := new(big.Rat), make([]big.Rat, len(c.Point))
	for i, weight := range c.Weights {
		if weight.Sign() < 0 || len(c.Vertices[i]) != len(c.Point) {
			return fmt.Errorf("term %d of the combination is negative or of the wrong length", i+1)
		}
		total.Add(total, weight)
		for k, v := range c.Vertices[i] {
			term := new(big.Rat).SetFloat64(v)
			mean[k].Add(&mean[k], term.Mul(term, weight))
		}
	}
	if total.Cmp(big.NewRat(1, 1)) != 0 {
		return errors.New("the weights do not add up to 1")
	}
	for k, v := range c.Point {
		if mean[k].Cmp(new(big.Rat).SetFloat64(v)) != 0 {
			return fmt.Errorf("the combination misses coordinate %d of the point", k+1)
		}
	}
	return nil
}

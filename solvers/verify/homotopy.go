package verify

import (
	"context"
	"errors"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/duality"
)

func checkHomotopy(ctx context.Context, r *solvers.Result) error {
	switch c := r.Proof.Certificate.(type) {
	case *cert.ConvexDual:
		bound, err := duality.Bound(ctx, duality.Restate(ctx, r.Problem, c.Lifted), c)
		if err != nil {
			return err
		}
		if c.Empty && !math.IsInf(bound, 1) {
			return errors.New("the certificate does not show that the constraints conflict")
		}
		return confirmBound(r, bound)
	case *cert.ConvexRay:
		if r.Status != solvers.Unbounded {
			return errors.New("the certificate is of unboundedness, which the result does not claim")
		}
		return duality.CheckRay(ctx, duality.Restate(ctx, r.Problem, false), c)
	}
	return errOtherKind
}

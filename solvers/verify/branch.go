package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/tree"
)

func checkBranch(ctx context.Context, r *solvers.Result) error {
	proof, ok := r.Proof.Certificate.(*cert.Tree)
	if !ok {
		return errOtherKind
	}
	if err := confirmBound(r, proof.Bound); err != nil {
		return err
	}
	return tree.Check(ctx, r.Problem, proof)
}

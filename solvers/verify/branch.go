package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkBranch(context.Context, *solvers.Result) error { return errOtherKind }

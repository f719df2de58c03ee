package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkRoots(context.Context, *solvers.Result) error { return errOtherKind }

package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkLocal(context.Context, *solvers.Result) error { return errOtherKind }

package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkHomotopy(context.Context, *solvers.Result) error { return errOtherKind }

package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkDC(context.Context, *solvers.Result) error { return errOtherKind }

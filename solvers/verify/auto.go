package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkAuto(context.Context, *solvers.Result) error { return errOtherKind }

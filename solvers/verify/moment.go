package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkMoment(context.Context, *solvers.Result) error { return errOtherKind }

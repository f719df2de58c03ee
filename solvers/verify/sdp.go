package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkSDP(context.Context, *solvers.Result) error { return errOtherKind }

package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkSPHA(context.Context, *solvers.Result) error { return errOtherKind }

package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkSeparation(context.Context, *solvers.Result) error { return errOtherKind }

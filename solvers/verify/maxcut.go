package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkMaxcut(context.Context, *solvers.Result) error { return errOtherKind }

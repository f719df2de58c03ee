package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkLP(context.Context, *solvers.Result) error { return errOtherKind }

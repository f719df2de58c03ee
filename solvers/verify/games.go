package verify

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
)

func checkGames(context.Context, *solvers.Result) error { return errOtherKind }

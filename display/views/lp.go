package views

import "github.com/nadir-kernel/nadir/solvers"

func lpPictures(r *solvers.Result) []Picture { return nil }

package views

import "github.com/nadir-kernel/nadir/solvers"

func branchPictures(r *solvers.Result) []Picture { return nil }

package views

import "github.com/nadir-kernel/nadir/solvers"

func rootsPictures(r *solvers.Result) []Picture { return nil }

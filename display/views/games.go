package views

import "github.com/nadir-kernel/nadir/solvers"

func gamesPictures(r *solvers.Result) []Picture { return nil }

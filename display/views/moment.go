package views

import "github.com/nadir-kernel/nadir/solvers"

func momentPictures(r *solvers.Result) []Picture { return nil }

package views

import "github.com/nadir-kernel/nadir/solvers"

func localPictures(r *solvers.Result) []Picture { return nil }

package views

import "github.com/nadir-kernel/nadir/solvers"

func separationPictures(r *solvers.Result) []Picture { return nil }

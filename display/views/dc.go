package views

import "github.com/nadir-kernel/nadir/solvers"

func dcPictures(r *solvers.Result) []Picture { return nil }

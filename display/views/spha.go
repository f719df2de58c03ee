package views

import "github.com/nadir-kernel/nadir/solvers"

func sphaPictures(r *solvers.Result) []Picture { return nil }

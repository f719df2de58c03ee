package views

import "github.com/nadir-kernel/nadir/solvers"

func autoPictures(r *solvers.Result) []Picture { return nil }

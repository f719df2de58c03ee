package views

import "github.com/nadir-kernel/nadir/solvers"

func maxcutPictures(r *solvers.Result) []Picture { return nil }

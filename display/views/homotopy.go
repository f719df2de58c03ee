package views

import "github.com/nadir-kernel/nadir/solvers"

func homotopyPictures(r *solvers.Result) []Picture { return nil }

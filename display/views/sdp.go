package views

import "github.com/nadir-kernel/nadir/solvers"

func sdpPictures(r *solvers.Result) []Picture { return nil }

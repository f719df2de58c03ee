package run

import "github.com/nadir-kernel/nadir/solvers"

// NeedReals refuses a problem with a whole variable, in the name of a method.
func NeedReals(method string, p *solvers.Problem) error {
	for _, v := range p.Vars {
		if v.Kind != solvers.Real {
			return solvers.Unfit(method, "%v takes whole values only", v.Symbol)
		}
	}
	return nil
}

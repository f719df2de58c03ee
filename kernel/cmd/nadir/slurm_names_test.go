package main

import "testing"

func TestSlurmCarriesNames(t *testing.T) {
	u := newClusterUser(t)
	u.write("lib.nadir", "scale = 3")
	u.write("a.nadir", `
		cost = dict(table(from = ["a", "1"], to = [1, 2], cost = [4, 5]), key = ["from", "to"], value = "cost")
		var ship[cost] in [0, cost]
		model = problem(dot(cost, ship)) subject to need: sum(ship) >= 6, idle[k]: ship[k] <= inf for k in cost, none: i for i in []
		best = optimize(model) using lp
		s = stream(5); rand(s)
		guess(task, offer, by = 1) = offer(upper(task.variables) - by*rand(task.random, 2))
		function f(method)
			include("lib.nadir")
			r = optimize(model) using method
			return table(r, flows = [r["ship"]], facts = [[
				best[ship], table(best, ship).columns, dual(best, "need"), slack(best, "idle"), dual(best, "none"), rand(s), scale]])
		end
		methods = [lp, method(guess, "guess")(by = 0.5)]
		far = sweep(f, method = methods) using slurm(folder = "runs")
		near = sweep(f, method = methods)
		assert near.status == ["optimal", "feasible"] and near.flows[1] == {["a", 1]: 4, ["1", 2]: 2}, near
		for name in ["method", "status", "value", "flows", "facts"]
			assert far[name] == near[name], name
		end`)
	u.succeed(u.binary, "run", "a.nadir")
}

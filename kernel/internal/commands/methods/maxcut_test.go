package methods_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestMaxcutOfOddGraphs(t *testing.T) {
	commandtest.Run(t, `
for method in [auto, realaxis, discrete, coordinate, gw, tabu, branch]
    for g in [graph(0, []), [], graph(3, []), [[5]], graph(2, [[1, 1, 7], [1, 2, -1]])]
        r = maxcut(g) using method
        assert r.status == "optimal" and r.value == 0 and r.bound == 0 and verify(r)
    end
    r = maxcut(graph(4, [[1, 2, 0.5], [2, 1, 0.25], [2, 3, -2]])) using method
    assert r.status == "optimal" and r.value == 0.75 and r.side[1..3] == [1, -1, -1] and verify(r)
    assert r.points[1].side == r.side
end`)
}

func TestMaxcutErrors(t *testing.T) {
	commandtest.Fails(t, "maxcut([[0, 1], [2, 0]])", "not symmetric", "[2, 1]")
	commandtest.Fails(t, "maxcut([[1, 2], [2, 3], [3, 1]])", "3 by 2", "graph(n, edges)")
	commandtest.Fails(t, "maxcut([[0, inf], [inf, 0]])", "[1, 2]")
	commandtest.Fails(t, "maxcut(3)", "a graph or a symmetric matrix")
	commandtest.Fails(t, "maxcut([[0, 1e200], [1e200, 0]])", "limit")
	commandtest.Fails(t, "maxcut(eye(2)) using tabu(start = [1])", "2 vertices")
	commandtest.Fails(t, "maxcut(eye(2)) using spha", "realaxis")
	commandtest.Fails(t, "var x in [0, 1]\nminimize x^3 using hypercomplex", "not quadratic")
	commandtest.Fails(t, "var x\nminimize -x^2 using hypercomplex", "x is not bounded")
}

package methods_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestDCOptions(t *testing.T) {
	commandtest.Run(t, `
var x[6]
F = [(3 - 2x[i])*x[i] + 1 - (x[i-1] if i > 1 else 0) - 2(x[i+1] if i < 6 else 0) for i in 1..6]
for set in ["R1", "R2", "R3", ["R1", "R3"]]
    r = solve(F) using dc(start = ones(6), directions = set, dilation = 2.5, finish = false)
    assert r.status == "solved" and verify(r) and len(r.path) == r.iterations
end`)
	commandtest.Fails(t, "var z\nsolve(z^2 == 2) using dc(directions = \"R4\")", `"R1", "R2", "R3"`)
	commandtest.Fails(t, "var z\nsolve(z^2 == 2) using dc(dilation = 1)", "dilation must be above 1")
	commandtest.Fails(t, "var z\nminimize z^2 using dc(planes = 2)", "no option planes")
	commandtest.Fails(t, "var k in 0..3\nsolve(k^2 == 4) using newton", "whole values", "dc")
	commandtest.Fails(t, "separate([[1, 2]], [[1, 2, 3]])", "row 1 of B has length 3")
}

func TestDCFindsKnownOptima(t *testing.T) {
	commandtest.Run(t, `
var x[10] in [-500, 500]
r = minimize -sum(x.*sin(sqrt(abs(x)))) using dc(restarts = 1)
assert approx(r.value, -4189.828873) and verify(r)

var y[5] in [0, 1]
r = minimize [42, 44, 45, 47, 47.5]'*y - 50y'*y subject to [20, 12, 11, 7, 4]'*y <= 40 using dc
assert approx(r.value, -17)

var s[8] in {0, 1}
r = maximize [15, 100, 90, 60, 40, 15, 10, 1]'*s subject to [2, 20, 20, 30, 40, 30, 60, 10]'*s <= 102 using dc
assert r.value == 280

var a, b in [-2, 2]
r = minimize a*b subject to psd([[1, a], [a, 1 + b]]) using dc(restarts = 1)
assert approx(r.value, -2sqrt(3))`)
}

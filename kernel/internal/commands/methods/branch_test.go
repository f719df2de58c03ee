package methods_test

import (
	"os"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// Everything that auto proves in the global case, branch proves by itself.
func TestGlobalCaseByBranch(t *testing.T) {
	script, err := os.ReadFile(solvertest.Shared(t, "cases/global.nadir"))
	if err != nil {
		t.Fatal(err)
	}
	code := strings.NewReplacer(" using auto(time = 5)", "", "\nassert", " using branch\nassert").Replace(string(script))
	commandtest.Run(t, code)
}

func TestBranch(t *testing.T) {
	commandtest.Run(t, `
var k in 0..10
r = minimize k subject to 0.7k >= 2.1 using branch
assert r.status == "optimal" and r[k] == 3 and verify(r)

var a in [0, inf]
r = maximize 3a + 5k subject to a <= 4.5, 3a + 2k <= 17 using branch
assert r.status == "optimal" and r[k] == 8 and approx(r[a], 1/3, 1e-14) and verify(r)

var x, y in [-3, 3]
r = solve([x^2 + y^2 == 4, exp(x) + y == 1]) using branch
assert r.status == "solved" and verify(r)
r = solve([x^2 + y^2 == 4, x*y == 2.001]) using branch
assert r.status == "infeasible" and verify(r)

r = minimize sin(9x*y) + sin(70x) + sin(80y) using branch(nodes = 2, memory = 64)
assert r.status == "feasible" and r.stopped == "limit" and r.bound >= -3.001 and verify(r)`)
	commandtest.Fails(t, "var x\nminimize x subject to psd([[x, 1], [1, x]]) using branch", "branch does not fit", "psd")
}

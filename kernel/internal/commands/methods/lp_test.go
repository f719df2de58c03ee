package methods_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestLinearPrograms(t *testing.T) {
	commandtest.Run(t, `
var a, b in [0, inf]
r = maximize 3a + 5b subject to a <= 4, 2b <= 12, 3a + 2b <= 18 using lp
assert r.status == "optimal" and r.bound == 36 and r.duals == [0, 1.5, 1] and verify(r)
r = maximize a + b subject to a - b <= 1 using lp
assert r.status == "unbounded" and verify(r)
r = minimize a subject to a + b <= 1, a + b >= 2 using lp
assert r.status == "infeasible" and verify(r)

var u, v
r = minimize u/3 + v/7 subject to u/3 + v/7 >= 0.1, u - v <= 5 using lp
assert r.status == "optimal" and r.bound <= 0.1 and approx(r.value, 0.1) and verify(r)`)
	commandtest.Fails(t, "var k in 0..3\nminimize k using lp", "lp does not fit", "k takes whole values only")
}

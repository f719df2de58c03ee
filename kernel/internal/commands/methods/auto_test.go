package methods_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestSPHAOptions(t *testing.T) {
	commandtest.Run(t, `
var z
r = minimize (z - 0.5)^2 + 3 subject to z^2 >= 1 using spha(type = "B", theta = 0.9)
assert r.status == "optimal" and approx(r[z], 1) and verify(r)
show(plot(r))`)
	commandtest.Fails(t, "var z\nminimize z^2 using spha(type = \"C\")", `"A" or "B"`)
	commandtest.Fails(t, "var z\nminimize sin(z) using spha", "sin(z) is not a polynomial", "branch")
}

func TestAutoPicksByKind(t *testing.T) {
	commandtest.Run(t, `
var x[3], t
settled(r, method, value) = r.status == "optimal" and r.method == method and approx(r.value, value) and verify(r)
assert settled((minimize sum(x) subject to x >= [1, 2, 3]), "lp", 6)
assert settled((minimize norm(x - [1, 2, 3], 1) subject to sum(x) == 0), "lp", 6)
assert settled((minimize x'*x subject to sum(x) == 3), "local", 3)
assert settled((minimize t subject to psd(t*eye(2) - [[2, 1], [1, 2]])), "sdp", 3)
assert settled((maximize sum(x) subject to hyperbolic(1 - x'*x)), "homotopy", sqrt(3))
var v[6]
Q = randn(6, 6)
assert settled((minimize v'*(Q + Q')*v subject to v'*v <= 1), "moment", min(eigvals(Q + Q')))
var s[30] in {-1, 1}
r = minimize sum(s[i]*s[mod(i, 29) + 1] for i in 1..29) + s[1]*s[30]
assert r.status == "optimal" and r.value == -28 and verify(r)`)
}

// The parts' values cancel, so each must be proved far more closely than tol.
func TestAutoSplitsIndependentParts(t *testing.T) {
	commandtest.Run(t, `
var u[40] in [-5, 5]
r = maximize -sum(u.^4 - 16u.^2 + 5u)/2 - 40*39.16616570377141
assert r.status == "optimal" and approx(r.value, 0) and approx(r[u], -2.903534ones(40)) and verify(r)`)
}

func TestAutoProvesUnboundedness(t *testing.T) {
	commandtest.Run(t, `
var x, y
var k in 0..inf
for r in [(minimize x^3), (maximize x*y subject to x == 2y), (minimize x subject to x^2 >= 1), (minimize y^2 - k^2),
          (maximize log(x)), (minimize x + y^2), (minimize sin(y) - exp(x) subject to y <= x)]
    assert r.status == "unbounded" and verify(r)
end`)
}

func TestAutoNamesTheConflict(t *testing.T) {
	commandtest.Run(t, `
var x, y, z
r = minimize z subject to z >= x, x^2 + y^2 <= 1, y <= 7, x + y >= 3, z <= 9
assert r.status == "infeasible" and verify(r)
assert r.note == "These 2 constraints conflict: x^2 + y^2 <= 1; x + y >= 3."`)
}

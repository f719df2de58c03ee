package methods_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestSDPInTheLanguage(t *testing.T) {
	commandtest.Run(t, `
var x, y
r = maximize 3x + 4y subject to psd([[1 + x, y], [y, 1 - x]]), x <= 2 using sdp
assert r.status == "optimal" and verify(r)
assert approx(r[[x, y]], [0.6, 0.8]) and approx(r.duals, [-5, 0])
for kind in ["region", "convergence", "spectrum"]
    show(plot(r, kind = kind))
end`)
	commandtest.Fails(t, "var x\nminimize x^2 subject to psd([[x, 1], [1, x]]) using sdp", "x^2 is not linear")
}

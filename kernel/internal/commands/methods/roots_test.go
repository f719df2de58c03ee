package methods_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

// The roots lie between poles, and every descent runs off to infinity.
func TestSolveCallsOnRoots(t *testing.T) {
	commandtest.Run(t, `
var x, y
between = [1/(x - 300) + 1/(x - 301) == 0, 1/(y - x^2) + 1/(y - x^2 - 1) == 0]
assert (solve(between) using newton).status == "unknown"
r = solve(between)
assert r.status == "solved" and r.method == "continuation" and approx(r.point, [300.5, 90300.75]) and verify(r)`)
}

func TestRootsAndFollowRefuseWhatTheyCannotDo(t *testing.T) {
	for code, want := range map[string]string{
		"roots([x^2 == 1]) using continuation(start = solve(x^2 == 4))":          "start must be a result of roots",
		"roots([x^2 == 1, y == 1]) using continuation(start = roots([x^2 - 4]))": "start has 1 equation in 1 unknown",
		"roots([sin(x)])":              "x needs a lower and an upper bound",
		"follow([x^2 == y], y)":        "the parameter needs a range",
		"follow([x == 1], p)":          "the equations do not mention p",
		"follow([x == p*exp(x)], p)":   "x needs a lower and an upper bound",
		"follow([x == p, x == 2p], p)": "as many equations as unknowns",
	} {
		commandtest.Fails(t, "var x, y\nvar p in [0, 1]\n"+code, want)
	}
}

func TestEveryPictureOfRootsAndCurvesIsDrawn(t *testing.T) {
	commandtest.Run(t, `
var s[2] in [-3, 3]
r = roots([sin(s[1]) == s[2]^2/9, cos(s[1]*s[2]) == 0.3])
d = follow([s[2]*s[1] - s[1]^3], s[2])
assert len(d.crossings) == 1 and len(d.unstable) == len(d.path)
for figure in [plot(r), plot(r, "boxes"), plot(r, "roots"), plot(d), plot(d, "stability")]
    save(figure, "picture.svg")
end`)
}

package maths_test

import (
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

const proved = `proved(r, value) = r.status == "optimal" and approx(r.value, value) and verify(r)` + "\n"

func TestPowersHaveTheirValueOnNumbers(t *testing.T) {
	commandtest.Run(t, proved+`
		var k in 0..5; var p in [1, 2]
		assert proved((minimize k^p + k), 0)
		var k in -3..5; var y in [0.5, 3.5]
		assert proved((minimize (-2)^k), -32) and proved((minimize (-2)^y), -8)
		var x in [-3, 3]; var k in 0..4
		assert proved((minimize x^k + x^2 + k), -15)
		var x in [0, 2]
		assert proved((maximize 0^x - x), 1) and proved((minimize x^x using branch), exp(-exp(-1)))
		var a, b in [0, 5]
		ts = 0..4
		assert proved((minimize sum((a*ts.^b - 2ts.^1.5).^2)), 0)
		var z
		assert (solve(2^z == 0) using auto(time = 0.2)).status != "solved"
		assert approx(log10(1e-320), -320) and approx(1e-320^0.3/1e-96, 1, 1e-5) and isfinite(cosh(710))
		assert string(2^x, " ", x^y^2, " ", (-2)^(x + 1)) == "2^x x^(y^2) (-2)^(x + 1)"`)
}

func TestPolesAreUnbounded(t *testing.T) {
	commandtest.Run(t, proved+`
		var x, y in [-1, 1]; var k in -2..2
		for f in [1/x, 1/(3x - 1), -1/(2x^2 - 1)^2, log(abs(x - 1/3)), tan(2x), 1/(x*y - 0.3), -1/(x^2 + y^2), x^k, 1/x - 1/x^2]
			r = minimize f
			assert r.status == "unbounded" and verify(r), string(f)
		end
		r = minimize 1/(x - y) subject to x + y == 1
		assert r.status == "unbounded" and verify(r)
		assert proved((minimize 1/x subject to x^2 >= 0.01), -10) and proved((minimize 1/x subject to x >= 0), 1)
		assert proved((minimize 1/k), -1) and proved((minimize 1/(k - 0.5)), -2) and proved((minimize 1/x^2), 1)
		assert (minimize -sin(x)/x using branch(nodes = 50)).status != "unbounded"`)
}

func TestJumpsLeadToNoFalseClaim(t *testing.T) {
	commandtest.Run(t, proved+`
		var x, y in [0, 10]; var n in 0..1000; var z
		assert proved((minimize floor(x) subject to x >= 1), 1) and proved((maximize ceil(x/2) subject to x <= 4), 2)
		assert proved((minimize sign(x - 1) subject to x >= 1), 0)
		assert proved((minimize (x - 2.3)^2 + floor(x)), 1.09) and proved((minimize z^2 - 3floor(z)), -2)
		assert proved((maximize n subject to floor(n/3) <= 20, n - 7floor(n/7) == 0), 56)
		r = minimize floor(x) + floor(y) subject to x + y >= 2 using branch(nodes = 200)
		assert r.value == 1 and r.bound <= 1
		assert solve(floor(z) + z == 4.5)[z] == 2.5 and solve(floor(z) == 0.5).status == "infeasible"
		var x, y in [-2, 2]
		assert proved((minimize x subject to x^2 + y^2 <= 1, -1 <= atan2(y, x) <= 2), cos(2))`)
}

func TestLogicHoldsInAnyUnits(t *testing.T) {
	commandtest.Run(t, proved+`
		var b in {0, 1}
		for u in [1e-10, 1, 1e10]
			var x, y in [0, 10u]
			assert proved((maximize x/u + 3b subject to implies(b, 1e-9x/u <= 6e-9)), 10)
			assert proved((maximize x/u - 3b subject to implies(b == 0, x <= 8u)), 8)
			assert proved((maximize (x + 2y)/u subject to sos1([x, y])), 20)
			assert proved((minimize piecewise(x, u*[0, 1, 2, 3, 4], [3, 1, 2, 0.5, 4])), 0.5)
		end
		assert sos1([0, 2, 0]) and not sos2([1, 0, 1]) and complements(0, 3) and not complements(-1, 0) and implies(0, false)
		assert proved((maximize b subject to implies(b, false)), 0)`)
}

func TestLogicIsShownAsWritten(t *testing.T) {
	shown := commandtest.Run(t, "var x, y; var b in {0, 1}\nprint(implies(1 - b, [x <= 1, sos1([x, y])]))")
	if want := "implies(1 - b, [x <= 1, sos1([x, y])])"; !strings.Contains(shown, want) {
		t.Errorf("got %s, want %s", shown, want)
	}
}

func TestMistakesInLogic(t *testing.T) {
	for code, want := range map[string]string{
		"implies(x, x <= 1)":                          "a binary variable",
		"implies(2b, x <= 1)":                         "a binary variable",
		"implies(x >= 1, b == 0)":                     "a binary variable",
		"implies(b, x)":                               "a constraint with",
		"implies(b, psd([[x]]))":                      "a constraint with",
		`complements(x, "a")`:                         "a number or an expression",
		"piecewise(x, [0, 1], [1])":                   "2 breakpoints but 1 values",
		"piecewise(x, [], [])":                        "at least two",
		"piecewise(x, [0, 1, 1], 1..3)":               "must rise",
		"piecewise(2, [0, 1], [1, 2])":                "outside the breakpoints",
		"minimize x subject to sos1([x, b]) using lp": "does not fit",
	} {
		commandtest.Fails(t, "var x; var b in {0, 1}\n"+code, want)
	}
}

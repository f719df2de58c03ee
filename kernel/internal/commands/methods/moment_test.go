package methods_test

import (
	"fmt"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

// A knownAnswer is a solve in x, y, z and w, and what must hold of its result r.
type knownAnswer struct{ name, solve, holds string }

func checkKnownAnswers(t *testing.T, method string, answers []knownAnswer) {
	for _, a := range answers {
		t.Run(a.name, func(t *testing.T) {
			commandtest.Run(t, fmt.Sprintf(`var x, y, z, w
is(r, value, count) = r.status == "optimal" and approx(r.value, value) and len(r.points) == count
solved(r, value, count) = r.status == "solved" and approx(r.value, value) and len(r.points) == count
r = %s using %s
assert %s
assert r.status == "unknown" or verify(r)`, a.solve, method, a.holds))
		})
	}
}

// The objectives are multiplied out where their form alone would give the bound.
func TestMomentProvesWhatIsKnown(t *testing.T) {
	const infeasible = `r.status == "infeasible"`
	checkKnownAnswers(t, "moment", []knownAnswer{
		{"Himmelblau", "minimize expand((x^2 + y - 11)^2 + (x + y^2 - 7)^2)", "is(r, 0, 4)"},
		{"Himmelblau as squares", "minimize (x^2 + y - 11)^2 + (x + y^2 - 7)^2", "is(r, 0, 4)"},
		{"Chebyshev", "minimize 512x^10 - 1280x^8 + 1120x^6 - 400x^4 + 50x^2 - 1", "is(r, -1, 5)"},
		{"Goldstein and Price", "minimize (1 + (x + y + 1)^2*(19 - 14x + 3x^2 - 14y + 6x*y + 3y^2))*" +
			"(30 + (2x - 3y)^2*(18 - 32x + 12x^2 + 48y - 36x*y + 27y^2)) subject to -2 <= [x, y] <= 2", "is(r, 3, 1)"},
		{"Robinson", "minimize x^6 + y^6 + 1 - (x^4*y^2 + x^2*y^4 + x^4 + x^2 + y^4 + y^2) + 3x^2*y^2 subject to x^2 + y^2 <= 4",
			"is(r, 0, 8)"},
		{"Motzkin", "minimize x^4*y^2 + x^2*y^4 - 3x^2*y^2 + 1", "is(r, 0, 4)"},
		{"degenerate", "minimize expand((x - 1)^4 + (y + 2)^4)", "is(r, 0, 1)"},
		{"tiny", "minimize 1e16x^4 - 2e8x^2", "is(r, -1, 2)"},
		{"huge box", "minimize x^4 - 2x^2 + y^2 - x*y/1e9 subject to -1e5 <= [x, y] <= 1e5", "is(r, -1, 2)"},
		{"far out", "minimize expand((x - 1000)^2*(x - 4000)^2/1e9 + x/1000)", "is(r, 0.99997222, 1)"},
		{"polytope", "maximize x^4 + y^4 subject to x + y <= 1, x - y <= 1, y - x <= 1, x + y >= -1", "is(r, 1, 4)"},
		{"tilted ellipse", "maximize (x - y)^4 subject to x^2 + 1.5x*y + y^2 <= 1", "is(r, 64, 2)"},
		{"orthant", "minimize x^3 + y^3 - 3x*y subject to x >= 0, y >= 0", "is(r, -1, 1)"},
		{"hyperbola", "minimize x^2 + y^2 subject to x*y == 1", "is(r, 2, 2)"},
		{"sphere", "minimize x*y*z subject to x^2 + y^2 + z^2 == 3", "is(r, -1, 4)"},
		{"cusp", "minimize x subject to x^3 >= y^2", "is(r, 0, 1)"},
		{"circle of minimisers", "minimize expand((x^2 + y^2 - 1)^2)", `r.status == "optimal" and approx(r.value, 0)`},
		{"matrix inequality", "maximize x*y subject to psd([[1, x, y], [x, 1, 0], [y, 0, 1]])", "is(r, 0.5, 2)"},
		{"flat at the top", "minimize expand((x - y)^4 + (x + y - 1)^2)", `r.status == "optimal" and approx(r.value, 0)`},
		{"Powell", "minimize expand((x + 10y)^2 + 5(z - w)^2 + (y - 2z)^4 + 10(x - w)^4)", `r.status == "optimal" and approx(r.value, 0)`},
		{"Goldstein and Price, free", "minimize (1 + (x + y + 1)^2*(19 - 14x + 3x^2 - 14y + 6x*y + 3y^2))*" +
			"(30 + (2x - 3y)^2*(18 - 32x + 12x^2 + 48y - 36x*y + 27y^2))", "is(r, 3, 1)"},
		{"conflict within the tolerance", "minimize x subject to (x - y)^2 + 1e-8 <= 0, -1 <= [x, y] <= 1", infeasible},
		{"unbounded", "minimize x^3 + y^2", `r.status == "unbounded"`},
		{"all solutions", "solve([x^2 + y + z == 1, x + y^2 + z == 1, x + y + z^2 == 1])", "solved(r, 0, 5)"},
		{"solutions far apart", "solve([(x - 1)*(x - 10000) == 0])", "solved(r, 0, 2)"},
		{"only complex solutions", "solve([x*y == 1, x + y == 0])", infeasible},
		{"contradiction", "solve([x + y == 1, x + y == 2])", infeasible},
		{"infeasible under a high cost", "minimize x^6 - x subject to x^2 - x*y + y^2 + 1 <= 0", infeasible},
		{"a point by rounding", "minimize x + y subject to x >= 0.1, y >= 0.2, x + y <= 0.3", "is(r, 0.3, 1)"},
		{"conflict by rounding", "solve([x^2 == 2, x == sqrt(2)])", "solved(r, 0, 1)"},
	})
}

func TestMomentTakesASumOfSquaresAsACone(t *testing.T) {
	commandtest.Run(t, `var x, y in [-2, 2]
r = maximize x^2 + 2x*y - y^2 subject to (x^2 - y^2)^2 + (2x*y)^2 <= 4 using moment(order = 1)
assert r.status == "optimal" and approx(r.value, sqrt(8)) and verify(r)`)
}

// With only a constant multiplier for the ball, every order gives the same gap.
func TestSparseRelaxationsConverge(t *testing.T) {
	commandtest.Run(t, `var v[14]
f = sum(100(v[i] - v[i-1]^2)^2 + (1 - v[i])^2 for i in 2..14)
r = minimize f subject to v'*v <= 1 using moment
assert r.status == "optimal" and verify(r) and max(r.path.moments) < 1000
assert approx(r.value, (minimize f subject to v'*v <= 1 using local).value)`)
}

func TestSparsityCanBeChosen(t *testing.T) {
	commandtest.Run(t, `var v[6]
function moments(method)
    r = minimize sum(v.^4) + sum(v[i-1]*v[i] for i in 2..6) + v[1] using method(order = 2)
    assert verify(r)
    return r.path.moments[1]
end
sizes = [moments(m) for m in [moment(terms = true), moment(terms = false), moment(cliques = [v[1..4]]), moment(cliques = false)]]
assert sizes[1] < sizes[2] and sizes[2] < sizes[3] and sizes[3] < sizes[4] and sizes[4] == 209`)
	commandtest.Fails(t, "var a, b\nminimize a^2 using moment(cliques = [[a, b]])", "the problem's variables")
}

func TestMomentAndSaddleInAnyUnits(t *testing.T) {
	commandtest.Run(t, `for (f, g, u) in [[1e-12, 1e9, 1], [1e12, 1e-12, 1e-7], [1e-6, 1, 1e12], [1e5, 1e-5, 1e-12]]
    var a, b
    x, y = [a/u, b*u]
    r = minimize f*(x^4 - 3x^2 + x*y) subject to g*(x^2 + y^2) <= g, g*x >= 0 using moment
    assert r.status == "optimal" and verify(r) and approx(r[[x, y]], [0.94200, -0.33561], 1e-4)
    r = minimize f*x subject to g*(x^2 + y^2) <= g, g*x*y >= 0.6g using moment
    assert r.status == "infeasible" and verify(r)
    r = saddle(f*(x^2 + x*y - y^2 + y), a, b) subject to g*x^2 <= g, g*y^2 <= g
    assert r.status == "solved" and verify(r) and approx(r[[x, y]], [-0.2, 0.4]) and approx(r.value/f, 0.2)
    r = saddle(f*(x - y)^2, a, b) subject to g*x^2 <= g, g*y^2 <= g
    assert r.status == "infeasible" and verify(r)
end`)
}

// In floating point, k = -3 misses the first equation by an ulp.
func TestRoundingExcludesNoWholeValue(t *testing.T) {
	commandtest.Run(t, `var k in -5..5
var x in [0, 1]
r = minimize k subject to -3k + 0.2(k + 1.3) == 8.66 using moment
assert r.status == "optimal" and r[k] == -3 and verify(r)
r = minimize x - k subject to 0.1k <= 0.3 using moment
assert r.status == "optimal" and r[k] == 3 and verify(r)`)
}

func TestSaddleProvesWhatIsKnown(t *testing.T) {
	const none = `r.status == "infeasible"`
	answers := []knownAnswer{
		{"bilinear", "saddle((x - 1)*(y - 2), x, y)", `solved(r, 0, 1) and r.note == ""`},
		{"four wells", "saddle((x^2 - 1)^2 - (y^2 - 4)^2, x, y)", "solved(r, 0, 4)"},
		{"isolated among all replies", "saddle((x^2 - 1)*y, x, y) subject to -2 <= x <= 2, -1 <= y <= 1",
			`solved(r, 0, 2) and r.note == ""`},
		{"singular", "saddle(x - y^2, [x, z], y) subject to x^3 >= z^2, x <= 1, -1 <= y <= 1", "solved(r, 0, 1)"},
		{"singular, and none", "saddle(x*y, x, y) subject to (x^2 - 1)^2 <= 0, y^2 == 1", none},
		{"no critical point", "saddle(x + y, x, y)", none},
		{"critical, but not attained", "saddle(x^3 - 3x - y^2, x, y)", none},
		{"pennies", "saddle(x*y, x, y) subject to x^2 == 1, y^2 == 1", none},
		{"rounded constraints", "saddle((x - y)^2 + (z - w)^2, [x, z], [y, w]) subject to (x - 0.1)^2 + z^2/3 <= 1, y^2 + w^2 <= 1", none},
		{"empty set", "saddle(x*y, [x, z], y) subject to x^2 + z^2 <= 1, x*z >= 1", none},
	}
	t.Run("shortcuts", func(t *testing.T) { checkKnownAnswers(t, "moment", answers) })
	t.Run("paper", func(t *testing.T) { checkKnownAnswers(t, "moment(shortcuts = false)", answers) })
}

// Examples 6.1 (ii) and 6.2 (i) of Nie, Yang and Zhou take them two iterations each. In 6.3 (ii) no moment matrix is flat.
func TestPapersLoopAlone(t *testing.T) {
	commandtest.Run(t, `var x[3], y[3]
F = x[1]^3 + x[2]^3 - x[3]^3 - y[1]^3 - y[2]^3 + y[3]^3 +
    x[3]*y[1]*y[2]*(y[1] + y[2]) + x[2]*y[1]*y[3]*(y[1] + y[3]) + x[1]*y[2]*y[3]*(y[2] + y[3])
r = saddle(F, x, y) subject to sum(x) == 1, x >= 0, sum(y) == 1, y >= 0 using moment(shortcuts = false)
assert r.status == "solved" and r.iterations == 2 and approx(r[concat(x, y)], [0, 0, 1, 0, 0, 1]) and verify(r)
var s[2], t[2] in [0, 1]
r = saddle((sum(s) + sum(t) + 1)^2 - 4(s[1]*s[2] + s[2]*t[1] + t[1]*t[2] + t[2] + s[1]), s, t) using moment(shortcuts = false)
assert r.status == "solved" and r.iterations == 2 and approx(r.value, 4) and verify(r)
F = y'*y - x'*x + sum(x[i]*y[j] - x[j]*y[i] for i in 1..3 for j in i+1..3)
r = saddle(F, x, y) subject to x.^2 <= 1, y.^2 <= 1 using moment(shortcuts = false)
assert r.status == "solved" and approx(r.value, 0) and verify(r)`)
}

func TestSaddleOfALagrangian(t *testing.T) {
	checkKnownAnswers(t, "auto", []knownAnswer{
		{"an inequality", "saddle(x^2 + y*(1 - 3x), x, y) subject to y >= 0", "solved(r, 1/9, 1) and approx(r[y], 2/9)"},
		{"an equation", "saddle(x^2 + z^2 + y*(x + 3z - 1), [x, z], y)", "solved(r, 0.1, 1) and approx(r[y], -0.2)"},
		{"a disc", "saddle(x + z + y*(x^2 + z^2 - 1), [x, z], y) subject to y >= 0", "solved(r, -sqrt(2), 1)"},
		{"a circle", "saddle(x + z + y*(x^2 + z^2 - 1), [x, z], y)", "solved(r, -sqrt(2), 1)"},
		{"linear", "saddle(x + z + y*(1 - 3x - z) + w*(1 - x - 7z), [x, z], [y, w]) subject to [x, y, z, w] >= 0", "solved(r, 0.4, 1)"},
		{"bilinear", "saddle((3x - 1)*(7y - 1), x, y)", "solved(r, 0, 1)"},
	})
}

func TestWithoutASaddlePointTheValuesDiffer(t *testing.T) {
	commandtest.Run(t, `var a, b in [0, 1]
r = saddle((a - b)^2, a, b)
assert r.status == "infeasible" and approx([r.minimax, r.maximin], [0.25, 0]) and verify(r)
r = saddle((a - 0.5)^2 + 1 - b^2, a, b)
assert r.minimax == r.value and r.maximin == r.value`)
}

func TestSaddleOfAMatrixGame(t *testing.T) {
	commandtest.Run(t, `var p[22], q[22]
A = randn(22, 22)
r = saddle(p'*A*q, p, q) subject to sum(p) == 1, sum(q) == 1, p >= 0, q >= 0
assert r.status == "solved" and approx(max(A'*r[p]), min(A*r[q])) and verify(r)`)
}

func TestSaddleRefuses(t *testing.T) {
	for code, want := range map[string]string{
		"saddle(x*y, x, y) subject to x + y <= 1": "mixes x and y",
		"saddle(sin(x)*y, x, y)":                  "sin(x) is not a polynomial",
		"saddle(x*y*z, x, y)":                     "neither minimises nor maximises over z",
		"saddle(x*y, x, [x, y])":                  "both minimise and maximise over x",
		"saddle(x*k, x, k)":                       "k takes whole values",
	} {
		commandtest.Fails(t, "var x, y, z\nvar k in 0..3\n"+code, want)
	}
}

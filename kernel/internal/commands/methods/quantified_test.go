package methods_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

const quantifiedPrelude = `var x, y, t, c[3], p[2], q[2]
var u, a, b in [0, 1]
var k in -10..10
is(r, value) = r.status == "optimal" and approx(r.value, value, 2e-6) and verify(r)
has(r, status) = r.status == status and verify(r)
exact(r) = r.exact and verify(r)
`

func checkQuantified(t *testing.T, claims map[string]string) {
	for name, claim := range claims {
		t.Run(name, func(t *testing.T) { commandtest.Run(t, quantifiedPrelude+claim) })
	}
}

func TestSumsOfSquares(t *testing.T) {
	const motzkin = "(x^4*y^2 + x^2*y^4 - 3x^2*y^2 + 1 - t)"
	checkQuantified(t, map[string]string{
		"Motzkin":            `assert has((maximize t subject to sos(` + motzkin + `, [x, y])), "infeasible")`,
		"with a denominator": `assert is((maximize t subject to sos((1 + x^2 + y^2)*` + motzkin + `, [x, y]) using sdp), 0)`,
		"odd degree":         `assert has(solve(sos(x^3 + 1, x)), "infeasible")`,
		"unbounded":          `assert has((maximize t subject to sos(t*x^2 + x + 1, x)), "unbounded")`,
		"irrational zeros":   `assert exact(solve(sos(expand((x^2 - 2)^2*(x^2 + 1)), x)))`,
		"a curve of zeros":   `assert exact(solve(sos(expand((x - y)^2*(x^2 + y^2 + 1) + (x - y)^2*(x*y - 1)^2), [x, y])))`,
		"rounded data":       `assert has(solve(sos(expand((x/7 + sqrt(2)*y)^2), [x, y])), "solved")`,
		"a free multiplier":  `assert is((maximize t subject to sos(x*y^3 - t - (c'*[1, x^2, y^2] + p[1]*x*y)*(1 - x^2 - y^2), [x, y])), -sqrt(27)/16)`,
		"flat at the top": `r = maximize t subject to sos((x - y)^4 + (x + y - 1)^2 + 3 - t, [x, y])
assert is(r, 3) and r.exact and approx(subs(sum(squares(r).^2), [x, y], [3, 1]), 25, 1e-5)`,
		"a whole variable":   `assert is((maximize k subject to sos(x^4 - 3x^2 + 1 - k, x)), -2)`,
		"a curved objective": `assert is((minimize (t - 1)^2 subject to sos(x^4 - 3x^2 + 1 - t, x)), 2.25^2)`,
		"a polynomial answer": `V = c'*monomials([x, y], 2)
r = minimize c[1] + c[3] subject to sos(V - x^2 - y^2, [x, y]), falls: sos(-grad(V, [x, y])'*[y - x^3, -x - y], [x, y])
assert is(r, 2) and r.exact and subs(r[V], [x, y], [1, 2]) == 5
assert approx(subs(sum(squares(r, "falls").^2), [x, y], [1, 2]), 10)`,
	})
}

func TestConstraintsForAll(t *testing.T) {
	checkQuantified(t, map[string]string{
		"a line to the exponential": `r = minimize t subject to forall(u, abs(exp(u) - c[1] - c[2]*u) <= t)
assert is(r, 0.10593342) and r.exact and approx(sort(r.worst), [0, log(exp(1) - 1), 1], 1e-5)`,
		"a ball":           `assert is((maximize sum(q) subject to forall(p, p'*q <= 1, where = p'*p <= 1)), sqrt(2))`,
		"a circle":         `assert is((maximize sum(q) subject to forall(p, p'*q <= 1), p'*p == 1), sqrt(2))`,
		"the whole plane":  `assert is((maximize t subject to forall(p, sum(p.^6) - 3prod(p) >= t)), -sqrt(2))`,
		"no room at 0":     `assert is((minimize t subject to forall(u, sin(u) <= t*u)), 1)`,
		"an identity":      `assert approx(solve(forall(u, c'*[1, u, u^2] == (u + 1)^2))[c], [1, 2, 1])`,
		"a matrix":         `assert is((minimize t subject to forall(u, psd(t*eye(2) - [[0, sin(3u)], [sin(3u), 0]]))), 1)`,
		"whole scenarios":  `assert is((minimize t subject to forall(k, sin(k) <= t)), sin(8))`,
		"nested":           `assert is((minimize t subject to forall(a, forall(b, exp(a - b) <= t))), exp(1))`,
		"a domain":         `assert is((minimize t subject to forall(u, sqrt(t - u) >= 0.5)), 1.25)`,
		"with squares":     `assert is((minimize c[1] subject to forall(u, exp(u) <= t), sos(x^2 - 2t*x + c[1], x)), exp(2))`,
		"false":            `assert has(solve(forall(u, exp(u) >= 1 + 2u)), "infeasible")`,
		"unbounded":        `assert has((minimize t subject to forall(u, t <= u^2)), "unbounded")`,
		"minimax":          "r = minimax((a - b)^2, a, b)\nassert is(r, 0.25) and approx(r[(a - b)^2], 0.25)",
		"a moving minimum": `assert is(maximin((a - b)^2, a, b), 0)`,
	})
}

func TestQuantifiersRefuse(t *testing.T) {
	for code, want := range map[string]string{
		"minimize t subject to sos(t*c[1]*x^2, x)":                "multiplies two unknowns",
		"minimize t subject to sos(t + sin(x), x)":                "sin(x) is not a polynomial",
		"minimize t + x subject to sos(t + x^2, x)":               "ranges over x, which the problem also has as an unknown",
		"minimize t subject to forall(u, u <= t) using branch":    "methods that fit: auto, exchange",
		"minimize t subject to sos(t + x^2, x) using moment":      "methods that fit: auto, sdp",
		"minimize t subject to forall(u, u <= t, where = u <= t)": "in its set",
		"minimax(a*b, a, b) subject to a + b <= 1":                "mixes a and b",
		"saddle(a*b, a, b) subject to sos(a + x^2, x)":            "cannot handle",
		"squares(minimize t^2)":                                   "a problem with sos",
		"monomials(x, -1)":                                        "a whole number from 0 up",
		"monomials(c, 1000)":                                      "past the limit",
	} {
		commandtest.Fails(t, quantifiedPrelude+code, want)
	}
}

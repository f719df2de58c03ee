package methods_test

import (
	"fmt"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

const homotopyNames = `
waves(n) = [sin(i) for i in 1..n]
var x[50], u[2], a, b, w
var y[3] in [1, 2]
E = [[1, a, b], [a, 1, w], [b, w, 1]]
A = randn(80, 50)
`

func TestHomotopyValues(t *testing.T) {
	for _, c := range []struct{ problem, value string }{
		{"maximize waves(50)'*x subject to sum(x.^8) <= 1", "norm(waves(50), 8/7)"},
		{"maximize waves(50)'*x subject to sum(abs(x).^1.5) <= 1", "norm(waves(50), 3)"},
		{"maximize u[1] subject to sum(norm(u - focus) for focus in [[0, 0], [2, 0], [0, 0]]) <= 4", "2"},
		{"maximize a subject to psd(E)", "1"},
		{"maximize a + b + w subject to hyperbolic(expand(det(E)))", "3"},
		{"minimize a + b + w subject to hyperbolic(det(E))", "-1.5"},
		{"minimize a + b subject to psd(E), w == 0.5", "-sqrt(3)"},
		{"minimize (a-2)^2 + (b+2)^2 + (w-2)^2 subject to psd(E)", "6.75"},
		{"minimize w subject to psd(w*eye(2) - [[2, 1], [1, 3]])", "(5+sqrt(5))/2"},
		{"minimize u[1] subject to norm(u - [1e6, 1e5]) <= 0.01", "1e6-0.01"},
		{"minimize u[1] subject to norm(u) <= 1e8", "-1e8"},
		{"minimize 1e8*u[1] subject to norm(u) <= 1e-8", "-1"},
		{"minimize sum(u) subject to (1e4*u[1])^2 + (u[2]/1e4)^2 <= 1", "-1e4"},
		{"maximize u[1] subject to norm(u) <= 1, sum(u) == 1, 2sum(u) == 2", "1"},
		{"minimize norm(u) + norm(u - [1, 0]) + norm(u - [-1, 0.1])", "1 + sqrt(1.01)"},
		{"minimize norm(u - [1, 2], 3)", "0"},
		{"minimize sum(x .* log(x)) subject to sum(x) == 1", "-log(50)"},
		{"maximize sum(log(x)) subject to sum(x) <= 50", "0"},
		{"maximize sqrt(u[1] - 3) + sqrt(u[2]) subject to sum(u) <= 5", "2"},
		{"maximize 3u[1] + 2u[2] subject to sum(u) <= 4, u[1] + 3u[2] <= 6, u >= 0", "12"},
		{"minimize sum(u) subject to sum(u) >= 1", "1"},
		{"minimize u[2] - u[1] subject to u[2] >= u[1]^2", "-0.25"},
		{"minimize (u[1]-1)^4 + (u[2]+1)^4", "0"},
		{"minimize u[1] subject to norm(u - [1, 0]) <= 1, norm(u + [1, 0]) <= 1", "0"},
		{"minimize u[1] + u[2] subject to u[1] <= 0.5, u[1] >= 0.5, norm(u) <= 1", "0.5 - sqrt(0.75)"},
		{"minimize sum(1 ./ y) + y[1]", "3"},
		{"minimize y[1] + y[2] subject to hyperbolic(9 - y'*y)", "2"},
		{"minimize u[1] subject to hyperbolic(1 - u'*u), u[2] == 0.6", "-0.8"},
		{"minimize 3 subject to norm(u - [3, 3]) <= 1", "3"},
		{"minimize 3", "3"},
		{"minimize u[1] + abs(a) subject to norm(u - [1, 1]) <= 0", "1"},
		{"maximize b subject to psd([[a, b], [b, w]]), a + w/1000 <= 1e4", "5000sqrt(1000)"},
	} {
		t.Run(c.problem, func(t *testing.T) {
			const code = "r = %s using homotopy\nassert r.status == \"optimal\"\nassert approx(r.value, %s) and verify(r)"
			commandtest.Run(t, homotopyNames+fmt.Sprintf(code, c.problem, c.value))
		})
	}
}

func TestHomotopyStatuses(t *testing.T) {
	for status, problems := range map[string][]string{
		"optimal": {
			"maximize a + w subject to log(exp(a + b) + exp(a - 2b) + exp(b - 3a)) <= 2, psd([[1, w], [w, 1]])",
			"maximize waves(50)'*x subject to norm(x) <= 1, sum(x) == 1",
			"minimize sum((x - waves(50)).^2) + exp(x[1])",
			"maximize waves(50)'*x subject to log(sum(exp(concat(A*x, -A*x)))) <= 7",
			"minimize sum((A*x - waves(80)).^2) + 3norm(x, 1)",
			"minimize max(abs(A*x - waves(80)))",
			"maximize waves(50)'*x subject to x'*(A'*A)*x <= 1",
		},
		"infeasible": {
			"minimize u[1] subject to norm(u - [3, 0]) <= 1, norm(u + [3, 0]) <= 1",
			"minimize u[1] subject to norm(u - [1, 1]) <= 1, norm(u + [0.5, 0.5]) <= 1",
			"minimize u[1] subject to sum(u) <= 1, sum(u) >= 2",
			"minimize a subject to psd(E), a + b + w <= -2",
			"minimize u[1] subject to hyperbolic(1 - u'*u), sum(u) == 2",
			"minimize u[1] subject to sum(u) == 1, sum(u) == 2",
			"minimize u[1] subject to norm(u - [1, 0]) + norm(u + [1, 0]) <= 1.9",
			"minimize u[1] subject to exp(u[1]) + exp(u[2]) + exp(-sum(u)) <= 2.9",
			"minimize a subject to psd([[a, 1], [1, -a]])",
		},
		"unbounded": {
			"minimize a + b subject to log(exp(a) + 2exp(a + 2b)) <= 1",
			"maximize u[2] subject to u[2] >= u[1]^2",
			"maximize u[1] subject to sum(u) <= 1",
			"maximize a + w subject to norm([a, b]) <= w",
			"maximize b subject to psd([[a, b], [b, w]])",
			"maximize u[1] subject to hyperbolic((1 + u[1])^2 - u[2]^2)",
			"minimize sum(u) subject to exp(u[1]) + exp(u[2]) <= 4",
			"maximize log(a)",
			"maximize a subject to a + 3b == 1",
		},
		"feasible": {"maximize b subject to psd([[1, b], [b, w]])"}, // unbounded, but along no ray
	} {
		for _, problem := range problems {
			t.Run(problem, func(t *testing.T) {
				const code = "r = %s using homotopy\nassert r.status == %q\nassert verify(r)"
				commandtest.Run(t, homotopyNames+fmt.Sprintf(code, problem, status))
			})
		}
	}
}

func TestHomotopyRefusals(t *testing.T) {
	for problem, want := range map[string]string{
		"minimize a + sin(b) subject to a^2 + b^2 <= 1":       "sin(b)",
		"minimize a subject to a^2 + b^2 == 1":                "not recognisably convex",
		"minimize a subject to psd([[1, a*b], [a*b, 1]])":     "is not linear",
		"minimize a subject to hyperbolic(1 - a^4 - b^4)":     "not a real zero polynomial",
		"minimize a subject to hyperbolic(1 - a^2 + b^2/100)": "not a real zero polynomial",
		"minimize a subject to hyperbolic(a*b)":               "0 at the origin",
	} {
		commandtest.Fails(t, homotopyNames+problem+" using homotopy", want)
	}
}

func TestRootsInTheLanguage(t *testing.T) {
	commandtest.Run(t, `
var x, y
r = roots([(x - 1)^2*(x^2 + 4), y == 2x]) subject to x >= 0
assert r.status == "solved" and verify(r) and r.paths == 4
assert r.complex.multiplicity == [2, 1, 1] and approx(r.complex.y_im, [0, -4, 4]) and approx(r[x + y], 3)
assert len(roots([x^2 + 1]).points) == 0`)
	commandtest.Fails(t, "var x, y\nroots([x*y == 1])", "square")
}

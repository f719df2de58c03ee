package kernel_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel"
)

// sessionWith returns a session in a folder that holds the given files.
func sessionWith(t *testing.T, files map[string]string) (s *kernel.Session, write func(name, text string)) {
	dir := t.TempDir()
	write = func(name, text string) {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for name, text := range files {
		write(name, text)
	}
	return kernel.NewSession(kernel.Config{Dir: dir}), write
}

func TestNamesAreResolvedAsTheyRun(t *testing.T) {
	mustRun(t, kernel.NewSession(kernel.Config{}), `
		n = 5
		function shadow(early)
			if early; n = 1; end
			n += 1
			return n
		end
		assert [shadow(false), shadow(true), shadow(false), n] == [6, 2, 6, 5]

		function later()
			f = () -> k
			k = 1; first = f(); k = 2
			return [first, f(), f]
		end
		a = later(); later()
		assert a[1..2] == [1, 2] and a[3]() == 2

		fs = [() -> [i, j, [j for j in [9]]] for i in 1..2 for j in i..2]
		assert [f() for f in fs] == [[1, 1, [9]], [1, 2, [9]], [2, 2, [9]]]
		v = [3, 1, 2]
		assert v[map(i -> end - i, [0, 2])] == [2, 3] and v[v[end]] == 1
		depth(k, base = n + k) = base if k == 0 else sum(depth(k - 1) for i in 1..2)
		assert depth(3) == 40`)
}

func TestInclude(t *testing.T) {
	s, write := sessionWith(t, map[string]string{
		"lib/a.nadir": "include(\"b.nadir\")\ntwice(x) = 2x*scale", "lib/b.nadir": "scale = 1",
		"local.nadir": "m = n + 1\nvar w in [0, m]", "loop.nadir": `include("loop.nadir")`, "bad.nadir": "\ny = [1][2]",
		"book.ipynb": `{"cells": [{"cell_type": "markdown", "source": "no"}, {"cell_type": "code", "source": ["a = 1\n", "b = a + 1"]}]}`,
	})
	const sweeps = `runs = sweep(inside, n = 1..2) using cores(folder = "rows")` + "\n"
	mustRun(t, s, `
		include("lib/a.nadir"); include("book.ipynb")
		assert twice(b) == 4
		function inside(n)
			include("local.nadir")
			return m + upper(w)
		end
		assert inside(1) == 4 and "m" not in vars().name
		`+sweeps+`assert runs.value == [4, 6]`)
	write("local.nadir", "m = n + 10\nvar w in [0, m]")
	mustRun(t, s, sweeps+"assert runs.value == [22, 24]")
	for code, want := range map[string]string{
		`include("loop.nadir")`: "includes itself", `include("bad.nadir")`: "bad.nadir:2:5", `include("none")`: "no such file",
		`map(include, ["lib/b.nadir"])`: "by that name",
	} {
		if e := failure(t, s.Execute(t.Context(), "cell", code, discard{}), "Error"); !strings.Contains(e.Report, want) {
			t.Errorf("%s: %v", code, e)
		}
	}
}

func TestMethodsOfTheUser(t *testing.T) {
	s, _ := sessionWith(t, nil)
	mustRun(t, s, `
		function climb(task, offer, steps = 200)
			x = task.start
			for k in 1..steps
				y = x + randn(task.random, len(x))/k
				if offer(y) > offer(x); x = y; end
			end
		end
		mine = method(climb, "climb")
		var a, b in [-2, 2]
		p = problem(a + b, goal = "maximize") subject to a^2 + b^2 <= 2
		r = optimize(p) using mine(seed = 4)
		assert r.status == "feasible" and r.method == "climb" and 1.5 < r.value <= 2 and r.iterations == 400 == len(r.path)
		assert (optimize(p) using mine(seed = 4)).point == r.point and (optimize(p) using mine(steps = 3)).iterations == 6
		assert (optimize(p) using mine(start = r, steps = 1)).value >= r.value
		show(plot(r), plot([r, optimize(p)]))
		runs = sweep((m, seed) -> (optimize(p) using m(seed = seed)), m = [mine, local], seed = 1..2) using cores(folder = "rows")
		assert runs.status == ["feasible", "feasible", "optimal", "optimal"]

		liar = method((task, offer) -> offer([2, 2]), "liar")
		assert (optimize(p) using liar).status == "unknown"
		function endless(task, offer)
			assert task.value([1, 2]) == 3 and task.gradient([0, 0]) == [1, 1] and task.violation([1, 2]) == 3
			offer(optimize(task) using local)
			while true; end
		end
		r = optimize(p) using method(endless, "endless")(time = 0.5)
		assert r.stopped == "time" and r.seconds >= 0.5
		assert (solve(a^2 == 1) using method((task, offer) -> offer({"a": -1}), "guess")).status == "solved"`)
	e := failure(t, s.Execute(t.Context(), "cell", `optimize(p) using method((task, offer) -> offer([1]), "short")`, discard{}), "Error")
	if !strings.Contains(e.Message, "point has length 1") {
		t.Error(e)
	}
}

func TestStartByName(t *testing.T) {
	mustRun(t, kernel.NewSession(kernel.Config{}), `
		told = method((task, offer) -> offer(task.start), "told")
		function begin(start)
			var u[0..2], X[2, 2], z in [-8, 10]
			return minimize sum(u) + X[2, 1] + z using told(start = start)
		end
		r = begin({"u": {0: 5, 2: 7}, "X": [[0, 0], [3, 0]]})
		assert r.point == [5, 1, 7, 3, 1] and begin(r).point == r.point and r["u"] == {0: 5, 1: 1, 2: 7}
		assert begin({"u": 2, "X[2, 1]": -4, "z": 0}).point == [2, 2, 2, -4, 0]`)
}

func TestStreams(t *testing.T) {
	mustRun(t, kernel.NewSession(kernel.Config{}), `
		s = stream(3)
		assert concat(rand(s), rand(s, 2), rand(1, seed = s)) == rand(4, seed = 3) and rand(2) == rand(2)
		assert size(randn(s, 2, 3)) == [2, 3]
		drawn = sweep(i -> rand(s, 2), i = 1..4).value
		assert len(unique(drawn)) == 1 and drawn[1] == rand(s, 2)`)
}

func TestNamesFromFiles(t *testing.T) {
	s, _ := sessionWith(t, map[string]string{"plan.lp": `Maximize
 obj: 3 make(York) + 2 make(Hull)
Subject To
 cap(York): make(York) <= 3
 cap(Hull): make(Hull) <= 3
 total: make(York) + make(Hull) <= 4
End`})
	mustRun(t, s, `
		r = optimize(read("plan.lp")) using lp
		assert r["make"] == {"York": 3, "Hull": 1} and r["make(Hull)"] == 1 and table(r, "make").index == ["York", "Hull"]
		assert dual(r, "cap") == {"York": 1, "Hull": 0} and dual(r, "total") == 2 and slack(r, "cap(Hull)") == 2`)
}

// Within its range a price predicts the optimum, and just outside it does not.
func TestSensitivityPredicts(t *testing.T) {
	mustRun(t, kernel.NewSession(kernel.Config{}), `
		var x[3] in [0, 9]
		for seed in 1..4
			A = 1 + rand(3, 3, seed = seed); b = 5 + rand(3, seed = 10 + seed); c = 1 + rand(3, seed = 20 + seed)
			best(b, c) = maximize c'*x subject to use: A*x + 1 <= b, band: 0.2 <= x[1] <= 2 using lp
			r = best(b, c); report = sensitivity(r)
			assert report.name == ["use[1]", "use[2]", "use[3]", "band", "x[1]", "x[2]", "x[3]"]
			assert approx(report.value[1..3] + report.slack[1..3], b) and approx(report.dual[4], dual(r, "band"))
			for i in 1..3, edge in [report[i].low, report[i].high]
				if isfinite(edge); assert approx(best(with(b, i, edge), c).value, r.value + report[i].dual*(edge - b[i])); end
			end
			for j in 1..3, edge in [report[4 + j].low, report[4 + j].high]
				if isfinite(edge)
					assert approx(best(b, with(c, j, edge)).value, r.value + r[x[j]]*(edge - c[j]))
					assert not approx(best(b, with(c, j, edge + sign(edge - c[j])/1000))[x], r[x])
				end
			end
		end

		var k in 0..3
		report = sensitivity(minimize 3x[1] + k subject to cover: x[1] + k >= 3.5)
		assert approx(report.dual, [3, 0, -2]) and approx(report[1].low, 3)
		report = sensitivity(minimize x[1]^2 subject to least: x[1] >= 2)
		assert approx(report.dual, [4, 0], 1e-5) and report.low == [missing, missing]`)
}

func TestConflictsByName(t *testing.T) {
	text := mustRun(t, kernel.NewSession(kernel.Config{}), `
		var x[2] in [-9, 9]
		assert (minimize x[1]).conflict == [] and (minimize x[1] subject to a: x[1] >= 1, b: 3 <= 2).conflict == ["b"]
		assert (minimize x[1] subject to ring: x'*x <= 1, x[2] >= -5, x[1] >= 2).conflict == ["ring", "x[1] >= 2"]
		minimize x[1] subject to band[i]: 3 <= x[i] <= 4 for i in 1..2, spare: x[1] <= 8, total: sum(x) <= 5 using lp`).text()
	if !strings.Contains(text, "conflict: band[1], band[2], total\n") {
		t.Error(text)
	}
}

func TestMatrixDualInAnyUnits(t *testing.T) {
	mustRun(t, kernel.NewSession(kernel.Config{}), `
		var X[2, 2]
		S, C = symmetric(X), [[2, 1], [1, 2]]
		for unit in [1, 1e-7, 1e7], m in [auto, sdp]
			r = maximize -unit*trace(C*S) subject to one: trace(S) == 1, cone: psd(S/unit) using m
			assert approx(dual(r, "cone")/unit^2, ones(2, 2), 1e-4) and approx(slack(r, "cone")*unit, [[1, -1], [-1, 1]]/2, 1e-4)
			assert approx(sensitivity(r).dual[3..5]/unit, zeros(3), 1e-4)
		end`)
}

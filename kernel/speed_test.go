//go:build unix

package kernel_test

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// twinPrograms compute the same number in Nadir and in Python, as the function main.
var twinPrograms = []struct{ name, nadir, python string }{{
	"loop",
	"total = 0\nfor i in 1..3_000_000\nif mod(i, 3) == 0 and i > 5; total += 2i; else; total -= 1; end\nend\nreturn total",
	"total = 0\nfor i in range(1, 3_000_001):\n if i % 3 == 0 and i > 5: total += 2*i\n else: total -= 1\nreturn total",
}, {
	"while",
	"x = 0; k = 0\nwhile k < 3_000_000\nx = abs(x - k)/2 + sqrt(k)\nk += 1\nend\nreturn x",
	"x = 0; k = 0\nwhile k < 3_000_000:\n x = abs(x - k)/2 + sqrt(k)\n k += 1\nreturn x",
}, {
	"calls",
	"fib(n) = n if n < 2 else fib(n - 1) + fib(n - 2)\nreturn fib(30)",
	"def fib(n): return n if n < 2 else fib(n - 1) + fib(n - 2)\nreturn fib(30)",
}, {
	"swaps",
	"step(a, by = 7) = mod(a + by, 1000)\na, b = 0, 1\nfor i in 1..2_000_000\na, b = b, step(a + b)\nend\nreturn a",
	"def step(a, by = 7): return (a + by) % 1000\na, b = 0, 1\nfor i in range(2_000_000): a, b = b, step(a + b)\nreturn a",
}, {
	"indexing",
	"n = 120\nA = [[i + 2j for j in 1..n] for i in 1..n]\nt = 0\nfor i in 1..n, j in 1..n, k in 1..n\nt += A[i, k]*A[k][j]\nend\nreturn t",
	"n = 120\nA = [[i + 2*j for j in range(1, n+1)] for i in range(1, n+1)]\nt = 0\n" +
		"for i in range(n):\n for j in range(n):\n  for k in range(n): t += A[i][k]*A[k][j]\nreturn t",
}, {
	"generators",
	"v = [i/7 for i in 1..1000]\nreturn sum(sum(max(v[i], k) for i in 1..len(v)) > 5e5 for k in 1..2000)",
	"v = [i/7 for i in range(1, 1001)]\nreturn sum(sum(max(v[i], k) for i in range(len(v))) > 5e5 for k in range(1, 2001))",
}, {
	"dictionaries",
	"d = {[i, j]: i for i in 1..300 for j in 1..300 if i != j}\n" +
		"return sum(d[i, j] for k in 1..10 for i in 1..300 for j in 1..300 if [i, j] in d)",
	"r = range(1, 301)\nd = {(i, j): i for i in r for j in r if i != j}\n" +
		"return sum(d[i, j] for k in range(10) for i in r for j in r if (i, j) in d)",
}}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for this process
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkAgainstPython reports Nadir's CPU time over CPython's, collection of garbage included.
func BenchmarkAgainstPython(b *testing.B) {
	python := solvertest.Need(b, "python3")
	for _, p := range twinPrograms {
		b.Run(p.name, func(b *testing.B) {
			script := "import time\nfrom math import sqrt\ndef main():\n " + strings.ReplaceAll(p.python, "\n", "\n ") +
				"\nbegan = time.process_time()\nprint(main(), time.process_time() - began)"
			var ours, theirs float64
			for b.Loop() {
				printed, err := exec.Command(python, "-c", script).Output()
				var want, seconds float64
				if _, scanErr := fmt.Sscan(string(printed), &want, &seconds); err != nil || scanErr != nil {
					b.Fatal(err, scanErr)
				}
				code := "function main()\n" + p.nadir + "\nend\nassert main() == " + strconv.FormatFloat(want, 'g', -1, 64)
				began := cpuTime()
				if err := kernel.NewSession(kernel.Config{}).Execute(b.Context(), p.name, code, discard{}); err != nil {
					b.Fatal(err)
				}
				ours, theirs = ours+(cpuTime()-began).Seconds(), theirs+seconds
			}
			b.ReportMetric(ours/theirs, "×CPython")
		})
	}
}

const transportModel = `
	lanes = read("lanes.csv")
	cost = dict(lanes, key = ["from", "to"], value = "cost")
	plants = unique(lanes.from); towns = unique(lanes.to)
	var ship[keys(cost)] in [0, inf]
	r = minimize sum(cost[k]*ship[k] for k in keys(cost))
		subject to cap[f]: sum(ship[f, t] for t in towns if [f, t] in cost) <= 12 for f in plants,
		           need[t]: sum(ship[f, t] for f in plants if [f, t] in cost) >= 10 for t in towns
		using lp(time = 0.001);`

// BenchmarkNamedLanes reads a transport model from a file, builds it and hands it to lp, which gets no time to solve it.
func BenchmarkNamedLanes(b *testing.B) {
	for _, side := range []int{316, 1000} {
		b.Run(strconv.Itoa(side*side), func(b *testing.B) {
			dir := b.TempDir()
			file, err := os.Create(filepath.Join(dir, "lanes.csv"))
			if err != nil {
				b.Fatal(err)
			}
			defer file.Close()
			w := bufio.NewWriter(file)
			fmt.Fprintln(w, "from,to,cost")
			for k := range side * side {
				fmt.Fprintf(w, "plant %d,town %d,%d\n", k/side, k%side, 1+k*7919%997)
			}
			if err := w.Flush(); err != nil {
				b.Fatal(err)
			}
			began := cpuTime()
			for b.Loop() {
				if err := kernel.NewSession(kernel.Config{Dir: dir}).Execute(b.Context(), "model", transportModel, discard{}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric((cpuTime()-began).Seconds()/float64(b.N), "cpu-s/op")
		})
	}
}

package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// newClusterUser returns a user of the cluster that .ci/slurm starts.
func newClusterUser(t *testing.T) *user {
	t.Helper()
	u := newUser(t)
	if os.Getenv("NADIR_TEST_CLUSTER") == "" {
		solvertest.Missing(t, "the test cluster (bash .ci/slurm go test ...)")
	}
	t.Parallel()
	u.env = append(u.env, "SLURM_CONF="+os.Getenv("SLURM_CONF"))
	t.Cleanup(func() {
		for _, name := range u.arrays() {
			exec.Command("scancel", "--name="+name).Run()
		}
	})
	return u
}

// arrays returns the job names of the arrays that the folder "runs" has plans of.
func (u *user) arrays() (names []string) {
	plans, _ := filepath.Glob(u.path("runs/*/slurm/*.plan"))
	for _, plan := range plans {
		names = append(names, strings.TrimSuffix(filepath.Base(plan), ".plan"))
	}
	return names
}

// tasks returns a field of each of this user's tasks that are in a state.
func (u *user) tasks(state, field string) []string {
	u.Helper()
	names := strings.Join(append(u.arrays(), "none"), ",")
	return strings.Fields(u.succeed("squeue", "--noheader", "--array", "--name="+names, "--states="+state, "--format="+field))
}

// startGated starts gatedSweep on two tasks. It returns when one has finished the odd runs, and the
// other, whose job it names, has finished run 2 and is held in run 4.
func (u *user) startGated() (kernel *exec.Cmd, job string) {
	u.Helper()
	u.write("a.nadir", fmt.Sprintf(gatedSweep, `slurm(folder = "runs", tasks = 2)`))
	kernel = u.start("a.nadir")
	u.eventually("only the gated task ran", func() bool {
		running := u.tasks("RUNNING", "%i")
		job = strings.Join(running, " ")
		return len(running) == 1 && strings.HasSuffix(job, "_1") && len(u.storedRows()) == 4 && u.starts(4) == 1
	})
	return kernel, job
}

// starts returns how often a run of gatedSweep has been started.
func (u *user) starts(n int) int {
	return len(slices.DeleteFunc(u.lines("runs/*/logs/*.log"), func(line string) bool { return line != fmt.Sprint("run ", n) }))
}

// finishGated lets gatedSweep end, and checks that only run 4 was started more than once.
func (u *user) finishGated(kernel *exec.Cmd, startsOfFour int) {
	u.Helper()
	finished := u.storedRows()
	u.openGate()
	if err := kernel.Wait(); err != nil {
		u.Fatalf("%v\n%s", err, u.read("output"))
	}
	u.checkRows(6, finished)
	for i, want := range []int{1, 1, 1, startsOfFour, 1, 1} {
		if got := u.starts(i + 1); got != want {
			u.Errorf("run %d was started %d times, want %d", i+1, got, want)
		}
	}
}

func TestSlurmCase(t *testing.T) {
	u := newClusterUser(t)
	script, err := os.ReadFile(solvertest.Shared(t, "cases/sweep.nadir"))
	if err != nil {
		t.Fatal(err)
	}
	const grid = "sweep(run, n = [1, 2, 4], seed = 1..2)"
	onSlurm := strings.Replace(string(script), grid, grid+` using slurm(folder = "runs")`, 1)
	u.write("a.nadir", onSlurm+"\nhere = "+grid+"\nassert runs.columns == here.columns and runs[:, 1..6] == here[:, 1..6]")
	u.succeed(u.binary, "run", "a.nadir")
	u.checkRows(6, nil)
}

func TestSlurmCarriesAllThatTheFunctionUses(t *testing.T) {
	u := newClusterUser(t)
	u.write("data.csv", "a,b\n1,x\n,y\n")
	u.write("game.nfg", "NFG 1 R \"g\" { \"p\" \"q\" } { 2 1 }\n1 2 3 4\n")
	u.write("a.nadir", `
		var unused, y in -2..3; var x[3] in [0.5, 2]
		all_kinds = abs(y) + sqrt(x[1])*exp(x[2]) + log(x[1])/cos(y) + sin(y)^3 + tan(y) + tanh(y) + min(x) + max(x) + norm(x)
		all_kinds = all_kinds + 2^y + x[1]^y + asin(x[1]/3) + acos(x[1]/3) + atan(y) + atan2(y, x[1]) + asinh(y) + erf(y)
		all_kinds = all_kinds + floor(x[3]) + ceil(x[3]) + sign(y) + piecewise(x[3], [0, 1, 2], [1, 0, 3])
		var on in {0, 1}
		logic = [implies(on, [x[1] <= 1, y == 2]), sos2(x), complements(y, on)]
		long = 0
		for i in 1..50000; long = long + x[1]/i; end
		limits = [x[1] + x[2] >= 1.5, psd([[x[1], 1], [1, x[2]]])]
		model = problem(x[1] + y) subject to limits[1]
		best = optimize(model) using branch
		first = best.points[1]
		data, game, row, g = read("data.csv"), read("game.nfg"), [1, -0, inf]', graph(3, [[1, 2, 0.1]])
		even(n) = true if n == 0 else odd(n - 1)
		odd(n) = false if n == 0 else even(n - 1)
		adders = [z -> z + k for k in 1..2]
		wave, line, here = sin, data[2], cores(1)
		function f(n, method)
			assert n < 3, "too large"
			r = minimize (y - n/3)^2 + x[2] subject to limits[1] using method
			return table(r, facts = [[
				subs(all_kinds, [x[1], x[2], x[3], y], [1, 2, 1.5, n]), subs(long, x[1], n), string(limits, logic), r.variables, r[x],
				(optimize(model) using branch).point, best[x], best.value, first[y], len(best.trace), data.a, line.b, game.B, game.players,
				size(row), 1/row[2], g.edges, even(n), adders[n](1), wave(n), read("data.csv").b,
				(sweep(k -> k*n, k = 1..2) using here).value]])
		end
		methods = [branch(tol = 1e-7), auto]
		far = sweep(f, n = 1..3, method = methods) using slurm(folder = "runs", tasks = 2, cpus = 2, time = 600, memory = 500)
		near = sweep(f, n = 1..3, method = methods)
		assert near.status == ["optimal", "optimal", "optimal", "optimal", "error", "error"], near.error
		assert far.columns == near.columns
		for name in ["n", "method", "status", "value", "bound", "facts", "error"]
			assert far[name] == near[name], name
		end`)
	u.succeed(u.binary, "run", "a.nadir")
}

func TestSlurmTakesNamesAsData(t *testing.T) {
	u := newClusterUser(t)
	const odd = "-a b'; touch run$(touch run)`touch run` %j\\q\n#SBATCH é"
	u.write(odd+"/a.nadir", fmt.Sprintf(`
		t = sweep(text -> text, text = [%q]) using slurm(folder = %[1]q, options = ["--comment", %[1]q])
		assert t.value == t.text`, "x"+odd))
	u.succeed(u.binary, "run", u.path(odd+"/a.nadir"))
	filepath.WalkDir(u.home, func(path string, entry os.DirEntry, _ error) error {
		if entry.Name() == "run" {
			t.Errorf("a name was run as a command, and made %s", path)
		}
		return nil
	})
}

func TestSlurmSweepOutlivesItsKernel(t *testing.T) {
	u := newClusterUser(t)
	kernel, _ := u.startGated()
	kernel.Process.Kill()
	kernel.Wait()
	// The new kernel has a seventh run, whose row shows that it has looked at the queue.
	u.write("a.nadir", strings.NewReplacer("1..6", "1..7", "36]", "36, 49]").Replace(u.read("a.nadir")))
	kernel = u.start("a.nadir")
	u.eventually("the new run finished", func() bool { return len(u.storedRows()) == 5 })
	finished := u.storedRows()
	u.openGate()
	if err := kernel.Wait(); err != nil || u.starts(4) != 1 {
		t.Errorf("run 4 was started %d times; %v\n%s", u.starts(4), err, u.read("output"))
	}
	u.checkRows(7, finished)
}

func TestSlurmRunsAKilledTaskAgain(t *testing.T) {
	u := newClusterUser(t)
	kernel, job := u.startGated()
	u.succeed("scancel", "--batch", "--signal=KILL", job)
	u.eventually("run 4 started again", func() bool { return u.starts(4) == 2 })
	u.finishGated(kernel, 2)
}

func TestSlurmRequeuedTaskKeepsItsRows(t *testing.T) {
	u := newClusterUser(t)
	kernel, job := u.startGated()
	u.succeed("scontrol", "requeue", job)
	u.eventually("the task was back in the queue", func() bool { return len(u.tasks("PENDING", "%i")) == 1 || u.starts(4) == 2 })
	u.finishGated(kernel, 2)
}

func TestSlurmGivesUpARunThatKeepsDying(t *testing.T) {
	u := newClusterUser(t)
	script := strings.Replace(gatedSweep, "assert t.value == [1, 4, 9, 16, 25, 36]", "print(t.value, t.error[4])", 1)
	u.write("a.nadir", fmt.Sprintf(strings.Replace(script, "1..6", "[1, 2, 3, 4]", 1), `slurm(folder = "runs")`))
	kernel := u.start("a.nadir")
	for attempt := 1; attempt <= 3; attempt++ {
		var running []string
		u.eventually("run 4 ran alone", func() bool {
			ready := u.starts(4) == attempt && len(u.storedRows()) == 3
			running = u.tasks("RUNNING", "%i")
			return ready && len(running) == 1
		})
		u.succeed("scancel", running[0])
	}
	if err := kernel.Wait(); err != nil || !strings.Contains(u.read("output"), "[1, 4, 9, missing] its Slurm task ended 3 times") {
		t.Errorf("%v\n%s", err, u.read("output"))
	}
	u.checkRows(3, nil)
}

func TestSlurmInterruptCancelsTheJobs(t *testing.T) {
	u := newClusterUser(t)
	kernel, _ := u.startGated()
	kernel.Process.Signal(os.Interrupt)
	if err := kernel.Wait(); err == nil || !strings.Contains(u.read("output"), "interrupted") {
		t.Errorf("%v\n%s", err, u.read("output"))
	}
	if left := u.tasks("PENDING,RUNNING", "%i"); len(left) > 0 {
		t.Errorf("the tasks %v are still in the queue", left)
	}
	u.checkRows(4, nil)
}

func TestSlurmRefusal(t *testing.T) {
	u := newClusterUser(t)
	const script = `sweep(n -> n, n = 1) using slurm(partition = "nowhere")`
	if status, _, stderr := u.nadir(script, "run", "-"); status != 1 || !strings.Contains(stderr, "invalid partition") {
		t.Errorf("exit status %d: %s", status, stderr)
	}
	u.env = []string{"PATH=" + u.home}
	if status, _, stderr := u.nadir(script, "run", "-"); status != 1 || !strings.Contains(stderr, "not on the PATH") {
		t.Errorf("without Slurm, exit status %d: %s", status, stderr)
	}
}

func TestAScriptSaysWhyItsJobsWait(t *testing.T) {
	u := newClusterUser(t)
	u.write("a.nadir", `sweep(n -> n, n = 1..2) using slurm(folder = "runs", partition = "closed")`)
	script := u.command(u.binary, "run", "a.nadir")
	stderr, _ := script.StderrPipe()
	if err := script.Start(); err != nil {
		t.Fatal(err)
	}
	var said string
	for lines := bufio.NewScanner(stderr); !strings.Contains(said, "PartitionDown") && lines.Scan(); {
		said = lines.Text()
	}
	script.Process.Signal(os.Interrupt)
	if script.Wait(); !strings.Contains(said, "2 Slurm tasks wait: PartitionDown") {
		t.Errorf("it said %q", said)
	}
}

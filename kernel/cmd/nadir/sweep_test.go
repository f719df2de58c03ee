package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// gatedSweep is a sweep of six runs, each of which prints its number as it starts. The fourth then
// waits until it can write into the folder "gate". The %s is where the sweep runs.
const gatedSweep = `
function f(n)
    print("run", n)
    while n == 4 and sweep(path -> save(n, path), path = "gate/passed.json").status == ["error"]
        sum(sin(1..1e5))
    end
    return n^2
end
t = sweep(f, n = 1..6) using %s
assert t.value == [1, 4, 9, 16, 25, 36]
`

func (u *user) openGate() { u.write("gate/open", "") }

// eventually waits until a condition holds.
func (u *user) eventually(what string, holds func() bool) {
	u.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.Fatalf("it never happened that %s", what)
		}
	}
}

// start runs a script in the background. What it writes goes to the file "output".
func (u *user) start(script string) *exec.Cmd {
	u.Helper()
	output, err := os.OpenFile(u.path("output"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		u.Fatal(err)
	}
	defer output.Close()
	cmd := u.command(u.binary, "run", script)
	cmd.Stdout, cmd.Stderr = output, output
	if err := cmd.Start(); err != nil {
		u.Fatal(err)
	}
	return cmd
}

// lines returns, sorted, the whole lines of the files that match a pattern.
func (u *user) lines(pattern string) (lines []string) {
	paths, _ := filepath.Glob(u.path(pattern))
	for _, path := range paths {
		content, _ := os.ReadFile(path)
		all := strings.Split(string(content), "\n")
		lines = append(lines, all[:len(all)-1]...)
	}
	slices.Sort(lines)
	return lines
}

func (u *user) storedRows() []string { return u.lines("runs/*/rows/*.jsonl") }

// checkRows checks that the folder has n rows, none of them twice, and among them the earlier ones.
func (u *user) checkRows(n int, earlier []string) {
	u.Helper()
	rows, keys := u.storedRows(), map[string]bool{}
	for _, line := range rows {
		var row struct{ Key string }
		json.Unmarshal([]byte(line), &row)
		keys[row.Key] = true
	}
	if len(rows) != n || len(keys) != n || slices.ContainsFunc(earlier, func(row string) bool { return !slices.Contains(rows, row) }) {
		u.Errorf("the folder has the rows\n%s\nand had\n%s", strings.Join(rows, "\n"), strings.Join(earlier, "\n"))
	}
}

func TestKilledSweepResumes(t *testing.T) {
	u := newUser(t)
	u.write("a.nadir", fmt.Sprintf(gatedSweep, `cores(1, folder = "runs")`))
	kernel := u.start("a.nadir")
	u.eventually("the fourth run started", func() bool { return strings.Contains(u.read("output"), "run 4") })
	kernel.Process.Kill()
	kernel.Wait()
	finished := u.storedRows()
	u.openGate()
	if output := u.succeed(u.binary, "run", "a.nadir"); output != "run 4\nrun 5\nrun 6\n" {
		t.Errorf("after the kill it printed %q", output)
	}
	u.checkRows(6, finished)
}

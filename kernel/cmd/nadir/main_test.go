package main

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// patience bounds every process of a test. Only one that hangs takes this long.
const patience = 5 * time.Minute

// buildBinary builds nadir once, for all the tests that use it as a user would.
var buildBinary func() (string, error)

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "nadir-test-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	buildBinary = sync.OnceValues(func() (string, error) {
		path := filepath.Join(dir, "nadir")
		build := exec.Command("go", "build", "-buildvcs=false", "-trimpath", "-o", path, ".")
		build.Env = append(os.Environ(), "CGO_ENABLED=0")
		if output, err := build.CombinedOutput(); err != nil {
			return "", fmt.Errorf("%w\n%s", err, output)
		}
		return path, nil
	})
	m.Run()
}

// A user has an empty home, which is also the working folder, and the nadir binary.
type user struct {
	*testing.T
	home, binary string
	env          []string
}

func newUser(t *testing.T) *user {
	t.Helper()
	if testing.Short() {
		t.Skip("builds and runs the binary")
	}
	binary, err := buildBinary()
	if err != nil {
		t.Fatal(err)
	}
	home := t.TempDir()
	return &user{t, home, binary, []string{"HOME=" + home, "PATH=" + os.Getenv("PATH"), "LANG=C.UTF-8"}}
}

func (u *user) path(name string) string { return filepath.Join(u.home, name) }

func (u *user) write(name, content string) {
	u.Helper()
	os.MkdirAll(filepath.Dir(u.path(name)), 0o755)
	if err := os.WriteFile(u.path(name), []byte(content), 0o644); err != nil {
		u.Fatal(err)
	}
}

func (u *user) read(name string) string {
	u.Helper()
	content, err := os.ReadFile(u.path(name))
	if err != nil {
		u.Fatal(err)
	}
	return string(content)
}

func (u *user) command(program string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(u.Context(), patience)
	u.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = u.home, u.env, 10*time.Second
	return cmd
}

// succeed runs a program that must exit with 0, and returns all that it wrote.
func (u *user) succeed(program string, args ...string) string {
	u.Helper()
	output, err := u.command(program, args...).CombinedOutput()
	if err != nil {
		u.Fatalf("%s %q: %v\n%s", program, args, err, output)
	}
	return string(output)
}

func (u *user) nadir(stdin string, args ...string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	cmd := u.command(u.binary, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &out, &errs
	cmd.Run()
	return cmd.ProcessState.ExitCode(), out.String(), errs.String()
}

func notebookOf(sources ...string) string {
	var cells []map[string]any
	for _, source := range sources {
		cells = append(cells, map[string]any{"cell_type": "code", "source": source})
	}
	file, _ := json.Marshal(map[string]any{"nbformat": 4, "nbformat_minor": 4, "cells": cells})
	return string(file)
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write([]byte(text))
	w.Close()
	return packed.String()
}

func TestCommandLine(t *testing.T) {
	u := newUser(t)
	const script = "n = 2\nprint(n + 1)\nn\n"
	u.write("a.nadir", script)
	u.write("utf16.nadir", "\xff\xfe"+strings.Join(strings.Split("print(7)\r\n", ""), "\x00")+"\x00")
	u.write("bad.nadir", "print(1)\nassert 1 == 2\n")
	u.write("sub/data.csv", "a\n4\n5\n")
	u.write("sub/read.nadir", `print(sum(read("data.csv").a))`)
	u.write("a.ipynb", notebookOf("n = 2", "print(n); n + 1"))
	u.write("B.IPYNB.GZ", gzipped("\ufeff"+notebookOf("1 + 1")))
	u.write("text.ipynb", `{"cells": [{"cell_type": "markdown", "source": "`+"```"+`nadir\n1"}]}`)
	u.write("cut.ipynb", `{"cells": [`)
	u.write("curve.json", `{"curve_secretkey": "k"}`)
	for _, test := range []struct {
		args           string
		status         int
		stdout, stderr string // all of the former unless it ends in ..., and part of the latter
	}{
		{"run a.nadir", 0, "3\n", ""},
		{"run -", 0, "3\n", ""},
		{"run a.nadir --set n=50", 0, "51\n", ""},
		{"run --set=n=5*2 a.nadir", 0, "11\n", ""},
		{"run utf16.nadir", 0, "7\n", ""},
		{"run sub/read.nadir", 0, "9\n", ""},
		{"run a.ipynb --set n=7", 0, "7\n8\n", ""},
		{"run B.IPYNB.GZ", 0, "2\n", ""},
		{"version", 0, "nadir 0...", ""},
		{"help", 0, "Nadir is...", ""},
		{"run -h", 0, "Nadir is...", ""},
		{"help sqrt", 0, "sqrt...", ""},
		{"uninstall", 0, "No kernel...", ""},

		{"run bad.nadir", 1, "1\n", "bad.nadir:2:"},
		{"run text.ipynb", 1, "", "no code cell"},
		{"run cut.ipynb", 1, "", "cut.ipynb:1: not a notebook"},

		{"", 2, "", "Usage"},
		{"a.nadir", 2, "", "nadir run"},
		{"run", 2, "", "file is missing"},
		{"run a.nadir b", 2, "", `"b"`},
		{"run absent.nadir", 2, "", "absent.nadir"},
		{"run a.nadir --fast", 2, "", "-fast"},
		{"run a.nadir --set n", 2, "", "NAME=VALUE"},
		{"run a.nadir --set m=1", 2, "3\n", "assignment to m"},
		{"run a.nadir -o a.txt", 2, "", ".ipynb or .html"},
		{"run a.ipynb -o a.pdf", 2, "", ".ipynb or .html"},
		{"run a.ipynb -o absent/a.html", 2, "", "does not exist"},
		{"help sqrtt", 2, "", "sqrtt"},
		{"kernel curve.json", 2, "", "CurveZMQ"},
	} {
		status, stdout, stderr := u.nadir(script, strings.Fields(test.args)...)
		if start, cut := strings.CutSuffix(test.stdout, "..."); cut && strings.HasPrefix(stdout, start) {
			stdout = test.stdout
		}
		if status != test.status || stdout != test.stdout || !strings.Contains(stderr, test.stderr) || status == 0 && stderr != "" {
			t.Errorf("nadir %s: status %d, stdout %q, stderr %q", test.args, status, stdout, stderr)
		}
	}
}

func TestAFailedNotebookIsStillWritten(t *testing.T) {
	u := newUser(t)
	u.write("a.ipynb", notebookOf("print(6*7)", "nothing_here", "print(7*8)"))
	for _, name := range []string{"out.ipynb", "out.html"} {
		status, _, stderr := u.nadir("", "run", "a.ipynb", "-o", name)
		written := u.read(name)
		if status != 1 || !strings.HasPrefix(stderr, "a.ipynb:In[2]:1:1: ") ||
			!strings.Contains(written, "42") || !strings.Contains(written, "In[2]:1:1") ||
			strings.Contains(written, "\n56") || strings.Contains(written, `"56`) {
			t.Errorf("%s: status %d, stderr %q, and\n%s", name, status, stderr, written)
		}
	}
}

func TestInterruptEndsAScriptWithAnError(t *testing.T) {
	u := newUser(t)
	u.write("a.nadir", "print(1)\nfor a in 1..100000; for b in 1..100000; a + b; end; end")
	var stderr strings.Builder
	cmd := u.command(u.binary, "run", "a.nadir")
	cmd.Stderr = &stderr
	stdout, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	bufio.NewReader(stdout).ReadString('\n')
	cmd.Process.Signal(os.Interrupt)
	cmd.Wait()
	if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(strings.ToLower(stderr.String()), "interrupt") {
		t.Errorf("%v, with %q", cmd.ProcessState, &stderr)
	}
}

// TestGallery runs every notebook in a folder of its own, so that one that saves
// files or needs what is outside the project is found out.
func TestGallery(t *testing.T) {
	gallery := filepath.Join(solvertest.Root(t), "notebooks")
	paths, _ := filepath.Glob(filepath.Join(gallery, "*.ipynb"))
	if len(paths) == 0 {
		t.Fatal("there are no notebooks")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			u, name := newUser(t), filepath.Join("notebooks", filepath.Base(path))
			if err := os.CopyFS(u.path("notebooks"), os.DirFS(gallery)); err != nil {
				t.Fatal(err)
			}
			committed := u.read(name)
			if strings.Contains(committed, `"execution_count": null`) || !strings.Contains(committed, `"output_type"`) {
				t.Error("it is not committed with its outputs")
			}
			u.succeed(u.binary, "run", name, "-o", "page.html")
			if _, formula, found := strings.Cut(u.read("page.html"), `<code class="tex" `); found {
				t.Errorf("a formula is not rendered: %.200s", formula)
			}
		})
	}
}

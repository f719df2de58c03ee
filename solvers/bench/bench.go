package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// errMissing marks a peer or a data file that is absent, which skips a suite.
var errMissing = errors.New("missing")

// A bench is what the suites of one run share.
type bench struct {
	quick bool      // the user asked for few and small instances
	out   io.Writer // the Markdown report
	root  string    // the checkout
	temp  string    // a scratch folder, removed at the end

	binary string // set once nadir is built
}

func newBench(quick bool, out io.Writer) (*bench, error) {
	gomod, err := exec.Command("go", "env", "GOMOD").Output()
	path := strings.TrimSpace(string(gomod))
	if err != nil || filepath.Base(path) != "go.mod" {
		return nil, errors.New("run it inside the checkout, with go on the PATH")
	}
	temp, err := os.MkdirTemp("", "nadir-bench-")
	if err != nil {
		return nil, err
	}
	return &bench{quick: quick, out: out, root: filepath.Dir(path), temp: temp}, nil
}

// shared returns the path of a file or folder under ../shared, such as "data/gset".
func (b *bench) shared(name string) (string, error) {
	path := filepath.Join(b.root, "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("%w ../shared/%s", errMissing, name)
	}
	return path, nil
}

// program returns the path of a peer's executable.
func (b *bench) program(name string) (string, error) {
	path, err := exec.LookPath(name)
	if err != nil {
		return "", fmt.Errorf("%w the program %s", errMissing, name)
	}
	return path, nil
}

// python returns the path of a Python that can import all the modules. The
// system's comes first, because the distribution's packages belong to it.
func (b *bench) python(ctx context.Context, modules ...string) (string, error) {
	imports := "import " + strings.Join(append([]string{"sys"}, modules...), ", ")
	for _, name := range []string{"/usr/bin/python3", "python3"} {
		if exec.CommandContext(ctx, name, "-c", imports).Run() == nil {
			return name, nil
		}
	}
	return "", fmt.Errorf("%w a Python with %s", errMissing, strings.Join(modules, ", "))
}

// nadir returns the path of the nadir binary, which it builds on first use.
func (b *bench) nadir(ctx context.Context) (string, error) {
	if b.binary != "" {
		return b.binary, nil
	}
	path := filepath.Join(b.temp, "nadir")
	build := exec.CommandContext(ctx, "go", "build", "-o", path, "./kernel/cmd/nadir")
	build.Dir = b.root
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building nadir: %w\n%s", err, output)
	}
	b.binary = path
	return path, nil
}

// write puts a file into the scratch folder and returns its path.
func (b *bench) write(name, content string) (string, error) {
	path := filepath.Join(b.temp, name)
	return path, os.WriteFile(path, []byte(content), 0o644)
}

// script runs a Nadir script in a process of its own.
func (b *bench) script(ctx context.Context, source string) (usage, error) {
	nadir, err := b.nadir(ctx)
	if err != nil {
		return usage{}, err
	}
	path, err := b.write("script.nadir", source)
	if err != nil {
		return usage{}, err
	}
	return b.process(ctx, nadir, "run", path)
}

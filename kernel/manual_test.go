package kernel_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

func manualPages(t *testing.T) []string {
	general, _ := filepath.Glob("../docs/*.md")
	methods, _ := filepath.Glob("../docs/methods/*.md")
	if len(general) == 0 || len(methods) == 0 {
		t.Fatal("the manual is missing")
	}
	return slices.Concat([]string{"../README.md"}, general, methods)
}

func codeBlocks(page, language string) []string {
	blocks := strings.Split(page, "```"+language+"\n")[1:]
	for k, block := range blocks {
		blocks[k], _, _ = strings.Cut(block, "```")
	}
	return blocks
}

// The examples of a page run in order, in one session.
func TestManualExamples(t *testing.T) {
	for _, page := range manualPages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			session := kernel.NewSession(kernel.Config{Dir: t.TempDir()})
			for _, code := range codeBlocks(readFile(t, page), "nadir") {
				mustRun(t, session, code)
			}
		})
	}
}

func TestManualLinks(t *testing.T) {
	link := regexp.MustCompile(`(?:\]\(|src=")([\w./-]+\.(?:md|png|ipynb))[)#"]`)
	for _, page := range manualPages(t) {
		for _, match := range link.FindAllStringSubmatch(readFile(t, page), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}

func TestManualGoProgram(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a program")
	}
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, []byte(codeBlocks(readFile(t, "../docs/go.md"), "go")[0]), 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := exec.CommandContext(t.Context(), solvertest.Need(t, "go"), "run", path).CombinedOutput()
	if want := "optimal 3 [-2] <nil>\n"; err != nil || string(output) != want {
		t.Errorf("got %s, %v; want %s", output, err, want)
	}
}

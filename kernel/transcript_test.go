package kernel_test

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/commands"
)

var update = flag.Bool("update", false, "rewrite the transcripts and the reference page")

// matchFile checks that a file holds text, or with -update makes it so.
func matchFile(t *testing.T, path, text string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(readFile(t, path), text); diff != "" {
		t.Errorf("%s is not what Nadir gives (-file +Nadir); if Nadir is right, run the test with -update:\n%s", path, diff)
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// TestTranscripts runs each file in testdata as one session. Empty lines part its cells,
// and the lines that start with a tab are what the cell above them writes.
func TestTranscripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no transcripts: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			session := kernel.NewSession(kernel.Config{Dir: t.TempDir()})
			var cells []string
			for cell := range strings.SplitSeq(strings.TrimSuffix(readFile(t, path), "\n"), "\n\n") {
				code, _, _ := strings.Cut(cell, "\n\t")
				var out recorder
				err := session.Execute(t.Context(), "cell", code, &out)
				written := out.text()
				if err != nil {
					written += err.Error()
				}
				for line := range strings.Lines(written) {
					code += "\n\t" + strings.TrimSuffix(line, "\n")
				}
				cells = append(cells, code)
			}
			matchFile(t, path, strings.Join(cells, "\n\n")+"\n")
		})
	}
}

func TestReference(t *testing.T) {
	matchFile(t, "../docs/reference.md", commands.Reference())
}

package commands_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/commands"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// plainOutput collects the text form of all that a cell writes, without its progress line.
type plainOutput struct {
	strings.Builder
	result string
}

func (o *plainOutput) Print(text string)             { o.WriteString(text) }
func (o *plainOutput) Update(display.Bundle, string) {}

func (o *plainOutput) Display(b display.Bundle, id string) {
	if id == "" {
		o.WriteString(strings.TrimSuffix(b.Text, "\n") + "\n")
	}
}

func (o *plainOutput) Result(b display.Bundle) {
	o.Display(b, "")
	o.result = b.Text
}

func execute(t *testing.T, dir, name, code string) (*plainOutput, error) {
	out := new(plainOutput)
	return out, kernel.NewSession(kernel.Config{Dir: dir}).Execute(t.Context(), name, code, out)
}

// run executes code in a new session and an empty folder, and returns what it wrote.
func run(t *testing.T, code string) string {
	t.Helper()
	out, err := execute(t, t.TempDir(), "cell", code)
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// fails checks that code ends in an error whose report holds each of the wanted texts.
func fails(t *testing.T, code string, wanted ...string) {
	t.Helper()
	_, err := execute(t, t.TempDir(), "cell", code)
	if err == nil {
		t.Fatalf("no error from:\n%s", code)
	}
	for _, text := range wanted {
		if !strings.Contains(err.Error(), text) {
			t.Errorf("the error does not say %q:\n%v", text, err)
		}
	}
}

// runCase runs the acceptance script of a name, such as "spha", from the shared folder.
func runCase(t *testing.T, name string) {
	t.Helper()
	path := solvertest.Shared(t, "cases/"+name+".nadir")
	code, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := execute(t, filepath.Dir(path), filepath.Base(path), string(code)); err != nil {
		t.Fatal(err)
	}
}

func TestLanguageCase(t *testing.T) { runCase(t, "language") }

func TestExamples(t *testing.T) {
	for name, example := range commands.HelpExamples() {
		t.Run(name, func(t *testing.T) {
			if example == "" {
				t.Fatal("there is no example")
			}
			out, err := execute(t, t.TempDir(), "example", example)
			if err != nil {
				t.Fatal(err)
			}
			lastLine := example[strings.LastIndexByte(example, '\n')+1:]
			if _, want, stated := strings.Cut(lastLine, "  # "); stated && out.result != want {
				t.Errorf("the example shows %s, and says %s", out.result, want)
			}
		})
	}
}

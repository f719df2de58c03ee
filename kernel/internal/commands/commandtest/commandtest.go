// Package commandtest runs cells for the tests of the commands.
package commandtest

import (
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel"
)

// An Output collects the text form of all that a cell writes, without its progress line.
type Output struct {
	strings.Builder
	// Value is the text of the value of the cell's last statement.
	Value string
}

func (o *Output) Print(text string)             { o.WriteString(text) }
func (o *Output) Update(display.Bundle, string) {}

func (o *Output) Display(b display.Bundle, id string) {
	if id == "" {
		o.WriteString(strings.TrimSuffix(b.Text, "\n") + "\n")
	}
}

func (o *Output) Result(b display.Bundle) {
	o.Display(b, "")
	o.Value = b.Text
}

// Execute runs code in a new session in dir.
func Execute(t *testing.T, dir, name, code string) (*Output, error) {
	out := new(Output)
	return out, kernel.NewSession(kernel.Config{Dir: dir}).Execute(t.Context(), name, code, out)
}

// Run executes code in a new session and an empty folder, and returns what it wrote.
func Run(t *testing.T, code string) string {
	t.Helper()
	out, err := Execute(t, t.TempDir(), "cell", code)
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// Fails checks that code ends in an error whose report holds each of the wanted texts.
func Fails(t *testing.T, code string, wanted ...string) {
	t.Helper()
	_, err := Execute(t, t.TempDir(), "cell", code)
	if err == nil {
		t.Fatalf("no error from:\n%s", code)
	}
	for _, text := range wanted {
		if !strings.Contains(err.Error(), text) {
			t.Errorf("the error does not say %q:\n%v", text, err)
		}
	}
}

package commands_test

import (
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestExamples(t *testing.T) {
	for name, example := range commands.HelpExamples() {
		t.Run(name, func(t *testing.T) {
			if example == "" {
				t.Fatal("there is no example")
			}
			out, err := commandtest.Execute(t, t.TempDir(), "example", example)
			if err != nil {
				t.Fatal(err)
			}
			lastLine := example[strings.LastIndexByte(example, '\n')+1:]
			if _, want, stated := strings.Cut(lastLine, "  # "); stated && out.Value != want {
				t.Errorf("the example shows %s, and says %s", out.Value, want)
			}
		})
	}
}

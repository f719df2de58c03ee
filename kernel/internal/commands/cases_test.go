package commands_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// TestCases runs the acceptance scripts of the shared folder.
func TestCases(t *testing.T) {
	for _, name := range []string{"language", "names", "spha", "engines", "global", "dc", "homotopy", "maxcut", "moment", "saddle", "sweep", "files"} {
		t.Run(name, func(t *testing.T) {
			path := solvertest.Shared(t, "cases/"+name+".nadir")
			code, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := commandtest.Execute(t, filepath.Dir(path), filepath.Base(path), string(code)); err != nil {
				t.Fatal(err)
			}
		})
	}
}

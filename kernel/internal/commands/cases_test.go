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
	for _, name := range []string{
		"language", "names", "spha", "engines", "global", "dc", "homotopy", "maxcut",
		"moment", "saddle", "sweep", "files", "polynomials", "truth",
	} {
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

// TestKeep runs the acceptance script that writes files, in a folder of its own.
func TestKeep(t *testing.T) {
	code, err := os.ReadFile(solvertest.Shared(t, "cases/keep.nadir"))
	if err == nil {
		_, err = commandtest.Execute(t, t.TempDir(), "keep.nadir", string(code))
	}
	if err != nil {
		t.Fatal(err)
	}
}

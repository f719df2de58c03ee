package commands_test

import (
	"os"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// The convex models of the shared case are those before the power flow, but for the one with whole variables.
// Checking their proofs takes many times as long as solving them, so that is left to the smaller tests of the method.
func TestConvexModels(t *testing.T) {
	if testing.Short() {
		t.Skip("the models are large")
	}
	code, err := os.ReadFile(solvertest.Shared(t, "cases/models.nadir"))
	if err != nil {
		t.Fatal(err)
	}
	convex, _, _ := strings.Cut(strings.ReplaceAll(string(code), " and verify(r)", ""), "# Power flow")
	before, rest, _ := strings.Cut(convex, "var held")
	_, after, _ := strings.Cut(rest, "\n\n")
	if _, err := commandtest.Execute(t, t.TempDir(), "models.nadir", before+after); err != nil || strings.Count(before+after, "\ncheck(") != 4 {
		t.Errorf("the four convex models: %v", err)
	}
}

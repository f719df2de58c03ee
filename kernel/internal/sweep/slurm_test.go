package sweep

import (
	"context"
	"errors"
	"os"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// TestPendingReasonIsShown submits to a partition that runs nothing. The sweeps that do run need
// the nadir program, and are tested with it.
func TestPendingReasonIsShown(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a cluster")
	}
	if os.Getenv("NADIR_TEST_CLUSTER") == "" {
		solvertest.Missing(t, "the test cluster (bash .ci/slurm go test ...)")
	}
	ctx, interrupt := context.WithTimeout(t.Context(), 5*time.Minute)
	defer interrupt()
	folder, err := Open(t.TempDir(), "f", ".")
	if err != nil {
		t.Fatal(err)
	}
	var last State
	s := &Sweep{Rows: make([]*Row, 6), Progress: func(state State) {
		if last = state; state.Pending == 6 && state.Remark == "PartitionDown" {
			interrupt()
		}
	}}
	if err := s.Keep(ctx, folder, []string{"a", "b", "c", "d", "e", "f"}); err != nil {
		t.Fatal(err)
	}
	if err := s.OnSlurm(ctx, Slurm{Partition: "closed", CPUs: 1, Tasks: 6}, "/bin/true", nil); !errors.Is(err, context.Canceled) {
		t.Errorf("ended with %v in the state %+v", err, last)
	}
	if left, err := client(t.Context(), "squeue", "--noheader", "--partition=closed"); left != "" || err != nil {
		t.Errorf("after the interrupt the queue is %q, %v", left, err)
	}
}

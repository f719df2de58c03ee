package sweep

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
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
	left, err := client(t.Context(), "squeue", "--noheader", "--partition=closed", "--format=%Z")
	if strings.Contains(left, folder.path) || err != nil {
		t.Errorf("after the interrupt the queue is %q, %v", left, err)
	}
}

// These stand-ins for Slurm's programs log their calls, and show one task of each array in each of some states.
const (
	fakeClient = `#!/bin/sh
echo "${0##*/} $* [$SBATCH_CLUSTERS$SBATCH_WAIT$SBATCH_ACCOUNT]" >>"${0%/*}/calls"
`
	fakeQueue = `for a; do case $a in --name=*) name=${a#--name=};; esac; done
printf "$name|%s\n" '0|REQUEUE_HOLD|None' '1|SPECIAL_EXIT|None' '2|RESV_DEL_HOLD|None' '3|PENDING|JobHeldUser' '4|RUNNING|None'
`
)

func TestHeldTasksWaitAndReservedVariablesStayOut(t *testing.T) {
	bin := t.TempDir()
	for program, more := range map[string]string{"sbatch": "", "scancel": "", "scontrol": "", "squeue": fakeQueue} {
		if err := os.WriteFile(filepath.Join(bin, program), []byte(fakeClient+more), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for variable, value := range map[string]string{"PATH": bin, "SBATCH_CLUSTERS": "other", "SBATCH_WAIT": "1", "SBATCH_ACCOUNT": "mine"} {
		t.Setenv(variable, value)
	}
	ctx, interrupt := context.WithTimeout(t.Context(), time.Minute)
	defer interrupt()
	folder, err := Open(t.TempDir(), "f", ".")
	if err != nil {
		t.Fatal(err)
	}
	var seen State
	s := &Sweep{Rows: make([]*Row, 5), Progress: func(state State) {
		if state.Running+state.Pending > 0 {
			seen = state
			interrupt()
		}
	}}
	if err := s.Keep(ctx, folder, []string{"a", "b", "c", "d", "e"}); err != nil {
		t.Fatal(err)
	}
	s.OnSlurm(ctx, Slurm{CPUs: 1, Tasks: 5}, "/bin/true", nil)
	if seen.Running != 1 || seen.Pending != 4 || strings.Count(seen.Remark, "scontrol release") != 4 {
		t.Errorf("the state is %+v", seen)
	}
	calls, _ := os.ReadFile(filepath.Join(bin, "calls"))
	for call := range strings.Lines(string(calls)) {
		if !strings.HasSuffix(call, "[mine]\n") || strings.HasPrefix(call, "squeue") && !strings.Contains(call, ourUser()) {
			t.Errorf("a call was %s", call)
		}
	}
}

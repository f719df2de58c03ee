package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Slurm is what a sweep asks of a cluster. An empty field leaves the choice to the cluster.
type Slurm struct {
	// Partition, Time and Memory are as sbatch takes them. The last two are for each task.
	Partition, Time, Memory string
	// CPUs is the number of cores of a task.
	CPUs int
	// Tasks is the most tasks that the runs are shared among.
	Tasks int
	// Options are further arguments of sbatch.
	Options []string
}

// Validate reports options that sbatch would take for the script, or that would hide the jobs.
func (s Slurm) Validate() error {
	reserved := []string{
		"--", "--array", "--job-name", "--wrap", "--wait", "--clusters", "--cluster", "--test-only", "-a", "-J", "-W", "-M",
	}
	mayBeValue := false
	for _, option := range s.Options {
		name, _, hasValue := strings.Cut(option, "=")
		switch isOption := len(option) > 1 && option[0] == '-'; {
		case !isOption && !mayBeValue:
			return fmt.Errorf("%.60q is not an option of sbatch; write one as \"--name=value\"", option)
		case !isOption:
			mayBeValue = false
		case slices.Contains(reserved, name) || slices.Contains(reserved, option[:2]) && option[1] != '-':
			return fmt.Errorf("a sweep cannot pass %.60q to sbatch: it names, numbers and follows the jobs itself", option)
		default:
			mayBeValue = !hasValue
		}
	}
	return nil
}

// taskScript takes the program and the plan as arguments, so no name is ever read as shell code.
// It opens the log itself, because Slurm would take a % in the folder's name for a pattern.
const taskScript = `#!/bin/sh
exec "$1" worker "$2" "$SLURM_ARRAY_TASK_ID" >>"$3-$SLURM_ARRAY_TASK_ID.log" 2>&1
`

// submit starts a job array. It is not interrupted, so that the array exists before it is cancelled.
func (s Slurm) submit(ctx context.Context, name string, tasks int, dir string, scriptAndArguments ...string) error {
	args := []string{"--output=/dev/null", "--chdir=" + dir, "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(s.CPUs)}
	for _, o := range [][2]string{{"--partition=", s.Partition}, {"--time=", s.Time}, {"--mem=", s.Memory}} {
		if o[1] != "" {
			args = append(args, o[0]+o[1])
		}
	}
	ours := []string{"--parsable", "--job-name=" + name, fmt.Sprintf("--array=0-%d", tasks-1)}
	_, err := client(context.WithoutCancel(ctx), "sbatch", slices.Concat(args, s.Options, ours, scriptAndArguments)...)
	return err
}

// cancel ends the tasks of an array, also after an interrupt.
func cancel(ctx context.Context, name string) error {
	_, err := client(context.WithoutCancel(ctx), "scancel", ourUser(), "--name="+name)
	return err
}

// ourUser narrows a request to this user's jobs. Without it the controller sends squeue the table of the whole cluster.
func ourUser() string { return "--user=" + strconv.Itoa(os.Getuid()) }

// maxArraySize returns the most tasks that the cluster allows in an array.
func maxArraySize(ctx context.Context) (int, error) {
	config, err := client(ctx, "scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	size := MaxRuns
	words := strings.FieldsFunc(config, func(r rune) bool { return strings.ContainsRune(" =,\n", r) })
	for i := 1; i < len(words); i++ {
		if n, err := strconv.Atoi(words[i]); err == nil && (words[i-1] == "MaxArraySize" || words[i-1] == "max_array_tasks") {
			size = min(size, n)
		}
	}
	if size < 1 {
		return 0, errors.New("this cluster allows no job arrays: its MaxArraySize is 0")
	}
	return size, nil
}

// A taskID is a task's place in an array, which is known by its job name.
type taskID struct {
	array string
	index int
}

func (id taskID) String() string { return id.array + "-" + strconv.Itoa(id.index) }

// A taskState is what squeue says of a task. It is zero for one that Slurm has forgotten.
type taskState struct{ state, reason string }

func (t taskState) ended() bool {
	return slices.Contains([]string{
		"", "BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT",
	}, t.state)
}

// held reports whether the task waits for someone to release it.
func (t taskState) held() bool {
	return slices.Contains([]string{"REQUEUE_HOLD", "SPECIAL_EXIT", "RESV_DEL_HOLD"}, t.state) || strings.HasPrefix(t.reason, "JobHeld")
}

// waits reports whether the task is in the queue without running.
func (t taskState) waits() bool {
	return t.held() || slices.Contains([]string{"PENDING", "REQUEUED", "REQUEUE_FED", "SUSPENDED", "STOPPED"}, t.state)
}

// why returns the reason that a task waits, or "" if Slurm gives none.
func (t taskState) why() string {
	switch {
	case t.held() && t.state == "PENDING":
		return t.reason + " (until scontrol release)"
	case t.held():
		return t.state + " (until scontrol release)"
	case t.state != "PENDING":
		return t.state
	case t.reason == "None":
		return ""
	}
	return t.reason
}

// queue returns the tasks of some arrays. It asks by name, since squeue fails for a job number
// that it has forgotten just as it does when the controller is down.
func queue(ctx context.Context, names []string) (map[taskID]taskState, error) {
	tasks := map[taskID]taskState{}
	if len(names) == 0 {
		return tasks, nil
	}
	listing, err := client(ctx, "squeue", "--noheader", "--array", "--all", "--states=all",
		ourUser(), "--name="+strings.Join(names, ","), "--format=%j|%K|%T|%r")
	for line := range strings.Lines(listing) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 4)
		if len(fields) < 4 {
			continue
		}
		if index, err := strconv.Atoi(fields[1]); err == nil {
			tasks[taskID{fields[0], index}] = taskState{fields[2], fields[3]}
		}
	}
	return tasks, err
}

// clientPatience bounds a call of one of Slurm's programs.
const clientPatience = time.Minute

// diverts reports whether a variable would filter what Slurm's programs act on, or stands for a reserved option of sbatch.
func diverts(variable string) bool {
	prefixes := []string{
		"SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS=", "SBATCH_CLUSTERS=", "SBATCH_WAIT=", "SBATCH_ARRAY_INX=", "SBATCH_JOB_NAME=",
	}
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
}

// client runs one of Slurm's programs, without the user's variables that would divert it.
func client(ctx context.Context, program string, args ...string) (string, error) {
	ctx, stop := context.WithTimeout(ctx, clientPatience)
	defer stop()
	var complaint strings.Builder
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stderr, cmd.WaitDelay = &complaint, time.Second
	cmd.Env = slices.DeleteFunc(os.Environ(), diverts)
	output, err := cmd.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%s is not on the PATH: start Nadir on a machine that can submit to Slurm, or use cores(...)", program)
	case err != nil:
		said := strings.ReplaceAll(strings.TrimSpace(complaint.String()), program+": error: ", "")
		return "", fmt.Errorf("%s failed: %s", program, cmp.Or(strings.ReplaceAll(said, "\n", "; "), err.Error()))
	}
	return string(output), nil
}

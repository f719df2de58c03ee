package sweep

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/display"
)

const (
	// maxAttempts is how often a run may take its task down before it counts as failed.
	maxAttempts = 3
	// fileLag is how long a network file system may hide the rows of a task that has completed.
	fileLag = time.Minute
	// The controller is asked often at first, and more rarely as the sweep goes on.
	shortestPoll, longestPoll = 250 * time.Millisecond, 10 * time.Second
	pollsPerAge               = 20 // so that waiting adds at most a twentieth to a sweep's time
)

// A supervisor follows the job arrays of a sweep. The rows in the folder are the only record of
// what is done; the queue only says which missing runs are still taken care of.
type supervisor struct {
	*Sweep
	slurm   Slurm
	program string
	parcel  []byte

	kit       kit // zero until something is submitted
	arraySize int
	arrays    map[string]*array
	submitted map[string]bool // the tasks that this supervisor started, by name
	attempts  map[int]int     // per run, the tasks that died in it
}

// An array is a plan with the fate of its tasks.
type array struct {
	*plan
	ours    bool
	endedAt map[int]time.Time
	settled map[int]bool // the tasks that have ended and been accounted for
}

func newArray(p *plan, ours bool) *array {
	return &array{p, ours, map[int]time.Time{}, map[int]bool{}}
}

// OnSlurm does the missing runs as tasks of job arrays, each of which starts `program worker` and
// is handed the parcel. It takes over arrays that an earlier process left, submits again what a
// dead task left undone, and cancels the jobs if it cannot go on. Keep must have been called.
func (s *Sweep) OnSlurm(ctx context.Context, slurm Slurm, program string, parcel []byte) error {
	defer s.reportProgress()()
	v := &supervisor{
		Sweep: s, slurm: slurm, program: program, parcel: parcel,
		arrays: map[string]*array{}, submitted: map[string]bool{}, attempts: map[int]int{},
	}
	for start := time.Now(); s.state.Done < len(s.Rows); {
		err := v.poll(ctx)
		if err == nil && s.state.Done < len(s.Rows) {
			err = sleep(ctx, min(max(time.Since(start)/pollsPerAge, shortestPoll), longestPoll))
		}
		if err != nil {
			return v.abandon(ctx, cmp.Or(context.Cause(ctx), err))
		}
	}
	return consistent(s.Rows)
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}

// poll brings the sweep up to date. It reads the queue before the rows, so that all the rows of
// a task that has ended are seen.
func (v *supervisor) poll(ctx context.Context) error {
	v.adopt()
	tasks, queueErr := queue(ctx, slices.Sorted(maps.Keys(v.arrays)))
	if err := v.collectRows(ctx); err != nil {
		return err
	}
	if queueErr != nil && v.arraySize == 0 {
		return queueErr // the cluster has never answered
	} else if queueErr != nil {
		v.show(nil, queueErr)
		return nil
	}
	var err error
	if v.arraySize == 0 {
		if v.arraySize, err = maxArraySize(ctx); err != nil {
			return err
		}
	}
	claimed := v.review(tasks)
	err = v.submit(ctx, slices.DeleteFunc(v.missing(), func(i int) bool { return claimed[i] }), claimed)
	v.show(tasks, err)
	if len(claimed) > 0 {
		return nil // a refusal may come from a limit on queued jobs, which lifts as ours finish
	}
	return err
}

func (v *supervisor) collectRows(ctx context.Context) error {
	return v.collect(ctx, func(writer string) bool { return v.submitted[writer] })
}

// adopt finds the plans that this supervisor does not know.
func (v *supervisor) adopt() {
	files, _ := os.ReadDir(filepath.Join(v.folder.path, slurmName)) // absent until the first submission
	for _, file := range files {
		name, isPlan := strings.CutSuffix(file.Name(), planSuffix)
		if !isPlan || v.arrays[name] != nil {
			continue
		}
		if p, err := readPlan(v.folder.planPath(name)); err == nil {
			v.arrays[name] = newArray(p, false)
		}
	}
}

// review accounts for the tasks that have ended, and returns the runs that the others will do.
func (v *supervisor) review(tasks map[taskID]taskState) (claimed map[int]bool) {
	claimed = map[int]bool{}
	for name, a := range v.arrays {
		for index, planned := range a.Tasks {
			id, undone := taskID{name, index}, v.undone(planned)
			state := tasks[id]
			switch {
			case !state.ended(), len(undone) > 0 && a.rowsMayLag(index, state):
				delete(a.settled, index) // Slurm may have requeued it
				for _, i := range undone {
					claimed[i] = true
				}
			case !a.settled[index]:
				a.settled[index] = true
				// A task that finished some runs may just have had too many for its time.
				if a.ours && len(undone) > 0 && undone[0] == planned[0].Index {
					v.blame(undone[0], id, state)
				}
			}
		}
		if len(a.settled) == len(a.Tasks) {
			delete(v.arrays, name)
			os.Remove(v.folder.planPath(name)) // if it stays, it is adopted and dropped again
		}
	}
	return claimed
}

func (v *supervisor) undone(planned []plannedRun) (runs []int) {
	for _, r := range planned {
		if i, wanted := v.places[r.Key]; wanted && v.Rows[i] == nil {
			runs = append(runs, i)
		}
	}
	return runs
}

func (a *array) rowsMayLag(index int, t taskState) bool {
	if !a.ours || t.state != "COMPLETED" {
		return false
	}
	if a.endedAt[index].IsZero() {
		a.endedAt[index] = time.Now()
	}
	return time.Since(a.endedAt[index]) < fileLag
}

// blame counts a dead task against the run that it was doing. The row of a run that is given up
// is not stored, so that the next sweep, perhaps with more time or memory, tries again.
func (v *supervisor) blame(run int, id taskID, t taskState) {
	if v.attempts[run]++; v.attempts[run] < maxAttempts {
		return
	}
	message := fmt.Sprintf("its Slurm task ended %d times without a result, last as %s", maxAttempts, cmp.Or(t.state, "CANCELLED"))
	log := fmt.Sprintf("%s-%d.log", v.folder.logPrefix(id.array), id.index)
	if _, err := os.Stat(log); err == nil {
		message += "; see " + log
	} else {
		message += "; it left no log, so either it never started or its node cannot see the folder"
	}
	v.finish(run, &Row{Error: message})
}

// submit shares runs among tasks and tasks among arrays, and adds those submitted to claimed.
// Neighbouring runs tend to take equally long, so they are dealt out like cards.
func (v *supervisor) submit(ctx context.Context, runs []int, claimed map[int]bool) error {
	if len(runs) > 0 && v.kit == (kit{}) {
		k, err := v.folder.stage(v.program, v.parcel)
		if err != nil {
			return err
		}
		v.kit = k
	}
	tasks := make([][]plannedRun, min(len(runs), v.slurm.Tasks))
	for k, i := range runs {
		tasks[k%len(tasks)] = append(tasks[k%len(tasks)], plannedRun{i, v.keys[i]})
	}
	for part := range slices.Chunk(tasks, v.arraySize) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := v.submitArray(ctx, part); err != nil {
			return err
		}
		for _, r := range slices.Concat(part...) {
			claimed[r.Index] = true
		}
	}
	return nil
}

func (v *supervisor) submitArray(ctx context.Context, tasks [][]plannedRun) error {
	name := arrayPrefix + uniqueName()
	p := &plan{formatVersion, v.folder.Files.Dir, filepath.Base(v.kit.parcel), v.slurm.CPUs, tasks}
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	path := v.folder.planPath(name)
	if err := display.WriteFile(path, data); err != nil {
		return err
	}
	// After a failure the array is still followed: sbatch may only have missed the controller's answer.
	err = v.slurm.submit(ctx, name, len(tasks), v.folder.path, v.kit.script, v.kit.program, path, v.folder.logPrefix(name))
	v.arrays[name] = newArray(p, err == nil)
	for index := range tasks {
		v.submitted[taskID{name, index}.String()] = true
	}
	return err
}

// show puts the queue, and any trouble, into the state that Progress is told.
func (v *supervisor) show(tasks map[taskID]taskState, trouble error) {
	var running, pending int
	reasons := map[string]bool{}
	for _, t := range tasks {
		switch {
		case t.ended():
		case t.waits():
			pending, reasons[t.why()] = pending+1, true
		default:
			running++
		}
	}
	delete(reasons, "")
	remarks := slices.Sorted(maps.Keys(reasons))
	if trouble != nil {
		remarks = append(remarks, trouble.Error())
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.state.Running, v.state.Pending, v.state.Remark = running, pending, strings.Join(remarks, ", ")
}

// abandon cancels the jobs and returns the cause. If they cannot be cancelled, it says so as well.
func (v *supervisor) abandon(ctx context.Context, cause error) error {
	for name, a := range v.arrays {
		if err := cancel(ctx, name); err != nil && (a.ours || ctx.Err() != nil) {
			return errors.New(cause.Error() + "; jobs may be left in the queue, since " + err.Error())
		}
	}
	v.collectRows(context.WithoutCancel(ctx)) // the cause is the error to report
	return cause
}

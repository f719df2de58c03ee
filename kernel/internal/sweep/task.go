package sweep

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nadir-kernel/nadir/display"
)

// Where a folder keeps what Slurm's tasks need and what they print.
const (
	slurmName  = "slurm"
	logsName   = "logs"
	scriptName = "task.sh"
	planSuffix = ".plan"
	// arrayPrefix starts the job name of every array, which is also the name of its plan.
	arrayPrefix = "nadir-"
)

// A plan says what each task of a job array does. It is written before the array is submitted,
// so a kernel that starts later finds every array that may exist.
type plan struct {
	Format int            `json:"format"`
	Dir    string         `json:"dir"`    // where relative paths start
	Parcel string         `json:"parcel"` // the file beside the plan with the function and the grid
	CPUs   int            `json:"cpus"`
	Tasks  [][]plannedRun `json:"tasks"`
}

type plannedRun struct {
	Index int    `json:"run"`
	Key   string `json:"key"`
}

func readPlan(path string) (*plan, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var p plan
	if json.Unmarshal(data, &p) != nil || p.Format != formatVersion {
		return nil, fmt.Errorf("%s is not a sweep's plan of format %d", path, formatVersion)
	}
	return &p, nil
}

func (f *Folder) planPath(array string) string {
	return filepath.Join(f.path, slurmName, array+planSuffix)
}

// logPrefix is the path of an array's logs, up to the task's number.
func (f *Folder) logPrefix(array string) string { return filepath.Join(f.path, logsName, array) }

// A kit is the files that every task of a sweep starts from.
type kit struct{ script, program, parcel string }

// stage puts a kit in the folder. The program is copied too: the folder is all that the nodes are
// known to see, and the original may be replaced while tasks wait.
func (f *Folder) stage(program string, parcel []byte) (kit, error) {
	code, err := os.ReadFile(program)
	if err != nil {
		return kit{}, err
	}
	k := kit{
		script:  filepath.Join(f.path, slurmName, scriptName),
		program: filepath.Join(filepath.Dir(f.path), "bin", "nadir-"+Digest(code)),
		parcel:  filepath.Join(f.path, slurmName, parcelName(parcel)),
	}
	for path, data := range map[string][]byte{k.script: []byte(taskScript), k.program: code, k.parcel: parcel} {
		if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, data) {
			continue
		}
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return k, err
		}
		if err := display.WriteFile(path, data); err != nil {
			return k, err
		}
	}
	if info, err := os.Stat(k.program); err != nil || info.Mode()&0o100 == 0 {
		if err := os.Chmod(k.program, 0o755); err != nil {
			return k, err
		}
	}
	return k, os.MkdirAll(filepath.Join(f.path, logsName), 0o777)
}

func parcelName(parcel []byte) string { return Digest(parcel) + ".parcel" }

// A Task is one element of a job array, as its worker sees it.
type Task struct {
	// Parcel is what OnSlurm was given.
	Parcel []byte
	// Files is for the data that the runs read.
	Files *Files
	// CPUs is the number of cores that a run may use.
	CPUs int

	folder *Folder
	runs   []plannedRun
}

// OpenTask reads a task of a plan.
func OpenTask(planPath string, index int) (*Task, error) {
	p, err := readPlan(planPath)
	if err != nil {
		return nil, err
	}
	if index < 0 || index >= len(p.Tasks) {
		return nil, fmt.Errorf("%s has no task %d", planPath, index)
	}
	dir, name := filepath.Split(planPath)
	parcel, err := os.ReadFile(filepath.Join(dir, p.Parcel))
	if err != nil {
		return nil, err
	}
	if parcelName(parcel) != p.Parcel {
		return nil, fmt.Errorf("%s is damaged", filepath.Join(dir, p.Parcel))
	}
	id := taskID{strings.TrimSuffix(name, planSuffix), index}
	folder := &Folder{Files: &Files{Dir: p.Dir}, path: filepath.Join(dir, ".."), only: id.String(), offsets: map[string]int64{}}
	return &Task{Parcel: parcel, Files: folder.Files, CPUs: p.CPUs, folder: folder, runs: p.Tasks[index]}, nil
}

// Do does the task's runs in order, except those that it finished before Slurm requeued it.
// The number that run gets is the run's place in the whole grid.
func (t *Task) Do(ctx context.Context, run func(ctx context.Context, i int) *Row) error {
	s := &Sweep{
		Rows: make([]*Row, len(t.runs)),
		Run:  func(ctx context.Context, k int) *Row { return run(ctx, t.runs[k].Index) },
	}
	keys := make([]string, len(t.runs))
	for k, r := range t.runs {
		keys[k] = r.Key
	}
	if err := s.Keep(ctx, t.folder, keys); err != nil {
		return err
	}
	return s.work(ctx, s.missing(), 1, t.folder.only)
}

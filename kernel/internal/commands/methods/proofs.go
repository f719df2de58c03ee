package methods

import (
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/games"
	"github.com/nadir-kernel/nadir/solvers/maxcut"
	"github.com/nadir-kernel/nadir/solvers/roots"
	"github.com/nadir-kernel/nadir/solvers/separation"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// IsProof reports whether a path has the extension of a proof.
func IsProof(path string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".proof")
}

// A setting is what the language knows of a result beside the solver.
type setting struct {
	Idle    []int
	Dropped []solvers.Constraint
	Empty   []string
	AtWorst bool
	Limit   time.Duration
}

const settingName = "setting"

// A detailed is a kind of result that holds more than the common fields. Its name is that of its notes in a proof.
type detailed struct {
	name    string
	holds   func(detail any) bool
	restore func(name string, r *solvers.Result) (*values.Result, error) // gives nil if the proof has no such notes
}

func detailedBy[T any](name string, common func(*T) *solvers.Result, wrap func(*T) (*values.Result, error)) detailed {
	restore := func(name string, r *solvers.Result) (*values.Result, error) {
		own := new(T)
		if found, err := verify.Detail(r, name, own); !found || err != nil {
			return nil, err
		}
		*common(own) = *r
		return wrap(own)
	}
	return detailed{name, func(detail any) bool { _, ok := detail.(*T); return ok }, restore}
}

func detailedKinds() []detailed {
	return []detailed{
		detailedBy("maxcut", func(r *maxcut.Result) *solvers.Result { return &r.Result }, cutResult),
		detailedBy("nash", func(r *games.Result) *solvers.Result { return &r.Result }, nashResult),
		detailedBy("roots", func(r *roots.Result) *solvers.Result { return &r.Result }, rootsResult),
		detailedBy("follow", func(r *roots.Diagram) *solvers.Result { return &r.Result }, diagramResult),
		detailedBy("separate", func(r *separation.Result) *solvers.Result { return &r.Result }, separationResult),
	}
}

// WriteProof saves a result. The doubt is why the checker will not confirm the file, or nil.
func WriteProof(ctx context.Context, r *values.Result, path string) (doubt, err error) {
	details := map[string]any{settingName: &setting{r.Idle, r.Dropped, r.Empty, r.AtWorst, r.Limit}}
	for _, kind := range detailedKinds() {
		if kind.holds(r.Detail) {
			details[kind.name] = r.Detail
		}
	}
	err = display.WriteStream(path, func(w io.Writer) error {
		if !strings.EqualFold(filepath.Ext(path), ".gz") {
			doubt, err = verify.Save(ctx, w, r.Result, details)
			return err
		}
		zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // the level is a valid one
		doubt, err = verify.Save(ctx, zipped, r.Result, details)
		return cmp.Or(err, zipped.Close())
	})
	return doubt, err
}

// SaveProof writes the value of a call of save to a path that has the extension of a proof.
func SaveProof(c *builtin.Call, path string) (interp.Value, error) {
	r, ok := c.Value("value").(*values.Result)
	if !ok {
		return nil, c.Blame("value", interp.Wrong("what is saved as .proof", "a result", c.Value("value")))
	} else if r.Verify == nil {
		return nil, interp.Errorf("this result came to the cluster without its certificate").Suggest("save it before the sweep")
	}
	doubt, err := interp.Detached(c.Thread, func() (error, error) { return WriteProof(c.Context, r, path) })
	if err == nil && doubt != nil && r.Status != solvers.Unknown {
		err = c.Env.Host.Print(fmt.Sprintf("%s is saved, but its proof will not be confirmed: %v\n", c.Text("path"), doubt))
	}
	return interp.Nothing{}, err
}

// ReadProof returns the result that was saved at a path.
func ReadProof(c *builtin.Call, path string) (interp.Value, error) {
	// Opening a pipe or a file on a lost network drive hears no context.
	r, err := interp.Detached(c.Thread, func() (*solvers.Result, error) {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return verify.Read(c.Context, file)
	})
	var v *values.Result
	if err == nil {
		v, err = restore(c, r)
	}
	if err != nil {
		return nil, cmp.Or(c.Check(), error(c.Blame("path", interp.Errorf("cannot read %s: %v", c.Text("path"), err))))
	}
	return v, nil
}

func restore(c *builtin.Call, r *solvers.Result) (v *values.Result, err error) {
	defer func() { // the details come from a file, and need not fit each other
		if recover() != nil {
			v, err = nil, fmt.Errorf("the details of the result are damaged")
		}
	}()
	if r.Problem != nil {
		c.Globals.Variables.Adopt(r.Problem.Vars)
	}
	for _, kind := range detailedKinds() {
		if v == nil && err == nil {
			v, err = kind.restore(kind.name, r)
		}
	}
	if v == nil {
		if v, err = values.NewResult(r, err); err != nil {
			return nil, err
		}
	}
	var s setting
	_, err = verify.Detail(r, settingName, &s)
	v.Idle, v.Dropped, v.Empty, v.AtWorst, v.Limit = s.Idle, s.Dropped, s.Empty, s.AtWorst, s.Limit
	return v, err
}

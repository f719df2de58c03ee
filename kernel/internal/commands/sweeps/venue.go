package sweeps

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/sweep"
)

// A venue is where a sweep runs: the value of cores(...) or slurm(...).
type venue struct {
	name    string
	options []interp.Named // as they were given

	folder  string
	proofs  bool
	threads int
	slurm   *sweep.Slurm // nil on cores
}

func (*venue) Type() string { return "a place for a sweep to run" }

func (v *venue) String() string { return builtin.CallText(v.name, v.options) }

func newVenue(c *builtin.Call) *venue {
	v := &venue{name: c.Signature.Name, folder: c.Text("folder")}
	if c.Has("folder") && v.folder == "" {
		c.Wrong("folder", "the name of a folder")
	}
	if v.proofs = c.Boolean("proofs"); v.proofs && v.folder == "" {
		c.Reject("proofs", interp.Errorf("proofs are kept in the sweep's folder, and it has none").Suggest("add folder = \"runs\""))
	}
	for _, param := range c.Signature.Params {
		if c.Has(param) {
			v.options = append(v.options, interp.Named{Name: param, Value: c.Value(param)})
		}
	}
	return v
}

func coresVenue(c *builtin.Call) (interp.Value, error) {
	if _, isText := c.Value("threads").(interp.String); isText {
		return nil, interp.Errorf("cores takes its folder by name").Suggest("write cores(folder = %s)", interp.Brief(c.Value("threads")))
	}
	v := newVenue(c)
	v.threads = c.Integer("threads", 1, builtin.MaxThreads)
	return v, nil
}

func slurmVenue(c *builtin.Call) (interp.Value, error) {
	v := newVenue(c)
	v.slurm = &sweep.Slurm{
		Partition: c.Text("partition"),
		Time:      amount(c, "time", "0:%.0f"),
		Memory:    amount(c, "memory", "%.0fM"),
		CPUs:      c.Integer("cpus", 1, builtin.MaxThreads),
		Tasks:     c.Integer("tasks", 1, sweep.MaxRuns),
		Options:   c.Texts("options"),
	}
	if line, isLine := c.Value("options").(interp.String); isLine {
		v.slurm.Options = strings.Fields(string(line))
	}
	if err := v.slurm.Validate(); err != nil {
		c.Reject("options", err)
	}
	return v, nil
}

// amount returns an argument that is either text for Slurm, or a number that format turns into it.
func amount(c *builtin.Call, param, format string) string {
	if _, isNumber := c.Value(param).(interp.Number); !isNumber {
		return string(builtin.Argument[interp.String](&c.Arguments, param, "a number or a string"))
	}
	return fmt.Sprintf(format, math.Ceil(min(c.Positive(param), builtin.MaxSeconds)))
}

// chosenVenue returns what the `using` of a sweep stands for.
func chosenVenue(c *builtin.Call) (*venue, error) {
	v := c.Args.Method
	if b, ok := v.(*builtin.Function); ok && slices.Contains([]string{"cores", "slurm"}, b.Name) {
		var err error
		if v, err = c.Call(b); err != nil {
			return nil, err
		}
	}
	switch v := v.(type) {
	case nil:
		return &venue{}, nil
	case *venue:
		return v, nil
	}
	err := interp.Wrong("what follows the `using` of a sweep", "cores(...) or slurm(...)", v)
	if methods.IsMethod(v) {
		err.Suggest("a method belongs inside the function, or among the values: sweep(f, method = [%v])", v)
	}
	return nil, err
}

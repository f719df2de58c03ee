package commands

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/sweep"
)

// A venue is where a sweep runs: the value of cores(...) or slurm(...).
type venue struct {
	name    string
	options []interp.Named // as they were given

	folder  string
	threads int
	slurm   *sweep.Slurm // nil on cores
}

func (*venue) Type() string { return "a place for a sweep to run" }

func (v *venue) String() string { return callText(v.name, v.options) }

func (c *call) newVenue() *venue {
	v := &venue{name: c.sig.name, folder: c.text("folder")}
	if c.has("folder") && v.folder == "" {
		c.wrong("folder", "the name of a folder")
	}
	for _, param := range c.sig.params {
		if c.has(param) {
			v.options = append(v.options, interp.Named{Name: param, Value: c.value(param)})
		}
	}
	return v
}

func coresVenue(c *call) (interp.Value, error) {
	if _, isText := c.value("threads").(interp.String); isText {
		return nil, interp.Errorf("cores takes its folder by name").Suggest("write cores(folder = %s)", interp.Brief(c.value("threads")))
	}
	v := c.newVenue()
	v.threads = c.integer("threads", 1, maxThreads)
	return v, nil
}

func slurmVenue(c *call) (interp.Value, error) {
	v := c.newVenue()
	v.slurm = &sweep.Slurm{
		Partition: c.text("partition"),
		Time:      c.amount("time", "0:%.0f"),
		Memory:    c.amount("memory", "%.0fM"),
		CPUs:      c.integer("cpus", 1, maxThreads),
		Tasks:     c.integer("tasks", 1, sweep.MaxRuns),
		Options:   c.texts("options"),
	}
	if line, isLine := c.value("options").(interp.String); isLine {
		v.slurm.Options = strings.Fields(string(line))
	}
	if err := v.slurm.Validate(); err != nil {
		c.reject("options", err)
	}
	return v, nil
}

// amount returns an argument that is either text for Slurm, or a number that format turns into it.
func (a *arguments) amount(param, format string) string {
	if _, isNumber := a.value(param).(interp.Number); !isNumber {
		return string(argument[interp.String](a, param, "a number or a string"))
	}
	return fmt.Sprintf(format, math.Ceil(min(a.positive(param), maxSeconds)))
}

// venue returns what the `using` of a sweep stands for.
func (c *call) venue() (*venue, error) {
	v := c.args.Method
	if b, ok := v.(*builtin); ok && slices.Contains([]string{"cores", "slurm"}, b.name) {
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
	if IsMethod(v) {
		err.Suggest("a method belongs inside the function, or among the values: sweep(f, method = [%v])", v)
	}
	return nil, err
}

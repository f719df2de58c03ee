package methods

import (
	"errors"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// dispatch hands a task to the solver that the call's `using` names, or else to auto.
func dispatch(c *builtin.Call, command string, t task) (*values.Result, error) {
	m, err := chosenMethod(c)
	if err != nil {
		return nil, err
	}
	s, err := chosenSolver(c, command, m, t)
	if err != nil {
		return nil, c.BlameMethod(err)
	}
	options, err := settingsFor(c, s, m, t)
	if err != nil {
		return nil, c.BlameMethod(err)
	}
	r, err := s.run(c.Context, t, options)
	if _, unfit := errors.AsType[*solvers.UnfitError](err); unfit {
		return nil, c.BlameMethod(misfit(c, command, m, t, err.Error()))
	}
	if err != nil {
		return nil, err
	}
	if r.Limit = options.Time; c.Context.Err() != nil && !c.Forked {
		c.Env.Host.Interrupted(r)
	}
	return r, nil
}

// answer is solve for a command that has nothing to add to the result.
func answer(c *builtin.Call, command string, t task) (interp.Value, error) {
	r, err := dispatch(c, command, t)
	if err != nil {
		return nil, err
	}
	return r, nil
}

func chosenMethod(c *builtin.Call) (*Method, error) {
	v := c.Args.Method
	if v == nil {
		v = c.Env.Names["auto"]
	}
	if m, ok := v.(*Method); ok {
		return m, nil
	}
	err := interp.Wrong("what follows `using`", "a method", v)
	if name, ok := v.(interp.String); ok && c.Env.Names[string(name)] != nil {
		err.Suggest("write %s without quotes", string(name))
	} else {
		err.Suggest("if a name of yours hides the method, run forget(\"name\"); help() lists the methods")
	}
	return nil, c.BlameMethod(err)
}

func chosenSolver(c *builtin.Call, command string, m *Method, t task) (solver, error) {
	for _, s := range m.entry.all {
		if s.command == command && s.method == m.entry.name {
			if err := s.refusal(t); err != nil {
				return solver{}, misfit(c, command, m, t, err.Error())
			}
			return s, nil
		}
	}
	unfit := solvers.Unfit(m.entry.name, "it is not a method for %s", c.Signature.Name)
	return solver{}, misfit(c, command, m, t, unfit.Error())
}

// misfit adds to the reason why a method does not fit the names of those that do.
func misfit(c *builtin.Call, command string, m *Method, t task, reason string) error {
	fitting, err := interp.Detached(c.Thread, func() (names []string, _ error) {
		for _, s := range m.entry.all {
			if s.command == command && s.method != m.entry.name && s.refusal(t) == nil && (s.fits == nil || s.fits(t) == nil) {
				names = append(names, s.method)
			}
		}
		return names, nil
	})
	if err != nil {
		return err
	}
	if fitting == nil {
		return interp.Errorf("%s; no other method fits either", reason)
	}
	return interp.Errorf("%s; methods that fit: %s", strings.TrimSuffix(reason, "."), strings.Join(fitting, ", "))
}

func settingsFor(c *builtin.Call, s solver, m *Method, t task) (_ settings, err error) {
	takes := append(sharedOptions(), s.ownOptions()...)
	for _, o := range m.options {
		if !slices.Contains(takes, o.Name) {
			return settings{}, interp.Errorf("for %s, %s has no option %s", c.Signature.Name, s.method, o.Name).
				Suggest("it takes %s", strings.Join(takes, ", "))
		}
	}
	a := new(builtin.Arguments)
	if err := a.Match(&m.entry.sig, interp.Args{Named: m.options}); err != nil {
		return settings{}, err
	}
	options := readOptions(a)
	switch {
	case !a.Has("start") || s.command == "roots": // roots starts from all the points of a result
	case t.problem == nil && options.Start == nil:
		return settings{}, interp.Wrong("the start of "+c.Signature.Name, "a vector", a.Value("start"))
	case t.problem != nil:
		if options.Start, err = readStart(a, t.problem); err != nil {
			return settings{}, err
		}
	}
	if options.Threads == 0 {
		options.Threads = builtin.RunOf(c.Context).Threads
	}
	if !c.Forked {
		options.Progress = func(p solvers.Progress) { c.Progress(views.Progress(p)) }
	}
	return settings{options, a, c}, nil
}

func readStart(a *builtin.Arguments, p *solvers.Problem) (start []float64, err error) {
	defer builtin.Catch(&err)
	return readPoint(a, "start", p), nil
}

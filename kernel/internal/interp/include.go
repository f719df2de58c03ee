package interp

import "github.com/nadir-kernel/nadir/kernel/internal/syntax"

// includeName is the command that runs a file where it is called. The names of that file cannot be known
// beforehand, so a function that mentions the command keeps its own in a namespace, as the top level does.
const includeName = "include"

// openBody returns the body of such a function, which is compiled at each call.
func (c *compiler) openBody(stmts []syntax.Stmt) code {
	c.layout.kept = true
	return func(f *frame) operand {
		space := newNamespace(func(name string) Value {
			slots, _ := c.slotsOf(name)
			if o := (&reference{slots: slots}).read(f); o.isSet() {
				return o.value()
			}
			return c.space.find(name)
		})
		return f.thread.runIn(space, c.source, stmts, true)
	}
}

func (t *Thread) runIn(space *namespace, source *syntax.Source, stmts []syntax.Stmt, used bool) operand {
	c := newCompiler(source, t.Globals, space)
	return t.runOnce(c.block(stmts, used, used), c.layout)
}

// Include runs sources as if they stood at the call that is being made, which must be one of include.
func (t *Thread) Include(call Args, sources []*syntax.Source) (err error) {
	space, sites := t.includer, len(t.sites)
	if space == nil || call.Syntax == nil {
		return Errorf("%s must be called by that name", includeName)
	}
	defer t.guard(t.position, sites, &err)
	t.sites = append(t.sites, &Place{call.Source, call.Syntax.Span})
	for _, source := range sources {
		program, err := syntax.Parse(source)
		if err != nil {
			panic(thrown{AsError(err)})
		}
		t.runIn(space, source, program.Stmts, false)
	}
	t.sites = t.sites[:sites]
	return nil
}

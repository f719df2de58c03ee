package output

import (
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// maxSettings is the most values of one control, all of whose labels go to the browser.
const maxSettings = 10_000

// Widgets returns the command interact.
func Widgets() builtin.Family {
	return builtin.Family{Section: builtin.OutputSection, Commands: []builtin.Command{{
		Usage: "interact(f, name = ...)",
		Help: "Shows what `f` gives, under a control for each named list: a slider for numbers, and a menu for anything else. " +
			"Moving one calls `f` again, and stops the call that it outdates. An argument that is no list is passed as it is. " +
			"Where there are no widgets, it shows the first setting.",
		Example: "var x in [0, 6]\ninteract(k -> plot(sin(k*x)), k = 1..5)", Run: interact,
	}}}
}

// A Panel is the value of interact. It calls its function when it is shown.
type Panel struct {
	host      builtin.Host
	f         interp.Callable
	arguments []interp.Named // a list stands for a choice among its items
	controls  []builtin.Control
}

func (*Panel) Type() string { return "an interactive panel" }

func (p *Panel) String() string { return builtin.CallText("interact", p.arguments) }

func interact(c *builtin.Call) (interp.Value, error) {
	p := &Panel{host: c.Env.Host, f: c.Function("f"), arguments: slices.Clone(c.Named)}
	for _, argument := range c.Named {
		list, isList := argument.Value.(*interp.List)
		if !isList {
			continue
		}
		if list.Len() == 0 || list.Len() > maxSettings {
			return nil, interp.Errorf("%s has %d values, and a control takes from 1 to %d", argument.Name, list.Len(), maxSettings)
		}
		p.controls = append(p.controls, controlOf(argument.Name, list))
	}
	if len(p.controls) == 0 {
		return nil, interp.Errorf("interact needs a list of values to choose from").Suggest("write interact(f, a = 1..10)")
	}
	if f, ok := p.f.(*interp.Function); ok {
		return p, f.Accepts(c.Named)
	}
	return p, nil
}

func controlOf(name string, list *interp.List) builtin.Control {
	const digits = 6 // so that 0.1 + 0.2 reads as 0.3
	control := builtin.Control{Name: name, Slider: true}
	for _, item := range list.All() {
		label := syntax.Clip(item.String(), syntax.ShownName)
		if x, isNumber := item.(interp.Number); !isNumber {
			control.Slider = false
		} else if float64(x) != math.Trunc(float64(x)) {
			label = display.Rounded(float64(x), digits)
		}
		control.Labels = append(control.Labels, label)
	}
	// A client tells the options apart by their labels.
	seen := map[string]bool{}
	for i, label := range control.Labels {
		if seen[label] {
			control.Labels[i] = fmt.Sprintf("%s (%d)", label, i+1)
		}
		seen[label] = true
	}
	return control
}

// Show puts the panel on the screen.
func (p *Panel) Show(t *interp.Thread) error { return p.host.Interact(t, p.controls, p.draw) }

func (p *Panel) draw(t *interp.Thread, choices []int) error {
	chosen := slices.Clone(p.arguments)
	for i, argument := range chosen {
		if list, isList := argument.Value.(*interp.List); isList {
			chosen[i].Value, choices = list.At(choices[0]), choices[1:]
		}
	}
	v, err := t.Invoke(p.f, interp.Args{Named: chosen})
	if err != nil || v == (interp.Nothing{}) {
		return err
	}
	return present(t, p.host, v)
}

package values

import (
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
)

// NamesVariables reports whether v gives values to variables by name, and not by their order.
func NamesVariables(v interp.Value) bool {
	switch v.(type) {
	case *Result, *Point, *interp.Dict:
		return true
	}
	return false
}

// Middle returns the point that stands in where no start is given: the problem's own starting values,
// else the middle of each domain with two ends, and otherwise its value nearest to 0.
func Middle(p *solvers.Problem) []float64 {
	x := make([]float64, len(p.Vars))
	for j, v := range p.Vars {
		if middle := v.Lo/2 + v.Hi/2; interp.IsFinite(middle) {
			x[j] = middle
		}
		if given, ok := p.Start[v.Symbol]; ok {
			x[j] = given
		}
		x[j] = v.Nearest(x[j])
	}
	return x
}

// PointOf returns the point of p that a result, a point or a dictionary by name gives. What it leaves out is as in Middle.
func PointOf(p *solvers.Problem, given interp.Value) ([]float64, error) {
	x, l := Middle(p), newLayout(p)
	switch given := given.(type) {
	case *Result:
		if given.Problem == nil || given.X == nil {
			return nil, interp.Errorf("the result has no point to start from: its status is %q", given.Status)
		}
		return x, l.copyFrom(&Point{given, given.X}, x)
	case *Point:
		return x, l.copyFrom(given, x)
	}
	d := given.(*interp.Dict)
	for i, v := range d.Values().All() {
		name, ok := d.Keys().At(i).(interp.String)
		if !ok {
			return nil, interp.Wrong("each key", "the name of a variable", d.Keys().At(i)).Suggest(`write {"x": values}`)
		}
		places := l.called(string(name))
		if places == nil {
			return nil, l.stranger(string(name), "the problem")
		}
		if err := l.assign(string(name), places, v, x); err != nil {
			return nil, err
		}
	}
	return x, nil
}

// copyFrom gives each variable its value at an earlier point, or else that of its namesake there.
func (l *layout) copyFrom(earlier *Point, x []float64) error {
	from, shared := earlier.Of.layout(), false
	for j, v := range l.vars {
		k, ok := from.place[v.Symbol]
		if !ok {
			k, ok = from.byName()[v.Symbol.Name()]
		}
		if ok {
			x[j], shared = v.Nearest(earlier.X[k]), true
		}
	}
	if !shared && len(l.vars) > 0 {
		return interp.Errorf("the earlier result has none of this problem's variables")
	}
	return nil
}

// assign gives the variables of a name their values: one number for all, or a list or dictionary by index.
func (l *layout) assign(name string, places []int, v interp.Value, x []float64) error {
	found := false
	for _, j := range places {
		index := labelOf(l.vars[j].Label, l.vars[j].Symbol.Name).Index
		entry := entryAt(v, index)
		if _, isList := v.(*interp.List); entry == nil && isList {
			return interp.Errorf("%s is given %s, which has no entry for %v", syntax.ClipName(name), v.Type(), l.vars[j].Symbol)
		}
		if entry == nil || IsMissing(entry) {
			continue
		}
		number, ok := interp.AsNumber(entry)
		if !ok || !interp.IsFinite(number) {
			return interp.Wrong("the value of "+l.vars[j].Symbol.Name(), "a finite number", entry)
		}
		x[j], found = number, true
	}
	if d, ok := v.(*interp.Dict); ok && !found && d.Len() > 0 {
		return interp.Errorf("none of the keys given for %s is one of its own", syntax.ClipName(name))
	}
	return nil
}

// entryAt returns the part of v at an index, or nil. What is not a list or a dictionary stands at every index.
func entryAt(v interp.Value, index []solvers.Key) interp.Value {
	if len(index) == 0 {
		return v
	}
	switch v := v.(type) {
	case *interp.Dict:
		if i := v.Keys().FindParts(index, len(index) > 1); i >= 0 {
			return v.Values().At(i)
		}
		return nil
	case *interp.List:
		if i, err := interp.Position(interp.KeyPart(index[0]), v.Len()); err == nil {
			return entryAt(v.At(i), index[1:])
		}
		return nil
	}
	return v
}

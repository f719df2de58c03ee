package values

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A layout says where each variable of a problem is in a point.
type layout struct {
	vars     []solvers.Variable
	place    map[*expr.Expr]int
	families func() map[string][]int
	byName   func() map[string]int // as it is shown, with its index

	once   sync.Once
	groups map[int]bool // the declarations that the variables belong to
}

func newLayout(p *solvers.Problem) *layout {
	l := &layout{}
	if p != nil {
		l.vars = p.Vars
	}
	l.place = make(map[*expr.Expr]int, len(l.vars))
	for i, v := range l.vars {
		l.place[v.Symbol] = i
	}
	l.families = sync.OnceValue(func() map[string][]int {
		families := map[string][]int{}
		for i, v := range l.vars {
			family := labelOf(v.Label, v.Symbol.Name).Family
			families[family] = append(families[family], i)
		}
		return families
	})
	l.byName = sync.OnceValue(func() map[string]int {
		names := make(map[string]int, len(l.vars))
		for i, v := range slices.Backward(l.vars) {
			names[v.Symbol.Name()] = i
		}
		return names
	})
	return l
}

// labelOf returns a label, or for what came from a file and has none, the one that its name spells.
func labelOf(label *solvers.Label, name func() string) *solvers.Label {
	if label != nil {
		return label
	}
	return solvers.ParseLabel(name())
}

// called returns the places of the variables of a family, or of the one with that whole name.
func (l *layout) called(name string) []int {
	if places := l.families()[name]; places != nil || !strings.ContainsAny(name, "[(") {
		return places
	}
	if i, ok := l.byName()[name]; ok {
		return []int{i}
	}
	return nil
}

// arrange returns the variables of a name as they were declared: alone, as a vector or matrix, or as a dictionary.
func (l *layout) arrange(name string, places []int) interp.Value {
	labels, symbols := make([]*solvers.Label, len(places)), make([]*expr.Expr, len(places))
	for k, i := range places {
		labels[k], symbols[k] = labelOf(l.vars[i].Label, l.vars[i].Symbol.Name), l.vars[i].Symbol
	}
	switch {
	case symbols[0].Name() == name:
		return interp.FromExpr(symbols[0])
	case slices.ContainsFunc(labels, func(label *solvers.Label) bool { return !label.Listed }):
		keys, first := &interp.Keys{}, []*expr.Expr(nil)
		for k, label := range labels {
			if keys.AddParts(label.Index, len(label.Index) != 1) == len(first) {
				first = append(first, symbols[k])
			}
		}
		return interp.NewDict(keys, interp.Exprs(first))
	case len(labels[0].Index) == 1:
		return interp.Exprs(symbols)
	}
	var rows []interp.Value
	for start, end := 0, 0; start < len(labels); start = end {
		for end < len(labels) && labels[end].Index[0] == labels[start].Index[0] {
			end++
		}
		rows = append(rows, interp.Exprs(symbols[start:end]))
	}
	return interp.NewList(rows...)
}

// stranger returns the error for a name that is none of the variables of what is called owner.
func (l *layout) stranger(name, owner string) *interp.Error {
	err := interp.Errorf("%s is not a variable of %s", syntax.ClipName(name), owner)
	const shown = 100
	first := interp.Tabulate(min(len(l.vars), shown), func(i int) interp.Value { return interp.FromExpr(l.vars[i].Symbol) })
	known := slices.Collect(maps.Keys(l.families()))
	if strings.Contains(name, "[") {
		known = slices.Collect(maps.Keys(l.byName()))
	}
	return err.Suggest("its variables are %v", first).SuggestName(name, slices.DeleteFunc(known, func(n string) bool { return n == name }))
}

// VariableNames returns the names by which the result's variables can be looked up.
func (r *Result) VariableNames() []string { return slices.Collect(maps.Keys(r.layout().families())) }

// Family returns the result's variables of a name as they were declared, or nil.
func (r *Result) Family(name string) interp.Value {
	if places := r.layout().called(name); places != nil {
		return r.layout().arrange(name, places)
	}
	return nil
}

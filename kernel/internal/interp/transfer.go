package interp

import (
	"cmp"
	"slices"
)

// Restore declares variables as another process had them: in the same order, and with those of
// one group together.
func (vs *Variables) Restore(declared []Declared) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	var g *group
	sorted := slices.SortedFunc(slices.Values(declared), func(a, b Declared) int { return cmp.Compare(a.Group, b.Group) })
	for i, d := range sorted {
		if i == 0 || d.Group != sorted[i-1].Group {
			domain := d.Variable
			domain.Symbol = nil
			g = vs.newGroup(domain)
		}
		vs.addLocal(d.Symbol, entry{g, d.Position})
	}
}

// Accepts returns the error that a call of f with arguments of these names is bound to give, or nil.
func (f *Function) Accepts(named []Named) error {
	given, err := Args{Named: named}.Match(f.name(), f.params, len(f.params))
	if err != nil {
		return err
	}
	for i, p := range f.node.Params {
		if given[i] < 0 && p.Default == nil {
			return Errorf("%s needs its argument %s", f.name(), p.Name).Suggest("it is defined as %v", f)
		}
	}
	return nil
}

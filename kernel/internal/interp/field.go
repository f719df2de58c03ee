package interp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// FieldOf returns v.name. The thread may be nil, as for Field.On.
func FieldOf(t *Thread, v Value, name string) (Value, error) {
	var fields []Field
	if holder, ok := v.(HasFields); ok {
		fields = holder.Fields()
	}
	if i := slices.IndexFunc(fields, func(f Field) bool { return f.Name == name }); i >= 0 {
		return fields[i].On(t)
	}
	name = syntax.ClipName(name)
	err := Errorf("%s has no field %s", v.Type(), name)
	if _, isList := v.(*List); isList {
		const hint = "write [item.%s for item in list] for each item's, len(list) for the length, and A' for the transpose"
		return nil, err.Suggest(hint, name)
	}
	if names := FieldNames(v); names != nil {
		err.Suggest("it has %s", syntax.Clip(strings.Join(names, ", "), shownList)).SuggestName(name, names)
	}
	if adviser, ok := v.(FieldAdviser); ok {
		err.Hint = cmp.Or(adviser.AdviseOn(name), err.Hint)
	}
	return nil, err
}

// FieldNames returns the names that can follow v and a dot.
func FieldNames(v Value) (names []string) {
	if holder, ok := v.(HasFields); ok {
		for _, f := range holder.Fields() {
			names = append(names, f.Name)
		}
	}
	return names
}

package output

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// A jsonWriter writes values in the order of their fields, which encoding/json would not keep.
type jsonWriter struct {
	bytes.Buffer
	thread *interp.Thread
	depth  int
}

func encodeJSON(t *interp.Thread, v interp.Value) (string, error) {
	w := jsonWriter{thread: t}
	err := w.value(v)
	return w.String(), err
}

func (w *jsonWriter) value(v interp.Value) error {
	if err := w.thread.Check(); err != nil {
		return err
	}
	switch v := v.(type) {
	case interp.Number:
		if interp.IsFinite(float64(v)) {
			w.WriteString(v.String())
		} else {
			w.text(v.String())
		}
	case interp.Bool:
		w.WriteString(v.String())
	case interp.Missing, interp.Nothing:
		w.WriteString("null")
	case interp.Expr, interp.Constraint:
		w.text(interp.Format(v, interp.MaxString))
	case interp.String, *methods.Method:
		w.text(v.String())
	case *interp.List:
		return w.sequence("[]", v.Len(), func(i int) error { return w.value(v.At(i)) })
	case *interp.Dict:
		return w.object(entries(v))
	case *interp.Stream:
		state, _ := w.thread.State(v).MarshalBinary() // it cannot fail
		return w.object([]interp.Field{values.Field("stream", interp.String(hex.EncodeToString(state)))})
	case *values.Table:
		return w.object(v.ColumnFields())
	case *values.Result:
		return w.object(jsonFields(v))
	case *values.Point:
		return w.object(coordinates(v))
	case interp.HasFields:
		return w.object(v.Fields())
	default:
		return interp.Errorf("%s has no form in JSON", v.Type())
	}
	return interp.CheckString(w.Len())
}

func (w *jsonWriter) text(s string) {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // a string always encodes, and a buffer always takes it
	w.Truncate(w.Len() - len("\n"))
}

func (w *jsonWriter) sequence(brackets string, n int, item func(i int) error) error {
	if w.depth++; w.depth > interp.MaxListDepth {
		return interp.Limitf("the value is nested deeper than the limit of %d", interp.MaxListDepth)
	}
	w.WriteByte(brackets[0])
	for i := range n {
		if i > 0 {
			w.WriteByte(',')
		}
		if err := item(i); err != nil {
			return err
		}
	}
	w.WriteByte(brackets[1])
	w.depth--
	return nil
}

func (w *jsonWriter) object(fields []interp.Field) error {
	return w.sequence("{}", len(fields), func(i int) error {
		w.text(fields[i].Name)
		w.WriteByte(':')
		v, err := fields[i].On(w.thread)
		if err != nil {
			return err
		}
		return w.value(v)
	})
}

// jsonFields returns the answer of a result, without its problem and its history.
func jsonFields(r *values.Result) []interp.Field {
	fields := slices.DeleteFunc(r.Fields(), func(f interp.Field) bool {
		return slices.Contains([]string{"path", "trace", "evidence", "variables", "problem", "point"}, f.Name) ||
			f.Name == "conflict" && r.Status != solvers.Infeasible
	})
	switch {
	case r.Problem == nil:
		return fields
	case r.X == nil:
		return append(fields, values.Field("point", interp.Nothing{}))
	}
	return append(fields, values.Field("point", &values.Point{Of: r, X: r.X}))
}

// coordinates returns a field for each variable.
func coordinates(p *values.Point) []interp.Field {
	vars := p.Variables()
	if vars == nil {
		return p.Fields()
	}
	fields := make([]interp.Field, len(vars))
	for i, v := range vars {
		fields[i] = values.Field(v.Symbol.Name(), interp.Number(p.X[i]))
	}
	return fields
}

// entries returns a field for each key. It is named by the key's parts, or as the key is typed if two would read the same.
func entries(d *interp.Dict) []interp.Field {
	fields, seen := make([]interp.Field, d.Len()), map[string]bool{}
	for i, v := range d.Values().All() {
		var parts []string
		for _, part := range d.Keys().Parts(i) {
			parts = append(parts, interp.KeyPart(part).String())
		}
		fields[i] = values.Field(strings.Join(parts, ", "), v)
		seen[fields[i].Name] = true
	}
	for i := 0; i < len(fields) && len(seen) < len(fields); i++ {
		fields[i].Name = interp.Format(d.Keys().At(i), interp.MaxString)
	}
	return fields
}

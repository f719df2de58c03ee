package sweep

import (
	"encoding/json"
	"errors"
	"math"
	"strconv"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// A Row is the outcome of a run.
type Row struct {
	// Cells are the run's columns, in order.
	Cells []Cell `json:"cells,omitempty"`
	// Error is why the run failed, or empty.
	Error string `json:"error,omitempty"`
	// History is set when the run gave a solver's result.
	History *History `json:"history,omitempty"`
	// Inputs are the files that the run read.
	Inputs []Input `json:"inputs,omitempty"`
}

// A History is how a solver's best value improved. Its numbers are finite.
type History struct {
	Maximize bool      `json:"maximize,omitempty"`
	Tol      float64   `json:"tol"`
	Seconds  []float64 `json:"seconds"`
	Values   []float64 `json:"values"`
}

// A Cell is a column's name with a plain value: a number, a boolean, a string, missing,
// or a list or dictionary of these.
type Cell struct {
	Name  string
	Value interp.Value
}

// NewCell returns the cell for any value. What is not plain becomes its text, so that a row is
// the same before and after it is stored.
func NewCell(name string, v interp.Value) Cell { return Cell{name, plain(v)} }

func plain(v interp.Value) interp.Value {
	switch v := v.(type) {
	case interp.Number, interp.Bool, interp.String:
		return v
	case interp.Missing, interp.Nothing:
		return interp.Missing{}
	case *interp.List:
		return interp.Tabulate(v.Len(), func(i int) interp.Value { return plain(v.At(i)) })
	case *interp.Dict:
		return interp.NewDict(v.Keys(), plain(v.Values()).(*interp.List))
	}
	return interp.String(v.String())
}

// MarshalJSON writes the pair [name, value].
func (c Cell) MarshalJSON() ([]byte, error) { return json.Marshal([]any{c.Name, toJSON(c.Value)}) }

var errCell = errors.New("a cell is not a name with a value")

// UnmarshalJSON reads what MarshalJSON writes.
func (c *Cell) UnmarshalJSON(data []byte) error {
	var pair []any
	if err := json.Unmarshal(data, &pair); err != nil || len(pair) != 2 {
		return errCell
	}
	name, named := pair[0].(string)
	v, err := fromJSON(pair[1])
	if !named || err != nil {
		return errCell
	}
	*c = Cell{name, v}
	return nil
}

// toJSON writes a number that JSON lacks as {"number": "+Inf"}, which no string can be taken for,
// and a dictionary as {"keys": [...], "values": [...]}.
func toJSON(v interp.Value) any {
	switch v := v.(type) {
	case interp.Number:
		if x := float64(v); math.IsInf(x, 0) || math.IsNaN(x) {
			return map[string]string{"number": strconv.FormatFloat(x, 'g', -1, 64)}
		}
	case interp.Missing:
		return nil
	case *interp.List:
		items := make([]any, v.Len())
		for i, item := range v.All() {
			items[i] = toJSON(item)
		}
		return items
	case *interp.Dict:
		return map[string]any{"keys": toJSON(v.Keys().List()), "values": toJSON(v.Values())}
	}
	return v
}

func fromJSON(data any) (interp.Value, error) {
	switch data := data.(type) {
	case float64:
		return interp.Number(data), nil
	case bool:
		return interp.Bool(data), nil
	case string:
		return interp.String(data), nil
	case map[string]any:
		if keys, ok := data["keys"].([]any); ok {
			items, _ := data["values"].([]any)
			return dictFromJSON(keys, items)
		}
		text, _ := data["number"].(string)
		x, err := strconv.ParseFloat(text, 64)
		return interp.Number(x), err
	case []any:
		var list interp.Builder
		for _, item := range data {
			v, err := fromJSON(item)
			if err != nil {
				return nil, err
			}
			if err := list.Add(v); err != nil {
				return nil, err
			}
		}
		return list.List(), nil
	}
	return interp.Missing{}, nil
}

func dictFromJSON(keys, items []any) (interp.Value, error) {
	if len(keys) != len(items) {
		return nil, errCell
	}
	var b interp.DictBuilder
	for i := range keys {
		key, keyErr := fromJSON(keys[i])
		v, err := fromJSON(items[i])
		if keyErr != nil || err != nil || b.Add(key, v) != nil {
			return nil, errCell
		}
	}
	return b.Dict(), nil
}

// An entry is a line of a journal.
type entry struct {
	Key string `json:"key"`
	*Row
}

// parseEntry reports false for a line that is not a whole row, as a crash may leave.
func parseEntry(line []byte) (entry, bool) {
	var e entry
	if json.Unmarshal(line, &e) != nil || e.Row == nil || len(e.Cells) == 0 {
		return e, false
	}
	return e, e.History == nil || len(e.History.Seconds) == len(e.History.Values)
}

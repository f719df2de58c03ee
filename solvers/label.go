package solvers

import (
	"encoding/json"
	"strconv"
	"strings"
)

// A Label is the name of a variable or a constraint in its parts: the family and the index in it.
// Labels are shared, and must not be changed.
type Label struct {
	Family string `json:"family"`
	Index  []Key  `json:"index,omitempty"` // nil when the name stands alone
	// Listed says that the family is a vector or a matrix, and not a dictionary.
	Listed bool `json:"listed,omitempty"`
}

// A Key is one part of an index: a text, or a finite number.
type Key struct {
	Text   string
	Number float64
	IsText bool
}

// String returns the name as it is shown: "cap[York, 2]".
func (l *Label) String() string {
	if l.Index == nil {
		return l.Family
	}
	var room [64]byte // most names fit, and so are allocated once
	name := append(append(room[:0], l.Family...), '[')
	for i, key := range l.Index {
		if i > 0 {
			name = append(name, ", "...)
		}
		name = key.appendTo(name)
	}
	return string(append(name, ']'))
}

func (k Key) appendTo(text []byte) []byte {
	if k.IsText {
		return append(text, k.Text...)
	}
	if whole := int64(k.Number); float64(whole) == k.Number {
		return strconv.AppendInt(text, whole, 10)
	}
	return strconv.AppendFloat(text, k.Number, 'g', -1, 64)
}

// MarshalJSON writes k as a string or a number.
func (k Key) MarshalJSON() ([]byte, error) {
	if k.IsText {
		return json.Marshal(k.Text)
	}
	return json.Marshal(k.Number)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (k *Key) UnmarshalJSON(data []byte) error {
	if *k = (Key{IsText: strings.HasPrefix(string(data), `"`)}); k.IsText {
		return json.Unmarshal(data, &k.Text)
	}
	return json.Unmarshal(data, &k.Number)
}

// ParseLabel finds the family and the index in a name from a file, which has no other place for them.
// It knows cap[York,2] and cap(York,2), with or without quotes. Any other name stands alone.
// Numbers in square brackets are taken for the indices of a vector or matrix.
func ParseLabel(name string) *Label {
	open := strings.IndexAny(name, "[(")
	if open < 1 || !strings.HasSuffix(name, map[byte]string{'[': "]", '(': ")"}[name[open]]) {
		return &Label{Family: name}
	}
	label := &Label{Family: name[:open], Listed: name[open] == '['}
	for part := range strings.SplitSeq(name[open+1:len(name)-1], ",") {
		part = strings.TrimSpace(part)
		key := Key{Text: strings.Trim(part, `'"`), IsText: true}
		if x, err := strconv.ParseFloat(part, 64); err == nil && x-x == 0 && string(Key{Number: x}.appendTo(nil)) == part {
			key = Key{Number: x}
		}
		label.Index = append(label.Index, key)
		label.Listed = label.Listed && !key.IsText
	}
	return label
}

// Cite returns what a message calls c: its name, or else its text.
func (c Constraint) Cite() string {
	if c.Name != "" {
		return c.Name
	}
	return c.String()
}

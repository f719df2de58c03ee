package verify

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// A note holds one field that is not zero, under the path of its names, so that a reader can pass over those it does not know.
// Inside it a list or a map is its length and then its items, a pointer is 0 or else 1 and then its target, a
// struct is the number of its fields and then those, and an expression is 0 or else 1 + its place in a note of all expressions.

const exprsKey = "expressions"

var (
	exprType   = reflect.TypeFor[*expr.Expr]()
	resultType = reflect.TypeFor[solvers.Result]()
)

// keptFields returns the places of the fields of a struct that notes hold.
// A method's own result embeds the common one, which is kept apart.
func keptFields(t reflect.Type) (places []int) {
	for i := range t.NumField() {
		if f := t.Field(i); f.IsExported() && f.Type != resultType && f.Type.Kind() != reflect.Interface && f.Type.Kind() != reflect.Func {
			places = append(places, i)
		}
	}
	return places
}

func keyOf(prefix string, t reflect.Type, field int) string {
	return prefix + "." + strings.ToLower(t.Field(field).Name)
}

type noteWriter struct {
	notes  []*check.Note
	exprs  check.Note
	places map[*expr.Expr]int
	kept   map[reflect.Type][]int
}

func newNoteWriter(p *solvers.Problem) *noteWriter {
	w := &noteWriter{exprs: check.Note{Key: exprsKey}, places: map[*expr.Expr]int{}, kept: map[reflect.Type][]int{}}
	for j := 0; p != nil && j < len(p.Vars); j++ {
		w.places[p.Vars[j].Symbol] = j
	}
	return w
}

func (w *noteWriter) finish() []*check.Note {
	if w.exprs.Texts != nil {
		return append(w.notes, &w.exprs)
	}
	return w.notes
}

func (w *noteWriter) note(key string) *check.Note {
	w.notes = append(w.notes, &check.Note{Key: key})
	return w.notes[len(w.notes)-1]
}

func (w *noteWriter) fields(prefix string, v reflect.Value) {
	for _, i := range keptFields(v.Type()) {
		switch key, field := keyOf(prefix, v.Type(), i), v.Field(i); {
		case field.Kind() == reflect.Struct:
			w.fields(key, field)
		case !field.IsZero():
			w.value(w.note(key), field)
		}
	}
}

// columns writes a note for each field of a list of structs, with the place and the value of each item in which it is not zero.
func (w *noteWriter) columns(prefix string, list reflect.Value) {
	for _, i := range keptFields(list.Type().Elem()) {
		var n *check.Note
		for k := range list.Len() {
			if field := list.Index(k).Field(i); !field.IsZero() {
				if n == nil {
					n = w.note(keyOf(prefix, list.Type().Elem(), i))
				}
				n.Numbers = append(n.Numbers, float64(k))
				w.value(n, field)
			}
		}
	}
}

func (w *noteWriter) value(n *check.Note, v reflect.Value) {
	put := func(x float64) { n.Numbers = append(n.Numbers, x) }
	switch kind := v.Kind(); {
	case v.CanFloat():
		put(v.Float())
	case v.CanInt():
		put(float64(v.Int()))
	case v.CanUint():
		put(float64(v.Uint()))
	case v.CanComplex():
		put(real(v.Complex()))
		put(imag(v.Complex()))
	case kind == reflect.String:
		n.Texts = append(n.Texts, v.String())
	case (kind == reflect.Bool || kind == reflect.Pointer) && v.IsZero():
		put(0)
	case v.Type() == exprType:
		put(float64(1 + w.place(v.Interface().(*expr.Expr))))
	case kind == reflect.Bool || kind == reflect.Pointer:
		if put(1); kind == reflect.Pointer {
			w.value(n, v.Elem())
		}
	case kind == reflect.Slice || kind == reflect.Array:
		put(float64(v.Len()))
		for i := range v.Len() {
			w.value(n, v.Index(i))
		}
	case kind == reflect.Map:
		put(float64(v.Len()))
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
		for _, key := range keys {
			w.value(n, key)
			w.value(n, v.MapIndex(key))
		}
	case kind == reflect.Struct:
		if w.kept[v.Type()] == nil {
			w.kept[v.Type()] = keptFields(v.Type())
		}
		put(float64(len(w.kept[v.Type()])))
		for _, i := range w.kept[v.Type()] {
			w.value(n, v.Field(i))
		}
	}
}

// place returns that of an expression. The problem's variables come first; each other has its operation, and its
// numbers and operands after their counts.
func (w *noteWriter) place(root *expr.Expr) int {
	if _, known := w.places[root]; known {
		return w.places[root]
	}
	for e := range expr.Walk(root) {
		if _, known := w.places[e]; known {
			continue
		}
		numbers := e.Coefs()
		if numbers == nil {
			numbers = []float64{e.Value()}
		}
		w.places[e], w.exprs.Texts = len(w.places), append(w.exprs.Texts, e.Op().String(), e.Name())
		w.value(&w.exprs, reflect.ValueOf(numbers))
		w.value(&w.exprs, reflect.ValueOf(e.Args()))
	}
	return w.places[root]
}

type noteReader struct {
	notes map[string]*check.Note
	exprs []*expr.Expr
}

// A cursor is what is left of one note.
type cursor struct {
	check.Note
	exprs *[]*expr.Expr
	depth int
}

// guard returns an error if a note does not fit what it is read into.
func (r *noteReader) guard(read func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the notes of the proof are damaged: %v", cause)
		}
	}()
	read()
	return nil
}

func (r *noteReader) open(key string) *cursor {
	if r.notes[key] == nil {
		return nil
	}
	return &cursor{Note: *r.notes[key], exprs: &r.exprs}
}

func (r *noteReader) readExprs(variables []*expr.Expr) {
	r.exprs = variables
	for c := r.open(exprsKey); c != nil && len(c.Texts) > 0; c.Texts = c.Texts[2:] {
		var numbers []float64
		var args []*expr.Expr
		c.value(reflect.ValueOf(&numbers).Elem())
		c.value(reflect.ValueOf(&args).Elem())
		e, err := expr.Var(c.Texts[1]), error(nil)
		if c.Texts[0] != expr.OpVar.String() {
			e, err = operation(c.Texts[0], numbers, args)
		}
		if r.exprs = append(r.exprs, e); err != nil {
			panic(err)
		}
	}
}

func (r *noteReader) fields(prefix string, v reflect.Value) {
	for _, i := range keptFields(v.Type()) {
		if key, field := keyOf(prefix, v.Type(), i), v.Field(i); field.Kind() == reflect.Struct {
			r.fields(key, field)
		} else if c := r.open(key); c != nil {
			c.value(field)
		}
	}
}

// columns fills in a list of the problem's parts. What the checker has read of them, no note can change.
func (r *noteReader) columns(prefix string, list reflect.Value) {
	for _, i := range keptFields(list.Type().Elem()) {
		name := list.Type().Elem().Field(i).Name
		for c := r.open(keyOf(prefix, list.Type().Elem(), i)); c != nil && len(c.Numbers) > 0; {
			item := list.Index(int(c.number()))
			constraint, _ := item.Interface().(solvers.Constraint)
			if !constraint.Quantified() && !slices.Contains([]string{"Label", "Logic", "Imaginary"}, name) {
				panic(fmt.Sprintf("%q would change the problem", c.Key))
			}
			c.value(item.Field(i))
		}
	}
}

func (c *cursor) number() (x float64) {
	if len(c.Numbers) == 0 {
		panic(fmt.Sprintf("%q ends too early", c.Key))
	}
	x, c.Numbers = c.Numbers[0], c.Numbers[1:]
	return x
}

// count reads a length, which cannot be more than the items that are left.
func (c *cursor) count() int {
	n := c.number()
	if !(0 <= n && n <= float64(len(c.Numbers)+len(c.Texts))) {
		panic(fmt.Sprintf("%q has a wrong length", c.Key))
	}
	return int(n)
}

// deepestNote limits the nesting of the values in a note.
const deepestNote = 200

func (c *cursor) value(v reflect.Value) {
	if c.depth++; c.depth > deepestNote {
		panic(fmt.Sprintf("%q is nested more than %d deep, which is the limit", c.Key, deepestNote))
	}
	switch kind := v.Kind(); {
	case v.CanFloat():
		v.SetFloat(c.number())
	case v.CanInt():
		v.SetInt(int64(c.number()))
	case v.CanUint():
		v.SetUint(uint64(c.number()))
	case v.CanComplex():
		v.SetComplex(complex(c.number(), c.number()))
	case kind == reflect.String:
		v.SetString(c.Texts[0])
		c.Texts = c.Texts[1:]
	case kind == reflect.Bool:
		v.SetBool(c.number() != 0)
	case kind == reflect.Pointer:
		if place := int(c.number()); place != 0 && v.Type() == exprType {
			v.Set(reflect.ValueOf((*c.exprs)[place-1]))
		} else if place != 0 {
			v.Set(reflect.New(v.Type().Elem()))
			c.value(v.Elem())
		}
	case kind == reflect.Slice || kind == reflect.Array:
		n := c.count()
		if kind == reflect.Slice && n > 0 {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := range n {
			c.value(v.Index(i))
		}
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range c.count() {
			key, item := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			c.value(key)
			c.value(item)
			v.SetMapIndex(key, item)
		}
	case kind == reflect.Struct: // a later version may add fields at the end
		for _, i := range keptFields(v.Type())[:int(c.number())] {
			c.value(v.Field(i))
		}
	}
	c.depth--
}

package interp

import "slices"

// An operand is a value as compiled code passes it, which for a number takes no allocation.
type operand struct {
	number float64
	other  Value // nil for a number
}

// absent is what a name holds before it is assigned.
type absent struct{ Nothing }

var (
	unset   = operand{other: absent{}}
	nothing = operand{other: Nothing{}}
)

func number(x float64) operand { return operand{number: x} }

func boolean(b bool) operand { return operand{other: Bool(b)} }

func unbox(v Value) operand {
	if x, ok := v.(Number); ok {
		return number(float64(x))
	}
	return operand{other: v}
}

func (o operand) isNumber() bool { return o.other == nil }

func (o operand) isSet() bool {
	_, isAbsent := o.other.(absent)
	return !isAbsent
}

func (o operand) value() Value {
	if o.isNumber() {
		return Number(o.number)
	}
	return o.other
}

// vector returns o if it is a list of numbers, and otherwise nil.
func (o operand) vector() *List {
	if l, ok := o.other.(*List); ok && l.items == nil {
		return l
	}
	return nil
}

// A frame holds the names of one call of a function, or of the comprehensions in one top-level statement.
// Other threads may read its slots, through a function that was made in it.
type frame struct {
	thread *Thread
	slots  []operand
	outer  *frame  // where the function was made; in a spare frame, the next
	result operand // what was returned, or the value of the last statement
}

// A layout is what the compiler knows of a frame.
type layout struct {
	slots int
	kept  bool // a function made in it may outlive the call
}

func (t *Thread) newFrame(l *layout, outer *frame) *frame {
	f := t.spare
	if f == nil || len(f.slots) < l.slots {
		f = t.stock(l)
	}
	t.spare, f.outer = f.outer, outer
	return f
}

// stock makes sure of a first spare frame that is large enough for a layout, and returns it.
func (t *Thread) stock(l *layout) *frame {
	if t.spare == nil {
		t.spare = &frame{thread: t}
	}
	t.spare.slots = slices.Repeat([]operand{unset}, l.slots)
	return t.spare
}

// release lets a frame be used again, unless a function may have kept it. The slots of a spare frame are all unset.
func (t *Thread) release(f *frame, l *layout) {
	if l.kept {
		return
	}
	for i := range f.slots[:l.slots] {
		f.slots[i].other = unset.other
	}
	t.spare, f.outer = f, t.spare
}

// runOnce does statements that belong to no function, and returns their value.
func (t *Thread) runOnce(run action, l *layout) operand {
	f := t.newFrame(l, nil)
	f.result = nothing
	run(f)
	return f.result
}

// A namespace holds names that are not all known before the code runs: those of the top level,
// or of a function that includes a file. Only the thread that runs its statements changes it.
type namespace struct {
	cells   map[string]*cell
	beneath func(name string) Value // what a name means until it is assigned here, or nil
}

// A cell is the one place of a name in its namespace.
type cell struct {
	value operand // what lies beneath, or unset, until it is assigned
	isOwn bool
}

func (c *cell) set(o operand) { c.value, c.isOwn = o, true }

func newNamespace(beneath func(string) Value) *namespace {
	return &namespace{map[string]*cell{}, beneath}
}

func (n *namespace) cell(name string) *cell {
	if n.cells[name] == nil {
		n.cells[name] = new(n.unassigned(name))
	}
	return n.cells[name]
}

func (n *namespace) unassigned(name string) cell {
	if v := n.beneath(name); v != nil {
		return cell{value: unbox(v)}
	}
	return cell{value: unset}
}

// find returns the value of a name, or nil, and changes nothing.
func (n *namespace) find(name string) Value {
	if c := n.cells[name]; c != nil && c.isOwn {
		return c.value.value()
	}
	return n.beneath(name)
}

// A reference is where the value of a name is sought. A function reads a name of its own
// from outside until it has assigned it, so there may be several places.
type reference struct {
	slots []slotAddress // innermost first
	cell  *cell         // may be nil
}

type slotAddress struct{ framesOut, slot int }

// read returns the value, or unset.
func (r *reference) read(f *frame) operand {
	for _, at := range r.slots {
		holder := f
		for range at.framesOut {
			holder = holder.outer
		}
		if o := holder.slots[at.slot]; o.isSet() {
			return o
		}
	}
	if r.cell == nil {
		return unset
	}
	return r.cell.value
}

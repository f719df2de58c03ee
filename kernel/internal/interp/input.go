package interp

import "github.com/nadir-kernel/nadir/kernel/internal/syntax"

// An input is an expression that its user can often read without a call: a literal, or a name in the frame or at the top level.
type input struct {
	fixed *operand // the literal, the name's cell, or unset; nil for a slot
	slot  int
	outer bool // the slot is in the frame round this one
	run   code
}

// peek returns the value, or unset if the input must be run for it. It is small enough to be inlined, which a call of run is not.
func (in *input) peek(f *frame) operand {
	if in.fixed != nil {
		return *in.fixed
	}
	if in.outer {
		f = f.outer
	}
	return f.slots[in.slot]
}

func (c *compiler) input(e syntax.Expr) input {
	in := input{fixed: &unset, run: c.expr(e)}
	if _, isWatched := c.watched[e]; isWatched {
		return in
	}
	if v := literal(e); v != nil {
		in.fixed = new(unbox(v))
	} else if n, ok := e.(*syntax.Name); ok {
		switch ref := c.resolve(n.Name); {
		case ref.slots == nil:
			in.fixed = &ref.cell.value
		case ref.slots[0].framesOut <= 1:
			in.fixed, in.slot, in.outer = nil, ref.slots[0].slot, ref.slots[0].framesOut == 1
		}
	}
	return in
}

func (c *compiler) inputs(list []syntax.Expr) []input {
	inputs := make([]input, len(list))
	for i, e := range list {
		inputs[i] = c.input(e)
	}
	return inputs
}

// readAll appends the values of inputs.
func readAll(f *frame, inputs []input, values []operand) []operand {
	for i := range inputs {
		o := inputs[i].peek(f)
		if !o.isSet() {
			o = inputs[i].run(f)
		}
		values = append(values, o)
	}
	return values
}

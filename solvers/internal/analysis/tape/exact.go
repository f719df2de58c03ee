package tape

import (
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// mostExactWords limits the length of the fractions in an exact evaluation.
const mostExactWords = 128

// Fractions runs a tape in rational numbers, with each of its own numbers read as it
// was typed. It evaluates only the nodes that are asked for.
type Fractions struct {
	tape   *Tape
	values []Fraction
	done   []bool
	read   map[float64]Fraction
	ranges *Intervals // scratch for one operation
	hull   *Intervals // of every node; nil until it is needed
	seen   sparse.Accumulator[struct{}]
}

// A Fraction is the exact value of a node.
type Fraction struct {
	rational.Number
	// Known is false where the value is undefined, or not shown to be a fraction of a moderate length.
	Known bool
	// Typed says that every number that went into it is a short decimal or a small fraction.
	Typed bool
}

// Fractions returns an exact evaluator of t at x.
func (t *Tape) Fractions(x []rational.Number) *Fractions {
	f := &Fractions{
		tape: t, values: make([]Fraction, len(t.Nodes)), done: make([]bool, len(t.Nodes)),
		read: map[float64]Fraction{}, ranges: t.Intervals(),
	}
	for j := range t.NumVars {
		f.values[j], f.done[j] = Fraction{x[j], true, true}, true
	}
	return f
}

// Node returns the value of node i.
func (f *Fractions) Node(i int32) Fraction {
	if !f.done[i] {
		for _, k := range f.tape.Below([]int32{i}, &f.seen) {
			if !f.done[k] {
				f.values[k], f.done[k] = f.evaluate(int32(k)), true
			}
		}
	}
	return f.values[i]
}

// Combination returns the value of a linear combination of nodes.
func (f *Fractions) Combination(of sparse.Vector) Fraction {
	sum := Fraction{Known: true, Typed: true}
	for k, i := range of.Index {
		c, u := f.Number(of.Value[k]), f.Node(i)
		if !c.Known || !u.Known {
			return Fraction{}
		}
		sum.Number, sum.Typed = sum.Add(c.Mul(u.Number)), sum.Typed && c.Typed && u.Typed
	}
	return sum
}

// Number returns v as it was typed.
func (f *Fractions) Number(v float64) Fraction {
	if !scalar.Finite(v) {
		return Fraction{}
	}
	if rational.Unrounded(v) {
		return Fraction{rational.Float(v), true, true}
	}
	n := f.read[v]
	if !n.Known {
		n.Number, n.Typed = rational.Typed(v)
		n.Known = true
		f.read[v] = n
	}
	return n
}

func (f *Fractions) evaluate(i int32) Fraction {
	n := &f.tape.Nodes[i]
	switch n.Op {
	case expr.OpConst:
		return f.Number(n.Value)
	case expr.OpSum:
		return f.Combination(sparse.Vector{Index: n.Args, Value: n.Coefs})
	}
	value := Fraction{Typed: true}
	for _, arg := range n.Args {
		u := f.values[arg]
		if !u.Known || u.Words() > mostExactWords {
			return Fraction{}
		}
		value.Typed = value.Typed && u.Typed
	}
	value.Number, value.Known = f.apply(i)
	return value
}

// apply returns the operation of node i on the values of its operands, if that is shown to be rational.
func (f *Fractions) apply(i int32) (rational.Number, bool) {
	n := &f.tape.Nodes[i]
	u := f.values[n.Args[0]].Number
	switch {
	case n.Op == expr.OpMul:
		return u.Mul(f.values[n.Args[1]].Number), true
	case n.Op == expr.OpDiv && !f.values[n.Args[1]].IsZero():
		return u.Div(f.values[n.Args[1]].Number), true
	case n.Op == expr.OpPow && scalar.IsInteger(n.Value):
		return u.Pow(n.Value, mostExactWords)
	case n.Op == expr.OpAbs:
		return u.Mul(rational.Float(float64(u.Sign()))), true
	case n.Op == expr.OpMin || n.Op == expr.OpMax:
		for _, arg := range n.Args {
			if v := f.values[arg].Number; v.Less(u) == (n.Op == expr.OpMin) {
				u = v
			}
		}
		return u, true
	}
	for _, arg := range n.Args {
		f.ranges.Values[arg] = f.values[arg].Interval()
	}
	f.ranges.Values[i] = f.ranges.Enclose(i)
	return pointOf(f.ranges.Values[i], f.ranges.NodeDefined(i))
}

func pointOf(a interval.Interval, defined bool) (rational.Number, bool) {
	if !defined || !a.IsPoint() || !a.IsBounded() {
		return rational.Number{}, false
	}
	return rational.Float(a.Lo), true
}

// Box encloses the variables.
func (f *Fractions) Box() []interval.Interval {
	box := make([]interval.Interval, f.tape.NumVars)
	for j := range box {
		box[j] = f.values[j].Interval()
	}
	return box
}

// enclosures returns the tape run in intervals that hold each number both as it is stored and as it was typed.
func (f *Fractions) enclosures() *Intervals {
	if f.hull != nil {
		return f.hull
	}
	f.hull = f.tape.Intervals()
	values := f.hull.Values
	copy(values, f.Box())
	for i := f.tape.NumVars; i < len(values); i++ {
		switch n := &f.tape.Nodes[i]; n.Op {
		case expr.OpConst:
			values[i] = rational.Unrounding(n.Value)
		case expr.OpSum:
			values[i] = f.Enclose(sparse.Vector{Index: n.Args, Value: n.Coefs})
		default:
			values[i] = f.hull.Enclose(int32(i))
		}
	}
	return f.hull
}

// Enclose returns an interval that holds the Combination, and costs much less.
func (f *Fractions) Enclose(of sparse.Vector) interval.Interval {
	values, sum := f.enclosures().Values, interval.Point(0)
	for k, i := range of.Index {
		sum = sum.Add(values[i].Mul(rational.Unrounding(of.Value[k])))
	}
	return sum
}

// Defined reports whether every node is shown to have a value.
func (f *Fractions) Defined() bool {
	for i := range f.tape.Nodes {
		if !f.enclosures().NodeDefined(int32(i)) && !f.Node(int32(i)).Known {
			return false
		}
	}
	return true
}

package tape

import (
	"math"
	"slices"

	"sync/atomic"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/address"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

var compilations atomic.Int64

// Compilations returns the number of calls of Compile so far, by which tests hold that work is not repeated.
func Compilations() int64 { return compilations.Load() }

// Compile returns the tape of the roots as functions of vars. A variable that
// is not among vars has the value NaN.
func Compile(vars, roots []*expr.Expr) *Tape {
	compilations.Add(1)
	c := compiler{
		Tape:  &Tape{NumVars: len(vars), Outputs: make([]int32, len(roots))},
		graph: address.NewMap[expr.Expr, *usage](len(vars) + len(roots)),
	}
	ofVars := make([]usage, len(vars))
	for i, v := range vars {
		ofVars[i].node = int32(i)
		c.graph.Set(v, &ofVars[i])
	}
	order := c.survey(roots)
	size := len(vars) + len(order) + len(order)/2 // sums add nodes for their constants
	c.Nodes, c.sources, c.byHash = make([]Node, 0, size), make([]*expr.Expr, 0, size), make(map[uint64]int32, len(order))
	c.total, c.slot = make([]bool, 0, size), make([]int32, 0, size)
	for _, v := range vars {
		c.push(Node{Op: expr.OpVar}, v)
	}
	for _, u := range order {
		if !u.inlined() {
			u.node = c.lower(u.expr)
		}
	}
	for i, root := range roots {
		c.Outputs[i] = c.graph.Get(root).node
	}
	c.prune()
	return c.Tape
}

type compiler struct {
	*Tape
	graph  address.Map[expr.Expr, *usage]
	byHash map[uint64]int32
	total  []bool  // per node: it is defined for all values of the variables
	slot   []int32 // per node: 1 + its place in the sum being collected
}

// A usage is how the graph uses one subexpression, and the node it became.
type usage struct {
	expr  *expr.Expr
	node  int32
	count int32
	inSum bool // its last user adds or subtracts it
}

// inlined reports whether a sum dissolves into the only sum that uses it.
func (u *usage) inlined() bool { return u.count == 1 && u.inSum }

// survey returns the subexpressions that need nodes, operands first.
func (c *compiler) survey(roots []*expr.Expr) []*usage {
	type frame struct {
		*usage
		next int
	}
	var order []*usage
	for stack := []frame{{}}; ; {
		top, args, sum := &stack[len(stack)-1], roots, false
		if top.usage != nil {
			args, sum = top.expr.Args(), top.expr.Op() == expr.OpSum
		}
		if top.next == len(args) {
			if top.usage == nil {
				return order
			}
			order, stack = append(order, top.usage), stack[:len(stack)-1]
			continue
		}
		arg := args[top.next]
		added := sum && arg.Op() == expr.OpSum && math.Abs(top.expr.Coefs()[top.next]) == 1
		top.next++
		u := c.graph.Get(arg)
		if u == nil {
			u = &usage{expr: arg}
			c.graph.Set(arg, u)
			stack = append(stack, frame{usage: u})
		}
		u.count, u.inSum = u.count+1, added
	}
}

func (c *compiler) lower(e *expr.Expr) int32 {
	switch e.Op() {
	case expr.OpVar:
		return c.constant(math.NaN(), e)
	case expr.OpSum:
		return c.sum(c.terms(e), e)
	}
	args := make([]int32, len(e.Args()))
	for i, arg := range e.Args() {
		args[i] = c.graph.Get(arg).node
	}
	switch e.Op() {
	case expr.OpMul:
		return c.product(args[0], args[1], e)
	case expr.OpElementary:
		return c.elementary(args, int(e.Value()), e)
	case expr.OpDiv:
		if d := c.Nodes[args[1]]; d.Op == expr.OpConst && d.Value != 0 {
			if inverse := interval.Point(d.Value).Inv(); inverse.IsPoint() {
				return c.sum([]term{{inverse.Lo, args[0]}}, e)
			}
		}
	}
	return c.intern(Node{Op: e.Op(), Value: e.Value(), Args: args, Coefs: e.Coefs()}, e)
}

type term struct {
	coef float64
	node int32
}

// terms returns the terms of the sum e, and of the sums that dissolve into it.
func (c *compiler) terms(e *expr.Expr) []term {
	type signed struct {
		sign float64
		sum  *expr.Expr
	}
	terms := make([]term, 0, len(e.Args()))
	for pending := []signed{{1, e}}; len(pending) > 0; {
		top := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for i, arg := range top.sum.Args() {
			coef := top.sign * top.sum.Coefs()[i]
			if u := c.graph.Get(arg); u.inlined() {
				pending = append(pending, signed{coef, arg})
			} else {
				terms = append(terms, term{coef, u.node})
			}
		}
	}
	return terms
}

// sum returns the node of a sum. Like terms merge where that is exact, and a
// zero term goes unless it restricts the domain.
func (c *compiler) sum(terms []term, source *expr.Expr) int32 {
	c.cancelTyped(terms)
	merged := terms[:0]
	offset := 0.0
	for _, t := range terms {
		if n := c.Nodes[t.node]; n.Op == expr.OpConst {
			if exact := interval.Point(n.Value).Scale(t.coef).Shift(offset); exact.IsPoint() && n.Value == n.Value {
				offset = exact.Lo
				continue
			}
		}
		if place := c.slot[t.node]; place > 0 {
			if exact := interval.Point(merged[place-1].coef).Shift(t.coef); exact.IsPoint() {
				merged[place-1].coef = exact.Lo
				continue
			}
		}
		merged = append(merged, t)
		c.slot[t.node] = int32(len(merged))
	}
	for _, t := range merged {
		c.slot[t.node] = 0
	}
	merged = slices.DeleteFunc(merged, func(t term) bool { return t.coef == 0 && c.total[t.node] })
	if len(merged) == 0 {
		return c.constant(offset, source)
	}
	slices.SortFunc(merged, func(a, b term) int { return int(a.node - b.node) })
	if offset != 0 {
		merged = append(merged, term{1, c.constant(offset, expr.Const(offset))})
	}
	if len(merged) == 1 && merged[0].coef == 1 {
		return merged[0].node
	}
	n := Node{Op: expr.OpSum, Args: make([]int32, len(merged)), Coefs: make([]float64, len(merged))}
	for i, t := range merged {
		n.Args[i], n.Coefs[i] = t.node, t.coef
	}
	return c.intern(n, source)
}

// cancelTyped clears the coefficients of like terms that add up to 0 on paper, as 0.3, -0.1 and -0.2 do.
// What floats leave of them would be a slope that nobody wrote. All constants count as like terms.
func (c *compiler) cancelTyped(terms []term) {
	const (
		leastTerms = 3       // two typed numbers cancel only if their floats do
		lastBits   = 0x1p-48 // what rounding can leave of a sum, relative to its terms
	)
	type group struct {
		sum, size float64
		members   []int
	}
	kind := func(t term) (node int32, factor float64) {
		if n := &c.Nodes[t.node]; n.Op == expr.OpConst {
			return -1, n.Value
		}
		return t.node, 1
	}
	repeats := 0
	for _, t := range terms {
		if node, _ := kind(t); node < 0 || c.slot[node] > 0 {
			repeats++
		}
		c.slot[t.node] = 1
	}
	for _, t := range terms {
		c.slot[t.node] = 0
	}
	if repeats < leastTerms-1 {
		return
	}
	groups := map[int32]group{}
	for i, t := range terms {
		node, factor := kind(t)
		g := groups[node]
		groups[node] = group{g.sum + t.coef*factor, g.size + math.Abs(t.coef*factor), append(g.members, i)}
	}
	for _, g := range groups {
		if len(g.members) < leastTerms || !(math.Abs(g.sum) < lastBits*g.size) {
			continue
		}
		var sum rational.Number
		for _, i := range g.members {
			_, factor := kind(terms[i])
			sum = sum.Add(rational.AsWritten(terms[i].coef).Mul(rational.AsWritten(factor)))
		}
		for _, i := range g.members {
			if sum.IsZero() {
				terms[i].coef = 0
			}
		}
	}
}

// product returns the node of a·b. A constant factor moves outside, so that
// 2x·y and x·3y share the node x·y.
func (c *compiler) product(a, b int32, source *expr.Expr) int32 {
	for range 2 {
		switch n := c.Nodes[a]; {
		case n.Op == expr.OpConst:
			return c.sum([]term{{n.Value, b}}, source)
		case n.Op == expr.OpSum && len(n.Args) == 1 && c.Nodes[n.Args[0]].Op != expr.OpSum:
			return c.sum([]term{{n.Coefs[0], c.product(n.Args[0], b, source)}}, source)
		}
		a, b = b, a
	}
	if a == b {
		return c.intern(Node{Op: expr.OpPow, Value: 2, Args: []int32{a}}, source)
	}
	return c.intern(Node{Op: expr.OpMul, Args: []int32{min(a, b), max(a, b)}}, source)
}

// elementary builds e_k by the recurrence e_j(u, v) = e_j(u) + v·e_{j-1}(u).
func (c *compiler) elementary(args []int32, k int, source *expr.Expr) int32 {
	e := slices.Repeat([]int32{c.constant(0, source)}, k+1)
	e[0] = c.constant(1, source)
	for i, v := range args {
		for j := min(k, i+1); j >= max(1, k-(len(args)-1-i)); j-- {
			e[j] = c.sum([]term{{1, e[j]}, {1, c.product(v, e[j-1], source)}}, source)
		}
	}
	return e[k]
}

func (c *compiler) constant(v float64, source *expr.Expr) int32 {
	return c.intern(Node{Op: expr.OpConst, Value: v}, source)
}

// intern returns the node equal to n, adding it if it is new.
func (c *compiler) intern(n Node, source *expr.Expr) int32 {
	const shift, goldenRatio = 29, 0x9e3779b97f4a7c15 // of a multiplicative hash that folds its high bits back in
	key := uint64(n.Op) + 1
	stir := func(v uint64) { key = (key ^ v ^ key>>shift) * goldenRatio }
	stir(math.Float64bits(n.Value) >> 32)
	stir(math.Float64bits(n.Value))
	for _, arg := range n.Args {
		stir(uint64(arg))
	}
	for _, coef := range n.Coefs {
		stir(math.Float64bits(coef))
	}
	if i, ok := c.byHash[key]; ok {
		old := c.Nodes[i]
		if old.Op == n.Op && old.Value == n.Value && slices.Equal(old.Args, n.Args) && slices.Equal(old.Coefs, n.Coefs) {
			return i
		}
	}
	i := c.push(n, source)
	c.byHash[key] = i
	return i
}

func (c *compiler) push(n Node, source *expr.Expr) int32 {
	i := int32(len(c.Nodes))
	c.Nodes = append(c.Nodes, n)
	c.sources = append(c.sources, source)
	c.slot = append(c.slot, 0)
	total := !c.Partial(i) && n.Value == n.Value
	for _, arg := range n.Args {
		total = total && c.total[arg]
	}
	c.total = append(c.total, total)
	return i
}

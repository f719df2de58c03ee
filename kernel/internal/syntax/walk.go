package syntax

import "slices"

// FreeNames returns, sorted, the names that a function, or any other node, may read from outside itself.
// A name that it assigns is among them, unless the assignment is certain to come first.
func FreeNames(node Node) []string {
	var w freeWalker
	w.walk(node)
	slices.Sort(w.free)
	return slices.Compact(w.free)
}

type freeWalker struct{ bound, free []string }

func (w *freeWalker) bind(names ...*Name) {
	for _, n := range names {
		w.bound = append(w.bound, n.Name)
	}
}

// block walks statements that may not run, and so forgets what they bind.
func (w *freeWalker) block(clauses []Clause, body ...Stmt) {
	outer := len(w.bound)
	for _, c := range clauses {
		w.walk(c.X)
		w.bind(c.Names...)
	}
	for _, s := range body {
		w.walk(s)
	}
	w.bound = w.bound[:outer]
}

func (w *freeWalker) walk(node Node) {
	switch n := node.(type) {
	case *Name:
		if !slices.Contains(w.bound, n.Name) {
			w.free = append(w.free, n.Name)
		}
	case *Function:
		var params []Clause
		for _, p := range n.Params {
			params = append(params, Clause{Names: []*Name{{Name: p.Name}}, X: p.Default})
		}
		w.block(params, n.Body...)
	case *Comprehension:
		w.block(n.Clauses, n.Item)
	case *Dictionary:
		w.block(n.Clauses, &List{Items: n.Keys}, &List{Items: n.Values})
	case *NamedConstraint:
		w.block(n.Clauses, &List{Items: n.Indices}, n.X)
	case *For:
		w.block(n.Clauses, n.Body...)
	case *While:
		w.walk(n.Cond)
		w.block(nil, n.Body...)
	case *If:
		w.walk(n.Cond)
		w.block(nil, n.Then...)
		w.block(nil, n.Else...)
	case *Assign:
		w.walk(n.Value)
		w.bind(n.Names...)
	case *Declare:
		w.declaration(n)
	default:
		w.all(operands(node))
	}
}

func (w *freeWalker) all(nodes []Expr) {
	for _, n := range nodes {
		w.walk(n)
	}
}

func (w *freeWalker) declaration(d *Declare) {
	if d.Domain != nil {
		w.all(d.Domain.Items)
	}
	for _, v := range d.Vars {
		w.all(v.Dims)
	}
	for _, v := range d.Vars {
		w.bind(v.Name)
	}
}

// operands returns the children of a node that binds no name. Some may be nil.
func operands(node Node) []Expr {
	switch n := node.(type) {
	case *List:
		return n.Items
	case *Unary:
		return []Expr{n.X}
	case *Arithmetic:
		return (*Chain)(n).operands()
	case *Comparison:
		return (*Chain)(n).operands()
	case *Logic:
		return (*Chain)(n).operands()
	case *Range:
		return []Expr{n.From, n.To}
	case *Conditional:
		return []Expr{n.Then, n.Cond, n.Else}
	case *Transpose:
		return []Expr{n.X}
	case *Field:
		return []Expr{n.X}
	case *Index:
		return append([]Expr{n.X}, n.Indices...)
	case *Call:
		children := append([]Expr{n.Fn, n.Method}, n.Constraints...)
		for _, a := range n.Args {
			children = append(children, a.Value)
		}
		return children
	case *Return:
		return []Expr{n.Value}
	case *Assert:
		return []Expr{n.Cond, n.Message}
	}
	return nil
}

func (c *Chain) operands() []Expr {
	children := []Expr{c.First}
	for _, link := range c.Links {
		children = append(children, link.X)
	}
	return children
}

// Assigned returns the names that statements bind, by assignments, loops and declarations.
func Assigned(stmts []Stmt) (names []*Name) {
	for _, stmt := range stmts {
		switch n := stmt.(type) {
		case *Assign:
			names = append(names, n.Names...)
		case *Declare:
			for _, v := range n.Vars {
				names = append(names, v.Name)
			}
		case *For:
			for _, c := range n.Clauses {
				names = append(names, c.Names...)
			}
			names = append(names, Assigned(n.Body)...)
		case *While:
			names = append(names, Assigned(n.Body)...)
		case *If:
			names = slices.Concat(names, Assigned(n.Then), Assigned(n.Else))
		}
	}
	return names
}

// HasLoop reports whether an expression holds a comprehension or a generator.
func HasLoop(e Expr) bool {
	switch n := e.(type) {
	case *Comprehension:
		return true
	case *NamedConstraint:
		return n.Clauses != nil || HasLoop(n.X)
	}
	return slices.ContainsFunc(operands(e), HasLoop)
}

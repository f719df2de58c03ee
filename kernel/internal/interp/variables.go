package interp

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"weak"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Variables knows the domain of every variable and the order in which they were declared.
// It is safe for concurrent use.
type Variables struct {
	mu     sync.RWMutex
	ranks  int
	groups map[string]*group // top-level declarations, by name

	// Other variables are held weakly, so that a function that is called a million times
	// leaves nothing behind. Dead ones are swept out whenever the table has doubled.
	local      map[weak.Pointer[expr.Expr]]entry
	afterSweep int
}

// A group is the variables under one name of a declaration.
type group struct {
	rank   int
	domain solvers.Variable // without a symbol
	root   slot             // the variables of a top-level name
}

// A slot holds the variable that a top-level name has always stood for: x at the root, x[2] in
// the root's second slot, x[2, 1] below that. So a variable's name leads to its declaration.
type slot struct {
	symbol   *expr.Expr
	position int
	below    []slot
}

type entry struct {
	*group
	position int
}

// Declared is a variable with its place in the order of declaration.
type Declared struct {
	solvers.Variable
	// Group is the same for the entries of one vector or matrix, and grows from name to name.
	Group, Position int
}

// Lookup returns what is known of a variable.
func (vs *Variables) Lookup(symbol *expr.Expr) Declared {
	vs.mu.RLock()
	defer vs.mu.RUnlock()
	e, ok := vs.topLevel(symbol)
	if !ok {
		if e, ok = vs.local[weak.Make(symbol)]; !ok {
			return Declared{Variable: solvers.Free(symbol), Group: math.MaxInt}
		}
	}
	d := Declared{e.domain, e.rank, e.position}
	d.Symbol = symbol
	return d
}

func (vs *Variables) topLevel(symbol *expr.Expr) (entry, bool) {
	name, indices, indexed := strings.Cut(strings.TrimSuffix(symbol.Name(), "]"), "[")
	g := vs.groups[name]
	if g == nil {
		return entry{}, false
	}
	at := &g.root
	for indexed {
		var index string
		index, indices, indexed = strings.Cut(indices, ", ")
		i, _ := strconv.Atoi(index)
		if i < 1 || i > len(at.below) {
			return entry{}, false
		}
		at = &at.below[i-1]
	}
	return entry{g, at.position}, at.symbol == symbol
}

// Of returns the variables that the expressions mention, in order of declaration.
func (vs *Variables) Of(exprs ...*expr.Expr) []solvers.Variable {
	symbols := expr.Vars(exprs...)
	declared := make([]Declared, len(symbols))
	for i, symbol := range symbols {
		declared[i] = vs.Lookup(symbol)
	}
	slices.SortFunc(declared, func(a, b Declared) int { return cmp.Or(a.Group-b.Group, a.Position-b.Position) })
	vars := make([]solvers.Variable, len(declared))
	for i, d := range declared {
		vars[i] = d.Variable
	}
	return vars
}

// Adopt declares, in order, variables that were made elsewhere, as by reading a file.
func (vs *Variables) Adopt(vars []solvers.Variable) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	for _, v := range vars {
		symbol := v.Symbol
		v.Symbol = nil
		vs.addLocal(symbol, entry{group: vs.newGroup(v)})
	}
}

func (vs *Variables) newGroup(domain solvers.Variable) *group {
	vs.ranks++
	return &group{rank: vs.ranks, domain: domain}
}

func (vs *Variables) addLocal(symbol *expr.Expr, e entry) {
	if vs.local == nil {
		vs.local = map[weak.Pointer[expr.Expr]]entry{}
	}
	const worthSweeping = 10_000
	if len(vs.local) > 2*vs.afterSweep+worthSweeping {
		maps.DeleteFunc(vs.local, func(p weak.Pointer[expr.Expr], _ entry) bool { return p.Value() == nil })
		vs.afterSweep = len(vs.local)
	}
	vs.local[weak.Make(symbol)] = e
}

// open returns a group for each name of a declaration. A top-level name keeps its group, and
// with it its rank, except that the names of one declaration always rank in the order given.
func (vs *Variables) open(shapes []syntax.Shape, domain solvers.Variable, topLevel bool) []*group {
	if vs.groups == nil {
		vs.groups = map[string]*group{}
	}
	groups, ranks := make([]*group, len(shapes)), make([]int, len(shapes))
	for i, shape := range shapes {
		g := vs.groups[shape.Name.Name]
		if g == nil || !topLevel {
			g = vs.newGroup(domain)
		}
		if topLevel {
			vs.groups[shape.Name.Name] = g
		}
		groups[i], ranks[i] = g, g.rank
	}
	slices.Sort(ranks)
	for i, g := range groups {
		g.rank, g.domain = ranks[i], domain
	}
	return groups
}

// A minter makes the variables of one group, in order.
type minter struct {
	*Thread
	next entry
	name []byte // the text of the variable being made, up to its open index
}

// mint builds the nested lists of a declared name. at is nil for a local name.
func (m *minter) mint(dims []int, at *slot, separator string) (Value, error) {
	if len(dims) == 0 {
		return m.variable(at, separator != "["), nil
	}
	if at != nil && len(at.below) < dims[0] {
		at.below = append(at.below, make([]slot, dims[0]-len(at.below))...)
	}
	prefix := len(m.name)
	return m.Collect(dims[0], func(i int) (Value, error) {
		m.name = strconv.AppendInt(append(m.name[:prefix], separator...), int64(i+1), 10)
		if at == nil {
			return m.mint(dims[1:], nil, ", ")
		}
		return m.mint(dims[1:], &at.below[i], ", ")
	})
}

func (m *minter) variable(at *slot, indexed bool) Value {
	m.next.position++
	if indexed {
		m.name = append(m.name, ']')
	}
	if at == nil {
		symbol := expr.Var(string(m.name))
		m.Globals.Variables.addLocal(symbol, m.next)
		return Expr{symbol}
	}
	if at.symbol == nil {
		at.symbol = expr.Var(string(m.name))
	}
	at.position = m.next.position
	return Expr{at.symbol}
}

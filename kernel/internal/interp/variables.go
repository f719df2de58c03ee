package interp

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"
	"weak"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Variables knows the domain of every variable and the order in which they were declared.
// It is safe for concurrent use.
type Variables struct {
	mu     sync.RWMutex
	ranks  int
	groups map[string]*group // top-level declarations, by name

	// A variable that `var` made carries its own declaration. Those from elsewhere are held weakly, so that
	// reading a file many times leaves nothing behind. Dead ones are swept out whenever the table has doubled.
	adopted    map[weak.Pointer[expr.Expr]]Declared
	afterSweep int
}

// A group is the variables under one name of a declaration.
type group struct {
	rank int
	// members is, for a top-level name, every variable that it has stood for: declaring x[2] again gives the same one.
	members []*member
}

// A member is the declaration of one variable. Its symbol has it as its owner.
type member struct {
	solvers.Variable
	group    *group
	position int            // in the latest declaration, from 1
	serial   int            // in group.members
	name     *solvers.Label // the first of its labels, which unlike the rest of it needs no lock
}

func (m *member) String() string { return m.name.String() }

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
	return vs.lookup(symbol)
}

func (vs *Variables) lookup(symbol *expr.Expr) Declared {
	if m, ok := symbol.Owner().(*member); ok {
		return Declared{m.Variable, m.group.rank, m.position}
	}
	d, ok := vs.adopted[weak.Make(symbol)]
	if !ok {
		d = Declared{Variable: solvers.Free(symbol), Group: math.MaxInt}
	}
	d.Symbol = symbol
	return d
}

// Of returns the variables that the expressions mention, in order of declaration.
func (vs *Variables) Of(exprs ...*expr.Expr) []solvers.Variable {
	symbols := mentioned(exprs)
	type ranked struct {
		symbol          *expr.Expr
		group, position int
	}
	order, vars := make([]ranked, len(symbols)), make([]solvers.Variable, len(symbols))
	vs.mu.RLock()
	defer vs.mu.RUnlock()
	for i, symbol := range symbols {
		d := vs.lookup(symbol)
		order[i] = ranked{symbol, d.Group, d.Position}
	}
	slices.SortFunc(order, func(a, b ranked) int { return cmp.Or(a.group-b.group, a.position-b.position) })
	for i, r := range order {
		vars[i] = vs.lookup(r.symbol).Variable
	}
	return vars
}

// mentioned is expr.Vars, in any order. Declared variables, which are most of a large model's nodes,
// are ticked off in their groups, since a map of them all is many times slower.
func mentioned(roots []*expr.Expr) (symbols []*expr.Expr) {
	seen, ticks := map[*expr.Expr]bool{}, map[*group][]bool{}
	for stack := [][]*expr.Expr{roots}; len(stack) > 0; {
		nodes := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, e := range nodes {
			m, isDeclared := e.Owner().(*member)
			switch {
			case isDeclared:
				ticked := ticks[m.group]
				if m.serial >= len(ticked) {
					ticked = append(ticked, make([]bool, m.serial+1)...)
					ticks[m.group] = ticked
				}
				if !ticked[m.serial] {
					ticked[m.serial], symbols = true, append(symbols, e)
				}
			case e.IsConst() || seen[e]:
			case e.Op() == expr.OpVar:
				seen[e], symbols = true, append(symbols, e)
			default:
				seen[e], stack = true, append(stack, e.Args())
			}
		}
	}
	return symbols
}

// Adopt declares, in order, variables that were made elsewhere, as by reading a file.
func (vs *Variables) Adopt(vars []solvers.Variable) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	for _, v := range vars {
		vs.ranks++
		vs.adopt(Declared{Variable: v, Group: vs.ranks})
	}
}

// Restore declares variables as another process had them: in the same order, and with those of one group together.
func (vs *Variables) Restore(declared []Declared) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	first := vs.ranks + 1
	for _, d := range declared {
		d.Group += first
		vs.ranks = max(vs.ranks, d.Group)
		vs.adopt(d)
	}
}

func (vs *Variables) adopt(d Declared) {
	if vs.adopted == nil {
		vs.adopted = map[weak.Pointer[expr.Expr]]Declared{}
	}
	const worthSweeping = 10_000
	if len(vs.adopted) > 2*vs.afterSweep+worthSweeping {
		maps.DeleteFunc(vs.adopted, func(p weak.Pointer[expr.Expr], _ Declared) bool { return p.Value() == nil })
		vs.afterSweep = len(vs.adopted)
	}
	key := weak.Make(d.Symbol)
	d.Symbol = nil
	vs.adopted[key] = d
}

// open returns a group for each name of a declaration. A top-level name keeps its group, and
// with it its rank, except that the names of one declaration always rank in the order given.
func (vs *Variables) open(names []string, topLevel bool) []*group {
	if vs.groups == nil {
		vs.groups = map[string]*group{}
	}
	groups, ranks := make([]*group, len(names)), make([]int, len(names))
	for i, name := range names {
		g := vs.groups[name]
		if g == nil || !topLevel {
			vs.ranks++
			g = &group{rank: vs.ranks}
		}
		if topLevel {
			vs.groups[name] = g
		}
		groups[i], ranks[i] = g, g.rank
	}
	slices.Sort(ranks)
	for i, g := range groups {
		g.rank = ranks[i]
	}
	return groups
}

// declare returns a variable for each label, with its domain. Those that the group already has are used again.
func (g *group) declare(labels []solvers.Label, d *domains) []*expr.Expr {
	var earlier Keys
	for _, m := range g.members {
		earlier.AddParts(m.name.Index, true)
		d.widen(&m.Variable)
	}
	symbols, fresh := make([]*expr.Expr, len(labels)), []member(nil)
	for i := range labels {
		var m *member
		if k := earlier.FindParts(labels[i].Index, true); k >= 0 {
			m = g.members[k]
		} else {
			if len(fresh) == 0 {
				fresh, g.members = make([]member, len(labels)-i), slices.Grow(g.members, len(labels)-i)
			}
			m, fresh = &fresh[0], fresh[1:]
			m.group, m.name, m.Symbol = g, &labels[i], expr.VarOf(m)
			m.serial, g.members = len(g.members), append(g.members, m)
		}
		m.Lo, m.Hi, m.Kind, m.Label, m.position = d.lo.at(i), d.hi.at(i), d.kind, &labels[i], i+1
		symbols[i] = m.Symbol
	}
	return symbols
}

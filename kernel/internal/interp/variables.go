package interp

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"sync"
	"weak"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Variables knows the domain of every variable and the order in which they were declared.
// It is safe for concurrent use.
type Variables struct {
	mu      sync.RWMutex
	ranks   int
	groups  map[string]*group     // top-level declarations, by name
	symbols map[string]*expr.Expr // top-level variables, by their full names such as x[1]
	global  map[*expr.Expr]entry

	// Other variables are held weakly, so that a function that is called a million times
	// leaves nothing behind. Dead ones are swept out whenever the table has doubled.
	local      map[weak.Pointer[expr.Expr]]entry
	afterSweep int
}

// A group is the variables under one name of a declaration.
type group struct {
	rank   int
	domain solvers.Variable // without a symbol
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
	e, ok := vs.global[symbol]
	if !ok {
		if e, ok = vs.local[weak.Make(symbol)]; !ok {
			return Declared{Variable: solvers.Free(symbol), Group: math.MaxInt}
		}
	}
	d := Declared{e.domain, e.rank, e.position}
	d.Symbol = symbol
	return d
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
	return &group{vs.ranks, domain}
}

func (vs *Variables) addLocal(symbol *expr.Expr, e entry) {
	if vs.local == nil {
		vs.local = map[weak.Pointer[expr.Expr]]entry{}
	}
	if len(vs.local) > 2*vs.afterSweep+10_000 {
		maps.DeleteFunc(vs.local, func(p weak.Pointer[expr.Expr], _ entry) bool { return p.Value() == nil })
		vs.afterSweep = len(vs.local)
	}
	vs.local[weak.Make(symbol)] = e
}

// open returns a group for each name of a declaration. A top-level name keeps its group, and
// with it its rank, except that the names of one declaration always rank in the order given.
func (vs *Variables) open(shapes []syntax.Shape, domain solvers.Variable, topLevel bool) []*group {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	if vs.groups == nil {
		vs.groups, vs.symbols, vs.global = map[string]*group{}, map[string]*expr.Expr{}, map[*expr.Expr]entry{}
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

// symbol returns the variable of a name: at the top level the one that it has always been.
func (vs *Variables) symbol(name string, e entry, topLevel bool) *expr.Expr {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	if !topLevel {
		symbol := expr.Var(name)
		vs.addLocal(symbol, e)
		return symbol
	}
	symbol := vs.symbols[name]
	if symbol == nil {
		symbol = expr.Var(name)
		vs.symbols[name] = symbol
	}
	vs.global[symbol] = e
	return symbol
}

func (t *Thread) declare(d *syntax.Declare, s *scope) error {
	domain, err := t.domain(d.Domain, s)
	if err != nil {
		return err
	}
	dims, err := t.dimensions(d, s)
	if err != nil {
		return err
	}
	for i, g := range t.Globals.Variables.open(d.Vars, domain, s == nil) {
		name, next := d.Vars[i].Name.Name, entry{group: g}
		v, err := t.symbols(name, "[", dims[i], func(full string) Value {
			next.position++
			return Expr{t.Globals.Variables.symbol(full, next, s == nil)}
		})
		if err != nil {
			return t.locate(d, err)
		}
		t.bind(s, name, v)
	}
	return nil
}

// symbols builds the nested lists of a declared name. Its entries are called x[1] or X[1, 2].
func (t *Thread) symbols(prefix, separator string, dims []int, variable func(name string) Value) (Value, error) {
	switch {
	case len(dims) > 0:
		return t.Collect(dims[0], func(i int) (Value, error) {
			return t.symbols(prefix+separator+strconv.Itoa(i+1), ", ", dims[1:], variable)
		})
	case separator == "[":
		return variable(prefix), nil
	}
	return variable(prefix + "]"), nil
}

// maxDimensions is how many indices a variable may have.
const maxDimensions = 8

func (t *Thread) dimensions(d *syntax.Declare, s *scope) ([][]int, error) {
	all, total, seen := make([][]int, len(d.Vars)), 0.0, map[string]bool{}
	for i, shape := range d.Vars {
		if seen[shape.Name.Name] {
			return nil, t.locate(shape.Name, Errorf("%s is declared twice", syntax.Clip(shape.Name.Name, 60)))
		}
		if len(shape.Dims) > maxDimensions {
			return nil, t.locate(shape.Name, Limitf("a variable has more indices than the limit of %d", maxDimensions))
		}
		seen[shape.Name.Name] = true
		count := 1.0
		for _, dim := range shape.Dims {
			v, err := t.eval(dim, s)
			if err != nil {
				return nil, err
			}
			n, ok := AsInt(v)
			if !ok || n < 0 {
				return nil, t.locate(dim, Wrong("a size", "a whole number, 0 or more", v).Suggest("var x[3] declares x[1], x[2] and x[3]"))
			}
			all[i], count = append(all[i], n), count*float64(max(n, 1))
		}
		if total += count; total > MaxVariables {
			return nil, t.locate(shape.Name, Limitf("%s variables are past the limit of %d in one declaration", Number(total), MaxVariables))
		}
	}
	return all, nil
}

func (t *Thread) domain(d *syntax.Domain, s *scope) (solvers.Variable, error) {
	if d == nil {
		return solvers.Free(nil), nil
	}
	var ends []float64
	for _, item := range d.Items {
		v, err := t.eval(item, s)
		if err != nil {
			return solvers.Variable{}, err
		}
		x, ok := v.(Number)
		if !ok || math.IsNaN(float64(x)) {
			wrong := Wrong("an end of a domain", "a number", v).Suggest("give other bounds as constraints: subject to lo <= x <= hi")
			return solvers.Variable{}, t.locate(item, wrong)
		}
		ends = append(ends, float64(x))
	}
	domain, err := newDomain(d.Kind, ends)
	return domain, t.locate(d, err)
}

func newDomain(kind syntax.DomainKind, ends []float64) (solvers.Variable, error) {
	if kind == syntax.Set {
		return setDomain(ends)
	}
	domain := solvers.Variable{Lo: ends[0], Hi: ends[1]}
	if domain.Lo > domain.Hi || math.IsInf(domain.Lo, 1) || math.IsInf(domain.Hi, -1) {
		return domain, Errorf("the domain from %v to %v is empty", Number(domain.Lo), Number(domain.Hi)).Suggest("the lower end comes first")
	}
	if kind == syntax.Integers {
		domain.Kind = solvers.Integer
		if domain.Lo != math.Trunc(domain.Lo) || domain.Hi != math.Trunc(domain.Hi) {
			return domain, Errorf("the ends of a..b must be whole numbers").Suggest("write [a, b] for an interval of real numbers")
		}
	}
	return domain, nil
}

func setDomain(members []float64) (solvers.Variable, error) {
	slices.Sort(members)
	members = slices.Compact(members)
	if slices.Equal(members, []float64{-1, 1}) {
		return solvers.Variable{Lo: -1, Hi: 1, Kind: solvers.Spin}, nil
	}
	consecutive := len(members) > 0
	for i, m := range members {
		consecutive = consecutive && m == math.Trunc(members[0])+float64(i) && !math.IsInf(m, 0)
	}
	if !consecutive {
		return solvers.Variable{}, Errorf("a set as a domain must be {0, 1}, {-1, 1} or consecutive integers").
			Suggest("for other values, write a constraint such as (x - 2)*(x - 5) == 0")
	}
	return solvers.Variable{Lo: members[0], Hi: members[len(members)-1], Kind: solvers.Integer}, nil
}

package interp

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// maxDimensions is how many indices a variable may have.
const maxDimensions = 8

// A declaration is a compiled `var`.
type declaration struct {
	*syntax.Declare
	source   *syntax.Source
	names    []string
	axes     [][]code
	ends     []code
	targets  []target
	topLevel bool
}

func (c *compiler) declaration(n *syntax.Declare) action {
	d := &declaration{Declare: n, source: c.source, topLevel: c.level == 0 && c.space == c.globals.names}
	if n.Domain != nil {
		d.ends = c.exprs(n.Domain.Items)
	}
	for _, v := range n.Vars {
		d.names, d.axes = append(d.names, v.Name.Name), append(d.axes, c.exprs(v.Dims))
		d.targets = append(d.targets, c.target([]*syntax.Name{v.Name}))
	}
	return d.run
}

func (d *declaration) check(f *frame, node syntax.Node, err error) {
	(&Place{d.source, node.Where()}).check(f.thread, err)
}

// run checks all of the declaration before it changes any variable.
func (d *declaration) run(f *frame) flow {
	ends := make([]Value, len(d.ends))
	for i, end := range d.ends {
		ends[i] = end(f).value()
	}
	shapes, labels, all := d.shapes(f), make([][]solvers.Label, len(d.Vars)), make([]*domains, len(d.Vars))
	for i, s := range shapes {
		var err error
		labels[i], err = s.labels(f.thread, d.names[i])
		d.check(f, d.Vars[i].Name, err)
		all[i] = d.domains(f, ends, s, labels[i])
	}
	known := &f.thread.Globals.Variables
	known.mu.Lock()
	defer known.mu.Unlock()
	for i, g := range known.open(d.names, d.topLevel) {
		d.targets[i](f, unbox(shapes[i].arrange(g.declare(labels[i], all[i]))))
	}
	return onward
}

// A shape is the indices of a declared name. With a list among them it is keyed, and gives a dictionary.
type shape struct {
	sizes []int
	axes  []*Keys // nil where a size was given
	keys  *Keys   // every combination, once labels has run, if it is keyed
}

func (d *declaration) shapes(f *frame) []*shape {
	shapes, total := make([]*shape, len(d.Vars)), 0.0
	for i, v := range d.Vars {
		if slices.Index(d.names, d.names[i]) < i {
			d.check(f, v.Name, Errorf("%s is declared twice", syntax.ClipName(d.names[i])))
		}
		if len(v.Dims) > maxDimensions {
			d.check(f, v.Name, Limitf("a variable has more indices than the limit of %d", maxDimensions))
		}
		s, count := &shape{}, 1.0
		for k, axis := range d.axes[i] {
			size, keys, err := readAxis(axis(f).value())
			d.check(f, v.Dims[k], err)
			s.sizes, s.axes, count = append(s.sizes, size), append(s.axes, keys), count*float64(max(size, 1))
		}
		if shapes[i], total = s, total+count; total > MaxVariables {
			d.check(f, v.Name, Limitf("%s variables are past the limit of %d in one declaration", Number(total), MaxVariables))
		}
	}
	return shapes
}

func readAxis(v Value) (size int, keys *Keys, err error) {
	if keys = keysOf(v); keys != nil {
		return keys.Len(), keys, nil
	}
	l, isList := v.(*List)
	if !isList {
		if size, whole := AsInt(v); whole && size >= 0 {
			return size, nil, nil
		}
		return 0, nil, Wrong("a size", "a whole number, 0 or more, or a list of keys", v).Suggest("var x[3] declares x[1], x[2] and x[3]")
	}
	keys = &Keys{}
	for i := 0; i < l.Len() && l.Len() <= MaxVariables; i++ {
		if place, err := keys.Add(l.At(i)); err != nil {
			return 0, nil, err
		} else if place < i {
			return 0, nil, Errorf("the key %s comes twice", Brief(l.At(i))).Suggest("unique(list) has each once")
		}
	}
	return l.Len(), keys, nil
}

// labels returns the name of each variable, the last index varying fastest.
func (s *shape) labels(t *Thread, family string) ([]solvers.Label, error) {
	count, keyed := 1, slices.ContainsFunc(s.axes, func(k *Keys) bool { return k != nil })
	for _, size := range s.sizes {
		count *= size
	}
	labels, isShared := make([]solvers.Label, count), keyed && len(s.axes) == 1
	var parts []solvers.Key
	if isShared {
		s.keys = s.axes[0]
	} else if parts = make([]solvers.Key, 0, count*len(s.sizes)); keyed {
		s.keys = &Keys{}
		s.keys.Reserve(count, len(s.sizes))
	}
	for i := range labels {
		if err := t.Check(); err != nil {
			return nil, err
		}
		labels[i] = solvers.Label{Family: family, Listed: !keyed && s.sizes != nil}
		if !isShared && s.sizes != nil {
			start := len(parts)
			parts = s.appendIndex(parts, i, count)
			labels[i].Index = parts[start:len(parts):len(parts)]
			if keyed && s.keys.AddParts(labels[i].Index, true) < i {
				return nil, Errorf("two variables would be called %s", syntax.ClipName(labels[i].String()))
			}
		} else if isShared {
			labels[i].Index = s.keys.Parts(i)
		}
	}
	return labels, nil
}

// appendIndex appends the index of variable i among count.
func (s *shape) appendIndex(parts []solvers.Key, i, count int) []solvers.Key {
	for k, size := range s.sizes {
		count /= size
		if place := i / count % size; s.axes[k] == nil {
			parts = append(parts, solvers.Key{Number: float64(place + 1)})
		} else {
			parts = append(parts, s.axes[k].Parts(place)...)
		}
	}
	return parts
}

// arrange returns the variables as a dictionary, as nested lists, or alone.
func (s *shape) arrange(symbols []*expr.Expr) Value {
	switch {
	case s.keys != nil:
		return &Dict{s.keys, Exprs(symbols)}
	case len(s.sizes) == 0:
		return Expr{symbols[0]}
	case len(s.sizes) == 1:
		return Exprs(symbols)
	}
	inner, each := shape{sizes: s.sizes[1:]}, len(symbols)/max(s.sizes[0], 1)
	return Tabulate(s.sizes[0], func(i int) Value { return inner.arrange(symbols[i*each : (i+1)*each]) })
}

// domains is the domain of each variable under a name.
type domains struct {
	lo, hi bounds
	kind   solvers.Kind
}

// bounds is one end of the domains: one number for all, or one for each.
type bounds struct {
	all  float64
	each []float64
}

func (b bounds) at(i int) float64 {
	if b.each == nil {
		return b.all
	}
	return b.each[i]
}

// widen gives the domain, if all share it, to a variable that the name stood for earlier.
func (d *domains) widen(v *solvers.Variable) {
	if d.lo.each == nil && d.hi.each == nil {
		v.Lo, v.Hi, v.Kind = d.lo.all, d.hi.all, d.kind
	}
}

func (d *declaration) domains(f *frame, written []Value, s *shape, labels []solvers.Label) *domains {
	if d.Domain == nil {
		return &domains{lo: bounds{all: math.Inf(-1)}, hi: bounds{all: math.Inf(1)}}
	}
	ends, members := make([]bounds, len(written)), make([]float64, len(written))
	for i, v := range written {
		if _, isNumber := v.(Number); !isNumber && d.Domain.Kind == syntax.Set {
			d.check(f, d.Domain.Items[i], Wrong("a member of a domain", "a number", v))
		}
		var err error
		ends[i], err = s.bounds(v, labels)
		d.check(f, d.Domain.Items[i], err)
		members[i] = ends[i].all
	}
	if !slices.ContainsFunc(ends, func(b bounds) bool { return b.each != nil }) {
		domain, err := newDomain(d.Domain.Kind, members)
		d.check(f, d.Domain, err)
		return &domains{bounds{all: domain.Lo}, bounds{all: domain.Hi}, domain.Kind}
	}
	all := &domains{lo: ends[0], hi: ends[1]}
	for i := range labels {
		domain, err := newDomain(d.Domain.Kind, []float64{all.lo.at(i), all.hi.at(i)})
		if all.kind = domain.Kind; err != nil {
			e := AsError(err)
			e.Message = "for " + syntax.ClipName(labels[i].String()) + ", " + e.Message
			d.check(f, d.Domain, e)
		}
	}
	return all
}

// bounds reads an end of a domain: a number, a list of the variables' shape, or a dictionary with their keys.
func (s *shape) bounds(v Value, labels []solvers.Label) (bounds, error) {
	if d, ok := v.(*Dict); ok && s.keys != nil {
		var err error
		if v, err = d.InOrderOf(s.keys); err != nil {
			return bounds{}, err
		}
	} else if l, ok := v.(*List); ok && !hasSizes(l, s.sizes) || isDict(v) {
		sizes := Tabulate(len(s.sizes), func(k int) Value { return Number(s.sizes[k]) })
		return bounds{}, Errorf("this end of the domain is %s, and the variable has the size %v", v.Type(), sizes)
	}
	_, isList := v.(*List)
	each := make([]float64, 0, 1)
	for leaf := range Leaves(v) {
		x, ok := leaf.(Number)
		if !ok || math.IsNaN(float64(x)) {
			what := "an end of a domain"
			if isList && len(each) < len(labels) {
				what = "an end of the domain of " + syntax.ClipName(labels[len(each)].String())
			}
			return bounds{}, Wrong(what, "a number", leaf).Suggest("give other bounds as constraints: subject to lo <= x <= hi")
		}
		each = append(each, float64(x))
	}
	switch {
	case !isList:
		return bounds{all: each[0]}, nil
	case len(each) != len(labels):
		return bounds{}, Errorf("this end of the domain has %d numbers for %d variables", len(each), len(labels))
	}
	return bounds{each: each}, nil
}

// hasSizes reports whether v is lists nested to exactly these lengths.
func hasSizes(v Value, sizes []int) bool {
	l, ok := v.(*List)
	if len(sizes) == 0 || !ok {
		return len(sizes) == 0 && !ok
	}
	if len(sizes) == 1 {
		return l.Len() == sizes[0] && l.IsFlat()
	}
	misfits := func(item Value) bool { return !hasSizes(item, sizes[1:]) }
	return l.Len() == sizes[0] && len(l.numbers) == 0 && !slices.ContainsFunc(l.items, misfits)
}

func newDomain(kind syntax.DomainKind, ends []float64) (solvers.Variable, error) {
	if kind == syntax.Set {
		return setDomain(ends)
	}
	domain := solvers.Variable{Lo: ends[0], Hi: ends[1]}
	if domain.Lo > domain.Hi || math.IsInf(domain.Lo, 1) || math.IsInf(domain.Hi, -1) {
		return domain, Errorf("the domain from %v to %v is empty", Number(domain.Lo), Number(domain.Hi)).
			Suggest("the lower end comes first")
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

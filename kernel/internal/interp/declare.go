package interp

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
)

func (t *Thread) declare(d *syntax.Declare, s *scope) error {
	domain, err := t.domain(d.Domain, s)
	if err != nil {
		return err
	}
	dims, err := t.dimensions(d, s)
	if err != nil {
		return err
	}
	known := &t.Globals.Variables
	known.mu.Lock()
	defer known.mu.Unlock()
	for i, g := range known.open(d.Vars, domain, s == nil) {
		name := d.Vars[i].Name.Name
		var at *slot
		if s == nil {
			at = &g.root
		}
		m := minter{Thread: t, next: entry{group: g}, name: []byte(name)}
		v, err := m.mint(dims[i], at, "[")
		if err != nil {
			return t.locate(d, err)
		}
		t.bind(s, name, v)
	}
	return nil
}

// maxDimensions is how many indices a variable may have.
const maxDimensions = 8

func (t *Thread) dimensions(d *syntax.Declare, s *scope) ([][]int, error) {
	all, total, seen := make([][]int, len(d.Vars)), 0.0, map[string]bool{}
	for i, shape := range d.Vars {
		if seen[shape.Name.Name] {
			return nil, t.locate(shape.Name, Errorf("%s is declared twice", syntax.ClipName(shape.Name.Name)))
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
			err := Limitf("%s variables are past the limit of %d in one declaration", Number(total), MaxVariables)
			return nil, t.locate(shape.Name, err)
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

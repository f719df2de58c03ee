package flat

import (
	"cmp"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A Set is a special ordered set of type 1 or 2.
type Set struct {
	Name    string
	Type    int
	Members []Member
}

// A Member is a variable with the weight that gives it its place in a set.
type Member struct {
	Symbol *expr.Expr
	Weight float64
}

// Constraint returns what s says. Members of equal weight keep their order.
func (s Set) Constraint() solvers.Constraint {
	var symbols []*expr.Expr
	for _, m := range slices.SortedStableFunc(slices.Values(s.Members), func(a, b Member) int { return cmp.Compare(a.Weight, b.Weight) }) {
		symbols = append(symbols, m.Symbol)
	}
	c := [...]func([]*expr.Expr) solvers.Constraint{1: solvers.SOS1, 2: solvers.SOS2}[s.Type](symbols)
	c.Name = s.Name
	return c
}

// SetOf returns the set that c is, if it is one whose members are different variables.
func SetOf(c solvers.Constraint) (Set, bool) {
	if c.Logic == nil {
		return Set{}, false
	}
	s := Set{Name: c.Name, Type: map[solvers.Connective]int{solvers.SpecialOrdered1: 1, solvers.SpecialOrdered2: 2}[c.Logic.Connective]}
	for i, term := range c.Logic.Terms {
		s.Members = append(s.Members, Member{term, float64(i + 1)})
	}
	return s, s.Type > 0 && len(s.Members) > 0 && slices.Equal(expr.Vars(c.Logic.Terms...), c.Logic.Terms)
}

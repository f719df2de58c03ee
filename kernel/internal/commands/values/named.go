package values

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A Row is the constraints that share a name: one, or the two ends of a range.
type Row struct {
	Name  string
	Label *solvers.Label // nil if it has no name
	// Places are in Problem.Constraints, and from its end on in Statement.Dropped.
	Places []int
}

// Constraint returns the constraint at one of the places of a Row.
func (r *Result) Constraint(place int) solvers.Constraint {
	if n := len(r.Problem.Constraints); place >= n {
		return r.Dropped[place-n]
	}
	return r.Problem.Constraints[place]
}

// Rows returns the constraints of the result's problem by name, in order. One without a name is called by its text.
func (r *Result) Rows() []Row { return r.rows() }

func (r *Result) groupRows() (rows []Row) {
	if r.Problem == nil {
		return nil
	}
	named := map[string][]int{}
	for place := range len(r.Problem.Constraints) + len(r.Dropped) {
		c := r.Constraint(place)
		row := Row{Name: c.Cite()}
		if c.Name != "" {
			row.Label = labelOf(c.Label, c.Cite)
		}
		i := slices.IndexFunc(named[c.Name], func(k int) bool { return slices.Equal(rows[k].Label.Index, row.Label.Index) })
		if i >= 0 {
			twin := &rows[named[c.Name][i]]
			twin.Places = append(twin.Places, place)
			continue
		}
		if row.Places = []int{place}; c.Name != "" {
			named[c.Name] = append(named[c.Name], len(rows))
		}
		rows = append(rows, row)
	}
	return rows
}

// ConstraintNames returns the families of the named constraints, each once.
func (r *Result) ConstraintNames() (names []string) {
	seen := map[string]bool{}
	for _, row := range r.Rows() {
		if row.Label != nil && !seen[row.Label.Family] {
			names, seen[row.Label.Family] = append(names, row.Label.Family), true
		}
	}
	return names
}

// ByName gives what f says of the constraints of a name: one value, or for a family a dictionary by index.
func (r *Result) ByName(name string, f func(rows []Row) ([]interp.Value, error)) (interp.Value, error) {
	var rows []Row
	for _, row := range r.Rows() {
		if row.Label != nil && row.Label.Family == name || row.Name == name {
			rows = append(rows, row)
		}
	}
	if rows == nil && !slices.Contains(r.Empty, name) {
		return nil, r.noConstraint(name)
	}
	found, err := f(rows)
	switch {
	case err != nil:
		return nil, err
	case len(rows) == 1 && rows[0].Name == name || rows != nil && rows[0].Label == nil:
		return found[0], nil
	}
	keys := &interp.Keys{}
	for k, row := range rows {
		if keys.AddParts(row.Label.Index, len(row.Label.Index) != 1) < k {
			return nil, interp.Errorf("%s has the same index as another of its family", row.Name).Suggest("ask for each by its whole name")
		}
	}
	return interp.NewDict(keys, interp.NewList(found...)), nil
}

func (r *Result) noConstraint(name string) error {
	err, families := interp.Errorf("the problem has no constraint called %s", syntax.ClipName(name)), r.ConstraintNames()
	if families == nil {
		return err.Suggest("name a constraint after `subject to`, as in budget: x + y <= 10")
	}
	known := slices.Clone(families)
	for _, row := range r.Rows() {
		known = append(known, row.Name)
	}
	return err.Suggest("it has %v", interp.Strings(families)).SuggestName(name, known)
}

// DualsOf returns the price of each row: the sum of those of its constraints, or the multiplier of a matrix.
func (r *Result) DualsOf(t *interp.Thread, rows []Row) ([]interp.Value, error) {
	prices, err := r.Prices(t)
	if err != nil {
		return nil, err
	}
	duals := make([]interp.Value, len(rows))
	for k, row := range rows {
		total := 0.0
		for _, place := range row.Places {
			if place < len(prices.Duals) {
				total += prices.Duals[place]
			}
		}
		if duals[k] = interp.Number(total); r.Constraint(row.Places[0]).Relation == solvers.Semidefinite {
			if prices.Matrices[row.Places[0]] == nil {
				return nil, interp.Errorf("no method found the matrix that is the dual of %s", row.Name).Suggest("r.duals has its trace")
			}
			duals[k] = interp.Matrix(prices.Matrices[row.Places[0]])
		}
	}
	return duals, nil
}

// SlacksOf returns how far each row is from failing at the point; for a matrix, the matrix itself.
func (r *Result) SlacksOf(t *interp.Thread, rows []Row) ([]interp.Value, error) {
	slacks := make([]interp.Value, len(rows))
	for k, row := range rows {
		var each []*expr.Expr
		for _, place := range row.Places {
			switch c := r.Constraint(place); {
			case c.Relation == solvers.Semidefinite:
				slacks[k] = interp.Tabulate(len(c.Matrix), func(i int) interp.Value { return interp.Exprs(c.Matrix[i]) })
			case !c.IsScalar():
				return nil, interp.Errorf("%s does not compare two sides, and has no slack", row.Name)
			default:
				each = append(each, expr.Neg(c.Body()))
			}
		}
		if slacks[k] == nil {
			slacks[k] = interp.FromExpr(expr.Min(each...))
		}
	}
	all, err := r.Index(t, []interp.Value{interp.NewList(slacks...)})
	if err != nil {
		return nil, err
	}
	for k, slack := range all.(*interp.List).All() {
		if slacks[k] = slack; slack == interp.Number(math.Copysign(0, -1)) {
			slacks[k] = interp.Number(0)
		}
	}
	return slacks, nil
}

package linear

import (
	"bytes"
	"context"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
)

// A sheet is a problem in the rows and columns that both writers set down.
type sheet struct {
	bytes.Buffer
	*solvers.Problem
	objective sheetRow
	rows      []sheetRow
	sets      []flat.Set
	columns   []string           // their names
	place     map[*expr.Expr]int // of each variable among them
}

// A sheetRow says that lo ≤ the terms of the form ≤ hi. Only the objective's constant counts.
type sheetRow struct {
	flat.Form
	name   string
	lo, hi float64
	on     flat.Switch // of an indicator constraint; its Symbol is nil in any other
}

// newSheet multiplies out p. A pair of constraints becomes one row if the format joins their sides.
func newSheet(ctx context.Context, p *solvers.Problem, safe func(string) string, joins func(lo, hi float64) bool) (*sheet, error) {
	s := &sheet{Problem: p, columns: flat.ColumnNames(p.Vars, safe), place: make(map[*expr.Expr]int, len(p.Vars))}
	for j, v := range p.Vars {
		s.place[v.Symbol] = j
	}
	p, switches, err := s.takeLogic()
	if err != nil {
		return nil, err
	}
	program, err := flat.Coefficients(ctx, p, 2)
	if err != nil {
		return nil, err
	}
	for _, term := range program.Cost.Products {
		if math.IsInf(2*term.Value.Float(), 0) { // files hold the second derivative
			return nil, flat.ErrOverflow
		}
	}
	s.objective.Form = program.Cost
	if p.Goal == solvers.Maximize {
		s.objective.Form = program.Cost.Neg()
	}
	for k, c := range program.Constraints {
		row := sheetRow{Form: c.Form, name: p.Constraints[k].Name, on: switches[k]}
		if row.on.Symbol != nil && len(row.Products) > 0 {
			return nil, fmt.Errorf("it cannot hold an indicator for %s, which is not linear; .nl can", p.Constraints[k].Cite())
		}
		row.lo, row.hi = flat.Sides(c.Relation, -c.Form.Constant.Float())
		if err := refuseHuge(row.lo, row.hi, func() string { return "the constraint " + p.Constraints[k].Cite() }); err != nil {
			return nil, err
		}
		if last := len(s.rows) - 1; k > 0 && flat.StartsRange(p.Constraints[k-1:]) && row.on == s.rows[last].on &&
			row.on.Symbol == nil && joins(s.rows[last].lo, row.hi) {
			s.rows[last].hi = row.hi
		} else {
			s.rows = append(s.rows, row)
		}
	}
	for _, v := range p.Vars {
		if err := refuseHuge(v.Lo, v.Hi, v.Symbol.Name); err != nil {
			return nil, err
		}
	}
	s.nameRows(safe)
	return s, ctx.Err()
}

// takeLogic moves the special ordered sets to the sheet. It returns the problem with only
// plain constraints, and the switches of those that come from an implication, by their places.
func (s *sheet) takeLogic() (*solvers.Problem, map[int]flat.Switch, error) {
	plain, switches := *s.Problem, map[int]flat.Switch{}
	plain.Constraints = nil
	isBinary := func(symbol *expr.Expr) bool { return flat.IsBinary(s.Vars[s.place[symbol]]) }
	for _, c := range s.Constraints {
		if set, ok := flat.SetOf(c); ok {
			s.sets = append(s.sets, set)
			continue
		}
		parts, on, fits := []solvers.Constraint{c}, flat.Switch{}, c.IsScalar()
		if c.Logic != nil && c.Logic.Connective == solvers.Implication {
			parts = c.Logic.Parts
			on, fits = flat.SwitchOf(c.Logic.Terms[0], isBinary)
		}
		for _, part := range parts {
			if !fits || part.Logic != nil {
				return nil, nil, flat.CannotHold(c)
			}
			if part.Name = c.Name; on.Symbol != nil {
				switches[len(plain.Constraints)] = on
			}
			plain.Constraints = append(plain.Constraints, part)
		}
	}
	return &plain, switches, nil
}

func (s *sheet) nameOf(symbol *expr.Expr) string { return s.columns[s.place[symbol]] }

// refuseHuge refuses a finite limit that every reader would take for an infinite one.
func refuseHuge(lo, hi float64, owner func() string) error {
	for _, v := range []float64{lo, hi} {
		if limit(v) != v {
			return fmt.Errorf("it would make the limit %v of %s infinite, like all from %v on; rescale it, or save as .nl",
				v, owner(), infinite)
		}
	}
	return nil
}

func (s *sheet) nameRows(safe func(string) string) {
	var names []*string
	for i := range s.rows {
		names = append(names, &s.rows[i].name)
	}
	for i := range s.sets {
		names = append(names, &s.sets[i].Name)
	}
	s.objective.name = flat.NameRows(names, safe)
}

// side returns the relation of a row that has one finite side, as a letter of MPS and a sign of LP, and that side.
func (r sheetRow) side() (letter, sign string, value float64) {
	switch {
	case r.lo == r.hi:
		return "E", "=", r.lo
	case math.IsInf(r.lo, -1):
		return "L", "<=", r.hi
	}
	return "G", ">=", r.lo
}

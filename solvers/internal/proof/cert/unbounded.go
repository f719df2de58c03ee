package cert

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/limit"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// Ray shows that a problem is unbounded: the point with the coordinates
// Origin[i] + Direction[i]·t^Powers[i] is feasible for all large whole t, and the
// cost falls without end along it. A negative power closes in on the origin.
type Ray struct {
	Origin, Direction []float64
	Powers            []int // none is 0
}

// Kind names the certificate.
func (*Ray) Kind() string { return "ray" }

// Check returns nil if the ray shows p, whose Program is given, to be unbounded.
func (r *Ray) Check(ctx context.Context, p *solvers.Problem, program *tape.Tape) error {
	if n := len(p.Vars); len(r.Origin) != n || len(r.Direction) != n || len(r.Powers) != n {
		return errors.New("the ray is for another problem")
	}
	for i, v := range p.Vars {
		origin, direction := r.Origin[i], r.Direction[i]
		meetsBound := direction > 0 && scalar.Finite(v.Hi) || direction < 0 && scalar.Finite(v.Lo)
		leaves := meetsBound || v.Kind != solvers.Real && !scalar.IsInteger(direction)
		if r.Powers[i] < 0 {
			leaves = direction > 0 && origin == v.Hi || direction < 0 && origin == v.Lo || direction != 0 && v.Kind != solvers.Real
		}
		if !holds(v, origin) || !scalar.Finite(direction) || leaves || r.Powers[i] == 0 {
			return fmt.Errorf("the ray leaves the domain of %v", v.Symbol)
		}
	}
	return checkTails(p, "ray", func() []limit.Tail { return limit.Along(ctx, program, r.Origin, r.Direction, r.Powers) })
}

// Pole shows that a problem is unbounded. Node, of its Program, is continuous on the segment between two points.
// It is not 0 at From, and has lost that sign at To; for a tangent the same holds of the cosine. Just before
// the first zero every point of the segment is feasible, and the cost falls without end.
type Pole struct {
	From, To []float64
	Node     int32
}

// Kind names the certificate.
func (*Pole) Kind() string { return "pole" }

// Check returns nil if the pole shows p, whose Program is given, to be unbounded.
func (c *Pole) Check(p *solvers.Problem, program *tape.Tape) error {
	if n := len(p.Vars); len(c.From) != n || len(c.To) != n || c.Node < 0 || int(c.Node) >= len(program.Nodes) {
		return errors.New("the segment is for another problem")
	}
	for i, v := range p.Vars {
		if !holds(v, c.From[i]) || !holds(v, c.To[i]) || v.Kind != solvers.Real && c.From[i] != c.To[i] {
			return fmt.Errorf("the segment leaves the domain of %v", v.Symbol)
		}
	}
	return checkTails(p, "segment", func() []limit.Tail { return limit.Across(program, c.From, c.To, c.Node) })
}

func holds(v solvers.Variable, x float64) bool {
	return v.Nearest(x) == x && x >= v.Lo && scalar.Finite(x)
}

// checkTails confirms that the cost falls without end along a path, and that the constraints hold on it.
func checkTails(p *solvers.Problem, path string, along func() []limit.Tail) error {
	if slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return !c.IsScalar() }) {
		return fmt.Errorf("a %s does not cover a matrix constraint", path)
	}
	tails := along()
	if tails == nil || !tails[0].FallsForever() {
		return fmt.Errorf("the cost is not shown to fall along the %s", path)
	}
	for k, c := range p.Constraints {
		if body := tails[k+1].Values; body.Hi > 0 || c.Relation == solvers.Equal && body.Lo < 0 {
			return fmt.Errorf("the %s is not shown to meet %v", path, c)
		}
	}
	return nil
}

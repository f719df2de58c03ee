package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/cmplx"
	"reflect"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
)

// enclosesRoots reports whether the check of a certificate also covers the result's points.
func enclosesRoots(c solvers.Certificate) bool {
	switch c.(type) {
	case *cert.Roots, *cert.RealRoots, *cert.Curves:
		return true
	}
	return false
}

// checkRoots proves each root again, that it is distinct from the others and real or
// not as stated, and that there is no other.
func checkRoots(ctx context.Context, r *solvers.Result) error {
	c, ok := r.Proof.Certificate.(*cert.Roots)
	if !ok {
		return errOtherKind
	}
	if r.Problem == nil || r.Status != solvers.Solved {
		return errors.New("root enclosures back only a solved system")
	}
	equations, err := circuit.Compile(r.Problem)
	if err != nil {
		return err
	}
	system, err := equations.Square(c.Shape)
	if err != nil {
		return err
	}
	for k, root := range c.Roots {
		if err := checkRootShape(root, system.Unknowns); err != nil {
			return fmt.Errorf("root %d: %w", k+1, err)
		}
	}
	simple, err := withoutEliminated(ctx, c)
	if err != nil {
		return err
	}
	solutions, err := variety.Select(system, c.Roots)
	if err := cmp.Or(err, checkSimpleRoots(ctx, system.Circuit, simple), checkRootPoints(r, solutions)); err != nil {
		return err
	}
	return checkRootCount(ctx, system.Circuit, c)
}

func checkRootShape(root cert.Root, unknowns int) error {
	notFinite := func(z complex128) bool { return cmplx.IsNaN(z) || cmplx.IsInf(z) }
	if len(root.Centre) != unknowns || len(root.Radii) != unknowns || slices.ContainsFunc(root.Centre, notFinite) || root.Multiplicity < 1 {
		return errors.New("it is malformed")
	}
	if root.Real == slices.ContainsFunc(root.Centre, func(z complex128) bool { return imag(z) != 0 }) {
		return errors.New("its coordinates contradict whether it is said to be real")
	}
	return nil
}

// withoutEliminated encloses the roots of the eliminants, and returns the listed roots that are not among them.
func withoutEliminated(ctx context.Context, c *cert.Roots) ([]cert.Root, error) {
	rest := slices.Clone(c.Roots)
	isolatesSimple := false
	for k, e := range c.Eliminants {
		if e.Multiplicity == 1 && e.Approximations == nil {
			continue
		}
		isolatesSimple = isolatesSimple || e.Multiplicity == 1
		roots, err := variety.Enclose(ctx, &c.Eliminants[k])
		if err != nil {
			return nil, fmt.Errorf("eliminant %d: %w", k+1, err)
		}
		for _, root := range roots {
			i := slices.IndexFunc(rest, func(listed cert.Root) bool {
				return reflect.DeepEqual(listed, root)
			})
			if i < 0 {
				return nil, fmt.Errorf("a root of eliminant %d is not listed as it is", k+1)
			}
			rest = slices.Delete(rest, i, i+1)
		}
	}
	if len(rest) > 0 && isolatesSimple {
		return nil, errors.New("a simple root may be listed twice, once through an eliminant")
	}
	return rest, nil
}

// checkSimpleRoots puts each root to Krawczyk's test, and finds their polydiscs disjoint.
func checkSimpleRoots(ctx context.Context, system *circuit.Circuit, roots []cert.Root) error {
	test := newKrawczyk(system)
	for _, root := range roots {
		if err := cmp.Or(ctx.Err(), test.confirm(root)); err != nil {
			return fmt.Errorf("the root at %.6g: %w", root.Centre, err)
		}
	}
	side := func(root cert.Root) interval.Interval { return interval.Ball(real(root.Centre[0]), root.Radii[0]) }
	slices.SortFunc(roots, func(a, b cert.Root) int { return cmp.Compare(side(a).Lo, side(b).Lo) })
	for k, a := range roots {
		for _, b := range roots[k+1:] {
			if side(b).Lo > side(a).Hi {
				break
			}
			if !polydiscsApart(a, b) {
				return errors.New("two of the roots may be the same")
			}
		}
	}
	return nil
}

func polydiscsApart(a, b cert.Root) bool {
	for j, z := range a.Centre {
		if cmplx.Abs(z-b.Centre[j]) > (a.Radii[j]+b.Radii[j])*discSlack {
			return true
		}
	}
	return false
}

// checkRootPoints confirms that the points of r are the real solutions that the domains and the other constraints leave.
func checkRootPoints(r *solvers.Result, solutions []variety.Solution) error {
	filter, points := variety.NewFilter(r.Problem), slices.Clone(r.Points)
	for _, solution := range solutions {
		x, _ := filter.Point(solution.Root, r.Tol)
		if x == nil {
			continue
		}
		i := slices.IndexFunc(points, func(point []float64) bool { return slices.Equal(point, x) })
		if i < 0 {
			return fmt.Errorf("the real root at %.6g is not among the points", x)
		}
		points = slices.Delete(points, i, i+1)
	}
	switch {
	case len(points) > 0:
		return fmt.Errorf("the point %.6g is not among the real roots", points[0])
	case len(r.Points) > 0 && !slices.Equal(r.X, r.Points[0]):
		return errors.New("the point is not the first real root")
	}
	return nil
}

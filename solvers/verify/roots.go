package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// checkRoots proves each simple root again, and that it is distinct from the
// others and real or not as stated. Of a multiple root it checks the residual.
// The count of paths is taken as given, and must be accounted for.
func checkRoots(ctx context.Context, r *solvers.Result) error {
	c, ok := r.Proof.Certificate.(*cert.Roots)
	if !ok {
		return errOtherKind
	}
	if r.Problem == nil || r.Status != solvers.Solved {
		return errors.New("root enclosures back only a solved system")
	}
	var bodies []*expr.Expr
	for _, constraint := range r.Problem.Constraints {
		if constraint.Relation == solvers.Equal {
			bodies = append(bodies, constraint.Body())
		}
	}
	system := newComplexSystem(tape.Compile(r.Problem.Symbols(), bodies))
	if system == nil {
		return errors.New("the equations are not a square polynomial system")
	}
	boxes, paths := make([][]rectangle, len(c.Roots)), c.Infinite
	for k, root := range c.Roots {
		var err error
		if boxes[k], err = system.encloseRoot(root, r.Tol); err != nil || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), fmt.Errorf("root %d: %w", k+1, err))
		}
		paths += root.Multiplicity
	}
	if paths != c.Paths || c.Infinite < 0 {
		return fmt.Errorf("the roots and the divergent paths account for %d of %d paths", paths, c.Paths)
	}
	return cmp.Or(checkRootsApart(boxes), checkRootPoints(r, c.Roots))
}

// encloseRoot returns a box round a root, after checking what is claimed of it.
func (s *complexSystem) encloseRoot(root cert.Root, tol float64) ([]rectangle, error) {
	if len(root.Centre) != s.NumVars || len(root.Radii) != s.NumVars || slices.ContainsFunc(root.Centre, func(z complex128) bool { return cmplx.IsNaN(z) || cmplx.IsInf(z) }) || root.Multiplicity < 1 {
		return nil, errors.New("it is malformed")
	}
	if root.Real == slices.ContainsFunc(root.Centre, func(z complex128) bool { return imag(z) != 0 }) {
		return nil, errors.New("its coordinates contradict whether it is said to be real")
	}
	if root.Multiplicity > 1 {
		box := rectanglesRound(root.Centre, root.Radii)
		values, _ := s.enclose(box)
		if slices.ContainsFunc(values, func(v rectangle) bool { return !(max(v.re.Mig(), v.im.Mig()) <= tol) }) {
			return nil, errors.New("it does not solve the equations")
		}
		return box, nil
	}
	values, _ := s.enclose(rectanglesRound(root.Centre, make([]float64, s.NumVars)))
	radii, ok := s.krawczyk(root.Centre, values)
	if !ok || slices.Max(radii) > tol {
		radii, ok = s.krawczyk(root.Centre, s.exactValues(root.Centre))
	}
	if !ok {
		return nil, errors.New("the interval Newton test fails")
	}
	for j, z := range root.Centre {
		if radii[j] > max(tol*max(1, cmplx.Abs(z)), 100*root.Radii[j]) {
			return nil, fmt.Errorf("it is proved only to within %.2g", radii[j])
		}
	}
	// The only root in a box that is symmetric about the reals is its own conjugate.
	box := rectanglesRound(root.Centre, radii)
	if !root.Real && !slices.ContainsFunc(box, func(z rectangle) bool { return !z.im.Contains(0) }) {
		return nil, errors.New("it may be real")
	}
	return box, nil
}

// krawczyk returns the half-widths of a box round x that the Krawczyk operator
// maps into its interior, so that it holds exactly one root. The values
// enclose those of the system at x.
func (s *complexSystem) krawczyk(x []complex128, values []rectangle) ([]float64, bool) {
	const inflations = 10
	n := len(x)
	radii := make([]float64, n)
	_, jacobian := s.enclose(rectanglesRound(x, radii))
	inverse, ok := approximateInverse(jacobian)
	for attempt := 0; ok && attempt < inflations; attempt++ {
		_, jacobian = s.enclose(rectanglesRound(x, radii))
		offsets, images, inside := rectanglesRound(make([]complex128, n), radii), make([]float64, n), true
		for i, row := range inverse {
			var image rectangle
			for j := range n {
				var entry rectangle
				if i == j {
					entry = rectangleAt(-1)
				}
				for k, y := range row {
					entry = entry.add(y.mul(jacobian[k][j]))
				}
				image = image.add(row[j].mul(values[j])).add(entry.mul(offsets[j]))
			}
			images[i] = max(image.re.Mag(), image.im.Mag())
			inside = inside && images[i] < radii[i] && image.re.IsBounded() && image.im.IsBounded()
		}
		if inside {
			return radii, true
		}
		for i, size := range images {
			radii[i] = 1.5*size + 0x1p-51*cmplx.Abs(x[i]) + 0x1p-900
		}
	}
	return nil, false
}

// approximateInverse inverts the midpoints of a complex matrix, through the
// real matrix of twice its order, after scaling its rows.
func approximateInverse(m [][]rectangle) ([][]rectangle, bool) {
	n := len(m)
	doubled, weights := mat.NewDense(2*n, 2*n, nil), make([]float64, n)
	for i, row := range m {
		for _, z := range row {
			weights[i] = max(weights[i], z.re.Mag(), z.im.Mag())
		}
		for j, z := range row {
			re, im := z.re.Mid()/weights[i], z.im.Mid()/weights[i]
			doubled.Set(i, j, re)
			doubled.Set(n+i, n+j, re)
			doubled.Set(n+i, j, im)
			doubled.Set(i, n+j, -im)
		}
	}
	_ = doubled.Inverse(doubled) // a poor inverse only makes the test fail
	inverse := make([][]rectangle, n)
	for i := range inverse {
		for j, weight := range weights {
			y := complex(doubled.At(i, j)/weight, doubled.At(n+i, j)/weight)
			if cmplx.IsNaN(y) || cmplx.IsInf(y) {
				return nil, false
			}
			inverse[i] = append(inverse[i], rectangleAt(y))
		}
	}
	return inverse, true
}

func checkRootsApart(boxes [][]rectangle) error {
	slices.SortFunc(boxes, func(a, b []rectangle) int { return cmp.Compare(a[0].re.Lo, b[0].re.Lo) })
	for k, a := range boxes {
		for _, b := range boxes[k+1:] {
			if b[0].re.Lo > a[0].re.Hi {
				break
			}
			if slices.EqualFunc(a, b, rectangle.meets) {
				return errors.New("two of the roots may be the same")
			}
		}
	}
	return nil
}

// checkRootPoints confirms that the points of r are real roots, in their order.
func checkRootPoints(r *solvers.Result, roots []cert.Root) error {
	for k, x := range r.Points {
		i := slices.IndexFunc(roots, func(root cert.Root) bool {
			return root.Real && slices.EqualFunc(x, root.Centre, func(v float64, z complex128) bool {
				return math.Abs(v-real(z)) <= slices.Max(root.Radii)+1e-12*math.Abs(v)
			})
		})
		if i < 0 {
			return fmt.Errorf("point %d is not among the real roots", k+1)
		}
		roots = roots[i+1:]
	}
	if len(r.Points) > 0 && !slices.Equal(r.X, r.Points[0]) {
		return errors.New("the point is not the first real root")
	}
	return nil
}

func rectanglesRound(centre []complex128, radii []float64) []rectangle {
	box := make([]rectangle, len(centre))
	for j, z := range centre {
		side := interval.New(-radii[j], radii[j])
		box[j] = rectangleAt(z).add(rectangle{side, side})
	}
	return box
}

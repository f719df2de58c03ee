package continuation

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

// A certifier takes approximations to regular roots of the target and proves them.
type certifier struct {
	*machine
	newton   *track.Tracker[complex128]
	near     []complex128 // sets the scale of each coordinate for Newton's method
	lu       *track.LU[complex128]
	inverse  []ball // of the Jacobian, by rows
	residual []complex128
}

func newCertifier(m *machine) *certifier {
	n := m.Unknowns
	c := &certifier{
		machine: m, lu: track.NewLU[complex128](n),
		inverse: make([]ball, n*n), residual: make([]complex128, n),
	}
	system := track.Dense(n, func(x []complex128, _ float64, h, _, jac []complex128) bool {
		m.run(x, h, jac)
		return true
	})
	c.newton = track.New(system, n, track.Options[complex128]{Norm: func(dx, _ []complex128) float64 {
		return relativeNorm(dx, c.near)
	}})
	return c
}

// rootNear proves a root next to the point near. Newton's method must contract
// by the given factor from its first step, or the root could be another path's.
func (c *certifier) rootNear(near []complex128, contraction float64) (Root, bool) {
	const (
		converged = 1e-9    // a correction that may be mere rounding
		sharp     = 0x1p-46 // a relative radius that is not worth twice the precision
		usable    = 1e-12   // a root with a wider one is left to higher precision
	)
	x := slices.Clone(near)
	c.near = near
	first := c.newton.Refine(x, 0, 1)
	if second := c.newton.Refine(x, 0, 1); second > max(contraction*first, converged) {
		return Root{}, false
	}
	c.newton.Refine(x, 0, 12)
	c.newton.Refine(x, 0, 1)
	radii, ok := c.krawczyk(x, false)
	precise := !ok || !(relativeRadius(radii, x) <= sharp)
	if precise {
		c.polishPrecisely(x)
		radii, ok = c.krawczyk(x, precise)
	}
	if !ok {
		return Root{}, false
	}
	// The conjugate of a root is a root, so the only root in a polydisc with a
	// real centre is real. One in a polydisc that misses the reals is not.
	root := Root{Centre: x, Radii: radii, Multiplicity: 1}
	if root.tidy() {
		root.Radii, ok = c.krawczyk(x, precise)
	}
	return root, ok && (root.Real || root.missesReals()) && root.accurate(usable)
}

func relativeRadius(radii []float64, x []complex128) float64 {
	var largest float64
	for j, r := range radii {
		largest = max(largest, r/taxicab(x[j]))
	}
	return largest
}

// polishPrecisely takes Newton steps whose residuals have twice the precision.
func (c *certifier) polishPrecisely(x []complex128) {
	const steps = 8
	for range steps {
		if c.run(x, c.residual, c.lu.A); !c.lu.Factor() {
			return
		}
		c.enclosePrecisely(x)
		for i, s := range c.Values {
			c.residual[i] = c.balls[s].centre
		}
		c.lu.Solve(c.residual)
		for j, d := range c.residual {
			x[j] -= d
		}
		if relativeNorm(c.residual, c.near) < 4*roundoff {
			return
		}
	}
}

// krawczyk returns the radii r of a polydisc round x that holds exactly one
// root, which is regular. With Y an approximate inverse of the Jacobian J, that
// follows from |Y f(x)| + |I - Y J(polydisc)| r < r (Krawczyk, 1969).
func (c *certifier) krawczyk(x []complex128, precise bool) (radii []float64, ok bool) {
	const (
		inflations = 6
		margin     = 0.75 // of r, so that a checker that rounds otherwise succeeds too
	)
	n := c.Unknowns
	if !c.invert(x) {
		return nil, false
	}
	radii, step, image := make([]float64, n), make([]float64, n), make([]float64, n)
	if precise {
		c.enclosePrecisely(x)
	} else {
		c.enclose(x, radii)
	}
	for i := range n {
		step[i] = c.rowTimes(i, c.Values, 1, ball{}).upper()
		image[i] = step[i]
	}
	for range inflations {
		for i := range n {
			radii[i] = 2*image[i] + 4*roundoff*taxicab(x[i])
		}
		c.enclose(x, radii)
		ok = true
		for i := range n {
			image[i] = step[i]
			for j := range n {
				var identity ball
				if i == j {
					identity = exactly(-1)
				}
				image[i] = (image[i] + c.rowTimes(i, c.Jacobian[j:], n, identity).upper()*radii[j]) * roundUp
			}
			ok = ok && image[i] < margin*radii[i]
		}
		if ok {
			break
		}
	}
	return radii, ok && !math.IsInf(slices.Max(radii), 1)
}

// rowTimes encloses sum plus row i of the inverse times every stride-th slot.
func (c *certifier) rowTimes(i int, slots []circuit.Slot, stride int, sum ball) ball {
	for k, y := range c.inverse[i*c.Unknowns:][:c.Unknowns] {
		if s := slots[k*stride]; s != circuit.Zero {
			sum = mulAdd(y, c.balls[s], sum)
		}
	}
	return sum
}

func (c *certifier) invert(x []complex128) bool {
	column := c.residual
	if c.run(x, column, c.lu.A); !c.lu.Factor() {
		return false
	}
	for j := range c.Unknowns {
		clear(column)
		column[j] = 1
		c.lu.Solve(column)
		for i, y := range column {
			c.inverse[i*c.Unknowns+j] = exactly(y)
		}
	}
	return true
}

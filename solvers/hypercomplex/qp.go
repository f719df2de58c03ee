package hypercomplex

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

// A qp is the problem in the form QP of Mori's section 2.1, in variables z with x = centre + radius·z.
type qp struct {
	variables   []variable
	objective   form
	constraints []constraint
}

// A shape is the set over which a hypercomplex z ranges.
type shape uint8

const (
	sphere shape = iota // |z| = 1, for a variable with two values
	ball                // |z| <= 1, for one between two bounds
	space               // held only by the constraints, and by a bound on its real part
)

type variable struct {
	solvers.Variable
	shape          shape
	centre, radius float64
}

// A form is constant + Σ linear·z + Σ products·z·z, scaled so that a change of one z moves it by about 1.
type form struct {
	size     float64 // by which it was divided
	constant float64
	linear   []term // with j unused
	products []term // with i <= j
}

type term struct {
	i, j int
	coef float64
}

// A constraint holds its form at 0, or else at or below 0.
type constraint struct {
	form
	equal bool
}

func newQP(ctx context.Context, p *solvers.Problem) (*qp, error) {
	data, err := model.Of(ctx, p).Enclosed(ctx, model.AsFloats)
	if err != nil {
		return nil, err
	}
	domains := slices.Clone(p.Vars)
	var kept []model.Constraint[interval.Interval]
	for _, c := range data.Constraints {
		if c.Relation == solvers.Equal || !absorb(domains, c.Body()) {
			kept = append(kept, c)
		}
	}
	m := new(qp)
	for _, v := range domains {
		m.variables = append(m.variables, newVariable(v))
	}
	m.objective = m.newForm(data.Cost)
	for _, c := range kept {
		m.constraints = append(m.constraints, constraint{m.newForm(c.Body()), c.Relation == solvers.Equal})
	}
	return m, nil
}

// absorb turns a convex inequality in one real variable, such as x² <= 1, into its bounds.
func absorb(domains []solvers.Variable, body model.Form[interval.Interval]) bool {
	vars := body.Vars()
	if len(vars) != 1 || domains[vars[0]].Kind != solvers.Real {
		return false
	}
	var a, b float64
	for _, t := range body.Products {
		a = t.Value.Mid()
	}
	for _, t := range body.Linear {
		b = t.Value.Mid()
	}
	v, c := &domains[vars[0]], body.Constant.Mid()
	lo, hi := v.Lo, v.Hi
	switch root := math.Sqrt(b*b - 4*a*c); {
	case a > 0:
		lo, hi = max(lo, (-b-root)/(2*a)), min(hi, (-b+root)/(2*a))
	case a == 0 && b > 0:
		hi = min(hi, -c/b)
	case a == 0 && b < 0:
		lo = max(lo, -c/b)
	default:
		return false
	}
	if !(lo <= hi) {
		return false
	}
	v.Lo, v.Hi = lo, hi
	return true
}

func newVariable(v solvers.Variable) variable {
	if v.Kind == solvers.Integer {
		v.Lo, v.Hi = math.Ceil(v.Lo), math.Floor(v.Hi)
	}
	if math.IsInf(v.Lo, 0) || math.IsInf(v.Hi, 0) {
		return variable{Variable: v, shape: space, centre: v.Nearest(0), radius: 1}
	}
	result := variable{Variable: v, shape: ball, centre: v.Lo/2 + v.Hi/2, radius: max(v.Hi/2-v.Lo/2, 0)}
	if v.Kind == solvers.Spin || v.Kind == solvers.Integer && v.Hi-v.Lo == 1 {
		result.shape = sphere
	}
	return result
}

// scaled returns the z of x.
func (v variable) scaled(x float64) float64 {
	if v.radius == 0 {
		return 0
	}
	return (x - v.centre) / v.radius
}

// value returns the x of a real z, within the domain.
func (v variable) value(z float64) float64 {
	if v.shape == sphere {
		z = float64(ising.Sign(z))
	}
	return v.Nearest(v.centre + v.radius*z)
}

// newForm writes p in z. On a sphere, z·z is the constant 1.
func (m *qp) newForm(p model.Form[interval.Interval]) form {
	f := form{size: 1, constant: p.Constant.Mid()}
	linear, reach := map[int]float64{}, map[int]float64{}
	for _, t := range p.Linear {
		c, u := t.Value.Mid(), m.variables[t.Index]
		f.constant, linear[t.Index] = f.constant+c*u.centre, c*u.radius
	}
	for _, t := range p.Products {
		i, j, c := t.Row, t.Col, t.Value.Mid()
		u, v := m.variables[i], m.variables[j]
		f.constant += c * u.centre * v.centre
		linear[i] += c * u.radius * v.centre
		linear[j] += c * u.centre * v.radius
		if c *= u.radius * v.radius; i == j && u.shape == sphere {
			f.constant += c
		} else {
			f.products = append(f.products, term{i, j, c})
			reach[i], reach[j] = math.Hypot(reach[i], c), math.Hypot(reach[j], c)
		}
	}
	size := 0.0
	for _, i := range p.Vars() {
		if size = max(size, math.Hypot(reach[i], linear[i])); linear[i] != 0 {
			f.linear = append(f.linear, term{i: i, coef: linear[i]})
		}
	}
	if size > 0 {
		f.divide(size)
	}
	return f
}

func (f *form) divide(size float64) {
	f.size, f.constant = size, f.constant/size
	for _, terms := range [][]term{f.linear, f.products} {
		for k := range terms {
			terms[k].coef /= size
		}
	}
}

// eval returns the form at hypercomplex numbers, given as one vector for each axis, the real
// one first. Products of imaginary parts count with the weight imaginary.
func (f *form) eval(z [][]float64, imaginary float64) float64 {
	value, weight := f.constant, 1.0
	for _, t := range f.linear {
		value += t.coef * z[0][t.i]
	}
	for _, axis := range z {
		sum := 0.0
		for _, t := range f.products {
			sum += t.coef * axis[t.i] * axis[t.j]
		}
		value, weight = value+weight*sum, imaginary
	}
	return value
}

// addGradient adds weight times the gradient of eval.
func (f *form) addGradient(z [][]float64, imaginary, weight float64, gradient [][]float64) {
	for _, t := range f.linear {
		gradient[0][t.i] += weight * t.coef
	}
	for k, axis := range z {
		if k == 1 {
			weight *= imaginary
		}
		g := gradient[k]
		for _, t := range f.products {
			g[t.i] += weight * t.coef * axis[t.j]
			g[t.j] += weight * t.coef * axis[t.i]
		}
	}
}

// size returns the number of terms in the qp.
func (m *qp) size() int {
	size := len(m.variables) + len(m.objective.linear) + len(m.objective.products)
	for _, c := range m.constraints {
		size += 1 + len(c.linear) + len(c.products)
	}
	return size
}

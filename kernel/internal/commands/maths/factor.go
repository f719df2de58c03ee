package maths

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

const (
	// maxFactored is the most rows and columns of a square matrix that is factorised. An
	// interrupted factorisation runs on in the background, so it must end in reasonable time.
	maxFactored = 4000
	// SymmetryTol is the relative difference that is put down to rounding.
	SymmetryTol = 1e-12
)

// denseCopy returns a copy of a matrix argument for gonum.
func denseCopy(c *builtin.Call, param string) *mat.Dense {
	rows := c.Matrix(param)
	if len(rows) == 0 || len(rows[0]) == 0 {
		c.Wrong(param, "a matrix with entries")
	}
	n, m := len(rows), len(rows[0])
	if min(n, m) > maxFactored {
		c.Reject(param, interp.Limitf("a %d×%d matrix is past the limit of %d rows for %s", n, m, maxFactored, c.Signature.Name))
	}
	return mat.NewDense(n, m, slices.Concat(rows...))
}

func fromDense(m *mat.Dense) *interp.List {
	n, _ := m.Dims()
	return interp.Tabulate(n, func(i int) interp.Value { return interp.Numbers(m.RawRowView(i)) })
}

// asSymmetric returns a square matrix as a symmetric one, or says where it is not.
func asSymmetric(a *mat.Dense) (*mat.SymDense, *interp.Error) {
	n, _ := a.Dims()
	scale := mat.Norm(a, math.Inf(1))
	for i := range n {
		for j := range i {
			if math.Abs(a.At(i, j)-a.At(j, i)) > SymmetryTol*scale {
				return nil, NotSymmetric(i, j, interp.Number(a.At(i, j)), interp.Number(a.At(j, i)))
			}
		}
	}
	return mat.NewSymDense(n, a.RawMatrix().Data), nil
}

func spectrum(c *builtin.Call, param string, vectors bool) (*mat.EigenSym, error) {
	c.Square(param)
	a, err := asSymmetric(denseCopy(c, param))
	if err != nil {
		return nil, c.Blame(param, err)
	}
	return interp.Detached(c.Thread, func() (*mat.EigenSym, error) {
		var eigen mat.EigenSym
		if !eigen.Factorize(a, vectors) {
			return nil, interp.Errorf("the eigenvalues did not converge")
		}
		return &eigen, nil
	})
}

// Eigenvalues returns those of a symmetric matrix, in ascending order.
func Eigenvalues(c *builtin.Call, param string) ([]float64, error) {
	if c.Square(param).Len() == 0 {
		return nil, nil
	}
	eigen, err := spectrum(c, param, false)
	if err != nil {
		return nil, err
	}
	return eigen.Values(nil), nil
}

// lopsided returns the argument A if it is a square matrix that is not symmetric, and otherwise nil.
func lopsided(c *builtin.Call) *mat.Dense {
	if c.Square("A").Len() == 0 {
		return nil
	}
	a := denseCopy(c, "A")
	if _, err := asSymmetric(a); err == nil {
		return nil
	}
	return a
}

func eigvals(c *builtin.Call) (interp.Value, error) {
	var re, im []float64
	if a := lopsided(c); a != nil {
		s, err := interp.Detached(c.Thread, func() (*generalSpectrum, error) { return newGeneralSpectrum(a, mat.EigenNone) })
		if err != nil {
			return nil, err
		}
		re, im = s.re, s.im
	} else {
		var err error
		if re, err = Eigenvalues(c, "A"); err != nil {
			return nil, err
		}
		im = make([]float64, len(re))
	}
	if !c.Boolean("complex") && floats.Norm(im, 1) == 0 {
		return interp.Numbers(re), nil
	}
	sizes := interp.Tabulate(len(re), func(i int) interp.Value { return interp.Number(math.Hypot(re[i], im[i])) })
	return &values.Table{Names: []string{"re", "im", "abs"}, Columns: []*interp.List{interp.Numbers(re), interp.Numbers(im), sizes}}, nil
}

// A generalSpectrum is the eigenvalues of any square matrix, by rising real part.
type generalSpectrum struct {
	mat.Eigen
	re, im []float64
	order  []int // the place of each in Eigen
}

func newGeneralSpectrum(a *mat.Dense, kind mat.EigenKind) (*generalSpectrum, error) {
	s := &generalSpectrum{}
	if !s.Factorize(a, kind) {
		return nil, interp.Errorf("the eigenvalues did not converge")
	}
	const split = 1e-7 // a double eigenvalue splits by the root of the machine's precision
	z, rounding := s.Values(nil), split*mat.Norm(a, 2)
	for i := range z {
		if s.order = append(s.order, i); math.Abs(imag(z[i])) <= rounding {
			z[i] = complex(real(z[i]), 0)
		}
	}
	slices.SortFunc(s.order, func(i, j int) int {
		return cmp.Or(cmp.Compare(real(z[i]), real(z[j])), cmp.Compare(imag(z[i]), imag(z[j])))
	})
	for _, i := range s.order {
		s.re, s.im = append(s.re, real(z[i])), append(s.im, imag(z[i]))
	}
	return s, nil
}

func eigvecs(c *builtin.Call) (interp.Value, error) {
	if a := lopsided(c); a != nil {
		return interp.Detached(c.Thread, func() (interp.Value, error) { return realEigenvectors(a) })
	}
	eigen, err := spectrum(c, "A", true)
	if err != nil {
		return nil, err
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	return fromDense(&vectors), nil
}

func realEigenvectors(a *mat.Dense) (interp.Value, error) {
	s, err := newGeneralSpectrum(a, mat.EigenRight)
	if err != nil {
		return nil, err
	}
	if floats.Norm(s.im, 1) > 0 {
		return nil, interp.Errorf("the matrix has complex eigenvalues, whose vectors are not real").Suggest("eigvals lists them")
	}
	var vectors mat.CDense
	s.VectorsTo(&vectors)
	return interp.Tabulate(len(s.re), func(i int) interp.Value {
		return interp.Tabulate(len(s.re), func(j int) interp.Value { return interp.Number(real(vectors.At(i, s.order[j]))) })
	}), nil
}

func det(c *builtin.Call) (interp.Value, error) {
	if m := c.Square("A"); m.Len() == 0 {
		return interp.Number(1), nil
	} else if !interp.HoldsVariable(m) {
		a := denseCopy(c, "A")
		return interp.Detached(c.Thread, func() (interp.Value, error) { return interp.Number(determinant(a)), nil })
	}
	d, err := symbolic.Det(c.Context, c.SquareExprs("A"))
	if err != nil {
		return nil, err
	}
	return interp.FromExpr(d), nil
}

// determinant overwrites a. It multiplies the pivots, where mat.Det would round them through
// logarithms, and knows that whole entries give a whole determinant.
func determinant(a *mat.Dense) float64 {
	raw := a.RawMatrix()
	whole := !slices.ContainsFunc(raw.Data, func(x float64) bool { return x != math.Trunc(x) })
	swaps := make([]int, raw.Rows)
	lapack64.Getrf(raw, swaps)
	fraction, exponent := 1.0, 0
	for i, other := range swaps {
		f, e := math.Frexp(fraction * a.At(i, i))
		if fraction, exponent = f, exponent+e; other != i {
			fraction = -fraction
		}
	}
	if whole {
		return math.Round(math.Ldexp(fraction, exponent))
	}
	return math.Ldexp(fraction, exponent)
}

func linsolve(c *builtin.Call) (interp.Value, error) {
	a, right := denseCopy(c, "A"), c.List("b")
	if rows, _ := a.Dims(); right.Len() != rows {
		return nil, interp.Mismatch(c.Value("A"), right)
	}
	if !right.IsFlat() {
		return solveDense(c, a, denseCopy(c, "b"))
	}
	x, err := solveDense(c, a, mat.NewVecDense(right.Len(), slices.Clone(c.Vector("b"))))
	if err != nil {
		return nil, err
	}
	return c.Flatten(x)
}

func inverse(c *builtin.Call) (interp.Value, error) {
	n := c.Square("A").Len()
	return solveDense(c, denseCopy(c, "A"), mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
}

func solveDense(c *builtin.Call, a *mat.Dense, b mat.Matrix) (interp.Value, error) {
	return interp.Detached(c.Thread, func() (interp.Value, error) {
		var x mat.Dense
		if x.Solve(a, b) != nil {
			return nil, interp.Errorf("the matrix is singular, to the precision of its numbers")
		}
		return fromDense(&x), nil
	})
}

// NotSymmetric returns the error for a matrix whose entries below and above the diagonal differ at (i, j), from 0.
func NotSymmetric(i, j int, below, above interp.Value) *interp.Error {
	return interp.Errorf("the matrix is not symmetric: entry [%d, %d] is %s, and [%[2]d, %[1]d] is %[4]s",
		i+1, j+1, interp.Brief(below), interp.Brief(above)).
		Suggest("take its symmetric part, (M + M')/2")
}

package commands

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func linearFamily() family {
	return family{section: "Linear algebra", commands: []command{{
		usage: "zeros(n, m?)", help: "A vector of `n` zeros, or a matrix of `n` rows and `m` columns.", example: "zeros(3)  # [0, 0, 0]",
		run: func(c *call) (interp.Value, error) { return c.filled(nil) },
	}, {
		usage: "ones(n, m?)", help: "A vector or matrix of ones.", example: "2ones(2)  # [2, 2]",
		run: func(c *call) (interp.Value, error) { return c.filled(func() float64 { return 1 }) },
	}, {
		usage: "rand(n, m?, seed = 1)", help: "A vector or matrix of uniform numbers from 0 to 1. The same seed always gives the same numbers.",
		example: "rand(3, seed = 7) == rand(3, seed = 7)  # true",
		run:     func(c *call) (interp.Value, error) { return c.filled(c.random().Float64) },
	}, {
		usage: "randn(n, m?, seed = 1)", help: "As `rand`, with standard normal numbers.", example: "size(randn(2, 3))  # [2, 3]",
		run: func(c *call) (interp.Value, error) { return c.filled(c.random().NormFloat64) },
	}, {
		usage: "eye(n)", help: "The identity matrix.", example: "eye(3)[2]  # [0, 1, 0]",
		run: func(c *call) (interp.Value, error) {
			n := c.integer("n", 0, math.MaxInt)
			if err := interp.CheckEntries(float64(n) * float64(n)); err != nil {
				return nil, err
			}
			return interp.Identity(n), nil
		},
	}, {
		usage: "diag(x)", help: "The diagonal of a matrix, or the matrix with a given diagonal.", example: "diag([[1, 2], [3, 4]])  # [1, 4]",
		run: func(c *call) (interp.Value, error) {
			if l := c.list("x"); l.IsFlat() {
				return c.diagonalMatrix(l)
			}
			return diagonal(c.rectangle("x")), nil
		},
	}, {
		usage: "size(x, axis?)", help: "`[n]` for a vector and `[rows, columns]` for a matrix or table, or one of those numbers.",
		example: "size(zeros(2, 3)')  # [3, 2]", run: size,
	}, {
		usage: "reshape(x, n, m)", help: "The entries of `x` as a matrix of `n` rows and `m` columns, filled row by row.",
		example: "reshape(1..6, 2, 3)[2]  # [4, 5, 6]", run: reshape,
	}, {
		usage: "trace(A)", help: "The sum of the diagonal of a square matrix.", example: "trace([[1, 2], [3, 4]])  # 5",
		run: func(c *call) (interp.Value, error) { return c.Sum(diagonal(c.square("A"))) },
	}, {
		usage: "dot(a, b)", help: "The sum of the products of matching entries, of two vectors or two matrices.", example: "dot([1, 2], [3, 4])  # 11", run: dot,
	}, {
		usage: "norm(x, p = 2)", help: "The p-norm of the entries of a vector or matrix. `p` may be `inf`.", example: "norm([3, 4])  # 5", run: norm,
	}, {
		usage: "det(A)", help: "The determinant, of numbers or of expressions.", example: "det([[2, 1], [1, 3]])  # 5", run: det,
	}, {
		usage: "eigvals(A)", help: "The eigenvalues in ascending order. It is an error when one is complex.", example: "eigvals([[3, 0], [0, 1]])  # [1, 3]", run: eigvals,
	}, {
		usage: "eigvecs(A)", help: "The eigenvectors of a symmetric matrix, as columns in the order of `eigvals`.",
		example: "abs(eigvecs([[3, 0], [0, 1]])[:, 1])  # [0, 1]", run: eigvecs,
	}, {
		usage: "linsolve(A, b)", help: "The solution of `A*x == b`; that of least squares when `A` is not square.",
		example: "linsolve([[2, 0], [0, 4]], [1, 1])  # [0.5, 0.25]", run: linsolve,
	}, {
		usage: "inv(A)", help: "The inverse of a matrix of numbers.", example: "inv([[2, 0], [0, 4]])[1]  # [0.5, 0]", run: inverse,
	}}}
}

func (c *call) random() *rand.Rand {
	return rand.New(rand.NewPCG(uint64(c.integer("seed", 0, math.MaxInt)), 0x9e3779b97f4a7c15))
}

// dimensions returns the arguments n and m; the first may be a list of both, as size gives.
func (c *call) dimensions() (dims []int) {
	l, isList := c.value("n").(*interp.List)
	if !isList || c.has("m") || l.Len() == 0 || l.Len() > 2 {
		if dims = []int{c.integer("n", 0, math.MaxInt)}; c.has("m") {
			dims = append(dims, c.integer("m", 0, math.MaxInt))
		}
		return dims
	}
	for _, item := range l.All() {
		n, ok := interp.AsInt(item)
		if !ok || n < 0 {
			c.wrong("n", "a whole number, 0 or more")
		}
		dims = append(dims, n)
	}
	return dims
}

// filled returns a vector or matrix of what next gives, or of zeros when next is nil.
func (c *call) filled(next func() float64) (interp.Value, error) {
	dims := c.dimensions()
	entries := float64(dims[0])
	if len(dims) == 2 {
		entries *= float64(dims[1])
	}
	if err := interp.CheckEntries(entries); err != nil {
		return nil, err
	}
	vector := func(int) (interp.Value, error) {
		numbers := make([]float64, dims[len(dims)-1])
		for i := 0; i < len(numbers) && next != nil && c.Check() == nil; i++ {
			numbers[i] = next()
		}
		return interp.Numbers(numbers), c.Check()
	}
	if len(dims) == 1 {
		return vector(0)
	}
	return c.Collect(dims[0], vector)
}

func (c *call) diagonalMatrix(entries *interp.List) (interp.Value, error) {
	n := entries.Len()
	if err := interp.CheckEntries(float64(n) * float64(n)); err != nil {
		return nil, err
	}
	return c.Collect(n, func(i int) (interp.Value, error) {
		return interp.Tabulate(n, func(j int) interp.Value {
			if i == j {
				return entries.At(i)
			}
			return interp.Number(0)
		}), nil
	})
}

func diagonal(m *interp.List) *interp.List {
	rows, columns, _ := m.Shape()
	return interp.Tabulate(min(rows, columns), func(i int) interp.Value { return m.Row(i).At(i) })
}

func size(c *call) (interp.Value, error) {
	dims, err := sizeOf(c.value("x"))
	switch {
	case err != nil:
		return nil, c.blame("x", err)
	case !c.has("axis"):
		return interp.Numbers(dims), nil
	case c.integer("axis", 1, math.MaxInt) > len(dims):
		return interp.Number(1), nil
	}
	return interp.Number(dims[c.integer("axis", 1, len(dims))-1]), nil
}

func sizeOf(v interp.Value) ([]float64, *interp.Error) {
	switch v := v.(type) {
	case *table:
		return []float64{float64(v.Len()), float64(len(v.names))}, nil
	case *interp.List:
		switch rows, columns, isMatrix := v.Shape(); {
		case isMatrix:
			return []float64{float64(rows), float64(columns)}, nil
		case v.IsRow():
			return []float64{1, float64(v.Len())}, nil
		case v.IsFlat():
			return []float64{float64(v.Len())}, nil
		}
		return nil, interp.NotMatrix(v)
	case interp.Number, interp.Expr:
		return nil, nil
	}
	return nil, interp.Wrong("the argument of size", "a vector, a matrix or a table", v)
}

func reshape(c *call) (interp.Value, error) {
	n, m := c.integer("n", 0, interp.MaxEntries), c.integer("m", 0, interp.MaxEntries)
	entries, err := c.flatten(c.list("x"))
	if err != nil {
		return nil, err
	}
	if entries.Len() != n*m {
		return nil, interp.Errorf("%d entries cannot fill a %d×%d matrix", entries.Len(), n, m)
	}
	return c.Collect(n, func(i int) (interp.Value, error) {
		return interp.Tabulate(m, func(j int) interp.Value { return entries.At(i*m + j) }), nil
	})
}

func dot(c *call) (interp.Value, error) {
	a, b := c.list("a"), c.list("b")
	if !a.IsFlat() || !b.IsFlat() {
		c.rectangle("a")
		c.rectangle("b")
	}
	if a.Len() != b.Len() || a.Entries() != b.Entries() {
		return nil, interp.Mismatch(a, b)
	}
	a, err := c.flatten(a)
	if err != nil {
		return nil, err
	}
	if b, err = c.flatten(b); err != nil {
		return nil, err
	}
	return interp.Dot(a, b)
}

func norm(c *call) (interp.Value, error) {
	p := c.positive("p")
	entries, err := c.flatten(c.value("x"))
	if err != nil {
		return nil, err
	}
	if numbers, ok := entries.Floats(); ok && (p == 1 || p == 2) {
		if squares := floats.Dot(numbers, numbers); p == 2 && 1e-200 < squares && squares < 1e200 {
			return interp.Number(math.Sqrt(squares)), nil // exact where a rescaled sum would round
		}
		return interp.Number(floats.Norm(numbers, p)), nil
	}
	exprs, err := interp.ToExprs("each entry given to norm", entries)
	if err != nil {
		return nil, err
	}
	return detachedIfLong(c.Thread, len(exprs), func() (interp.Value, error) { return interp.FromExpr(expr.Norm(exprs, p)), nil })
}

package maths

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// LinearAlgebra returns the commands on vectors and matrices.
func LinearAlgebra() builtin.Family {
	return builtin.Family{Section: "Linear algebra", Commands: []builtin.Command{{
		Usage: "zeros(n, m?)", Help: "A vector of `n` zeros, or a matrix of `n` rows and `m` columns.", Example: "zeros(3)  # [0, 0, 0]",
		Run: func(c *builtin.Call) (interp.Value, error) { return filled(c, dimensions(c, "n", "m"), nil) },
	}, {
		Usage: "ones(n, m?)", Help: "A vector or matrix of ones.", Example: "2ones(2)  # [2, 2]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			return filled(c, dimensions(c, "n", "m"), func() float64 { return 1 })
		},
	}, {
		Usage: "eye(n)", Help: "The identity matrix.", Example: "eye(3)[2]  # [0, 1, 0]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			n := c.Integer("n", 0, math.MaxInt)
			if err := interp.CheckEntries(float64(n) * float64(n)); err != nil {
				return nil, err
			}
			return interp.Identity(n), nil
		},
	}, {
		Usage: "diag(x)", Help: "The diagonal of a matrix, or the matrix with a given diagonal.",
		Example: "diag([[1, 2], [3, 4]])  # [1, 4]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			if l := c.List("x"); l.IsFlat() {
				return diagonalMatrix(c, l)
			}
			return diagonal(c.Rectangle("x")), nil
		},
	}, {
		Usage: "size(x, axis?)", Help: "`[n]` for a vector and `[rows, columns]` for a matrix or table, or one of those numbers.",
		Example: "size(zeros(2, 3)')  # [3, 2]", Run: size,
	}, {
		Usage: "reshape(x, n, m)", Help: "The entries of `x` as a matrix of `n` rows and `m` columns, filled row by row.",
		Example: "reshape(1..6, 2, 3)[2]  # [4, 5, 6]", Run: reshape,
	}, {
		Usage: "symmetric(X)", Help: "The symmetric matrix that the upper triangle of `X` gives.",
		Example: "symmetric([[1, 2], [0, 3]])[2]  # [2, 3]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			m := c.Square("X")
			return c.Collect(m.Len(), func(i int) (interp.Value, error) {
				return interp.Tabulate(m.Len(), func(j int) interp.Value { return m.Row(min(i, j)).At(max(i, j)) }), nil
			})
		},
	}, {
		Usage: "trace(A)", Help: "The sum of the diagonal of a square matrix.", Example: "trace([[1, 2], [3, 4]])  # 5",
		Run: func(c *builtin.Call) (interp.Value, error) { return c.Sum(diagonal(c.Square("A"))) },
	}, {
		Usage: "dot(a, b)", Help: "The sum of the products of matching entries, of two vectors, matrices or dictionaries.",
		Example: "dot([1, 2], [3, 4])  # 11", Run: dot,
	}, {
		Usage: "norm(x, p = 2)", Help: "The p-norm of the entries of a vector or matrix. `p` may be `inf`.", Example: "norm([3, 4])  # 5",
		Run: norm,
	}, {
		Usage: "det(A)", Help: "The determinant, of numbers or of expressions.", Example: "det([[2, 1], [1, 3]])  # 5", Run: det,
	}, {
		Usage: "eigvals(A, complex = false)",
		Help: "The eigenvalues of a square matrix, in ascending order. Where one is complex, or with `complex = true`, " +
			"they are a table with the columns `re`, `im` and `abs`.",
		Example: "eigvals([[3, 0], [0, 1]])  # [1, 3]", Run: eigvals,
	}, {
		Usage: "eigvecs(A)", Help: "The eigenvectors of a matrix with real eigenvalues, as columns in the order of `eigvals`.",
		Example: "abs(eigvecs([[3, 0], [0, 1]])[:, 1])  # [0, 1]", Run: eigvecs,
	}, {
		Usage: "linsolve(A, b)", Help: "The solution of `A*x == b`; that of least squares when `A` is not square.",
		Example: "linsolve([[2, 0], [0, 4]], [1, 1])  # [0.5, 0.25]", Run: linsolve,
	}, {
		Usage: "inv(A)", Help: "The inverse of a matrix of numbers.", Example: "inv([[2, 0], [0, 4]])[1]  # [0.5, 0]", Run: inverse,
	}}}
}

// dimensions returns the one or two arguments that give a size; the first may be a list of both, as size gives.
func dimensions(c *builtin.Call, rows, columns string) (dims []int) {
	l, isList := c.Value(rows).(*interp.List)
	if !isList || c.Has(columns) || l.Len() == 0 || l.Len() > 2 {
		if dims = []int{c.Integer(rows, 0, math.MaxInt)}; c.Has(columns) {
			dims = append(dims, c.Integer(columns, 0, math.MaxInt))
		}
		return dims
	}
	for _, item := range l.All() {
		n, ok := interp.AsInt(item)
		if !ok || n < 0 {
			c.Wrong(rows, "a whole number, 0 or more")
		}
		dims = append(dims, n)
	}
	return dims
}

// filled returns a vector or matrix of what next gives, or of zeros when next is nil.
func filled(c *builtin.Call, dims []int, next func() float64) (interp.Value, error) {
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

func diagonalMatrix(c *builtin.Call, entries *interp.List) (interp.Value, error) {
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

func size(c *builtin.Call) (interp.Value, error) {
	dims, err := sizeOf(c.Value("x"))
	switch {
	case err != nil:
		return nil, c.Blame("x", err)
	case !c.Has("axis"):
		return interp.Numbers(dims), nil
	case c.Integer("axis", 1, math.MaxInt) > len(dims):
		return interp.Number(1), nil
	}
	return interp.Number(dims[c.Integer("axis", 1, len(dims))-1]), nil
}

func sizeOf(v interp.Value) ([]float64, *interp.Error) {
	switch v := v.(type) {
	case *values.Table:
		return []float64{float64(v.Len()), float64(len(v.Names))}, nil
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

func reshape(c *builtin.Call) (interp.Value, error) {
	n, m := c.Integer("n", 0, interp.MaxEntries), c.Integer("m", 0, interp.MaxEntries)
	entries, err := c.Flatten(c.List("x"))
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

func dot(c *builtin.Call) (interp.Value, error) {
	if a, ok := c.Value("a").(*interp.Dict); ok {
		products, err := c.Binary(syntax.DotTimes, a, c.Dict("b"))
		if err != nil {
			return nil, err
		}
		return c.Sum(products.(*interp.Dict).Values())
	}
	a, b := c.List("a"), c.List("b")
	if !a.IsFlat() || !b.IsFlat() {
		c.Rectangle("a")
		c.Rectangle("b")
	}
	if a.Len() != b.Len() || a.Entries() != b.Entries() {
		return nil, interp.Mismatch(a, b)
	}
	a, err := c.Flatten(a)
	if err != nil {
		return nil, err
	}
	if b, err = c.Flatten(b); err != nil {
		return nil, err
	}
	return interp.Dot(a, b)
}

func norm(c *builtin.Call) (interp.Value, error) {
	p := c.Positive("p")
	entries, err := c.Flatten(c.Value("x"))
	if err != nil {
		return nil, err
	}
	if numbers, ok := entries.Floats(); ok && (p == 1 || p == 2) {
		const safe = 1e200 // far from where squares overflow or lose digits
		if squares := floats.Dot(numbers, numbers); p == 2 && 1/safe < squares && squares < safe {
			return interp.Number(math.Sqrt(squares)), nil // exact where a rescaled sum would round
		}
		return interp.Number(floats.Norm(numbers, p)), nil
	}
	exprs, err := interp.ToExprs("each entry given to norm", entries)
	if err != nil {
		return nil, err
	}
	return interp.DetachedIfLong(c.Thread, len(exprs), func() (interp.Value, error) { return interp.FromExpr(expr.Norm(exprs, p)), nil })
}

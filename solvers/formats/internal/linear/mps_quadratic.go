package linear

import (
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// A product is an entry of the matrix Q of a quadratic form.
type product struct {
	a, b  *column
	value float64
}

// product reads "column column number". A column with no linear term may be named here for the first time.
func (r *mpsReader) product(fields []string) (product, error) {
	if len(fields) != 3 {
		return product{}, r.expected("two columns and a number")
	}
	value, err := r.Float(fields[2])
	return product{r.column(fields[0]), r.column(fields[1]), value}, err
}

// A layout gives the weights of the entries on and off the diagonal.
type layout struct{ diagonal, offDiagonal float64 }

var (
	halfOfTriangle = layout{0.5, 1}   // x'Qx/2, from one triangle of Q
	halfOfMatrix   = layout{0.5, 0.5} // x'Qx/2
	wholeMatrix    = layout{1, 1}     // x'Qx
)

func (l layout) coefficient(p product) float64 {
	if p.a == p.b {
		return l.diagonal * p.value
	}
	return l.offDiagonal * p.value
}

// matrix returns a section whose entries all add to a sum.
func (r *mpsReader) matrix(to *sum, l layout) section {
	return func(fields []string) error {
		p, err := r.product(fields)
		if err == nil {
			to.add(l.coefficient(p), expr.Mul(p.a.Symbol, p.b.Symbol))
		}
		return err
	}
}

// constraintMatrix opens a QCMATRIX.
func (r *mpsReader) constraintMatrix(name string) (section, error) {
	row, err := r.row(name)
	if err != nil {
		return nil, err
	}
	if row == r.objectiveRow {
		return nil, r.Errorf("QCMATRIX is for constraints, and %s is the objective; write QMATRIX, which stands for x'Qx/2",
			source.Quote(name))
	}
	return r.matrix(&row.products, wholeMatrix), nil
}

// namedTriangle opens a QSECTION, of the row that is named or else of the objective. It should hold one
// triangle, but some programs write both under this heading, so an entry and its mirror image are a repeat.
func (r *mpsReader) namedTriangle(names []string) (section, error) {
	to := &r.objective
	for _, name := range names {
		if row, err := r.row(name); err != nil {
			return nil, err
		} else if row != r.objectiveRow {
			to = &row.products
		}
	}
	var entries ledger
	first := len(to.coefs)
	return func(fields []string) error {
		p, err := r.product(fields)
		if err != nil {
			return err
		}
		const indexBits = 32
		pair := int64(min(p.a.index, p.b.index))<<indexBits | int64(max(p.a.index, p.b.index))
		if place, repeated := entries.enter(pair); repeated {
			to.coefs[first+place], err = r.settle(to.coefs[first+place], halfOfTriangle.coefficient(p),
				"QSECTION holds one triangle, and has two entries for %s and %s", source.Quote(fields[0]), source.Quote(fields[1]))
		} else {
			to.add(halfOfTriangle.coefficient(p), expr.Mul(p.a.Symbol, p.b.Symbol))
		}
		return err
	}, nil
}

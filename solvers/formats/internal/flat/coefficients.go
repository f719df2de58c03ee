package flat

import (
	"context"
	"errors"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// A Form is a polynomial of degree at most 2. Its coefficients are exact, so that writing rounds each of them once.
type Form = model.Form[rational.Number]

// ErrOverflow says that multiplying out gave a coefficient that no file can hold.
var ErrOverflow = errors.New("a coefficient overflows")

// Coefficients multiplies out a problem whose degree is at most the given one, which is 1 or 2.
func Coefficients(ctx context.Context, p *solvers.Problem, degree int) (*model.Program[rational.Number], error) {
	m := model.New(p)
	if term := m.Above(degree); term != nil {
		kinds := [...]string{1: "linear", 2: "linear or quadratic; .nl can"}
		return nil, fmt.Errorf("it cannot hold %v, which is not %s", term, kinds[degree])
	}
	return m.Exact(ctx, model.AsFloats)
}

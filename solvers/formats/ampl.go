package formats

import (
	"context"
	"os"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/nl"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// A Stub is a problem that AMPL, Pyomo or JuMP hands to a solver in a .nl file.
type Stub struct {
	Problem *solvers.Problem

	model *nl.Model
	stem  string
}

// ReadStub reads the file name.nl; name may have that extension already.
func ReadStub(ctx context.Context, name string) (*Stub, error) {
	if _, err := os.Stat(name + ".nl"); err == nil || !strings.HasSuffix(name, ".nl") {
		name += ".nl"
	}
	f, err := source.Open(ctx, name, "")
	if err != nil {
		return nil, err
	}
	model, err := nl.ReadModel(ctx, f)
	if err != nil {
		return nil, err
	}
	return &Stub{Problem: model.Problem, model: model, stem: strings.TrimSuffix(name, ".nl")}, nil
}

// Solution returns the .sol file that answers s with a result of its problem and a message for the user.
// Only a proved status gets a code that says solved, infeasible or unbounded. A nil result reports a failure.
func (s *Stub) Solution(r *solvers.Result, message string) Output {
	return Output{Path: s.stem + ".sol", Data: s.model.Solution(r, message)}
}

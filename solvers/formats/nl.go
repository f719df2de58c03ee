package formats

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/nl"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// nlFormats lists AMPL's format of nonlinear programs.
func nlFormats() []format {
	read := func(ctx context.Context, f *source.File, _ Options) (*Data, error) {
		problem, err := nl.Read(ctx, f)
		if err != nil {
			return nil, err
		}
		return &Data{Problem: problem}, nil
	}
	return []format{{name: "nl", extensions: []string{".nl"}, binary: true, sniff: nl.Sniff, read: read}}
}

package formats

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/nl"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// nlFormats lists AMPL's format of nonlinear programs.
func nlFormats() []format {
	return []format{{name: "nl", extensions: []string{".nl"}, binary: true, sniff: nl.Sniff, read: readNL, write: writeNL}}
}

func readNL(ctx context.Context, f *source.File, _ Options) (*Data, error) {
	return problemData(nl.Read(ctx, f))
}

func writeNL(ctx context.Context, p *solvers.Problem) ([]byte, []Output, error) {
	files, err := nl.Write(ctx, p)
	if err != nil {
		return nil, nil, err
	}
	return files.NL, []Output{{".col", files.Col}, {".row", files.Row}}, nil
}

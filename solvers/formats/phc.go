package formats

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/phc"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// phcFormats lists the formats of polynomial systems.
func phcFormats() []format {
	read := func(ctx context.Context, f *source.File, _ Options) (*Data, error) {
		system, err := phc.Read(ctx, f)
		if err != nil {
			return nil, err
		}
		return &Data{Equations: system}, nil
	}
	return []format{{name: "phc", extensions: []string{".phc"}, sniff: phc.Sniff, read: read}}
}

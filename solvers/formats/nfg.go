package formats

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/nfg"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// nfgFormats lists the formats of games.
func nfgFormats() []format {
	read := func(ctx context.Context, f *source.File, _ Options) (*Data, error) {
		game, err := nfg.Read(ctx, f)
		if err != nil {
			return nil, err
		}
		if two := game.Bimatrix(); two != nil {
			return &Data{Game: two}, nil
		}
		return &Data{NormalForm: game}, nil
	}
	return []format{{name: "nfg", extensions: []string{".nfg"}, sniff: nfg.Sniff, read: read}}
}

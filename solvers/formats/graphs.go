package formats

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/edges"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// graphFormats lists the formats of graphs.
func graphFormats() []format {
	return []format{
		{name: "mtx", extensions: []string{".mtx", ".mm", ".matrixmarket"}, sniff: edges.IsMarket, read: graphReader(edges.ReadMarket)},
		{name: "dimacs", extensions: []string{".dimacs", ".col", ".clq"}, sniff: edges.IsDIMACS, read: graphReader(edges.ReadDIMACS)},
		{name: "gset", extensions: []string{".gset", ".rudy", ".rud", ".mc"}, sniff: edges.IsList, read: graphReader(edges.ReadList)},
	}
}

func graphReader(read func(context.Context, *source.File) (*solvers.Graph, error)) reader {
	return func(ctx context.Context, f *source.File, _ Options) (*Data, error) {
		g, err := read(ctx, f)
		if err != nil {
			return nil, err
		}
		return &Data{Graph: g}, nil
	}
}

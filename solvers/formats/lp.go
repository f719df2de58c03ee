package formats

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/linear"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// lpFormats lists the formats of linear programs.
func lpFormats() []format {
	return []format{
		{name: "mps", extensions: []string{".mps", ".qps"}, sniff: linear.IsMPS, read: linearReader(linear.ReadMPS)},
		{name: "lp", extensions: []string{".lp"}, sniff: linear.IsLP, read: linearReader(linear.ReadLP)},
	}
}

func linearReader(read func(context.Context, *source.File) (*solvers.Problem, error)) reader {
	return func(ctx context.Context, f *source.File, _ Options) (*Data, error) {
		p, err := read(ctx, f)
		if err != nil {
			return nil, err
		}
		return &Data{Problem: p}, nil
	}
}

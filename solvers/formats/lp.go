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
		{name: "mps", extensions: []string{".mps", ".qps"}, sniff: linear.IsMPS, read: readMPS, write: alone(linear.WriteMPS)},
		{name: "lp", extensions: []string{".lp"}, sniff: linear.IsLP, read: readLP, write: alone(linear.WriteLP)},
	}
}

func readMPS(ctx context.Context, f *source.File, o Options) (*Data, error) {
	return problemData(linear.ReadMPS(ctx, f, linear.Options{Repeated: o.Repeated, Vectors: o.Vectors}))
}

func readLP(ctx context.Context, f *source.File, _ Options) (*Data, error) {
	return problemData(linear.ReadLP(ctx, f))
}

func problemData(p *solvers.Problem, err error) (*Data, error) {
	if err != nil {
		return nil, err
	}
	return &Data{Problem: p}, nil
}

package formats

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/sdpa"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// sdpFormats lists the formats of semidefinite programs.
func sdpFormats() []format {
	return []format{{name: "sdpa", extensions: []string{".dat-s"}, sniff: sdpa.Sniff, read: readSDPA, write: alone(sdpa.Write)}}
}

func readSDPA(ctx context.Context, f *source.File, _ Options) (*Data, error) {
	return problemData(sdpa.Read(ctx, f))
}

package formats

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// An Output is a file that is to be written.
type Output struct {
	Path string
	Data []byte
}

// A writer returns the content of a problem's file, and that of any files beside it by their extensions.
type writer func(ctx context.Context, p *solvers.Problem) (data []byte, beside []Output, err error)

// alone is the writer of a format that has one file.
func alone(write func(context.Context, *solvers.Problem) ([]byte, error)) writer {
	return func(ctx context.Context, p *solvers.Problem) ([]byte, []Output, error) {
		data, err := write(ctx, p)
		return data, nil, err
	}
}

func writerFor(path string) writer {
	for _, f := range all() {
		if _, extension, _ := source.SplitName(path); slices.Contains(f.extensions, strings.ToLower(extension)) {
			return f.write
		}
	}
	return nil
}

// Encodes reports whether path has the extension of a format that Encode writes.
func Encodes(path string) bool { return writerFor(path) != nil }

// Encode returns the files that hold p in the format of path: .mps, .lp, .nl or .dat-s, gzipped if .gz follows.
// The first is that at path; a .nl file has its names in two more. Names are changed as far as other programs
// need, and what the format cannot hold is an error.
func Encode(ctx context.Context, p *solvers.Problem, path string) ([]Output, error) {
	write := writerFor(path)
	if write == nil {
		return nil, &Error{File: path, Message: "a problem is saved as .mps, .lp, .nl or .dat-s, each also with .gz"}
	}
	stem, extension, packing := source.SplitName(path)
	prepared, err := flat.Prepare(p)
	outputs := []Output{{Path: path}}
	if err == nil {
		var beside []Output
		outputs[0].Data, beside, err = write(ctx, prepared)
		for _, o := range beside {
			outputs = append(outputs, Output{stem + o.Path + packing, o.Data})
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the problem does not fit the format %s: %w", extension, err)
	}
	for i := 0; i < len(outputs) && packing != "" && ctx.Err() == nil; i++ {
		outputs[i].Data = pack(outputs[i].Data)
	}
	return outputs, ctx.Err()
}

func pack(data []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write(data) // writing to memory cannot fail
	w.Close()
	return packed.Bytes()
}

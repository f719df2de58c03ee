package formats

import (
	"context"
	"io"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// An Error is a fault in a file. It has the fields File, Line (0 for the file
// as a whole) and Message, and prints as "file:line: message".
type Error = source.Error

// ReadText returns the text of a file, such as a script or a notebook, as
// UTF-8 with lines that end in \n. The file may be gzipped, and in UTF-8,
// UTF-16 or Windows-1252, with or without a byte-order mark.
func ReadText(path string) (string, error) {
	return textOf(source.Open(context.Background(), path, ""))
}

// DecodeText is ReadText for a stream. The name appears in errors.
func DecodeText(name string, r io.Reader) (string, error) {
	return textOf(source.From(context.Background(), name, r))
}

func textOf(f *source.File, err error) (string, error) {
	if err != nil {
		return "", err
	}
	if f.Binary {
		return "", notText(f)
	}
	return f.Text, nil
}

func notText(f *source.File) error {
	return f.Errorf(f.LineAt(strings.IndexByte(f.Text, 0)), "expected text, found a zero byte: the file is binary or damaged")
}

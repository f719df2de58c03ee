// Package source is the one way in for text: it unpacks and decodes a file,
// however it was saved, and gives readers its lines and numbers along with
// errors that say where.
package source

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// The largest size of a file after decompression, in mebibytes and in bytes.
const (
	MaxMiB  = 512
	MaxSize = MaxMiB << 20
)

// A File is the content of a file, unpacked and decoded.
type File struct {
	Name string
	Raw  []byte // the bytes after decompression
	Text string // UTF-8 without a byte-order mark, with lines that end in \n

	// Binary says that the content is no text. Text then holds it unchanged.
	Binary bool

	// Garbled is the first line that makes no sense in the encoding that was
	// guessed, or 0. It matters only to readers whose result holds free text.
	Garbled int
}

// Open reads the file at path. An empty encoding means that it is detected.
func Open(ctx context.Context, path, encoding string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, cannotRead(path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, cannotRead(path, err)
	}
	if info.IsDir() {
		return nil, &Error{File: path, Message: "this is a folder, not a file"}
	}
	if info.Size() > MaxSize {
		return nil, cannotRead(path, errTooLarge)
	}
	data, err := readAll(ctx, file, int(info.Size()))
	if err != nil {
		return nil, cannotRead(path, err)
	}
	return load(ctx, path, data, encoding)
}

// From reads a stream, such as standard input, to its end.
func From(ctx context.Context, name string, r io.Reader) (*File, error) {
	data, err := readAll(ctx, r, 0)
	if err != nil {
		return nil, cannotRead(name, err)
	}
	return load(ctx, name, data, "")
}

// New treats data as the content of a file with the given name.
func New(name string, data []byte) (*File, error) {
	return load(context.Background(), name, data, "")
}

func load(ctx context.Context, name string, data []byte, encoding string) (*File, error) {
	if bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		var err error
		if data, err = gunzip(ctx, data); err != nil {
			return nil, cannotRead(name, err)
		}
	}
	f := &File{Name: name, Raw: data}
	if err := f.decode(encoding); err != nil {
		return nil, err
	}
	return f, ctx.Err()
}

// gunzip unpacks twice, first only to count: a small file that unpacks past
// the limit then costs no memory, and any other a single allocation.
func gunzip(ctx context.Context, packed []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	var size int64
	if err == nil {
		size, err = io.Copy(io.Discard, &guardedReader{ctx: ctx, r: r})
	}
	if err == nil {
		err = r.Reset(bytes.NewReader(packed))
	}
	switch {
	case err == nil:
		return readAll(ctx, r, int(size))
	case errors.Is(err, errTooLarge), ctx.Err() != nil:
		return nil, err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the gzip data is cut off")
	default:
		return nil, errors.New("the gzip data is damaged")
	}
}

// readAll reads r, which is expected to hold size bytes (0: unknown).
func readAll(ctx context.Context, r io.Reader, size int) ([]byte, error) {
	guarded := &guardedReader{ctx: ctx, r: r}
	if size == 0 {
		return io.ReadAll(guarded)
	}
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err := buffer.ReadFrom(guarded)
	return buffer.Bytes(), err
}

var errTooLarge = fmt.Errorf("the content is larger than the limit of %d MiB for a file", MaxMiB)

// A guardedReader fails once its context ends or MaxSize bytes have passed.
type guardedReader struct {
	ctx   context.Context
	r     io.Reader
	total int
}

func (g *guardedReader) Read(p []byte) (int, error) {
	if err := g.ctx.Err(); err != nil {
		return 0, err
	}
	const longestRead = 8 << 20 // bytes between two looks at the context
	n, err := g.r.Read(p[:min(len(p), longestRead)])
	if g.total += n; g.total > MaxSize {
		return 0, errTooLarge
	}
	return n, err
}

func cannotRead(name string, cause error) error {
	var pathError *fs.PathError
	if errors.As(cause, &pathError) {
		cause = pathError.Err
	}
	return &Error{File: name, Message: cause.Error(), cause: cause}
}

// Extension returns the extension of the name in lower case, ignoring ".gz".
func (f *File) Extension() string {
	_, extension, _ := SplitName(f.Name)
	return strings.ToLower(extension)
}

// SplitName cuts a name such as "a.mps.gz" in three. The packing is ".gz", in any case, or empty.
func SplitName(name string) (stem, extension, packing string) {
	if ext := filepath.Ext(name); strings.EqualFold(ext, ".gz") {
		name, packing = strings.TrimSuffix(name, ext), ext
	}
	extension = filepath.Ext(name)
	return strings.TrimSuffix(name, extension), extension, packing
}

// Neighbour opens the file beside f that differs only in its extension, such as ".col", in either
// case and gzipped or not, though rather as f is. It returns nil if there is none.
func (f *File) Neighbour(extension string) (*File, error) {
	stem, _, own := SplitName(f.Name)
	for _, ext := range []string{extension, strings.ToUpper(extension)} {
		for _, packing := range []string{own, "", ".gz", ".GZ"} {
			path := stem + ext + packing
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				return Open(context.Background(), path, "")
			}
		}
	}
	return nil, nil
}

// Fits reports whether the file is long enough for count items of at least
// bytesEach bytes. A reader asks before it allocates what a header claims.
func (f *File) Fits(count, bytesEach int) bool {
	return count >= 0 && count <= len(f.Text)/max(bytesEach, 1)
}

// LineAt returns the number of the line that holds the given offset of Text.
func (f *File) LineAt(offset int) int {
	return 1 + strings.Count(f.Text[:min(max(offset, 0), len(f.Text))], "\n")
}

package sweep

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// An Input is a file that a run read.
type Input struct {
	// Path is as the user wrote it, so that a project can move with its folder of rows.
	Path string `json:"path"`
	// Digest stands for the content. It is empty for what is not a readable, regular file.
	Digest string `json:"digest"`
}

// Files takes the digests of data files, each once for as long as it looks the same.
// It is safe for concurrent use.
type Files struct {
	// Dir is where relative paths start.
	Dir string

	mu    sync.Mutex
	known map[string]knownFile
}

type knownFile struct {
	info   fs.FileInfo
	digest string
}

// Input returns the present state of a file.
func (f *Files) Input(ctx context.Context, name string) Input {
	path := name
	if !filepath.IsAbs(path) {
		path = filepath.Join(f.Dir, name)
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return Input{Path: name}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	known, ok := f.known[path]
	if !ok || known.info.Size() != info.Size() || !known.info.ModTime().Equal(info.ModTime()) {
		known.info = info
		if known.digest, err = digestFile(ctx, path); err != nil {
			return Input{Path: name}
		}
		if f.known == nil {
			f.known = map[string]knownFile{}
		}
		f.known[path] = known
	}
	return Input{name, known.digest}
}

func (f *Files) unchanged(ctx context.Context, inputs []Input) bool {
	return !slices.ContainsFunc(inputs, func(in Input) bool { return f.Input(ctx, in.Path) != in })
}

func digestFile(ctx context.Context, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { file.Close() })()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)[:digestBytes]), nil
}

// consistent returns an error if the rows saw a file in more than one state.
func consistent(rows []*Row) error {
	digests := map[string]string{}
	for _, row := range rows {
		for _, in := range row.Inputs {
			if digest, seen := digests[in.Path]; seen && digest != in.Digest {
				return fmt.Errorf("%s changed while the sweep ran; run it again to redo the rows that read the old file", in.Path)
			}
			digests[in.Path] = in.Digest
		}
	}
	return nil
}

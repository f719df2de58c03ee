package sweep

import (
	"bufio"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/nadir-kernel/nadir/display"
)

// formatVersion is the version of the folder's layout, of its rows and of how keys are made.
// docs/experiments.md describes it.
const formatVersion = 1

const (
	markerName    = "nadir-sweep.json"
	rowsName      = "rows"
	proofsName    = "proofs"
	journalSuffix = ".jsonl"
)

// A Folder holds the rows of one function. It lies inside the folder that the user named, and is
// called by the function's fingerprint, so rows of different functions never meet.
//
// Each writer appends to a journal of its own, which needs no lock even on a network file system.
type Folder struct {
	// Files checks the data that rows were computed from.
	Files *Files
	// Superseding is set if the folder is new, and the user's folder has rows of another function.
	Superseding bool

	path    string           // absolute
	only    string           // if not empty, the one writer whose journals are read
	offsets map[string]int64 // how much of each journal has been read
}

// Open returns the folder for a function's fingerprint under root, and makes both if need be.
// The paths that runs read start at dir.
func Open(root, fingerprint, dir string) (*Folder, error) {
	root, rootErr := filepath.Abs(root)
	dir, dirErr := filepath.Abs(dir)
	if err := errors.Join(rootErr, dirErr); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(root, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the sweep's folder: %w", err)
	}
	used, err := checkVersion(filepath.Join(root, markerName))
	if err != nil {
		return nil, err
	}
	f := &Folder{Files: &Files{Dir: dir}, path: filepath.Join(root, fingerprint), offsets: map[string]int64{}}
	_, err = os.Stat(f.path)
	f.Superseding = used && err != nil
	return f, os.MkdirAll(filepath.Join(f.path, rowsName), 0o777)
}

// Proofs makes the place for the proofs of runs, and returns the path of each from its key.
func (f *Folder) Proofs(keys []string) ([]string, error) {
	paths := make([]string, len(keys))
	for i, key := range keys {
		paths[i] = filepath.Join(f.path, proofsName, key+".proof.gz")
	}
	return paths, os.MkdirAll(filepath.Join(f.path, proofsName), 0o777)
}

// checkVersion reads the marker of a folder, or writes it, and reports whether there was one.
func checkVersion(path string) (existed bool, err error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, display.WriteFile(path, fmt.Appendf(nil, "{\"format\": %d}\n", formatVersion))
	}
	if err != nil {
		return false, err
	}
	var marker struct{ Format int }
	if json.Unmarshal(data, &marker) != nil || marker.Format == 0 {
		return true, fmt.Errorf("%s is damaged: it does not give the folder's format; use another folder", path)
	}
	if marker.Format != formatVersion {
		return true, fmt.Errorf("%s has format %d, and this version of Nadir reads format %d; use another folder",
			filepath.Dir(path), marker.Format, formatVersion)
	}
	return true, nil
}

// readNew visits the rows that were written since the last call, in order of their journals' names.
func (f *Folder) readNew(ctx context.Context, visit func(writer, key string, row *Row)) error {
	journals, err := os.ReadDir(filepath.Join(f.path, rowsName))
	if err != nil {
		return err
	}
	for _, journal := range journals {
		name := journal.Name()
		writer, _, _ := strings.Cut(name, ".")
		if !strings.HasSuffix(name, journalSuffix) || !journal.Type().IsRegular() || f.only != "" && writer != f.only {
			continue
		}
		if info, err := journal.Info(); err != nil || info.Size() == f.offsets[name] {
			continue
		}
		if err := f.readJournal(ctx, name, func(e entry) { visit(writer, e.Key, e.Row) }); err != nil {
			return err
		}
	}
	return nil
}

// readJournal leaves a last line without an end for later, since its writer may be in the middle of it.
func (f *Folder) readJournal(ctx context.Context, name string, visit func(entry)) error {
	file, err := os.Open(filepath.Join(f.path, rowsName, name))
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := file.Seek(f.offsets[name], io.SeekStart); err != nil {
		return err
	}
	for lines := bufio.NewReader(file); ctx.Err() == nil; {
		line, err := lines.ReadBytes('\n')
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		f.offsets[name] += int64(len(line))
		if e, ok := parseEntry(line); ok {
			visit(e)
		}
	}
	return context.Cause(ctx)
}

// syncInterval spaces the waits for the disk. A row that does not wait still outlives its process.
const syncInterval = 100 * time.Millisecond

// A journal is a file of rows, one a line. It is safe for concurrent use.
type journal struct {
	mu     sync.Mutex
	file   *os.File
	synced time.Time
}

// newJournal starts a journal for a writer, whose name has no dot.
func (f *Folder) newJournal(writer string) (*journal, error) {
	name := writer + "." + uniqueName() + journalSuffix
	file, err := os.OpenFile(filepath.Join(f.path, rowsName, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot store the sweep's rows: %w", err)
	}
	return &journal{file: file}, nil
}

func uniqueName() string { return strings.ToLower(rand.Text()[:12]) }

func (j *journal) append(key string, row *Row) error {
	line, err := json.Marshal(entry{key, row})
	if err != nil {
		return err
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if _, err = j.file.Write(append(line, '\n')); err == nil && time.Since(j.synced) >= syncInterval {
		err = j.file.Sync()
		j.synced = time.Now()
	}
	if err != nil {
		return fmt.Errorf("cannot store a row of the sweep: %w", err)
	}
	return nil
}

func (j *journal) close() error { return errors.Join(j.file.Sync(), j.file.Close()) }

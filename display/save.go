package display

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// longestMention is how many characters of a path or a title a message repeats.
const longestMention = 200

// Save writes the whole table as .csv, .tsv, .md or .tex, by the extension of path.
func (t Table) Save(path string) error {
	var text string
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		text = t.CSV()
	case ".tsv":
		text = t.delimited('\t')
	case ".md":
		text = t.Markdown()
	case ".tex":
		text = t.LaTeX()
	default:
		return fmt.Errorf("cannot save a table as %q: the name must end in .csv, .tsv, .md or .tex", shorten(path, longestMention))
	}
	return WriteFile(path, []byte(text))
}

// Save writes the figure as .png, .svg or .pdf, by the extension of path.
func (f Figure) Save(path string) error {
	render, ok := map[string]func() ([]byte, error){".png": f.PNG, ".svg": f.SVG, ".pdf": f.PDF}[strings.ToLower(filepath.Ext(path))]
	if !ok {
		return fmt.Errorf("cannot save a figure as %q: the name must end in .png, .svg or .pdf", shorten(path, longestMention))
	}
	data, err := render()
	if err != nil {
		return err
	}
	return WriteFile(path, data)
}

// WriteFile replaces the file at path atomically: after a failure or a crash
// it holds either its old content or all of the new. It keeps the file's
// permissions and writes through symbolic links.
func WriteFile(path string, data []byte) error {
	return WriteStream(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// WriteStream is WriteFile for what write gives piece by piece.
func WriteStream(path string, write func(io.Writer) error) error {
	err := replace(path, write)
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // without the name of the temporary file
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: its folder does not exist (%w)", shorten(path, longestMention), err)
	}
	return fmt.Errorf("cannot write %s: %w", shorten(path, longestMention), err)
}

func replace(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return writeInPlace(path, write) // a device or a pipe must not be renamed over
	default:
		if err := writeInPlace(path, func(io.Writer) error { return nil }); err != nil { // renaming would ignore write protection
			return err
		}
	}

	path = followLinks(path)
	folder, _ := filepath.Split(path)
	temporary, err := os.OpenFile(folder+".nadir-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if old != nil {
		temporary.Chmod(old.Mode().Perm()) // some file systems have no permissions to keep
	}
	if err = writeAndClose(temporary, write); err == nil {
		err = os.Rename(temporary.Name(), path)
	}
	if err != nil {
		os.Remove(temporary.Name())
	}
	return err
}

func writeInPlace(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|syscall.O_NONBLOCK, 0) // fails on a pipe that nobody reads
	if err != nil {
		return err
	}
	defer file.Close()
	return write(file)
}

func writeAndClose(file *os.File, write func(io.Writer) error) error {
	err := write(file)
	if err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	return err
}

// followLinks returns what path names in the end, even if that does not exist yet.
func followLinks(path string) string {
	const longestChain = 40
	for range longestChain {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if folder, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = folder + target // not Join, which would resolve ".." against a link's name
		}
		path = target
	}
	return path
}

// Package formats reads tables, problems, polynomial systems, graphs and games
// from files, in whatever encoding they were saved and also when gzipped. It
// writes problems for other solvers, and answers those that AMPL hands over.
//
// A file gives the same result as its clean form or an error with its cause
// and line; where it is ambiguous, the error names the option that settles it.
package formats

import (
	"context"
	"os"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// Data is what a file holds. Exactly one field is set.
type Data struct {
	Table      *Table
	Problem    *solvers.Problem
	Equations  *solvers.Problem // variables and equality constraints only
	Graph      *solvers.Graph
	Game       *solvers.Game
	NormalForm *solvers.NormalForm // a game of more than two players
}

// Options settle what Read would otherwise work out from the file.
type Options struct {
	Format   string // the name of a format or one of its extensions
	Encoding string // a code page such as "windows-1251"

	// These apply to tables.
	Sheet     string   // the name of a worksheet, or its position from 1
	Delimiter string   // the character between fields; " " means any white space
	Decimal   string   // the decimal mark, "." or ","
	Header    *bool    // whether the first row holds the names of the columns
	Skip      int      // lines to pass over at the top
	Footer    *int     // rows to leave out at the end; without it, a row of totals is an error
	Text      []string // columns to keep as text
	Missing   []string // further spellings of a missing number
	Formulas  string   // "stored" takes the results saved in a workbook that is marked as not calculated

	// These apply to MPS.
	Repeated string // what two numbers for one place mean: "sum", "first" or "last"
	Vectors  string // which of several vectors in RHS, RANGES or BOUNDS count: "first" or "all"
}

// A reader reads the files of one format.
type reader func(ctx context.Context, f *source.File, o Options) (*Data, error)

// A format is one entry in the list of what Read understands.
type format struct {
	name       string
	extensions []string // in lower case, with the dot
	binary     bool     // read also takes content that is not text
	verbatim   bool     // read gets no-break spaces as they are, not as spaces

	// sniff recognises the format by the start of the text. It may be nil.
	sniff func(head string) bool
	read  reader
	write writer // or nil
}

// headSize is how much of a file a format sees to recognise it.
const headSize = 64 << 10

// all lists the formats in the order in which they are offered a file's
// content: from those with a signature to those that take almost anything.
func all() []format {
	return slices.Concat(nfgFormats(), nlFormats(), lpFormats(), phcFormats(), sdpFormats(), graphFormats(), tableFormats())
}

// Read reads the file at path, choosing the format by its extension and, if
// that says nothing, by its content.
func Read(ctx context.Context, path string, o Options) (*Data, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		// Waiting on a pipe or a terminal could not be interrupted.
		return nil, &Error{File: path, Message: "this is a pipe or a device, not a file"}
	}
	f, err := source.Open(ctx, path, o.Encoding)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(f.Text) == "" {
		return nil, f.Errorf(0, "the file is empty")
	}
	chosen, err := choose(f, o.Format)
	if err != nil {
		return nil, err
	}
	if f.Binary && !chosen.binary {
		return nil, notText(f)
	}
	if !f.Binary && !chosen.verbatim {
		f.Text = strings.ReplaceAll(f.Text, "\u00a0", " ")
	}
	return chosen.read(ctx, f, o)
}

func choose(f *source.File, name string) (format, error) {
	formats := all()
	find := func(match func(format) bool) (format, bool) {
		if i := slices.IndexFunc(formats, match); i >= 0 {
			return formats[i], true
		}
		return format{}, false
	}
	if name != "" {
		key := strings.ToLower(strings.TrimPrefix(name, "."))
		if c, ok := find(func(c format) bool { return c.name == key || slices.Contains(c.extensions, "."+key) }); ok {
			return c, nil
		}
		return format{}, f.Errorf(0, "unknown format %s; the formats are %s", source.Quote(name), names(formats))
	}
	if c, ok := find(func(c format) bool { return slices.Contains(c.extensions, f.Extension()) }); ok {
		return c, nil
	}
	head := f.Text[:min(len(f.Text), headSize)]
	if c, ok := find(func(c format) bool { return c.sniff != nil && (c.binary || !f.Binary) && c.sniff(head) }); ok {
		return c, nil
	}
	return format{}, f.Errorf(0, `neither the extension nor the content shows what this file is; say it with format = "...", one of %s`,
		names(formats))
}

func names(formats []format) string {
	var list []string
	for _, c := range formats {
		list = append(list, c.name)
	}
	slices.Sort(list)
	return strings.Join(list, ", ")
}

package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// The first bytes of a workbook, and of one in the old or the encrypted format.
const (
	zipSignature      = "PK\x03\x04"
	compoundSignature = "\xd0\xcf\x11\xe0"
)

// IsWorkbook reports whether a file starts as a spreadsheet's does.
func IsWorkbook(head string) bool {
	return strings.HasPrefix(head, zipSignature) || strings.HasPrefix(head, compoundSignature)
}

// A workbook is an open .xlsx file (ECMA-376, part 1). Only the values of its
// cells are read, as a stream, which keeps every size under a known limit.
type workbook struct {
	ctx     context.Context
	file    *source.File
	archive *zip.Reader
	room    uint64 // bytes that may still be unpacked

	sheets   []sheetEntry
	strings  []string
	isDate   []bool // by style
	from1904 bool
	decimal  string

	stale      bool // the writer asks for the formulas to be calculated on opening
	trustZeros bool // the user takes their stored results all the same
}

type sheetEntry struct {
	name, part string
	hidden     bool
}

func openWorkbook(ctx context.Context, f *source.File, o Options) (grid, error) {
	if strings.HasPrefix(f.Text, compoundSignature) {
		return grid{}, f.Errorf(0, "this is an old .xls workbook or one with a password; save it as .xlsx without one, or as .csv")
	}
	archive, err := zip.NewReader(bytes.NewReader(f.Raw), int64(len(f.Raw)))
	if err != nil {
		return grid{}, f.Errorf(0, "the workbook is cut off or damaged")
	}
	w := &workbook{ctx: ctx, file: f, archive: archive, room: source.MaxSize, decimal: cmp.Or(o.Decimal, "."), trustZeros: o.Formulas != ""}
	s, err := w.chooseSheet(o.Sheet)
	var placed *source.Error
	switch {
	case ctx.Err() != nil:
		return grid{}, ctx.Err()
	case errors.As(err, &placed):
		return grid{}, err
	case errors.Is(err, fs.ErrNotExist):
		return grid{}, f.Errorf(0, "this archive is no .xlsx workbook: %v", err)
	case err != nil:
		return grid{}, f.Errorf(0, "the workbook is damaged: %v", err)
	}
	return s.grid(ctx, f, o.Skip), nil
}

// open returns a part of the archive, whose names ignore case.
func (w *workbook) open(name string) (*xml.Decoder, io.Closer, error) {
	i := slices.IndexFunc(w.archive.File, func(f *zip.File) bool {
		return strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), name)
	})
	if i < 0 {
		return nil, nil, &fs.PathError{Op: "part", Path: name, Err: fs.ErrNotExist}
	}
	part := w.archive.File[i]
	if part.UncompressedSize64 > w.room { // package zip holds a part to the size that it declares
		return nil, nil, w.file.Errorf(0, "the workbook unpacks to more than the limit of %d MiB for a file", source.MaxMiB)
	}
	w.room -= part.UncompressedSize64
	r, err := part.Open()
	if err != nil {
		return nil, nil, err
	}
	return xml.NewDecoder(r), r, nil
}

// walk calls visit for each token of a part, with the name of the innermost
// open element. It fails on a part that ends early.
func (w *workbook) walk(name string, visit func(token xml.Token, within string) error) error {
	const deepest = 100
	decoder, closer, err := w.open(name)
	if err != nil {
		return err
	}
	defer closer.Close()
	open := []string{""}
	for count := 0; ; count++ {
		token, err := decoder.RawToken()
		switch {
		case err == io.EOF && len(open) == 1:
			return nil
		case err == io.EOF:
			return fmt.Errorf("%s is cut off", name)
		case err != nil:
			return err
		case count%source.ItemsPerCheck == 0 && w.ctx.Err() != nil:
			return w.ctx.Err()
		}
		switch t := token.(type) {
		case xml.StartElement:
			err, open = visit(token, open[len(open)-1]), append(open, t.Name.Local)
		case xml.EndElement:
			if t.Name.Local != open[len(open)-1] {
				return fmt.Errorf("%s closes an element that is not open", name)
			}
			open = open[:len(open)-1]
			err = visit(token, open[len(open)-1])
		case xml.CharData:
			if !slices.Contains(open, "rPh") { // a guide to pronunciation, not content
				err = visit(token, open[len(open)-1])
			}
		}
		if err != nil {
			return err
		}
		if len(open) > deepest {
			return fmt.Errorf("%s is nested deeper than the limit of %d", name, deepest)
		}
	}
}

// elements calls visit for the start of each element of a part.
func (w *workbook) elements(name string, visit func(e xml.StartElement, within string)) error {
	return w.walk(name, func(token xml.Token, within string) error {
		if e, ok := token.(xml.StartElement); ok {
			visit(e, within)
		}
		return nil
	})
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// marksStale reports whether the settings of calculation say that the stored results were not calculated.
func marksStale(e xml.StartElement) bool {
	is := func(name string, want bool) bool {
		value, err := strconv.ParseBool(attribute(e, name))
		return err == nil && value == want
	}
	return is("fullCalcOnLoad", true) || is("calcOnSave", false) || is("calcCompleted", false)
}

// readIndex reads the list of sheets and what their cells refer to.
func (w *workbook) readIndex() error {
	byID, byType := map[string]string{}, map[string]string{}
	err := w.elements("xl/_rels/workbook.xml.rels", func(e xml.StartElement, _ string) {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		byID[attribute(e, "Id")], byType[path.Base(attribute(e, "Type"))] = target, target
	})
	if err != nil {
		return err
	}
	err = w.elements("xl/workbook.xml", func(e xml.StartElement, _ string) {
		if e.Name.Local == "sheet" {
			hidden := strings.Contains(strings.ToLower(attribute(e, "state")), "hidden")
			w.sheets = append(w.sheets, sheetEntry{attribute(e, "name"), byID[attribute(e, "id")], hidden})
		} else if from1904, err := strconv.ParseBool(attribute(e, "date1904")); err == nil {
			w.from1904 = from1904
		} else if e.Name.Local == "calcPr" {
			w.stale = marksStale(e)
		}
	})
	if part := byType["sharedStrings"]; err == nil && part != "" {
		err = w.readStrings(part)
	}
	if part := byType["styles"]; err == nil && part != "" {
		err = w.readStyles(part)
	}
	return err
}

func (w *workbook) readStrings(part string) error {
	var text []byte
	return w.walk(part, func(token xml.Token, within string) error {
		if data, ok := token.(xml.CharData); ok && within == "t" {
			text = append(text, data...)
		} else if e, ok := token.(xml.EndElement); ok && e.Name.Local == "si" {
			w.strings, text = append(w.strings, cellText(text)), text[:0]
		}
		if len(w.strings) > MaxCells {
			return tooManyCells(w.file)
		}
		return nil
	})
}

func (w *workbook) readStyles(part string) error {
	custom := map[string]string{}
	return w.elements(part, func(e xml.StartElement, within string) {
		switch id := attribute(e, "numFmtId"); within {
		case "numFmts":
			custom[id] = attribute(e, "formatCode")
		case "cellXfs":
			w.isDate = append(w.isDate, isDateFormat(id, custom[id]))
		}
	})
}

// chooseSheet reads the sheet with the given name or position. Without one it
// takes the only visible sheet that has a table, as opposed to a few notes.
func (w *workbook) chooseSheet(name string) (*sheet, error) {
	if err := w.readIndex(); err != nil {
		return nil, err
	}
	if name != "" {
		i := slices.IndexFunc(w.sheets, func(s sheetEntry) bool { return strings.EqualFold(s.name, name) })
		if position, err := strconv.Atoi(name); i < 0 && err == nil {
			i = position - 1
		}
		if i < 0 || i >= len(w.sheets) {
			return nil, w.file.Errorf(0, "there is no sheet %s; the sheets are %s", source.Quote(name), w.sheetNames())
		}
		return w.readSheet(w.sheets[i])
	}
	best, tied := &sheet{}, false
	for _, entry := range w.sheets {
		if entry.hidden {
			continue
		}
		s, err := w.readSheet(entry)
		if err != nil {
			return nil, err
		}
		if s.rank() > best.rank() {
			best, tied = s, false
		} else if s.rank() == best.rank() && s.rank() > blankSheet {
			if tied = true; s.rank() == tableSheet {
				break
			}
		}
	}
	if tied {
		return nil, w.file.Errorf(0, `several sheets hold data; choose one with sheet = "...": the sheets are %s`, w.sheetNames())
	}
	return best, nil
}

func (w *workbook) sheetNames() string {
	const most = 12
	var names []string
	for _, s := range w.sheets[:min(len(w.sheets), most)] {
		names = append(names, source.Quote(s.name))
	}
	if len(w.sheets) > most {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

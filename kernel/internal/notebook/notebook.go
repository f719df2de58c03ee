// Package notebook reads, runs and writes Jupyter notebooks without Jupyter, and
// renders them as self-contained HTML pages.
package notebook

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/jupyter"
)

// Notebooks are written in format 4.5, the first with cell ids, unless they were in a later one.
const formatMajor, formatMinor = 4, 5

// fields is a JSON object whose values pass through unread.
type fields map[string]json.RawMessage

// A Notebook is a list of cells, with the metadata of its file.
type Notebook struct {
	cells    []*cell
	metadata fields
	minor    int
}

type cell struct {
	Kind        string            `json:"cell_type"`
	ID          string            `json:"id"`
	Source      multiline         `json:"source"`
	Metadata    fields            `json:"metadata"`
	Attachments map[string]fields `json:"attachments"`

	// A file's own outputs are not read: all that is written comes from this run.
	count   int // 0 if the cell has not run
	outputs jupyter.Transcript

	file string // the script that the cell was cut from, if any
	line int    // how many of its lines come before the cell
}

// multiline is a text that a file holds either whole or as a list of lines.
type multiline string

func (m *multiline) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("[")) {
		return json.Unmarshal(data, (*string)(m))
	}
	var lines []string
	err := json.Unmarshal(data, &lines)
	*m = multiline(strings.Join(lines, ""))
	return err
}

// Parse reads the text of an .ipynb file. name is for errors.
func Parse(name, text string) (*Notebook, error) {
	var file struct {
		Cells    []*cell `json:"cells"`
		Metadata fields  `json:"metadata"`
		Major    int     `json:"nbformat"`
		Minor    int     `json:"nbformat_minor"`
	}
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		return nil, parseError(name, text, err)
	}
	switch {
	case file.Major != 0 && file.Major < formatMajor:
		return nil, fmt.Errorf("%s: notebook format %d is too old; update it with jupyter nbconvert --to notebook", name, file.Major)
	case file.Major > formatMajor:
		return nil, fmt.Errorf("%s: notebook format %d is newer than %d, which Nadir reads", name, file.Major, formatMajor)
	case file.Cells == nil:
		return nil, fmt.Errorf(`%s: not a notebook: it has no "cells"`, name)
	}
	for i, c := range file.Cells {
		if c == nil || !slices.Contains([]string{"code", "markdown", "raw"}, c.Kind) {
			return nil, fmt.Errorf("%s: the cell_type of cell %d is not code, markdown or raw", name, i+1)
		}
	}
	nb := &Notebook{cells: file.Cells, metadata: fields{}, minor: max(file.Minor, formatMinor)}
	maps.Copy(nb.metadata, file.Metadata)
	nb.repairIDs()
	return nb, nil
}

func parseError(name, text string, err error) error {
	line := func(offset int64) int { return 1 + strings.Count(text[:min(int(offset), len(text))], "\n") }
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("%s:%d: not a notebook: %w", name, line(e.Offset), e)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && e.Field != "" {
		return fmt.Errorf("%s: not a notebook: %.80q cannot be a JSON %.20s", name, e.Field, e.Value)
	}
	return fmt.Errorf("%s: not a notebook: it is not a JSON object", name)
}

// repairIDs gives a new id to each cell whose own is missing, invalid or repeated.
func (nb *Notebook) repairIDs() {
	valid := regexp.MustCompile(`^[a-zA-Z0-9_-]{1,64}$`)
	owner := map[string]*cell{}
	for _, c := range slices.Backward(nb.cells) {
		owner[c.ID] = c
	}
	next := 1
	for _, c := range nb.cells {
		for ; !valid.MatchString(c.ID) || owner[c.ID] != c; next++ {
			if id := fmt.Sprint("cell-", next); owner[id] == nil {
				c.ID, owner[id] = id, c
			}
		}
	}
}

// Code returns the text of each cell that a run executes.
func (nb *Notebook) Code() (texts []string) {
	for _, c := range nb.cells {
		if c.runs() {
			texts = append(texts, string(c.Source))
		}
	}
	return texts
}

func (c *cell) runs() bool {
	return c.Kind == "code" && strings.TrimSpace(string(c.Source)) != "" && !c.tagged("skip-execution")
}

func (c *cell) tagged(tag string) bool {
	var tags []string
	return json.Unmarshal(c.Metadata["tags"], &tags) == nil && slices.Contains(tags, tag)
}

// JSON returns the notebook as an .ipynb file, laid out as Jupyter would.
func (nb *Notebook) JSON() ([]byte, error) {
	cells := make([]jupyter.Object, len(nb.cells))
	for i, c := range nb.cells {
		cells[i] = c.object()
	}
	var file bytes.Buffer
	encoder := json.NewEncoder(&file)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	err := encoder.Encode(jupyter.Object{"cells": cells, "metadata": nb.metadata, "nbformat": formatMajor, "nbformat_minor": nb.minor})
	return file.Bytes(), err
}

func (c *cell) object() jupyter.Object {
	object := jupyter.Object{"cell_type": c.Kind, "id": c.ID, "metadata": fields{}, "source": jupyter.Lines(string(c.Source))}
	if c.Metadata != nil {
		object["metadata"] = c.Metadata
	}
	if c.Kind != "code" {
		if c.Attachments != nil {
			object["attachments"] = c.Attachments
		}
		return object
	}
	object["outputs"], object["execution_count"] = c.outputs.Objects(c.count, true), nil
	if c.count > 0 {
		object["execution_count"] = c.count
	}
	return object
}

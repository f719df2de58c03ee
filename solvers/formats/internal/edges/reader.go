// Package edges reads graphs: the edge lists of Gset and rudy, DIMACS, and Matrix Market.
package edges

import (
	"context"
	"math"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// A reader collects the edges that a header announced.
type reader struct {
	*source.Scanner
	file      *source.File
	comments  string // the characters that begin a comment line
	fields    []string
	graph     solvers.Graph
	announced int
	width     int // the number of fields in the first edge
}

func newReader(ctx context.Context, f *source.File, comments string) *reader {
	return &reader{Scanner: f.Scan(ctx), file: f, comments: comments}
}

// probe returns a reader for the start of a file.
func probe(head, comments string) *reader {
	return newReader(context.Background(), &source.File{Text: head}, comments)
}

// next moves to the next line that is no comment, and splits it into fields.
func (r *reader) next() bool {
	for r.Next() {
		if r.fields = r.Fields(); len(r.fields) > 0 && strings.IndexByte(r.comments, r.fields[0][0]) < 0 {
			return true
		}
	}
	r.fields = nil
	return false
}

// begin takes the counts of the header. It allocates no more than the file can fill.
func (r *reader) begin(vertices, edges string) (err error) {
	const shortestLine = len("1 2\n")
	if r.graph.Vertices, err = r.Int(vertices, 0, math.MaxInt, "the number of vertices"); err != nil {
		return err
	}
	if r.graph.Vertices > solvers.MaxVertices {
		return r.Errorf("%d vertices are past the limit of %d", r.graph.Vertices, solvers.MaxVertices)
	}
	if r.announced, err = r.Int(edges, 0, math.MaxInt, "the number of edges"); err != nil {
		return err
	}
	if r.announced <= len(r.file.Text)/shortestLine {
		r.graph.Edges = make([]solvers.Edge, 0, min(r.announced, strings.Count(r.file.Text, "\n")+1))
	}
	return nil
}

// add reads an edge from two vertices and perhaps a weight. A file gives all weights or none.
func (r *reader) add(fields []string) error {
	if r.width == 0 {
		r.width = len(fields)
	}
	switch {
	case len(fields) != 2 && len(fields) != 3:
		return r.Errorf("expected two vertices and perhaps a weight, found %s", source.Quote(r.Line()))
	case len(fields) != r.width:
		return r.Errorf("this edge has %d numbers and the first has %d; is the file cut off?", len(fields), r.width)
	case len(r.graph.Edges) == r.announced:
		return r.Errorf("the header announces %d edges, and here is one more", r.announced)
	}
	from, err := r.Int(fields[0], 1, r.graph.Vertices, "vertex")
	if err != nil {
		return err
	}
	to, err := r.Int(fields[1], 1, r.graph.Vertices, "vertex")
	if err != nil {
		return err
	}
	weight := 1.0
	if len(fields) == 3 {
		if weight, err = r.Float(fields[2]); err != nil {
			return err
		}
	}
	r.graph.Edges = append(r.graph.Edges, solvers.Edge{From: int32(from - 1), To: int32(to - 1), Weight: weight})
	return nil
}

// finish returns the graph if the file held all that its header announced.
func (r *reader) finish() (*solvers.Graph, error) {
	if r.Err() != nil || len(r.graph.Edges) != r.announced {
		return nil, r.Errorf("the header announces %d edges, but the file ends after %d", r.announced, len(r.graph.Edges))
	}
	return new(r.graph), nil
}

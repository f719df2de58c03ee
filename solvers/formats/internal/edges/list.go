package edges

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

const (
	listComments   = "#%"
	dimacsComments = "cC#%"
)

// IsList reports whether a text starts like an edge list. With weights, its two
// counts above lines of three numbers are no table. Without weights it could be one,
// so the edges must then agree with the counts.
func IsList(head string) bool {
	r := probe(head, listComments)
	if !r.next() || len(r.fields) != 2 || !isCount(r.fields[0]) || !isCount(r.fields[1]) {
		return false
	}
	vertices, edges := r.fields[0], r.fields[1]
	if !r.next() {
		return edges == "0"
	}
	if len(r.fields) == 3 {
		return isCount(r.fields[0]) && isCount(r.fields[1])
	}
	// Of a long file, the head holds only the first lines, and the last of them in part.
	const longHead = 60_000
	long := len(head) > longHead
	if r.begin(vertices, edges) != nil {
		return false
	}
	for more := true; more; more = r.next() {
		if r.add(r.fields) != nil {
			return long && !r.next()
		}
	}
	return long || len(r.graph.Edges) == r.announced
}

func isCount(field string) bool {
	_, err := strconv.ParseUint(field, 10, 64)
	return err == nil
}

// ReadList reads the numbers of vertices and edges, then a line "i j weight" or "i j" for each edge.
func ReadList(ctx context.Context, f *source.File) (*solvers.Graph, error) {
	r := newReader(ctx, f, listComments)
	if !r.next() || len(r.fields) != 2 {
		return nil, r.Errorf("expected the numbers of vertices and edges, found %s", source.Quote(r.Line()))
	}
	if err := r.begin(r.fields[0], r.fields[1]); err != nil {
		return nil, err
	}
	for r.next() {
		if err := r.add(r.fields); err != nil {
			return nil, err
		}
	}
	return r.finish()
}

// IsDIMACS reports whether the first line of a text that is no comment is a DIMACS problem line.
func IsDIMACS(head string) bool {
	r := probe(head, dimacsComments)
	return r.next() && r.atProblemLine() && isCount(r.fields[2]) && isCount(r.fields[3])
}

func (r *reader) atProblemLine() bool {
	return len(r.fields) == 4 && strings.EqualFold(r.fields[0], "p")
}

// ReadDIMACS reads "p edge VERTICES EDGES", then a line "e i j" or "e i j weight" for each edge.
func ReadDIMACS(ctx context.Context, f *source.File) (*solvers.Graph, error) {
	r := newReader(ctx, f, dimacsComments)
	if !r.next() || !r.atProblemLine() {
		return nil, r.Errorf(`expected "p edge VERTICES EDGES", found %s`, source.Quote(r.Line()))
	}
	if kind := strings.ToLower(r.fields[1]); slices.Contains([]string{"cnf", "wcnf", "sat"}, kind) {
		return nil, r.Errorf("this DIMACS file holds a formula (%s), not a graph", kind)
	}
	if err := r.begin(r.fields[2], r.fields[3]); err != nil {
		return nil, err
	}
	for r.next() {
		switch r.fields[0] {
		case "e", "E", "a", "A":
			if err := r.add(r.fields[1:]); err != nil {
				return nil, err
			}
		case "n", "N": // the weight of a vertex has no part in a cut
		default:
			return nil, r.Errorf(`expected an edge "e i j", found %s`, source.Quote(r.Line()))
		}
	}
	return r.finish()
}

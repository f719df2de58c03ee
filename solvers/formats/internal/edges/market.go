package edges

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// IsMarket reports whether a text starts with the banner of Matrix Market.
func IsMarket(head string) bool {
	r := probe(head, "")
	return r.next() && isBanner(r.fields[0])
}

func isBanner(field string) bool {
	return strings.HasPrefix(field, "%") && strings.EqualFold(strings.TrimLeft(field, "%"), "MatrixMarket")
}

// A banner is the first line of a Matrix Market file.
type banner struct{ array, pattern, symmetric bool }

// ReadMarket reads a symmetric matrix in Matrix Market form as the weights of a graph.
func ReadMarket(ctx context.Context, f *source.File) (*solvers.Graph, error) {
	r := newReader(ctx, f, "")
	b, err := r.banner()
	if err != nil {
		return nil, err
	}
	r.comments = "%"
	if err := r.marketSize(b); err != nil {
		return nil, err
	}
	var lines []int32
	for r.next() {
		if b.array {
			err = r.addValue(b)
		} else {
			err = r.addEntry(b)
		}
		if err != nil {
			return nil, err
		}
		lines = append(lines, int32(r.Number()))
	}
	g, err := r.finish()
	if err != nil {
		return nil, err
	}
	if err := r.checkMirror(b, lines); err != nil {
		return nil, err
	}
	g.Edges = slices.DeleteFunc(g.Edges, func(e solvers.Edge) bool { return e.Weight == 0 || !b.symmetric && e.From < e.To })
	return g, nil
}

func (r *reader) banner() (banner, error) {
	if !r.next() || len(r.fields) != 5 || !isBanner(r.fields[0]) || !strings.EqualFold(r.fields[1], "matrix") {
		const example = "%%MatrixMarket matrix coordinate real symmetric"
		return banner{}, r.Errorf("expected a banner such as %q, found %s", example, source.Quote(r.Line()))
	}
	layout, values, symmetry := strings.ToLower(r.fields[2]), strings.ToLower(r.fields[3]), strings.ToLower(r.fields[4])
	b := banner{array: layout == "array", pattern: values == "pattern", symmetric: symmetry == "symmetric"}
	switch {
	case !b.array && layout != "coordinate":
		return b, r.Errorf("the layout is coordinate or array, not %s", source.Quote(layout))
	case !slices.Contains([]string{"real", "double", "integer", "pattern"}, values) || b.array && b.pattern:
		return b, r.Errorf("the weights of a graph are real, integer or, in coordinates, a pattern; not %s", source.Quote(values))
	case !b.symmetric && symmetry != "general":
		return b, r.Errorf("the matrix of a graph is symmetric, not %s", source.Quote(symmetry))
	}
	return b, nil
}

func (r *reader) marketSize(b banner) error {
	if !r.next() || b.array && len(r.fields) != 2 || !b.array && len(r.fields) != 3 {
		return r.Errorf("expected the size of the matrix, found %s", source.Quote(r.Line()))
	}
	if r.fields[0] != r.fields[1] {
		return r.Errorf("the matrix of a graph is square, not %s by %s", source.Quote(r.fields[0]), source.Quote(r.fields[1]))
	}
	if !b.array {
		return r.begin(r.fields[0], r.fields[2])
	}
	if err := r.begin(r.fields[0], "0"); err != nil {
		return err
	}
	n := r.graph.Vertices
	if r.announced = n * n; b.symmetric {
		r.announced = n * (n + 1) / 2
	}
	return nil
}

func (r *reader) addEntry(b banner) error {
	if b.pattern && len(r.fields) != 2 || !b.pattern && len(r.fields) != 3 {
		return r.Errorf("expected a row, a column and, unless the matrix is a pattern, a value; found %s", source.Quote(r.Line()))
	}
	return r.add(r.fields)
}

// addValue reads the next entry of an array, which runs down the columns; of a
// symmetric one, from the diagonal.
func (r *reader) addValue(b banner) error {
	if len(r.fields) != 1 {
		return r.Errorf("expected one value, found %s", source.Quote(r.Line()))
	}
	if len(r.graph.Edges) == r.announced {
		return r.Errorf("the matrix has %d values, and here is one more", r.announced)
	}
	var e solvers.Edge
	if k := len(r.graph.Edges); k > 0 {
		e = r.graph.Edges[k-1]
		if e.From++; int(e.From) == r.graph.Vertices {
			if e.From, e.To = 0, e.To+1; b.symmetric {
				e.From = e.To
			}
		}
	}
	var err error
	e.Weight, err = r.Float(r.fields[0])
	r.graph.Edges = append(r.graph.Edges, e)
	return err
}

// checkMirror refuses a general matrix whose triangles differ, and a symmetric
// one that gives an entry in both, which could mean its value or twice that.
func (r *reader) checkMirror(b banner, lines []int32) error {
	edges := r.graph.Edges
	if b.symmetric && !slices.ContainsFunc(edges, func(e solvers.Edge) bool { return e.From < e.To }) {
		return nil
	}
	type entry struct{ pair, place int64 }
	entries := make([]entry, len(edges))
	for k, e := range edges {
		entries[k] = entry{int64(max(e.From, e.To))<<32 | int64(min(e.From, e.To)), int64(k)}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(a.pair, b.pair), cmp.Compare(a.place, b.place)) })
	var below, above float64
	for k, en := range entries {
		e := edges[en.place]
		if e.From > e.To {
			below += e.Weight
		} else if e.From < e.To {
			above += e.Weight
		}
		if k+1 < len(entries) && entries[k+1].pair == en.pair {
			continue
		}
		line, i, j := int(lines[en.place]), max(e.From, e.To)+1, min(e.From, e.To)+1
		if b.symmetric && below != 0 && above != 0 {
			return r.file.Errorf(line, "entries [%d, %d] and [%[2]d, %[1]d] are both given, but a symmetric file holds one triangle; "+
				"call it general", i, j)
		}
		if !b.symmetric && below != above {
			return r.file.Errorf(line, "the matrix is not symmetric: entry [%d, %d] is %s, and [%[2]d, %[1]d] is %[4]s",
				i, j, number(below), number(above))
		}
		below, above = 0, 0
	}
	return nil
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

package commands

import (
	"math"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
)

func readFamily() family {
	return family{section: dataSection, commands: []command{{
		usage: "read(path, format?, sheet?, delimiter?, decimal?, header?, skip?, footer?, text?, missing?, encoding?)",
		help: "Reads a table (`.csv .tsv .xlsx`), a graph (edge list, DIMACS, Matrix Market), a game (`.nfg`), a problem " +
			"(`.mps .lp .dat-s .nl`) or a list of equations (`.phc`), each also gzipped. It goes by the extension, then by the content; " +
			"the other arguments settle what it would work out. A relative path starts at the notebook's or script's folder.",
		example: "save(table(n = [1, 2]), \"sizes.csv\")\nread(\"sizes.csv\").n  # [1, 2]",
		run:     read,
	}, {
		usage:   "graph(n, edges)",
		help:    "A graph on the vertices 1 to `n`, from rows `[i, j]` or `[i, j, weight]`. It has the fields `vertices` and `edges`.",
		example: "graph(3, [[1, 2], [2, 3, 0.5]]).edges[2]  # [2, 3, 0.5]",
		run:     makeGraph,
	}}}
}

func read(c *call) (interp.Value, error) {
	options := formats.Options{
		Format: c.text("format"), Encoding: c.text("encoding"),
		Delimiter: c.text("delimiter"), Decimal: c.text("decimal"), Skip: c.integer("skip", 0, math.MaxInt32),
		Text: c.texts("text"),
	}
	for mark := range interp.Leaves(c.value("missing")) {
		if mark != nil {
			options.Missing = append(options.Missing, mark.String())
		}
	}
	if c.has("footer") {
		options.Footer = new(c.integer("footer", 0, math.MaxInt32))
	}
	if n, byPosition := c.value("sheet").(interp.Number); byPosition {
		options.Sheet = n.String()
	} else {
		options.Sheet = c.text("sheet")
	}
	if c.has("header") {
		options.Header = new(c.boolean("header"))
	}
	path := c.path("path")
	noteInput(c.Context, c.text("path"))
	// Opening a pipe or a file on a lost network drive hears no context.
	data, err := detached(c.Thread, func() (*formats.Data, error) { return formats.Read(c.Context, path, options) })
	if err != nil {
		return nil, err
	}
	return c.fromFile(data), nil
}

// path returns an argument that names a file.
func (c *call) path(param string) string {
	path := c.text(param)
	if strings.ContainsAny(path, "\n\t") {
		c.reject(param, interp.Errorf(`in this path, \n or \t stands for a line break or a tab`).Suggest(`write / or \\ between folders`))
	}
	return c.library.Path(path)
}

func (c *call) fromFile(data *formats.Data) interp.Value {
	switch {
	case data.Problem != nil:
		c.Globals.Variables.Adopt(data.Problem.Vars)
		return &problemValue{data.Problem}
	case data.Equations != nil:
		c.Globals.Variables.Adopt(data.Equations.Vars)
		return constraintList(data.Equations.Constraints)
	case data.Graph != nil:
		return newGraph(data.Graph)
	case data.Game != nil:
		return &gameValue{data.Game}
	}
	columns := make([]display.Column, len(data.Table.Columns))
	for j, column := range data.Table.Columns {
		columns[j] = display.Column(column)
	}
	return newTable(columns)
}

func makeGraph(c *call) (interp.Value, error) {
	n := c.integer("n", 0, math.MaxInt)
	if n > solvers.MaxVertices {
		return nil, c.blame("n", interp.Limitf("%d vertices are past the limit of %d", n, solvers.MaxVertices))
	}
	rows, isList := c.value("edges").(*interp.List)
	if !isList {
		rows = interp.Matrix(c.matrix("edges"))
	}
	g := &solvers.Graph{Vertices: n, Edges: make([]solvers.Edge, rows.Len())}
	for k, row := range rows.All() {
		var err *interp.Error
		if g.Edges[k], err = edge(k+1, row, n); err != nil {
			return nil, c.blame("edges", err)
		}
	}
	return newGraph(g), g.Validate()
}

func edge(number int, row interp.Value, vertices int) (solvers.Edge, *interp.Error) {
	var entries []float64
	if l, ok := row.(*interp.List); ok {
		entries, _ = l.Floats()
	}
	if len(entries) != 2 && len(entries) != 3 {
		return solvers.Edge{}, interp.Errorf("edge %d is %s, not [i, j] or [i, j, weight]", number, interp.Brief(row))
	}
	for _, v := range entries[:2] {
		if v != math.Trunc(v) || v < 1 || v > float64(vertices) {
			return solvers.Edge{}, interp.Errorf("edge %d names vertex %v, but the vertices are 1 to %d", number, interp.Number(v), vertices)
		}
	}
	e := solvers.Edge{From: int32(entries[0]) - 1, To: int32(entries[1]) - 1, Weight: 1}
	if len(entries) == 3 {
		e.Weight = entries[2]
	}
	return e, nil
}

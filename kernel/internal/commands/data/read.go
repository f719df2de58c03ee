package data

import (
	"math"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
)

// Files returns read, and the command that builds a graph without a file.
func Files() builtin.Family {
	return builtin.Family{Section: builtin.DataSection, Acts: true, Commands: []builtin.Command{{
		Usage: "read(path, format?, sheet?, delimiter?, decimal?, header?, skip?, footer?, text?, missing?, encoding?, formulas?, " +
			"repeated?, vectors?)",
		Help: "Reads a table (`.csv .tsv .xlsx`), a graph (edge list, DIMACS, Matrix Market), a game (`.nfg`), a problem " +
			"(`.mps .lp .dat-s .nl`), a list of equations (`.phc`) or a saved result (`.proof`), each also gzipped. " +
			"It goes by the extension, then by the content; " +
			"the other arguments settle what it would work out. A relative path starts at the notebook's or script's folder.",
		Example: "save(table(n = [1, 2]), \"sizes.csv\")\nread(\"sizes.csv\").n  # [1, 2]",
		Run:     read,
	}, {
		Usage:   "graph(n, edges)",
		Help:    "A graph on the vertices 1 to `n`, from rows `[i, j]` or `[i, j, weight]`. It has the fields `vertices` and `edges`.",
		Example: "graph(3, [[1, 2], [2, 3, 0.5]]).edges[2]  # [2, 3, 0.5]",
		Run:     makeGraph,
	}}}
}

func read(c *builtin.Call) (interp.Value, error) {
	options := formats.Options{
		Format: c.Text("format"), Encoding: c.Text("encoding"),
		Delimiter: c.Text("delimiter"), Decimal: c.Text("decimal"), Skip: c.Integer("skip", 0, math.MaxInt32),
		Text: c.Texts("text"), Formulas: c.Text("formulas"), Repeated: c.Text("repeated"), Vectors: c.Text("vectors"),
	}
	for mark := range interp.Leaves(c.Value("missing")) {
		if mark != nil {
			options.Missing = append(options.Missing, mark.String())
		}
	}
	if c.Has("footer") {
		options.Footer = new(c.Integer("footer", 0, math.MaxInt32))
	}
	if n, byPosition := c.Value("sheet").(interp.Number); byPosition {
		options.Sheet = n.String()
	} else {
		options.Sheet = c.Text("sheet")
	}
	if c.Has("header") {
		options.Header = new(c.Boolean("header"))
	}
	path := c.Path("path")
	builtin.RunOf(c.Context).Reads(c.Text("path"))
	if options.Format == "proof" || options.Format == "" && methods.IsProof(path) {
		return methods.ReadProof(c, path)
	}
	// Opening a pipe or a file on a lost network drive hears no context.
	file, err := interp.Detached(c.Thread, func() (*formats.Data, error) { return formats.Read(c.Context, path, options) })
	if err != nil {
		return nil, err
	}
	return fromFile(c, file), nil
}

func fromFile(c *builtin.Call, file *formats.Data) interp.Value {
	switch {
	case file.Problem != nil:
		c.Globals.Variables.Adopt(file.Problem.Vars)
		return &values.Problem{Problem: file.Problem}
	case file.Equations != nil:
		c.Globals.Variables.Adopt(file.Equations.Vars)
		return values.ConstraintList(file.Equations.Constraints)
	case file.Graph != nil:
		return values.NewGraph(file.Graph)
	case file.NormalForm != nil:
		return &values.NormalForm{NormalForm: file.NormalForm}
	case file.Game != nil:
		return &values.Game{Game: file.Game}
	}
	columns := make([]display.Column, len(file.Table.Columns))
	for j, column := range file.Table.Columns {
		columns[j] = display.Column(column)
	}
	return values.NewTable(columns)
}

// SaveProblem writes the value of a call of save to a path that has the extension of a problem.
func SaveProblem(c *builtin.Call, path string) (interp.Value, error) {
	p, ok := c.Value("value").(*values.Problem)
	if !ok {
		return nil, c.Blame("value", interp.Wrong("what is saved in this format", "a problem", c.Value("value")).
			Suggest("write save(problem(f) subject to ..., path), or for a result save(r.problem, path)"))
	}
	files, err := interp.Detached(c.Thread, func() ([]formats.Output, error) { return formats.Encode(c.Context, p.Problem, path) })
	if err != nil {
		return nil, err
	}
	return interp.Detached(c.Thread, func() (interp.Value, error) {
		for _, f := range files {
			if err := display.WriteFile(f.Path, f.Data); err != nil {
				return nil, err
			}
		}
		return interp.Nothing{}, nil
	})
}

func makeGraph(c *builtin.Call) (interp.Value, error) {
	n := c.Integer("n", 0, math.MaxInt)
	if n > solvers.MaxVertices {
		return nil, c.Blame("n", interp.Limitf("%d vertices are past the limit of %d", n, solvers.MaxVertices))
	}
	rows, isList := c.Value("edges").(*interp.List)
	if !isList {
		rows = interp.Matrix(c.Matrix("edges"))
	}
	g := &solvers.Graph{Vertices: n, Edges: make([]solvers.Edge, rows.Len())}
	for k, row := range rows.All() {
		var err *interp.Error
		if g.Edges[k], err = edge(k+1, row, n); err != nil {
			return nil, c.Blame("edges", err)
		}
	}
	return values.NewGraph(g), g.Validate()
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
			return solvers.Edge{}, interp.Errorf("edge %d names vertex %v, but the vertices are 1 to %d",
				number, interp.Number(v), vertices)
		}
	}
	e := solvers.Edge{From: int32(entries[0]) - 1, To: int32(entries[1]) - 1, Weight: 1}
	if len(entries) == 3 {
		e.Weight = entries[2]
	}
	return e, nil
}

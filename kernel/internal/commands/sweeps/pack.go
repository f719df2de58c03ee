package sweeps

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/sweep"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A parcel is a value with all that it refers to, in a form that another process can rebuild.
// It depends on nothing else in the session, so its digest says whether anything has changed.
type parcel struct {
	Nodes []node `json:"nodes"`
	Root  int    `json:"root"`
	// Proofs is set only in the parcel of a whole sweep, and is no part of a fingerprint.
	Proofs []string `json:"proofs,omitempty"`
}

// A node is one value. Its parts come before it, except those of a function, which may be its own part.
type node struct {
	Kind    string   `json:"kind"`
	Texts   []string `json:"texts,omitempty"`
	Ints    []int    `json:"ints,omitempty"`
	Numbers bits     `json:"numbers,omitempty"`
	Parts   []int    `json:"parts,omitempty"`
	// Label is set for a named constraint, and for a variable that is indexed by keys.
	Label *solvers.Label `json:"label,omitempty"`
	// Dropped and Empty are those of a problem's values.Statement.
	Dropped []int    `json:"dropped,omitempty"`
	Empty   []string `json:"empty,omitempty"`
	// Course is what differs between two runs that find the same answer.
	Course *course `json:"course,omitempty"`
	// Start is a problem's starting values, which are no part of its fingerprint.
	Start bits `json:"start,omitempty"`
}

// A course is how a result came about.
type course struct {
	Seconds     float64
	Iterations  int
	Note, Proof string
	Path, Trace packedSeries
	Exact       bool
	Idle        []int
}

type packedSeries struct {
	Columns []string
	Rows    []bits
}

// bits are numbers that are written exactly, the infinite ones included.
type bits []float64

func (b bits) MarshalText() ([]byte, error) {
	raw := make([]byte, 0, 8*len(b))
	for _, x := range b {
		raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(x))
	}
	return base64.StdEncoding.AppendEncode(nil, raw), nil
}

func (b *bits) UnmarshalText(text []byte) error {
	raw, err := base64.StdEncoding.AppendDecode(nil, text)
	for ; len(raw) >= 8; raw = raw[8:] {
		*b = append(*b, math.Float64frombits(binary.LittleEndian.Uint64(raw)))
	}
	return err
}

// fingerprint returns a name for a value and all that it refers to. The course of a result is
// left out, or a function that refers to one would count as changed after every restart.
func fingerprint(t *interp.Thread, v interp.Value) (string, error) {
	p, err := (&packer{thread: t, naming: true}).pack(v)
	if err != nil {
		return "", err
	}
	for i := range p.Nodes {
		p.Nodes[i].Course, p.Nodes[i].Start = nil, nil
	}
	data, err := interp.DetachedIfLong(t, len(p.Nodes), func() ([]byte, error) { return json.Marshal(p) })
	return sweep.Digest(data), err
}

type packer struct {
	thread *interp.Thread
	nodes  []node
	seen   map[interp.Value]int
	err    error
	naming bool // the parcel is for a fingerprint, and will not be unpacked
}

func pack(t *interp.Thread, v interp.Value) (*parcel, error) { return (&packer{thread: t}).pack(v) }

func (p *packer) pack(v interp.Value) (*parcel, error) {
	p.seen = map[interp.Value]int{}
	root := p.value(v)
	p.renumberGroups()
	return &parcel{Nodes: p.nodes, Root: root}, p.err
}

// renumberGroups keeps only the order of the declarations, whose numbers count the whole session's.
func (p *packer) renumberGroups() {
	var groups []int
	for _, n := range p.nodes {
		if n.Kind == "variable" {
			groups = append(groups, n.Ints[0])
		}
	}
	slices.Sort(groups)
	groups = slices.Compact(groups)
	for _, n := range p.nodes {
		if n.Kind == "variable" {
			n.Ints[0], _ = slices.BinarySearch(groups, n.Ints[0])
		}
	}
}

func (p *packer) add(v interp.Value, n node) int {
	p.seen[v], p.nodes = len(p.nodes), append(p.nodes, n)
	return len(p.nodes) - 1
}

// value returns the place of a value's node.
func (p *packer) value(v interp.Value) int {
	if p.err == nil {
		p.err = p.thread.Check()
	}
	_, isNumber := v.(interp.Number) // as keys, 0 and -0 are one
	if place, ok := p.seen[v]; ok && !isNumber || p.err != nil {
		return place
	}
	switch v := v.(type) {
	case interp.Expr:
		return p.expr(v.Expr)
	case *interp.Function:
		place := p.add(v, node{})
		n := p.named("function", v.Text(), v.Captured(p.thread.Globals))
		p.nodes[place] = n
		return place
	}
	return p.add(v, p.node(v))
}

func (p *packer) node(v interp.Value) node {
	switch v := v.(type) {
	case interp.Number:
		return node{Kind: "number", Numbers: bits{float64(v)}}
	case interp.String:
		return node{Kind: "string", Texts: []string{string(v)}}
	case interp.Bool, interp.Nothing:
		return node{Kind: v.String()}
	case interp.Missing:
		return node{Kind: "missing", Texts: []string{v.Place}}
	case *interp.List:
		return p.list(v)
	case interp.Constraint:
		return p.constraint(v.Constraint)
	case *interp.Dict:
		return node{Kind: "dictionary", Texts: v.Keys().Names, Parts: []int{p.value(v.Keys().List()), p.value(v.Values())}}
	case *interp.Stream:
		state, _ := p.thread.State(v).MarshalBinary() // it cannot fail
		return node{Kind: "stream", Texts: []string{hex.EncodeToString(state)}}
	case *builtin.Function:
		if v.IsBuiltIn() {
			return p.named("builtin", v.Name, nil)
		}
	case *methods.Method:
		if f := v.Function(); f != nil {
			return p.named("method", v.Name(), append([]interp.Named{{Name: "f", Value: f}}, v.Options()...))
		}
		return p.named("call", v.Name(), v.Options())
	case *venue:
		return p.named("call", v.name, v.options)
	case *values.Record:
		return p.fields("record", v.Kind, v.Members)
	case *values.Table:
		return p.fields("table", "", v.ColumnFields())
	case *values.Graph:
		return packGraph(v.Graph)
	case *values.Game:
		return p.fields("game", "", v.Fields())
	case *values.NormalForm:
		return p.fields("normal form", "", v.Fields())
	case *values.Problem:
		n := p.problem(v.Problem)
		for i := range v.Dropped {
			n.Dropped = append(n.Dropped, p.value(interp.Constraint{Constraint: &v.Dropped[i]}))
		}
		n.Empty = v.Empty
		return n
	case *values.Result:
		return p.result(v)
	case *values.Point:
		return node{Kind: "point", Numbers: v.X, Parts: []int{p.value(v.Of)}}
	}
	p.err = interp.Errorf("the sweep refers to %s, which cannot be stored or sent to a cluster", v.Type()).
		Suggest("make it inside the function")
	return node{}
}

// named returns a node whose first text is a title, and whose others name its parts.
func (p *packer) named(kind, title string, parts []interp.Named) node {
	n := node{Kind: kind, Texts: []string{title}}
	for _, part := range parts {
		n.Texts, n.Parts = append(n.Texts, part.Name), append(n.Parts, p.value(part.Value))
	}
	return n
}

func (p *packer) fields(kind, title string, fields []interp.Field) node {
	parts := make([]interp.Named, len(fields))
	for i, f := range fields {
		parts[i] = interp.Named{Name: f.Name, Value: f.Get()}
	}
	return p.named(kind, title, parts)
}

func (p *packer) list(l *interp.List) node {
	n := node{Kind: "list"}
	if l.IsRow() {
		n.Kind = "row"
	}
	if numbers, ok := l.Floats(); ok {
		n.Numbers = numbers
		return n
	}
	for _, item := range l.All() {
		n.Parts = append(n.Parts, p.value(item))
	}
	return n
}

// expr packs a graph without recursion, since a sum built in a loop is as deep as it is long.
func (p *packer) expr(root *expr.Expr) int {
	for stack := []*expr.Expr{root}; len(stack) > 0 && p.err == nil; p.err = p.thread.Check() {
		top := len(stack) - 1
		e := stack[top]
		if _, done := p.seen[interp.Expr{Expr: e}]; done {
			stack = stack[:top]
			continue
		}
		if alias := logarithmicForm(e); alias != nil && p.naming {
			p.seen[interp.Expr{Expr: e}] = p.expr(alias)
			continue
		}
		var parts []int
		for _, arg := range e.Args() {
			if place, done := p.seen[interp.Expr{Expr: arg}]; done {
				parts = append(parts, place)
			} else {
				stack = append(stack, arg)
			}
		}
		if len(parts) == len(e.Args()) {
			p.add(interp.Expr{Expr: e}, p.operation(e, parts))
		}
	}
	return p.seen[interp.Expr{Expr: root}]
}

// logarithmicForm returns exp(y·log x) for a power x^y, and otherwise nil. Stored sweeps know a power by that fingerprint.
func logarithmicForm(e *expr.Expr) *expr.Expr {
	switch args := e.Args(); {
	case e.Op() == expr.OpExpBase:
		return expr.Exp(expr.Scale(math.Log(e.Value()), args[0]))
	case e.Op() == expr.OpPower && !args[0].IsConst():
		return expr.Exp(expr.Mul(expr.Log(args[0]), args[1]))
	}
	return nil
}

func (p *packer) operation(e *expr.Expr, parts []int) node {
	switch e.Op() {
	case expr.OpVar:
		d := p.thread.Globals.Variables.Lookup(e)
		n := node{Kind: "variable", Texts: []string{e.Name()}, Ints: []int{d.Group, d.Position, int(d.Kind)}, Numbers: bits{d.Lo, d.Hi}}
		if d.Label != nil && d.Label.Index != nil && !d.Label.Listed {
			n.Label = d.Label
		}
		return n
	case expr.OpSum, expr.OpPiecewise:
		return node{Kind: "operation", Ints: []int{int(e.Op())}, Numbers: e.Coefs(), Parts: parts}
	}
	return node{Kind: "operation", Ints: []int{int(e.Op())}, Numbers: bits{e.Value()}, Parts: parts}
}

// optional packs an expression that may be nil.
func (p *packer) optional(e *expr.Expr) int {
	if e == nil {
		return p.value(interp.Nothing{})
	}
	return p.expr(e)
}

// constraint packs the two sides and then the matrix, by rows.
// imaginaryPart follows the name of a constraint that is the imaginary part of an equation.
const imaginaryPart = "imaginary part"

func (p *packer) constraint(c *solvers.Constraint) node {
	n := node{Kind: "constraint", Label: c.Label, Texts: []string{c.Name}, Ints: []int{int(c.Relation), len(c.Matrix)}}
	if c.Imaginary {
		n.Texts = append(n.Texts, imaginaryPart)
	}
	for _, e := range append([]*expr.Expr{c.Left, c.Right}, slices.Concat(c.Matrix...)...) {
		n.Parts = append(n.Parts, p.optional(e))
	}
	if q := c.Over; q != nil { // its set and what holds there follow
		n.Kind = "quantified"
		n.Parts = append(n.Parts, p.value(&values.Problem{Problem: q.Set()}), p.value(values.ConstraintList(q.Holds)))
	}
	if l := c.Logic; l != nil { // its parts and terms follow
		n.Kind, n.Ints = "logic", append(n.Ints, int(l.Connective))
		n.Parts = append(n.Parts, p.value(values.ConstraintList(l.Parts)))
		for _, term := range l.Terms {
			n.Parts = append(n.Parts, p.expr(term))
		}
	}
	return n
}

// problem packs the objective, the constraints, and then the variables with the domains that
// they had when the problem was made.
func (p *packer) problem(problem *solvers.Problem) node {
	n := node{Kind: "problem", Texts: []string{problem.Name}, Ints: append([]int{int(problem.Goal)}, problem.Maximizers...)}
	n.Start = problem.StartPoint()
	n.Parts = []int{p.optional(problem.Objective), p.value(values.ConstraintList(problem.Constraints))}
	for _, v := range problem.Vars {
		n.Parts, n.Numbers = append(n.Parts, p.expr(v.Symbol)), append(n.Numbers, v.Lo, v.Hi, float64(v.Kind))
	}
	return n
}

func packGraph(g *solvers.Graph) node {
	n := node{Kind: "graph", Ints: []int{g.Vertices}}
	for _, e := range g.Edges {
		n.Ints, n.Numbers = append(n.Ints, int(e.From), int(e.To)), append(n.Numbers, e.Weight)
	}
	return n
}

// result packs the answer, without its certificate and the data of its pictures.
func (p *packer) result(r *values.Result) node {
	var problem interp.Value = interp.Nothing{}
	if r.Problem != nil {
		problem = &values.Problem{Problem: r.Problem, Statement: r.Statement}
	}
	n := node{
		Kind: "result", Texts: []string{string(r.Status), r.Method, string(r.Stopped)},
		Ints: []int{int(r.Goal)}, Numbers: bits{r.Value, r.Bound, r.Gap, r.Tol},
		Course: &course{r.Seconds, r.Iterations, r.Note, r.Proof.Summary, packSeries(r.Path), packSeries(r.Trace), r.Exact, r.Idle},
	}
	own := &values.Record{Members: r.Own}
	if r.Idle != nil && r.Duals != nil { // stored fingerprints cover this field
		own.Members = append(slices.Clone(r.Own), values.Field("duals", r.WithIdle(r.Duals)))
	}
	for _, part := range []interp.Value{problem, interp.Numbers(r.X), interp.Matrix(r.Points), interp.Numbers(r.Duals), own} {
		n.Parts = append(n.Parts, p.value(part))
	}
	return n
}

func packSeries(s solvers.Series) packedSeries {
	packed := packedSeries{Columns: s.Columns}
	for _, row := range s.Rows {
		packed.Rows = append(packed.Rows, row)
	}
	return packed
}

package sweeps

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// An unpacker rebuilds the values of a parcel. It trusts the parcel, which the same program
// wrote and whose digest has been checked.
type unpacker struct {
	thread   *interp.Thread
	env      *builtin.Env
	values   []interp.Value
	declared []interp.Declared
	labels   map[*expr.Expr]*solvers.Label
	// captures gives each function its parts, once all values exist.
	captures []func()
}

func (p *parcel) unpack(t *interp.Thread, env *builtin.Env) (interp.Value, error) {
	u := &unpacker{thread: t, env: env, labels: map[*expr.Expr]*solvers.Label{}}
	for _, n := range p.Nodes {
		v, err := u.value(n)
		if err != nil {
			return nil, err
		}
		u.values = append(u.values, v)
	}
	for _, capture := range u.captures {
		capture()
	}
	t.Globals.Variables.Restore(u.declared)
	return u.values[p.Root], nil
}

func (u *unpacker) value(n node) (interp.Value, error) {
	switch n.Kind {
	case "number":
		return interp.Number(n.Numbers[0]), nil
	case "string":
		return interp.String(n.Texts[0]), nil
	case "true", "false":
		return interp.Bool(n.Kind == "true"), nil
	case "nothing":
		return interp.Nothing{}, nil
	case "missing":
		return interp.Missing{Place: n.Texts[0]}, nil
	case "list":
		return u.list(n), nil
	case "row":
		return u.thread.Transpose(u.list(n))
	case "dictionary":
		return u.dictionary(n)
	case "stream":
		return u.stream(n)
	case "method":
		return u.method(n)
	case "variable":
		return u.variable(n), nil
	case "operation":
		e, err := expr.New(expr.Op(n.Ints[0]), n.Numbers, u.exprs(n.Parts))
		return interp.Expr{Expr: e}, err
	case "constraint":
		return u.constraint(n), nil
	case "quantified":
		return u.quantified(n), nil
	case "logic":
		return u.logic(n), nil
	case "function":
		return u.function(n)
	case "builtin":
		return u.env.Names[n.Texts[0]], nil
	case "call":
		return u.thread.Invoke(u.env.Names[n.Texts[0]].(interp.Callable), interp.Args{Named: u.named(n)})
	case "record":
		return u.record(n), nil
	case "table":
		return &values.Table{Names: n.Texts[1:], Columns: partsOf[*interp.List](u, n.Parts)}, nil
	case "graph":
		return unpackGraph(n), nil
	case "game":
		return u.game(n), nil
	case "normal form":
		return u.normalForm(n)
	case "problem":
		return u.problem(n), nil
	case "result":
		return u.result(n)
	case "point":
		return &values.Point{Of: u.values[n.Parts[0]].(*values.Result), X: n.Numbers}, nil
	}
	return nil, fmt.Errorf("the parcel holds a value of the unknown kind %q", n.Kind)
}

func partsOf[T interp.Value](u *unpacker, places []int) []T {
	parts := make([]T, len(places))
	for i, place := range places {
		parts[i] = u.values[place].(T)
	}
	return parts
}

// exprs gives nil for a part that is nothing.
func (u *unpacker) exprs(places []int) []*expr.Expr {
	exprs := make([]*expr.Expr, len(places))
	for i, place := range places {
		exprs[i], _ = interp.AsExpr(u.values[place])
	}
	return exprs
}

func (u *unpacker) named(n node) (named []interp.Named) {
	for i, place := range n.Parts {
		named = append(named, interp.Named{Name: n.Texts[i+1], Value: u.values[place]})
	}
	return named
}

func (u *unpacker) list(n node) *interp.List {
	if n.Parts == nil {
		return interp.Numbers(n.Numbers)
	}
	return interp.NewList(partsOf[interp.Value](u, n.Parts)...)
}

func (u *unpacker) dictionary(n node) (interp.Value, error) {
	parts, keys := partsOf[*interp.List](u, n.Parts), &interp.Keys{Names: n.Texts}
	for _, key := range parts[0].All() {
		if _, err := keys.Add(key); err != nil {
			return nil, err
		}
	}
	return interp.NewDict(keys, parts[1]), nil
}

func (u *unpacker) stream(n node) (interp.Value, error) {
	var state rand.PCG
	raw, err := hex.DecodeString(n.Texts[0])
	if err == nil {
		err = state.UnmarshalBinary(raw)
	}
	return u.thread.NewStream(state), err
}

// method rebuilds a method of the user's from its function and its options.
func (u *unpacker) method(n node) (interp.Value, error) {
	parts := u.named(n)
	m, err := u.thread.Call(u.env.Names["method"].(interp.Callable), parts[0].Value, interp.String(n.Texts[0]))
	if err != nil {
		return nil, err
	}
	return u.thread.Invoke(m.(interp.Callable), interp.Args{Named: parts[1:]})
}

func (u *unpacker) variable(n node) interp.Value {
	v := solvers.Variable{Symbol: expr.Var(n.Texts[0]), Lo: n.Numbers[0], Hi: n.Numbers[1], Kind: solvers.Kind(n.Ints[2])}
	v.Label, u.labels[v.Symbol] = n.Label, n.Label
	u.declared = append(u.declared, interp.Declared{Variable: v, Group: n.Ints[0], Position: n.Ints[1]})
	return interp.Expr{Expr: v.Symbol}
}

func (u *unpacker) constraint(n node) interp.Value {
	exprs := u.exprs(n.Parts)
	c := &solvers.Constraint{Name: n.Texts[0], Label: n.Label, Relation: solvers.Relation(n.Ints[0]), Left: exprs[0], Right: exprs[1]}
	c.Imaginary = slices.Contains(n.Texts[1:], imaginaryPart)
	if rows := n.Ints[1]; rows > 0 {
		c.Matrix = slices.Collect(slices.Chunk(exprs[2:], rows))
	}
	return interp.Constraint{Constraint: c}
}

func (u *unpacker) quantified(n node) interp.Value {
	c, set := u.constraint(n).(interp.Constraint), u.values[n.Parts[2]].(*values.Problem)
	c.Over = &solvers.Quantifier{Vars: set.Vars, Where: set.Constraints}
	for part := range interp.Leaves(u.values[n.Parts[3]]) {
		c.Over.Holds = append(c.Over.Holds, *part.(interp.Constraint).Constraint)
	}
	return c
}

func (u *unpacker) logic(n node) interp.Value {
	c := u.constraint(n).(interp.Constraint)
	c.Logic = &solvers.Logic{Connective: solvers.Connective(n.Ints[len(n.Ints)-1]), Terms: u.exprs(n.Parts[3:])}
	for part := range interp.Leaves(u.values[n.Parts[2]]) {
		c.Logic.Parts = append(c.Logic.Parts, *part.(interp.Constraint).Constraint)
	}
	return c
}

func (u *unpacker) function(n node) (interp.Value, error) {
	f, capture, err := u.thread.Define("sweep", n.Texts[0])
	u.captures = append(u.captures, func() {
		for _, named := range u.named(n) {
			capture(named)
		}
	})
	return f, err
}

func (u *unpacker) record(n node) *values.Record {
	r := &values.Record{Kind: n.Texts[0]}
	for _, named := range u.named(n) {
		r.Members = append(r.Members, values.Field(named.Name, named.Value))
	}
	return r
}

func unpackGraph(n node) interp.Value {
	g := &solvers.Graph{Vertices: n.Ints[0], Edges: make([]solvers.Edge, len(n.Numbers))}
	for k, weight := range n.Numbers {
		g.Edges[k] = solvers.Edge{From: int32(n.Ints[2*k+1]), To: int32(n.Ints[2*k+2]), Weight: weight}
	}
	return values.NewGraph(g)
}

func (u *unpacker) game(n node) interp.Value {
	part := func(name string) interp.Value { return u.values[n.Parts[slices.Index(n.Texts[1:], name)]] }
	g := &solvers.Game{Title: part("title").String(), A: rowsOf(part("A")), B: rowsOf(part("B"))}
	for player := range 2 {
		g.Players[player] = part("players").(*interp.List).At(player).String()
		for _, name := range part("strategies").(*interp.List).Row(player).All() {
			g.Strategies[player] = append(g.Strategies[player], name.String())
		}
	}
	return &values.Game{Game: g}
}

func (u *unpacker) normalForm(n node) (interp.Value, error) {
	part := func(name string) interp.Value { return u.values[n.Parts[slices.Index(n.Texts[1:], name)]] }
	texts := func(v interp.Value) (texts []string) {
		for _, text := range v.(*interp.List).All() {
			texts = append(texts, text.String())
		}
		return texts
	}
	g, err := values.FormOf(part("payoffs").(*interp.List))
	if err != nil {
		return nil, err
	}
	g.Title, g.Players = part("title").String(), texts(part("players"))
	for _, names := range part("strategies").(*interp.List).All() {
		g.Strategies = append(g.Strategies, texts(names))
	}
	return &values.NormalForm{NormalForm: g}, nil
}

func floatsOf(v interp.Value) []float64 {
	numbers, _ := v.(*interp.List).Floats()
	return numbers
}

func rowsOf(v interp.Value) (rows [][]float64) {
	for _, row := range v.(*interp.List).All() {
		rows = append(rows, floatsOf(row))
	}
	return rows
}

func (u *unpacker) problem(n node) interp.Value {
	p := &solvers.Problem{Name: n.Texts[0], Goal: solvers.Goal(n.Ints[0]), Objective: u.exprs(n.Parts[:1])[0]}
	p.Maximizers = append(p.Maximizers, n.Ints[1:]...)
	for _, c := range u.values[n.Parts[1]].(*interp.List).All() {
		p.Constraints = append(p.Constraints, *c.(interp.Constraint).Constraint)
	}
	for i, symbol := range u.exprs(n.Parts[2:]) {
		domain := n.Numbers[3*i:]
		v := solvers.Variable{Symbol: symbol, Lo: domain[0], Hi: domain[1], Kind: solvers.Kind(domain[2]), Label: u.labels[symbol]}
		p.Vars = append(p.Vars, v)
	}
	p.Start = make(map[*expr.Expr]float64, len(n.Start))
	for i, x := range n.Start {
		p.Start[p.Vars[i].Symbol] = x
	}
	whole := &values.Problem{Problem: p, Statement: values.Statement{Empty: n.Empty}}
	for _, c := range partsOf[interp.Constraint](u, n.Dropped) {
		whole.Dropped = append(whole.Dropped, *c.Constraint)
	}
	return whole
}

func (u *unpacker) result(n node) (interp.Value, error) {
	parts, c := partsOf[interp.Value](u, n.Parts), n.Course
	answer := &solvers.Result{
		Status: solvers.Status(n.Texts[0]), Method: n.Texts[1], Stopped: solvers.Stop(n.Texts[2]), Goal: solvers.Goal(n.Ints[0]),
		Value: n.Numbers[0], Bound: n.Numbers[1], Gap: n.Numbers[2], Tol: n.Numbers[3],
		X: floatsOf(parts[1]), Points: rowsOf(parts[2]), Duals: floatsOf(parts[3]),
		Seconds: c.Seconds, Iterations: c.Iterations, Note: c.Note, Proof: solvers.Proof{Summary: c.Proof},
		Path: c.Path.unpack(), Trace: c.Trace.unpack(), Exact: c.Exact,
	}
	var statement values.Statement
	if p, ok := parts[0].(*values.Problem); ok {
		answer.Problem, statement = p.Problem, p.Statement
	}
	r, err := values.NewResult(answer, nil)
	r.Statement = statement
	r.Own, r.Idle, r.Verify = parts[4].(*values.Record).Members, c.Idle, nil
	return r, err
}

func (s packedSeries) unpack() solvers.Series {
	series := solvers.Series{Columns: s.Columns}
	for _, row := range s.Rows {
		series.Rows = append(series.Rows, row)
	}
	return series
}

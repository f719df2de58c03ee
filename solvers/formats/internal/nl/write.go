package nl

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
)

// Files are the contents of a .nl file and of the two beside it that hold its names.
type Files struct{ NL, Col, Row []byte }

// A row is a constraint or the objective, ready to be written.
type row struct {
	parts
	name        string
	lo, hi      float64
	complements *expr.Expr // a variable, or nil
	columns     []int      // of all the variables that it depends on, rising
}

type writer struct {
	bytes.Buffer
	problem    *solvers.Problem
	rows       []*row // the nonlinear ones first
	objectives []*row // none or one
	statements []*statement
	sets       []flat.Set
	domains    map[*expr.Expr]solvers.Variable
	claimed    map[*expr.Expr]bool
	lowered    map[*expr.Expr]*expr.Expr
	byAbs      map[*expr.Expr]bool // the minima and maxima that are spelt with abs
	importsErf bool
	vars       []solvers.Variable
	defined    []*expr.Expr       // the nodes that are used more than once
	index      map[*expr.Expr]int // of the variables, and of those defined
	uses       map[*expr.Expr]use // of the nodes of the nonlinear parts
}

// A use says where a node stands in nonlinear parts.
type use struct {
	inConstraints, inObjective bool
	count                      int
}

// The groups in whose order a file lists variables, and defined variables (Gay, Hooking Your Solver to AMPL, table 3).
const (
	inBoth = iota
	inConstraints
	inObjective
	linearReal
	linearBinary
	linearInteger
	groups
)

// Write returns a prepared problem in the text format. That puts nonlinear variables and constraints first,
// so their order can change.
func Write(ctx context.Context, p *solvers.Problem) (*Files, error) {
	w := &writer{
		problem: p, index: map[*expr.Expr]int{}, uses: map[*expr.Expr]use{}, domains: map[*expr.Expr]solvers.Variable{},
		claimed: map[*expr.Expr]bool{}, lowered: map[*expr.Expr]*expr.Expr{}, byAbs: map[*expr.Expr]bool{},
	}
	for _, v := range p.Vars {
		w.domains[v.Symbol] = v
	}
	if err := w.gatherRows(ctx); err != nil {
		return nil, err
	}
	w.number()
	for _, r := range slices.Concat(w.rows, w.objectives) {
		if w.findColumns(r); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	files := w.names()
	w.writeHeader(files)
	w.writeSets()
	if err := w.writeExpressions(ctx); err != nil {
		return nil, err
	}
	w.writeStart()
	w.writeRanges()
	w.writeLinearParts()
	files.NL = w.Bytes()
	return files, ctx.Err()
}

func (w *writer) gatherRows(ctx context.Context) error {
	p := w.problem
	constraints := slices.Concat(p.Constraints, w.lowerAll(p.Exprs()))
	for k, c := range constraints {
		if !c.IsScalar() {
			return flat.CannotHold(c)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if w.takeLogic(c) {
			continue
		}
		r := &row{name: c.Name, parts: split(expr.Sub(w.lower(c.Left), w.lower(c.Right)))}
		if err := r.check(); err != nil {
			return err
		}
		r.lo, r.hi = flat.Sides(c.Relation, -r.constant)
		if r.constant = 0; k > 0 && flat.StartsRange(constraints[k-1:]) {
			w.rows[len(w.rows)-1].hi = r.hi
		} else {
			w.rows = append(w.rows, r)
		}
	}
	var names []*string
	for _, r := range w.rows {
		names = append(names, &r.name)
	}
	for _, s := range w.statements {
		names = append(names, &s.name)
	}
	objective := &row{name: flat.NameRows(names, flat.OneLine), parts: split(w.lower(p.Objective))}
	if p.Goal != solvers.Satisfy {
		w.objectives = []*row{objective}
	}
	slices.SortStableFunc(w.rows, func(a, b *row) int { return count(a.nonlinear == nil) - count(b.nonlinear == nil) })
	return objective.check()
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func nonlinearParts(rows []*row) (roots []*expr.Expr) {
	for _, r := range rows {
		if r.nonlinear != nil {
			roots = append(roots, r.nonlinear)
		}
	}
	return roots
}

// number gives the variables their places, and defines a further one for each node that is used more than once.
func (w *writer) number() {
	var nodes []*expr.Expr
	mark := func(roots []*expr.Expr, set func(*use)) {
		for e := range expr.Walk(roots...) {
			u, seen := w.uses[e]
			if set(&u); !seen {
				nodes, roots = append(nodes, e), append(roots, e.Args()...)
				if w.byAbs[e] { // it writes each operand twice
					roots = append(roots, e.Args()...)
				}
			}
			w.uses[e] = u
		}
		for _, e := range roots {
			u := w.uses[e]
			u.count++
			w.uses[e] = u
		}
	}
	mark(append(nonlinearParts(w.rows), w.statementSides()...), func(u *use) { u.inConstraints = true })
	mark(nonlinearParts(w.objectives), func(u *use) { u.inObjective = true })

	w.vars = slices.Clone(w.problem.Vars)
	slices.SortStableFunc(w.vars, func(a, b solvers.Variable) int { return cmp.Or(w.group(a)-w.group(b), int(a.Kind)-int(b.Kind)) })
	for j, v := range w.vars {
		w.index[v.Symbol] = j
	}
	// A node is used wherever its users are, so sorting by groups keeps each definition before its uses.
	w.defined = slices.DeleteFunc(nodes, func(e *expr.Expr) bool { return w.uses[e].count < 2 || len(e.Args()) == 0 })
	slices.SortStableFunc(w.defined, func(a, b *expr.Expr) int { return w.uses[a].group() - w.uses[b].group() })
	for i, e := range w.defined {
		w.index[e] = len(w.vars) + i
	}
}

func (u use) group() int {
	switch {
	case u.inConstraints && u.inObjective:
		return inBoth
	case u.inConstraints:
		return inConstraints
	case u.inObjective:
		return inObjective
	}
	return linearReal
}

func (w *writer) group(v solvers.Variable) int {
	switch group := w.uses[v.Symbol].group(); {
	case group != linearReal || v.Kind == solvers.Real:
		return group
	case flat.IsBinary(v):
		return linearBinary
	}
	return linearInteger
}

func (w *writer) findColumns(r *row) {
	for symbol := range r.linear {
		r.columns = append(r.columns, w.index[symbol])
	}
	if r.nonlinear != nil {
		for _, symbol := range expr.Vars(r.nonlinear) {
			r.columns = append(r.columns, w.index[symbol])
		}
	}
	slices.Sort(r.columns)
	r.columns = slices.Compact(r.columns)
}

func (w *writer) names() *Files {
	files := new(Files)
	for _, name := range flat.ColumnNames(w.vars, flat.OneLine) {
		files.Col = fmt.Appendln(files.Col, name)
	}
	for _, r := range w.rows {
		files.Row = fmt.Appendln(files.Row, r.name)
	}
	for _, s := range w.statements {
		files.Row = fmt.Appendln(files.Row, s.name)
	}
	for _, r := range w.objectives {
		files.Row = fmt.Appendln(files.Row, r.name)
	}
	return files
}

func longestLine(text []byte) (longest int) {
	for line := range bytes.Lines(text) {
		longest = max(longest, len(line)-len("\n"))
	}
	return longest
}

func entries(rows []*row) (n int) {
	for _, r := range rows {
		n += len(r.columns)
	}
	return n
}

func (w *writer) writeHeader(files *Files) {
	var all, whole, defined [groups]int
	for _, v := range w.vars {
		all[w.group(v)]++
		whole[w.group(v)] += count(v.Kind == solvers.Integer)
	}
	for _, e := range w.defined {
		defined[w.uses[e].group()]++
	}
	var ranges, equations int
	var complementary [2]int // linear, and nonlinear
	for _, r := range w.rows {
		complementary[count(r.nonlinear != nil)] += count(r.complements != nil)
		ranges, equations = ranges+count(r.lo != r.hi && !math.IsInf(r.hi-r.lo, 0)), equations+count(r.lo == r.hi)
	}
	// The second line of counts gives where each group ends.
	endOfConstraints, endOfObjective := all[inBoth]+all[inConstraints], all[inBoth]
	if all[inObjective] > 0 {
		endOfObjective = endOfConstraints + all[inObjective]
	}
	line := func(remark string, counts ...int) {
		fmt.Fprintf(w, " %s\t# %s\n", strings.Trim(fmt.Sprint(counts), "[]"), remark)
	}
	fmt.Fprintf(w, "g3 1 1 0\t# problem %s\n", flat.ASCII(w.problem.Name, "_.-"))
	line("variables, constraints, objectives, ranges, equations, logical constraints",
		len(w.vars), len(w.rows), len(w.objectives), ranges, equations, len(w.statements))
	line("nonlinear constraints, objectives; complementarities",
		len(nonlinearParts(w.rows)), len(nonlinearParts(w.objectives)), complementary[0], complementary[1], 0, 0)
	line("network constraints", 0, 0)
	line("nonlinear variables in constraints, objectives, both", endOfConstraints, endOfObjective, all[inBoth])
	line("network variables, functions, arithmetic, flags", 0, count(w.importsErf), 0, 1)
	line("binary, integer, nonlinear integer in both, constraints, objectives",
		whole[linearBinary], whole[linearInteger], whole[inBoth], whole[inConstraints], whole[inObjective])
	line("entries of the Jacobian, gradients", entries(w.rows), entries(w.objectives))
	line("longest names of constraints, variables", longestLine(files.Row), longestLine(files.Col))
	line("defined variables in both, constraints, objectives", defined[inBoth], defined[inConstraints], defined[inObjective], 0, 0)
	if w.importsErf {
		fmt.Fprintln(w, "F0 0 1", erfName)
	}
}

func (w *writer) writeExpressions(ctx context.Context) (err error) {
	write := func(heading string, e *expr.Expr, operands func(*expr.Expr) error) {
		if err = cmp.Or(err, ctx.Err()); err == nil {
			w.WriteString(heading)
			err = operands(e)
		}
	}
	for _, e := range w.defined {
		write(fmt.Sprintf("V%d 0 0\n", w.index[e]), e, w.writeDefinition)
	}
	for i, r := range w.rows {
		write(fmt.Sprintf("C%d\n", i), r.rest(), w.writeExpression)
	}
	err = cmp.Or(err, w.writeStatements())
	for i, r := range w.objectives {
		write(fmt.Sprintf("O%d %d\n", i, count(w.problem.Goal == solvers.Maximize)), r.rest(), w.writeExpression)
	}
	return err
}

func (w *writer) writeStart() {
	var lines []string
	for j, v := range w.vars {
		if x, given := w.problem.Start[v.Symbol]; given {
			lines = append(lines, fmt.Sprintln(j, flat.Number(x)))
		}
	}
	if lines != nil {
		fmt.Fprintf(w, "x%d\n%s", len(lines), strings.Join(lines, ""))
	}
}

func (w *writer) writeRanges() {
	if len(w.rows) > 0 {
		w.WriteString("r\n")
	}
	for _, r := range w.rows {
		if r.complements != nil {
			fmt.Fprintln(w, 5, 1, w.index[r.complements]+1)
		} else {
			w.writeRange(r.lo, r.hi)
		}
	}
	w.WriteString("b\n")
	for _, v := range w.vars {
		w.writeRange(v.Lo, v.Hi)
	}
}

func (w *writer) writeRange(lo, hi float64) {
	switch below, above := math.IsInf(lo, -1), math.IsInf(hi, 1); {
	case lo == hi:
		fmt.Fprintln(w, 4, flat.Number(lo))
	case below && above:
		fmt.Fprintln(w, 3)
	case above:
		fmt.Fprintln(w, 2, flat.Number(lo))
	case below:
		fmt.Fprintln(w, 1, flat.Number(hi))
	default:
		fmt.Fprintln(w, 0, flat.Number(lo), flat.Number(hi))
	}
}

// writeLinearParts lists every variable of each row, as readers take the pattern of the Jacobian from here.
func (w *writer) writeLinearParts() {
	if len(w.vars) == 0 {
		return
	}
	lengths := make([]int, len(w.vars))
	for _, r := range w.rows {
		for _, j := range r.columns {
			lengths[j]++
		}
	}
	fmt.Fprintf(w, "k%d\n", len(w.vars)-1)
	total := 0
	for _, length := range lengths[:len(lengths)-1] {
		total += length
		fmt.Fprintln(w, total)
	}
	write := func(letter string, rows []*row) {
		for i, r := range rows {
			if len(r.columns) > 0 {
				fmt.Fprintf(w, "%s%d %d\n", letter, i, len(r.columns))
			}
			for _, j := range r.columns {
				fmt.Fprintln(w, j, flat.Number(r.linear[w.vars[j].Symbol]))
			}
		}
	}
	write("J", w.rows)
	write("G", w.objectives)
}

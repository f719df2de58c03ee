package verify

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// Read returns the result that Save wrote, which may be compressed by gzip. It checks
// only that the proof is well formed: Result checks the rest, as for any other result.
func Read(ctx context.Context, source io.Reader) (r *solvers.Result, err error) {
	var file bytes.Buffer
	in := bufio.NewReader(source)
	var kept io.WriteCloser = unchanged{&file}
	if start, _ := in.Peek(1); !bytes.Equal(start, []byte{gzipStart}) {
		kept, _ = gzip.NewWriterLevel(&file, gzip.BestSpeed) // the level is a valid one
	}
	err = par.Guard(func() error {
		l := &loader{checker: check.New(ctx), notes: map[string]*check.Note{}}
		for records := check.NewReader(io.TeeReader(in, kept)); ; {
			record, err := records.Next()
			if err == io.EOF {
				break
			} else if err = cmp.Or(ctx.Err(), err); err != nil {
				return err
			} else if err = l.take(record); err != nil {
				return fmt.Errorf("line %d: %w", records.Line(), err)
			}
		}
		if err := kept.Close(); err != nil {
			return err
		}
		r, err = l.result(file.Bytes())
		return err
	})
	return r, err
}

const gzipStart = 0x1f

type unchanged struct{ io.Writer }

func (unchanged) Close() error { return nil }

// Detail fills the struct that into points to with the detail of that name, if r was read from a proof that has one.
func Detail(r *solvers.Result, name string, into any) (found bool, err error) {
	s, ok := r.Proof.Certificate.(*stored)
	if !ok || s.notes.notes[name] == nil {
		return false, nil
	}
	return true, s.notes.guard(func() { s.notes.fields(name, reflect.ValueOf(into).Elem()) })
}

// A loader builds a result from the records before the first section.
type loader struct {
	checker *check.Checker // which rejects a malformed problem
	steps   bool           // the sections have begun
	problem solvers.Problem
	terms   []*expr.Expr
	claim   *check.Claim
	points  [][]float64
	notes   map[string]*check.Note
}

func (l *loader) take(record check.Record) error {
	switch r := record.(type) {
	case *check.Note:
		l.notes[r.Key] = r
		return nil
	case *check.Prove, *check.Finish:
		l.steps = true
	}
	if l.steps {
		return nil
	} else if err := l.checker.Apply(record); err != nil {
		return err
	}
	p := &l.problem
	switch r := record.(type) {
	case *check.Problem:
		goals := []check.Word{check.Minimize, check.Maximize, check.Satisfy, check.Saddle}
		p.Name, p.Goal = r.Name, solvers.Goal(slices.Index(goals, r.Goal))
	case *check.Variable:
		if r.Maximizer {
			p.Maximizers = append(p.Maximizers, len(p.Vars))
		}
		kind := solvers.Kind(slices.Index([]check.Word{check.Real, check.Integer, check.Spin}, r.Kind))
		l.terms = append(l.terms, expr.Var(r.Name))
		p.Vars = append(p.Vars, solvers.Variable{Symbol: l.terms[len(p.Vars)], Lo: r.Lo.Float(), Hi: r.Hi.Float(), Kind: kind})
	case *check.Linear:
		l.terms = append(l.terms, l.form(r.Form))
	case *check.Apply:
		e, err := operation(string(r.Op), mapped(r.Parameters, check.Number.Float),
			mapped(r.Operands, func(k check.Term) *expr.Expr { return l.terms[k] }))
		l.terms = append(l.terms, e)
		return err
	case *check.Objective:
		p.Objective = l.form(r.Form)
	case *check.Claim:
		l.claim = r
	case *check.Point:
		l.points = append(l.points, r.X)
	case *check.Constraint:
		relation := map[check.Relation]solvers.Relation{check.AtLeast: solvers.AtLeast, check.Above: solvers.AtLeast,
			check.Equal: solvers.Equal}
		p.Constraints = append(p.Constraints, solvers.Constraint{Name: r.Name, Relation: relation[r.Relation], Left: l.form(r.Left),
			Right: l.form(r.Right)})
	case *check.Hyperbolic:
		p.Constraints = append(p.Constraints, solvers.Constraint{Name: r.Name, Relation: solvers.Hyperbolic, Left: l.form(r.Form)})
	case *check.Unreadable: // the notes have the rest
		p.Constraints = append(p.Constraints, solvers.Constraint{Name: r.Name, Relation: solvers.ForAll})
	case *check.Semidefinite:
		return l.matrix(r)
	}
	return nil
}

// mostRows limits a matrix that is read, which takes memory for all its entries.
const mostRows = 20_000

func (l *loader) matrix(r *check.Semidefinite) error {
	if r.Order > mostRows {
		return fmt.Errorf("a matrix has %d rows, and the limit is %d", r.Order, mostRows)
	}
	zero := expr.Const(0)
	c := solvers.PSD(slices.Collect(slices.Chunk(slices.Repeat([]*expr.Expr{zero}, r.Order*r.Order), max(r.Order, 1))))
	for _, cell := range r.Cells {
		entry := expr.Add(c.Matrix[cell.Row][cell.Column], l.form(cell.Value))
		c.Matrix[cell.Row][cell.Column], c.Matrix[cell.Column][cell.Row] = entry, entry
	}
	c.Name = r.Name
	l.problem.Constraints = append(l.problem.Constraints, c)
	return nil
}

func (l *loader) form(p check.Poly) *expr.Expr {
	coefs, terms := make([]float64, len(p)), make([]*expr.Expr, len(p))
	for i, e := range p {
		if k, ok := e.Monomial.Single(); ok {
			coefs[i], terms[i] = e.Coef.Float(), l.terms[k]
		} else {
			coefs[i], terms[i] = 1, expr.Const(e.Coef.Float())
		}
	}
	return expr.Linear(coefs, terms)
}

// operation builds an expression from the name that a proof has for its operation.
func operation(name string, numbers []float64, args []*expr.Expr) (*expr.Expr, error) {
	aliases := map[check.Op]expr.Op{check.Mul: expr.OpMul, check.Div: expr.OpDiv, check.Pow: expr.OpPow}
	op, known := aliases[check.Op(name)]
	for other := expr.OpConst; other <= expr.OpPiecewise && !known; other++ {
		op, known = other, other.String() == name
	}
	switch {
	case !known:
		return nil, fmt.Errorf("no expression has the operation %.40q", name)
	case op == expr.OpPow && numbers[0] == 0.5:
		op = expr.OpSqrt
	}
	return expr.New(op, numbers, args)
}

func (l *loader) result(file []byte) (*solvers.Result, error) {
	if l.claim == nil {
		return nil, errors.New("the proof has no claim")
	}
	p, r := &l.problem, new(solvers.Result)
	s := &stored{file: file, notes: &noteReader{notes: l.notes}}
	if err := s.notes.guard(func() {
		s.notes.readExprs(p.Symbols())
		s.notes.fields(kindKey, reflect.ValueOf(&s.kind).Elem())
		s.notes.fields(resultKey, reflect.ValueOf(r).Elem())
		s.notes.columns(variablesKey, reflect.ValueOf(p.Vars))
		s.notes.columns(constraintsKey, reflect.ValueOf(p.Constraints))
	}); err != nil {
		return nil, err
	}
	claim := l.claim
	r.Problem, r.Goal, r.Status = nil, p.Goal, solvers.Status(claim.Status)
	r.Value, r.Bound, r.Tol = claim.Value, claim.Bound, claim.Tolerance
	if !s.Restated {
		if r.Problem, r.Exact = p, claim.Exact; len(l.points) > 0 {
			r.X, r.Points = l.points[0], l.points
		}
		if err := cmp.Or(p.Validate(), wellShaped(r)); err != nil {
			return nil, err
		}
	}
	r.Proof.Certificate, s.result = s, *r
	s.result.X, s.result.Points = slices.Clone(r.X), mapped(r.Points, slices.Clone)
	return r, nil
}

func wellShaped(r *solvers.Result) error {
	misfits := func(x []float64) bool { return x != nil && len(x) != len(r.Problem.Vars) }
	if misfits(r.X) || slices.ContainsFunc(r.Points, misfits) || len(r.Duals) > 0 && len(r.Duals) != len(r.Problem.Constraints) {
		return errors.New("a point or the duals do not fit the problem")
	}
	all := []solvers.Series{r.Path, r.Trace}
	for _, series := range r.Series {
		all = append(all, series)
	}
	for _, series := range all {
		if slices.ContainsFunc(series.Rows, func(row []float64) bool { return len(row) != len(series.Columns) }) {
			return errors.New("a row of a series does not fit its columns")
		}
	}
	return nil
}

package verify

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"maps"
	"reflect"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// The keys under which the notes of a proof hold what the checker has no use for.
const (
	resultKey      = "result"
	kindKey        = "kind"
	variablesKey   = "variables"
	constraintsKey = "constraints"
)

// A kind is what a result has beside its fields.
type kind struct {
	Certificate string
	Restated    bool // the result has no problem of its own
}

// Save writes r as a proof, which check.Proof checks and Read gives back. Each detail is a pointer to a struct,
// whose exported fields are kept too. The doubt is why the checker will not confirm the proof, or nil.
func Save(ctx context.Context, w io.Writer, r *solvers.Result, details map[string]any) (doubt, err error) {
	out := bufio.NewWriter(w)
	err = par.Guard(func() error {
		if s, ok := r.Proof.Certificate.(*stored); ok {
			return cmp.Or(s.matches(r), s.copyTo(out))
		}
		_, _ = out.WriteString(check.Header()) // Flush reports a failure
		write := func(record check.Record, comment string) {
			line := check.AppendRecord(out.AvailableBuffer(), record)
			if comment != "" {
				line = append(append(line, " # "...), comment...)
			}
			_, _ = out.Write(append(line, '\n'))
		}
		e := &elaboration{Builder: steps.New(ctx, write), notes: notesOf(r, details)}
		if err := e.run(r); err != nil {
			return err
		}
		if e.doubt != nil && r.Status != solvers.Unknown {
			_ = e.Section(check.Prove{Subject: check.Optimum}, nil, func() { e.Do(&check.Missing{Reason: e.doubt.Error()}) })
		}
		if doubt = e.Outline(&check.Finish{}); doubt != nil {
			write(&check.Finish{}, "")
		}
		return nil
	})
	return doubt, cmp.Or(ctx.Err(), err, out.Flush())
}

func notesOf(r *solvers.Result, details map[string]any) []*check.Note {
	w, fields, k := newNoteWriter(r.Problem), *r, kind{Restated: r.Problem == nil}
	if r.Proof.Certificate != nil {
		k.Certificate = r.Proof.Certificate.Kind()
	}
	if fields.Problem = nil; claimsPoint(r) {
		fields.X, fields.Points = nil, nil
	}
	w.fields(kindKey, reflect.ValueOf(k))
	w.fields(resultKey, reflect.ValueOf(fields))
	if r.Problem != nil {
		w.columns(variablesKey, reflect.ValueOf(mapped(r.Problem.Vars, func(v solvers.Variable) solvers.Variable {
			return solvers.Variable{Label: v.Label}
		})))
		w.columns(constraintsKey, reflect.ValueOf(mapped(r.Problem.Constraints, func(c solvers.Constraint) solvers.Constraint {
			if c.Name = ""; !c.Quantified() {
				c.Relation, c.Left, c.Right, c.Matrix = 0, nil, nil, nil
			}
			return c
		})))
	}
	for _, name := range slices.Sorted(maps.Keys(details)) {
		w.notes = append(w.notes, &check.Note{Key: name})
		w.fields(name, reflect.ValueOf(details[name]).Elem())
	}
	return w.finish()
}

// A stored is the certificate of a result that was read: the file itself.
type stored struct {
	kind
	file   []byte // compressed
	result solvers.Result
	notes  *noteReader
}

// Kind implements solvers.Certificate.
func (s *stored) Kind() string { return cmp.Or(s.Certificate, "saved proof") }

// matches returns nil if r still claims what the file does.
func (s *stored) matches(r *solvers.Result) error {
	was := &s.result
	if r.Problem != was.Problem || r.Goal != was.Goal || r.Status != was.Status || r.Value != was.Value || r.Bound != was.Bound ||
		r.Tol != was.Tol || r.Exact != was.Exact || claimsPoint(r) &&
		!(slices.Equal(r.X, was.X) && slices.EqualFunc(r.Points, was.Points, slices.Equal)) {
		return errors.New("the result has changed since it was read, and its proof is for what it was")
	}
	return nil
}

func (s *stored) check(ctx context.Context, r *solvers.Result) (check.Report, error) {
	if err := s.matches(r); err != nil {
		return check.Report{}, err
	}
	return check.Proof(ctx, bytes.NewReader(s.file), false)
}

func (s *stored) copyTo(w io.Writer) error {
	text, err := gzip.NewReader(bytes.NewReader(s.file))
	if err == nil {
		_, err = io.Copy(w, text)
	}
	return err
}

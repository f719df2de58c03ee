package auto

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

const (
	// passes limits the visits to one part.
	passes = 3
	// The first pass leaves time for the hard parts, whichever they turn out to be,
	// and tightens the tolerance by no more than firstPassTightening.
	firstPassShare, firstPassTightening = 0.75, 10
	// leastShare of the time goes to a part however many there are, since most are quick.
	leastShare = 0.01
	// The parts' gaps may use tolShare of the tolerance, which leaves the rest for the
	// rounding of their sum. No method proves a gap below finestTol.
	tolShare, finestTol = 0.9, 1e-11
)

// A part is a group of variables that no term or constraint ties to the others.
type part struct {
	cert.Subproblem
	problem *solvers.Problem
}

// groups is a partition of numbers, as a forest.
type groups []int

func (g groups) find(i int) int {
	for g[i] != i {
		i, g[i] = g[i], g[g[i]]
	}
	return i
}

// join merges two groups, of which either may be -1 for none, and returns the result.
func (g groups) join(i, j int) int {
	if i < 0 || j < 0 {
		return max(i, j)
	}
	i, j = g.find(i), g.find(j)
	g[max(i, j)] = min(i, j)
	return min(i, j)
}

// split returns the independent parts of p. It returns none for a system of
// equations, or for a problem that one method takes faster in one piece.
func split(p *solvers.Problem, c model.Class) []part {
	if p.Goal == solvers.Satisfy || len(p.Vars) < 2 || c.Linear() && !c.Integer || c.Hyperbolic {
		return nil
	}
	terms := symbolic.Terms(p.Cost())
	g, groupOf := make(groups, len(p.Vars)), map[*expr.Expr]int{}
	for i, v := range p.Vars {
		g[i], groupOf[v.Symbol] = i, i
	}
	tie := func(exprs []*expr.Expr) int {
		group := -1
		for _, e := range exprs {
			group = g.join(group, groupOf[e])
		}
		return group
	}
	roots := slices.Clone(terms)
	for _, c := range p.Constraints {
		roots = c.AppendExprs(roots)
	}
	for e := range expr.Walk(roots...) {
		if e.Op() != expr.OpVar {
			groupOf[e] = tie(e.Args())
		}
	}
	homes := make([]int, len(p.Constraints))
	for k, c := range p.Constraints {
		homes[k] = tie(c.AppendExprs(nil))
	}

	var parts []part
	place := make([]int, len(p.Vars))
	for i := range p.Vars {
		if place[i] = place[g.find(i)]; g.find(i) == i {
			place[i], parts = len(parts), append(parts, part{})
		}
		parts[place[i]].Vars = append(parts[place[i]].Vars, i)
	}
	if len(parts) == 1 {
		return nil
	}
	// Constants go with a term that is none, so that adding them up rounds nothing.
	varying := slices.IndexFunc(terms, func(e *expr.Expr) bool { return groupOf[e] >= 0 })
	for i, term := range terms {
		group := groupOf[term]
		if group < 0 && varying >= 0 {
			group = groupOf[terms[varying]]
		}
		home := &parts[place[max(group, 0)]]
		home.Terms = append(home.Terms, i)
	}
	for k, group := range homes {
		home := &parts[place[max(group, 0)]]
		home.Constraints = append(home.Constraints, k)
	}
	for k := range parts {
		parts[k].build(p, terms)
	}
	return parts
}

func (q *part) build(p *solvers.Problem, terms []*expr.Expr) {
	q.problem = &solvers.Problem{
		Objective: expr.Sum(pick(terms, q.Terms)...), Vars: pick(p.Vars, q.Vars), Constraints: pick(p.Constraints, q.Constraints),
	}
}

func pick[T any](list []T, places []int) []T {
	picked := make([]T, len(places))
	for k, i := range places {
		picked[k] = list[i]
	}
	return picked
}

// solveParts solves each part, and returns to those whose gaps keep the sum from closing.
func (f *portfolio) solveParts(parts []part) error {
	if !f.class.Matrix {
		f.follow(descent)
	}
	open := make([]*part, len(parts))
	for k := range parts {
		open[k] = &parts[k]
	}
	for pass := 0; pass < passes && len(open) > 0 && !f.over(); pass++ {
		if err := f.solveEach(open, len(parts), pass); err != nil {
			return err
		}
		if slices.ContainsFunc(open, func(q *part) bool { return q.Result == nil }) {
			break
		}
		f.combine(parts)
		open = slices.DeleteFunc(open, func(q *part) bool {
			stuck := q.Result.Status != solvers.Optimal && q.Result.Stopped != solvers.StopTime
			return stuck || q.Result.Status == solvers.Optimal && q.Result.Gap <= f.partTolerance(q, len(parts))
		})
	}
	return nil
}

// partTolerance returns the gap that a part may keep, if all of count parts do likewise.
func (f *portfolio) partTolerance(q *part, count int) float64 {
	tol := f.Options.Tol / float64(count)
	if _, total := f.Best(); q.Result != nil && !math.IsInf(total, 1) {
		tol *= max(1, math.Abs(total)) / max(1, math.Abs(q.Result.Value))
	}
	return min(max(tolShare*tol, finestTol), f.Options.Tol)
}

func (f *portfolio) solveEach(open []*part, count, pass int) error {
	workers := 1
	if len(open) > 2*f.Options.Threads {
		workers = f.Options.Threads
	}
	return par.For(workers, len(open), func(_, k int) error {
		q := open[k]
		if f.Stopped() {
			return nil
		}
		share := min(1, max(float64(workers)/float64(len(open)-k), leastShare))
		options := f.Options
		options.Time = max(1, time.Duration(share*float64(f.Remaining())))
		options.Progress, options.Threads = nil, f.Options.Threads/workers
		if options.Tol = f.partTolerance(q, count); pass == 0 {
			options.Tol = max(options.Tol, f.Options.Tol/firstPassTightening)
			options.Time = max(1, time.Duration(firstPassShare*float64(options.Time)))
		}
		if q.Result != nil && q.Result.X != nil {
			options.Start = q.Result.X
		} else if options.Start != nil {
			options.Start = pick(options.Start, q.Vars)
		}
		r, err := solve(f.Ctx, q.problem, options, (*portfolio).solveWhole)
		if err == nil && (q.Result == nil || r.Gap <= q.Result.Gap) {
			q.Result = r
		}
		return err
	})
}

// combine offers the parts' points as one, and the sum of their bounds.
func (f *portfolio) combine(parts []part) {
	whole := &solvers.Result{Stopped: solvers.StopDone}
	x, bound, placed := make([]float64, len(f.Problem.Vars)), 0.0, true
	var certificate cert.Parts
	var provers []string
	largest := slices.MaxFunc(parts, func(a, b part) int { return len(a.Vars) - len(b.Vars) })
	for _, q := range parts {
		r := q.Result
		if r.Status == solvers.Infeasible {
			proof := r.Proof
			proof.Certificate = cert.Parts{q.Subproblem}
			f.ProveInfeasible(proof)
			f.latest = &solvers.Result{Method: r.Method}
			return
		}
		for k, v := range r.X {
			x[q.Vars[k]] = v
		}
		if r.Status != solvers.Optimal {
			whole.Note, whole.Stopped = r.Note, r.Stopped
		}
		placed, bound = placed && r.X != nil, interval.AddDown(bound, r.Bound)
		certificate = append(certificate, q.Subproblem)
		provers = append(provers, r.Proof.Method)
		f.Count(r.Iterations)
	}
	whole.Method, f.latest = largest.Result.Method, whole
	if placed {
		f.retraceParts(parts)
		f.take(x, whole)
	}
	if bound > f.Bound() {
		f.prover = whole
		f.ProveBound(bound, solvers.Proof{
			Method: distinct(provers), Certificate: certificate,
			Summary: fmt.Sprintf("The problem falls into %d independent parts, and their proved bounds add up.", len(parts)),
			Facts:   []solvers.Fact{{Name: "the first part", Value: parts[0].Result.Proof.Summary}},
		})
	}
	if slices.ContainsFunc(parts, func(q part) bool { return q.Result.Status == solvers.Unbounded }) {
		explore(f, 1)
	}
}

// retraceParts takes over the ways through the parts, as one.
func (f *portfolio) retraceParts(parts []part) {
	var results []*solvers.Result
	var places [][]int
	for _, q := range parts {
		results, places = append(results, q.Result), append(places, q.Vars)
	}
	steps := run.JointWay(results, places, len(f.Problem.Vars))
	for i := range steps {
		steps[i].Value = f.inCost(steps[i].Value) // a part minimises
	}
	f.Retrace(steps)
}

// distinct lists the names, each once.
func distinct(names []string) string {
	slices.Sort(names)
	return strings.Join(slices.DeleteFunc(slices.Compact(names), func(s string) bool { return s == "" }), ", ")
}

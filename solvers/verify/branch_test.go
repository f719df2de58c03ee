package verify_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// branchProblems are small problems whose trees use every kind of step and cut between them.
func branchProblems() map[string]*solvers.Problem {
	x, y, z := expr.Var("x"), expr.Var("y"), expr.Var("z")
	within := func(lo, hi float64, kind solvers.Kind) (vars []solvers.Variable) {
		for _, symbol := range []*expr.Expr{x, y, z} {
			vars = append(vars, solvers.Variable{Symbol: symbol, Lo: lo, Hi: hi, Kind: kind})
		}
		return vars
	}
	line := func(a, b, c, d float64) *expr.Expr {
		return expr.Linear([]float64{a, b, c, d}, []*expr.Expr{x, y, z, expr.Const(1)})
	}
	atMostZero := func(bodies ...*expr.Expr) (constraints []solvers.Constraint) {
		for _, body := range bodies {
			constraints = append(constraints, solvers.Le(body, expr.Const(0)))
		}
		return constraints
	}
	squares := expr.Sum(expr.Pow(x, 2), expr.Pow(y, 2), expr.Pow(z, 2))
	products := expr.Sum(expr.Mul(x, y), expr.Mul(y, z), expr.Mul(x, z))
	waves := expr.Sum(expr.Sin(expr.Mul(x, line(0, 3, 0, 1))), expr.Cos(line(2, 0, 3, 0)), expr.Scale(0.3, squares))
	knapsacks := atMostZero(line(6, 4, 7, -38), line(3, 5, 4, -27))
	signomial := expr.Mul(expr.Pow(x, -0.5), expr.Mul(expr.Pow(y, -1), expr.Pow(z, -0.7)))
	exponentials := expr.Sum(expr.Exp(x), expr.Exp(y), expr.Exp(z), expr.Exp(line(-1, -2, -1, 0)))
	distance := expr.Norm([]*expr.Expr{line(1, 1, 0, -1), line(0, 1, 2, 2), line(1, 0, 0, 2)}, 2)
	kinks := expr.Sum(distance, expr.Max(line(1, 0, -1, 0), line(-1, 1, 0, 0)), expr.Norm([]*expr.Expr{x, y, z}, 2))
	return map[string]*solvers.Problem{
		"waves":    {Vars: within(-2, 2, solvers.Real), Objective: waves},
		"integers": {Vars: within(0, 9, solvers.Integer), Objective: line(-5.1, -4.3, -6.2, 0), Constraints: knapsacks},
		"simplex":  {Vars: within(0, 1, solvers.Real), Objective: expr.Neg(products), Constraints: atMostZero(line(1, 1, 1, -1))},
		"convex":   {Vars: within(math.Inf(-1), math.Inf(1), solvers.Real), Objective: expr.Sum(squares, products, line(1, -2, 3, 0))},
		"powers":   {Vars: within(0.5, 5, solvers.Real), Objective: expr.Add(line(1, 2, 3, 0), expr.Scale(9, signomial))},
		"quartic": {Vars: within(math.Inf(-1), math.Inf(1), solvers.Real), Objective: expr.Linear([]float64{1, -3, 1, 1, -2, 5},
			[]*expr.Expr{expr.Pow(x, 4), expr.Pow(x, 3), expr.Pow(y, 4), expr.Pow(z, 4), squares, products})},
		"cube":     {Vars: within(-1, 1, solvers.Real), Objective: expr.Add(products, line(0.1, 0.2, 0.3, 0))},
		"soft max": {Vars: within(-3, 3, solvers.Real), Objective: expr.Log(exponentials)},
		"kinks":    {Vars: within(-3, 3, solvers.Real), Objective: kinks},
	}
}

func branchNodes(n *cert.Node) []*cert.Node {
	if n == nil {
		return nil
	}
	return slices.Concat([]*cert.Node{n}, branchNodes(n.Below), branchNodes(n.Above))
}

var branchRules = []string{
	"envelope", "cone", "product", "expansion", "logarithm", "split", "soft max", "powers", "square", "corners", "cases", "symmetry", "exponents", "definition",
}

// branchForgeries lists, by kind, the single changes to a tree that claim too
// much. Each returns a function that takes it back.
func branchForgeries(tree *cert.Tree) map[string][]func() func() {
	forgeries := map[string][]func() func(){}
	add := func(kind string, forge func() func()) { forgeries[kind] = append(forgeries[kind], forge) }
	for _, n := range branchNodes(tree.Root) {
		if n.Below != nil {
			add("dropped half", func() func() { return branchSet(&n.Above, &cert.Node{}) })
		}
		for i := range n.Steps {
			step := &n.Steps[i]
			if !step.Range.IsEmpty() && !step.Range.IsPoint() {
				add("closed "+branchReason(step.Reason), func() func() { return branchSet(&step.Range, interval.Empty()) })
			}
			if step.Reason == nil || step.Reason.Linear == nil {
				continue
			}
			for j, part := range step.Reason.Linear.Parts {
				if cut := part.Cut; cut != nil {
					add("deeper "+branchRules[cut.Rule], func() func() { return branchSet(&cut.Const, cut.Const-1e3) })
					add("negative multiplier", func() func() { return branchSet(&step.Reason.Linear.Parts[j].Weight, -1) })
				}
			}
		}
	}
	return forgeries
}

func branchReason(r *cert.Reason) string {
	switch {
	case r == nil:
		return "by definition"
	case r.Linear != nil:
		return "by multipliers"
	case r.NormBound != nil:
		return "by a norm bound"
	case r.Centred != nil:
		return "by the mean value"
	}
	return "by monotonicity"
}

func branchSet[T any](place *T, value T) (undo func()) {
	old := *place
	*place = value
	return func() { *place = old }
}

func TestForgedTreesAreRejected(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes seconds")
	}
	// A forgery goes unnoticed only if the checker had no use for that part of the proof.
	tried, caught := map[string]int{}, map[string]int{}
	for name, p := range branchProblems() {
		r, err := branch.Solve(t.Context(), p, branch.Options{})
		if err == nil {
			err = verify.Result(t.Context(), r)
		}
		if err != nil || r.Status != solvers.Optimal {
			t.Fatalf("%s: %s, %v", name, r.Status, err)
		}
		for kind, forgeries := range branchForgeries(r.Proof.Certificate.(*cert.Tree)) {
			for _, forge := range forgeries[:min(len(forgeries), 12)] {
				undo := forge()
				if tried[kind]++; verify.Result(t.Context(), r) != nil {
					caught[kind]++
				}
				undo()
			}
		}
	}
	for _, kind := range []string{
		"dropped half", "negative multiplier", "closed by definition", "closed by multipliers",
		"closed by a norm bound", "closed by the mean value",
		"deeper envelope", "deeper cone", "deeper product", "deeper expansion", "deeper logarithm", "deeper split",
		"deeper soft max", "deeper powers", "deeper square", "deeper corners",
	} {
		if tried[kind] == 0 || 2*caught[kind] < tried[kind] {
			t.Errorf("%s: %d of %d forgeries were rejected", kind, caught[kind], tried[kind])
		}
	}
}

// A tree must not pass for any claim that is false.
func TestTreesProveNothingFalse(t *testing.T) {
	for name, p := range branchProblems() {
		r, err := branch.Solve(t.Context(), p, branch.Options{})
		if err != nil {
			t.Fatal(err)
		}
		tree := r.Proof.Certificate.(*cert.Tree)
		r.Status = solvers.Feasible
		lower := *p
		lower.Objective = expr.Sub(p.Objective, expr.Const(1e-3))
		for what, forge := range map[string]func(){
			"a bound above the tree's": func() { r.Bound += 1e-7 },
			"a bound above the point":  func() { r.Bound, tree.Bound = r.Value+1e-5, r.Value+1e-5 },
			"infeasibility":            func() { r.Status, r.Bound, tree.Bound = solvers.Infeasible, math.Inf(1), math.Inf(1) },
			"another objective":        func() { r.Problem, r.Value = &lower, r.Value-1e-3 },
			"no tree":                  func() { tree.Root = nil },
			"no names":                 func() { tree.Names = tree.Names[:len(tree.Names)-1] },
		} {
			result, proof := *r, *tree
			if forge(); verify.Result(t.Context(), r) == nil {
				t.Errorf("%s: %s was confirmed", name, what)
			}
			*r, *tree = result, proof
		}
	}
}

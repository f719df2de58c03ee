package verify_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/local"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/sdp"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// samples returns small results by the kind of their proofs.
func samples(t *testing.T) map[string]*solvers.Result {
	x, y, one, ctx := expr.Var("x"), expr.Var("y"), expr.Const(1), t.Context()
	line := func(a, b float64) *expr.Expr { return expr.Linear([]float64{a, b}, []*expr.Expr{x, y}) }
	within := func(lo, hi float64, kind solvers.Kind) []solvers.Variable {
		return []solvers.Variable{{Symbol: x, Lo: lo, Hi: hi, Kind: kind}, {Symbol: y, Lo: lo, Hi: hi, Kind: kind}}
	}
	problem := func(f *expr.Expr, vars []solvers.Variable, constraints ...solvers.Constraint) *solvers.Problem {
		return &solvers.Problem{Objective: f, Vars: vars, Constraints: constraints}
	}
	must := func(r *solvers.Result, err error) *solvers.Result {
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	rows := []solvers.Constraint{solvers.Le(line(6, 4), expr.Const(25)), solvers.Le(line(3, 7), expr.Const(24))}
	free, disc := within(math.Inf(-1), math.Inf(1), solvers.Real), solvers.Le(expr.Add(expr.Pow(x, 2), expr.Pow(y, 2)), one)
	quartic := expr.Sum(expr.Pow(x, 4), expr.Pow(y, 4), expr.Scale(-3, expr.Mul(x, y)), x)
	wave := expr.Add(expr.Sin(expr.Scale(3, x)), expr.Scale(0.3, expr.Pow(x, 2)))
	return map[string]*solvers.Result{
		"linear":     must(lp.Solve(ctx, problem(line(-5, -4.5), within(0, 9, solvers.Real), rows...), solvers.Options{})),
		"infeasible": must(lp.Solve(ctx, problem(x, within(0, 9, solvers.Real), append(rows, solvers.Ge(line(1, 1), expr.Const(6)))...), solvers.Options{})),
		"integer":    must(branch.Solve(ctx, problem(line(-5.5, -4.25), within(0, 9, solvers.Integer), rows...), branch.Options{})),
		"squares":    must(moment.Solve(ctx, problem(quartic, free), moment.Options{})),
		"disc":       must(moment.Solve(ctx, problem(expr.Add(expr.Mul(x, y), x), free, disc), moment.Options{})),
		"convex":     must(local.Solve(ctx, problem(expr.Add(expr.Exp(x), expr.Exp(line(-1, 2))), free, disc), solvers.Options{})),
		"matrix":     must(sdp.Solve(ctx, problem(line(1, 2), free, solvers.PSD([][]*expr.Expr{{x, one}, {one, y}})), solvers.Options{})),
		"wave":       must(branch.Solve(ctx, problem(wave, within(-2, 2, solvers.Real)[:1]), branch.Options{})),
		"unbounded":  must(auto.Solve(ctx, problem(expr.Neg(expr.Log(x)), within(1, math.Inf(1), solvers.Real)[:1]), solvers.Options{})),
	}
}

func saved(t *testing.T, r *solvers.Result) string {
	var file strings.Builder
	if doubt, err := verify.Save(t.Context(), &file, r, nil); doubt != nil || err != nil {
		t.Fatal(doubt, err)
	}
	return file.String()
}

func holds(t *testing.T, file string) bool {
	_, err := check.Proof(t.Context(), strings.NewReader(file), false)
	return err == nil
}

func TestAResultComesBackWhole(t *testing.T) {
	type detail struct {
		Roots []complex128
		By    map[string]*float64
	}
	for name, r := range samples(t) {
		var file bytes.Buffer
		kept, again := detail{[]complex128{1i, complex(math.Inf(1), 0)}, map[string]*float64{"a\n\"": new(0.1), "": nil}}, detail{}
		r.Problem.Vars[0].Label = &solvers.Label{Family: "x", Index: []solvers.Key{{Text: "York ] #", IsText: true}}}
		if doubt, err := verify.Save(t.Context(), &file, r, map[string]any{"own": &kept}); doubt != nil || err != nil {
			t.Fatal(name, doubt, err)
		}
		text := file.String()
		back, err := verify.Read(t.Context(), &file)
		if err != nil {
			t.Fatal(name, err)
		}
		found, err := verify.Detail(back, "own", &again)
		options := cmp.Options{cmpopts.IgnoreFields(solvers.Result{}, "Problem", "Proof.Certificate"), cmpopts.EquateEmpty(), cmpopts.EquateNaNs()}
		if diff := cmp.Diff(r, back, options) + cmp.Diff(kept, again) + cmp.Diff(r.Problem.Vars[0].Label, back.Problem.Vars[0].Label); diff != "" || !found {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
		if err := verify.Result(t.Context(), back); err != nil || saved(t, back) != text {
			t.Errorf("%s: %v, or it is saved differently", name, err)
		}
		if back.Bound = 1e9; verify.Result(t.Context(), back) == nil {
			t.Errorf("%s is confirmed with another bound", name)
		}
	}
}

func TestDamagedFilesAreNamed(t *testing.T) {
	file := saved(t, samples(t)["linear"])
	for text, want := range map[string]string{
		"": "cut off", file[:len(file)/2]: "cut off", strings.TrimSuffix(file, "finish\n"): "cut off", "a,b\n1,2\n": "no proof",
		strings.Replace(file, "proof 1", "proof 2", 1): "newer", file + "end\n": "goes on",
		strings.Replace(file, "objective [", "objective [[", 1):                                 "line 5",
		strings.Replace(file, "prove", "note \"constraints.relation\" numbers [0 2]\nprove", 1): "would change the problem",
	} {
		if _, err := verify.Read(t.Context(), strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAMaximisationIsWordedAsOne(t *testing.T) {
	r := samples(t)["linear"]
	r.Problem.Goal, r.Problem.Objective = solvers.Maximize, expr.Neg(r.Problem.Objective)
	r.Goal, r.Status, r.Value, r.Bound = solvers.Maximize, solvers.Feasible, -r.Value, 20
	if err := verify.Result(t.Context(), r); err == nil || !strings.Contains(err.Error(), "never above 20") {
		t.Errorf("got %v", err)
	}
}

var (
	numbers = regexp.MustCompile(`-?(inf|\d+(\.\d+)?(e[-+]?\d+)?)`)
	remarks = regexp.MustCompile(`(?m)^note .*\n| #.*`)
)

// mutations returns the file with each line left out, and with each number changed in two ways. Of a long file it takes a sample.
func mutations(file string, most int, rng *rand.Rand) (all []string) {
	file = remarks.ReplaceAllString(file, "")
	type edit struct {
		from, to int
		text     string
	}
	var edits []edit
	for at := 0; at < len(file); at += strings.IndexByte(file[at:], '\n') + 1 {
		edits = append(edits, edit{at, at + strings.IndexByte(file[at:], '\n') + 1, ""})
	}
	for _, at := range numbers.FindAllStringIndex(file, -1) {
		v, _ := strconv.ParseFloat(file[at[0]:at[1]], 64)
		for _, changed := range []float64{v + 1, []float64{-v, v - 1, 0, v * 1.001, v * 1e9}[rng.IntN(5)]} {
			edits = append(edits, edit{at[0], at[1], strconv.FormatFloat(changed, 'g', -1, 64)})
		}
	}
	for _, k := range rng.Perm(len(edits))[:min(len(edits), most)] {
		all = append(all, file[:edits[k].from]+edits[k].text+file[edits[k].to:])
	}
	return all
}

// overstated returns a proof whose bound and goal have moved past the value of its point, which refutes them.
func overstated(t *testing.T, r *solvers.Result) string {
	beyond := fmt.Sprint(r.Value + 1e-7*max(1, math.Abs(r.Value)))
	file := regexp.MustCompile(`(?m)^(claim \w+ \S+) \S+`).ReplaceAllString(saved(t, r), "$1 "+beyond)
	return regexp.MustCompile(`(?m)^goal \S+`).ReplaceAllString(file, "goal "+beyond)
}

// refuted looks for a feasible point that beats the claim of a file, on a grid and at a given point.
func refuted(t *testing.T, file string, x []float64) bool {
	r, err := verify.Read(t.Context(), strings.NewReader(file))
	if err != nil {
		t.Fatalf("a proof that holds cannot be read: %v\n%s", err, file)
	}
	checker := feasible.New(r.Problem)
	beats := func(x []float64) bool {
		at := checker.Check(x[:len(r.Problem.Vars)])
		return at.Violation == 0 && (r.Status == solvers.Infeasible || at.Cost < r.Bound-1e-8*max(1, math.Abs(r.Bound)))
	}
	for a := -3.0; a <= 9; a += 0.25 {
		for b := -3.0; b <= 9; b += 0.25 {
			if beats([]float64{a, b}) {
				return true
			}
		}
	}
	return x != nil && beats(append(slices.Clone(x), 0))
}

func TestNoMutatedProofBacksAFalseClaim(t *testing.T) {
	most := 300
	if testing.Short() {
		most = 20
	}
	for name, r := range samples(t) {
		rng := rand.New(rand.NewPCG(1, 2))
		files, passed := mutations(saved(t, r), most, rng), 0
		if r.Status == solvers.Optimal {
			files = append(files, mutations(overstated(t, r), most, rng)...)
		}
		for _, file := range files {
			if !holds(t, file) {
				continue
			} else if passed++; refuted(t, file, r.X) {
				t.Fatalf("%s: a false claim is confirmed:\n%s", name, file)
			}
		}
		t.Logf("%s: %d of %d mutations hold", name, passed, len(files))
	}
}

// The second checker confirms the samples that it is for. It is stricter in nothing, and confirms no false claim among their mutations.
func TestThePythonCheckerAgrees(t *testing.T) {
	python, all, rng := solvertest.Python(t, "fractions"), samples(t), rand.New(rand.NewPCG(3, 4))
	if testing.Short() {
		t.Skip("it takes seconds")
	}
	for _, name := range []string{"linear", "infeasible", "integer", "squares", "disc"} {
		r, dir := all[name], t.TempDir()
		files, args := append([]string{saved(t, r)}, mutations(saved(t, r), 12, rng)...), []string{"testdata/checker.py"}
		if r.Status == solvers.Optimal {
			files = append(files, overstated(t, r))
		}
		for i, file := range files {
			if args = append(args, filepath.Join(dir, fmt.Sprint(i))); os.WriteFile(args[i+1], []byte(file), 0o666) != nil {
				t.Fatal("a file cannot be written")
			}
		}
		out, err := exec.CommandContext(t.Context(), python, args...).CombinedOutput()
		verdicts := strings.Split(strings.TrimSpace(string(out)), "\n")
		if err != nil || len(verdicts) != len(files) || verdicts[0] != "holds" {
			t.Fatalf("%s: %v\n%s", name, err, out)
		}
		for i, verdict := range verdicts {
			if ours := holds(t, files[i]); ours && strings.HasPrefix(verdict, "fails") || ours && verdict == "holds" && refuted(t, files[i], r.X) ||
				r.Status == solvers.Optimal && i == len(files)-1 && verdict == "holds" {
				t.Errorf("%s: the second checker says %q of\n%s", name, verdict, files[i])
			}
		}
	}
}

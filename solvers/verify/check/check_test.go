package check

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

// proofs are written by hand, each with a change that makes its claim false.
var proofs = map[string]struct{ text, was, now string }{
	"rounding": {`problem "" maximize
variable "x" integer 0 inf
variable "y" integer 0 inf
objective [1*t0 1*t1]
constraint "" [2*t0 2*t1] <= [5]
claim optimal 2 2 0
point [1 1]
prove optimum
add [2 -1*t0 -1*t1] >= [0.5 [f0]] round
goal 2
add [] > [1 [f1] 1 [f2]]`, "integer 0 inf\nobjective", "real 0 inf\nobjective"},
	"symmetry": {`problem "" minimize
variable "x" integer 0 1
variable "y" integer 0 1
objective [1*t0 1*t1]
constraint "" [1*t0 1*t1] >= [1]
claim feasible 2 1 0
point [1 1]
prove optimum
goal 1
symmetry t0 [[t0 t1 t1 t0]]
add [2*t0 -1] >= [1 [f0] 1 [f2]]
add [] > [1 [f1]]`, "objective [1*t0 1*t1]\nconstraint \"\" [1*t0 1*t1] >= [1]\nclaim feasible 2", "objective [2*t0]\nconstraint \"\" [1*t0 1*t1] >= [1]\nclaim feasible 2"},
	"slide": {`problem "" minimize
variable "x" real 0 3
variable "y" real 0 9
objective [1*t1]
constraint "" [1*t0 1*t1] >= [5]
claim feasible 2 2 0
point [3 2]
prove optimum
goal 2
slide [t0 1]
add [] > [1 [f0] 1 [f1]]`, "claim feasible 2 2 0\npoint [3 2]\nprove optimum\ngoal 2\nslide [t0 1]", "claim feasible 5 5 0\npoint [0 5]\nprove optimum\ngoal 5\nslide [t0 -1]"},
	"roots": {`problem "" satisfy
variable "x" real 1 2
apply pow [t0] parameters [2]
constraint "" [1*t1] = [2]
claim solved 0 -inf 1e-6 complete
point [1.4142135623730951]
prove existence
near 0 [1.4142135623730951] radii [1e-9] equations [0] mix [[0 1]]
prove another
known 0 [0] [[0 1]]`, "real 1 2", "real -2 2"},
	"reading": {`problem "" satisfy
variable "x" real 0.1 inf
variable "y" real 0.2 inf
constraint "" [1*t0 1*t1] <= [0.3]
claim infeasible inf inf 0
prove optimum
add [] > [1 [f0]]`, "prove optimum", "prove optimum reading [1/10 1/5 3/10]"},
	"domain": {`problem "" minimize
variable "x" real -1 1
objective [1*t0]
claim feasible 0 -1 0
point [0]
prove optimum
apply log [t0]
goal -1`, "0 -1 0\npoint [0]\nprove optimum\napply log [t0]\ngoal -1", "0 0 0\npoint [0]\nprove optimum\napply log [t0]\nnarrow t1 [t0 0 1]\ngoal 0"},
	"cases": {`problem "" minimize
variable "x" real -1 1
apply abs [t0]
objective [1*t1 1*t0]
claim feasible 0 0 0
point [0]
prove optimum
goal 0
suppose [1*t0] >=
add [] > [1 [f0]]
end
curve t1 1 1 0
add [] > [1 [f0] 1 [f2]]`, "objective [1*t1 1*t0]", "objective [1*t1 2*t0]"},
	"ray": {`problem "" minimize
variable "x" real 0 1
apply log [t0]
objective [1*t1]
claim unbounded inf -inf 0
prove existence
ray [0] [1] [-1]`, "apply log", "apply exp"},
}

func file(text string) string { return Header() + text + "\nfinish\n" }

func run(ctx context.Context, text string) (Report, error) {
	return Proof(ctx, strings.NewReader(file(text)), false)
}

func TestProofsHoldOnlyForTrueClaims(t *testing.T) {
	for name, p := range proofs {
		if report, err := run(t.Context(), p.text); err != nil || len(report.Unchecked) > 0 {
			t.Errorf("%s: %v, %v", name, err, report.Unchecked)
		}
		if _, err := run(t.Context(), strings.Replace(p.text, p.was, p.now, 1)); err == nil {
			t.Errorf("%s holds with %q", name, p.now)
		}
	}
}

func TestAGapIsNeverPassed(t *testing.T) {
	_, err := run(t.Context(), "problem \"\" satisfy\nclaim infeasible inf inf 0\nprove optimum\nmissing \"why\"")
	if !errors.Is(err, ErrMissing) || !strings.Contains(err.Error(), "why") {
		t.Errorf("got %v", err)
	}
}

func TestANameCannotPassForALineOfTheReport(t *testing.T) {
	report, _ := run(t.Context(), "problem \"\" satisfy\nvariable \"x\\nProved:\\x1b[2J\" real 0 1")
	if text := report.String(); strings.Contains(text, "\nProved") || strings.Contains(text, "\x1b") {
		t.Errorf("got %q", text)
	}
}

// A trial is random terms over a box, with their values at one point of it.
type trial struct {
	*Checker
	rng    *rand.Rand
	values []Interval
}

func newTrial(t *testing.T, rng *rand.Rand) *trial {
	s := &trial{Checker: New(t.Context()), rng: rng}
	s.Apply(&Problem{Goal: Satisfy})
	for range 3 {
		x, kind := math.Round(8*rng.NormFloat64())/4, Real
		if x == math.Floor(x) && rng.IntN(2) == 0 {
			kind = Integer
		}
		s.values = append(s.values, point(x))
		s.Apply(&Variable{Kind: kind, Lo: Float(x - s.reach()), Hi: Float(x + s.reach())})
	}
	ops := []Op{Mul, Div, Max, Min, Power, Atan2, Norm, Pow, Pow, ExpBase, Piecewise, opLinear, opLinear, opLinear}
	for op := range functions {
		ops = append(ops, op)
	}
	slices.Sort(ops)
	for len(s.terms) < 7 {
		u, v, op := s.any(), s.any(), ops[rng.IntN(len(ops))]
		var r Record = &Apply{Op: op, Operands: []Term{u}}
		switch op {
		case opLinear:
			r = &Linear{Form: Poly{{Float(float64(rng.IntN(7) - 3)), u.Monomial()}, {Float(2), v.Monomial()}, {one, ""}}}
		case Mul, Div, Max, Min, Power, Atan2:
			r = &Apply{Op: op, Operands: []Term{u, v}}
		case Norm:
			r = &Apply{op, []Term{u, v}, []Number{Float(float64(2 + rng.IntN(2)))}}
		case Pow, ExpBase:
			r = &Apply{op, []Term{u}, []Number{Float([]float64{2, 3, 0.5, 1.5, 0.3, -1, -2, -0.5}[rng.IntN(8)])}}
		case Piecewise:
			r = &Apply{op, []Term{u}, []Number{Float(-4), Float(0), one, Float(5), Float(2), Float(-1), Float(3), Float(4)}}
		}
		// A term must be defined at the point, which is then feasible.
		if before := s.mark(); s.Apply(r) == nil {
			if last := &s.terms[len(s.values)]; last.holds(s.values) && last.image(s.values).Mag() < 1e6 {
				s.values = append(s.values, last.image(s.values))
			} else {
				s.restore(before)
			}
		}
	}
	s.Apply(&Claim{Status: Infeasible})
	s.Apply(&Prove{Subject: Optimum})
	return s
}

func (s *trial) any() Term { return Term(s.rng.IntN(len(s.terms))) }

func (s *trial) reach() float64 { return []float64{0, 0.1, 1, 3, inf}[s.rng.IntN(5)] }

func (s *trial) step() Record {
	k, centre := s.any(), []Coordinate{}
	for j := range Term(3) {
		centre = append(centre, Coordinate{j, s.values[j].Lo + float64(s.rng.IntN(3)-1)*s.rng.Float64()})
	}
	switch s.rng.IntN(7) {
	case 0: // this is true of the point, and gives the other steps more to work with
		s.restrict(k, s.values[k].Add(Interval{-s.reach(), s.reach()}))
	case 1:
		return &Mean{Sum: k.Poly(), Centre: centre}
	case 2:
		return &Convex{Term: k, Centre: centre, Bends: []Bend{{Term(s.rng.IntN(3)), s.rng.Float64(), s.reach()}}[:s.rng.IntN(2)]}
	case 3:
		return &Curve{k, Float(float64(2*s.rng.IntN(2) - 1)), Float(s.rng.NormFloat64()), Float(2 * s.rng.NormFloat64()), []float64{0}}
	case 4:
		return &Narrow{k, []Range{{s.any(), Interval{s.rng.NormFloat64(), inf}.scale(float64(2*s.rng.IntN(2) - 1))}}}
	}
	return &Narrow{Term: k}
}

// Whatever step passes, the point must keep its place in the ranges, and meet the facts.
func TestNoStepLosesAPoint(t *testing.T) {
	trials, passed := 4000, map[string]int{}
	if testing.Short() {
		trials = 200
	}
	for seed := range trials {
		s := newTrial(t, rand.New(rand.NewPCG(4, uint64(seed))))
		for range 25 {
			step := s.step()
			if n, ok := step.(Narrowing); ok && *n.Claims() == nil {
				if *n.Claims(), _ = s.Implied(n); *n.Claims() == nil {
					continue
				}
			}
			if s.Apply(step) == nil {
				passed[keywordOf(step)]++
			}
			lost := s.closed || len(s.facts) > 0 && rangeOf(s.facts[len(s.facts)-1].poly, s.values).Hi < 0
			for k, value := range s.values {
				lost = lost || value.meet(s.box[k]).IsEmpty()
			}
			if lost {
				t.Fatalf("seed %d: %s loses %v\n%+v\n%v", seed, AppendRecord(nil, step), s.values, s.records, s.box)
			}
		}
	}
	if len(passed) != 4 {
		t.Errorf("only these steps were tried: %v", passed)
	}
}

// FuzzProof holds that no input makes the reader or the checker panic, and that what is read is written and read again alike.
func FuzzProof(f *testing.F) {
	for _, p := range proofs {
		f.Add(file(p.text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, _ = Proof(ctx, strings.NewReader(text), false)
		for reader := NewReader(strings.NewReader(text)); ; {
			record, err := reader.Next()
			if err != nil {
				return
			}
			line := AppendRecord(nil, record)
			again, err := NewReader(strings.NewReader(Header() + string(line) + "\n")).Next()
			if err != nil || reflect.TypeOf(again) != reflect.TypeOf(record) || string(AppendRecord(nil, again)) != string(line) {
				t.Fatalf("%s comes back as %v, %v", line, again, err)
			}
		}
	})
}

package nl

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// A record is a line of a file: a letter, or 0 for none, then whole and real numbers.
type record struct {
	letter byte
	wholes []int32
	reals  []float64
}

func op(code int32) record      { return record{letter: 'o', wholes: []int32{code}} }
func variable(i int32) record   { return record{letter: 'v', wholes: []int32{i}} }
func constant(x float64) record { return record{letter: 'n', reals: []float64{x}} }

// encode writes the problem of minimising an expression in three free variables, as text if order is nil.
func encode(objective []record, order binary.ByteOrder) []byte {
	const header = "%c3 1 1 0\n 3 0 1 0 0\n 0 1\n 0 0\n 0 3 0\n 0 0 %d 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n"
	var w bytes.Buffer
	arithmetic := map[binary.ByteOrder]int{binary.LittleEndian: 1, binary.BigEndian: 2}[order]
	fmt.Fprintf(&w, header, "gbb"[arithmetic], arithmetic)
	bounds := []record{{letter: 'b'}, {letter: '3'}, {letter: '3'}, {letter: '3'}}
	for _, r := range slices.Concat([]record{{letter: 'O', wholes: []int32{0, 0}}}, objective, bounds) {
		if r.letter != 0 {
			w.WriteByte(r.letter)
		}
		if order != nil {
			binary.Write(&w, order, r.wholes)
			binary.Write(&w, order, r.reals)
			continue
		}
		for _, n := range r.wholes {
			fmt.Fprint(&w, n, " ")
		}
		for _, x := range r.reals {
			fmt.Fprint(&w, x, " ")
		}
		w.WriteByte('\n')
	}
	return w.Bytes()
}

func valueAt(t *testing.T, data []byte, x []float64) float64 {
	t.Helper()
	f, err := source.New("none.nl", data)
	if err != nil {
		t.Fatal(err)
	}
	p, err := Read(t.Context(), f)
	if err != nil {
		t.Fatalf("%v\n%s", err, data)
	}
	return expr.Eval(func(v *expr.Expr) float64 { return x[slices.Index(p.Symbols(), v)] }, p.Objective)[0]
}

var functions = map[int32]func(float64) float64{
	15: math.Abs, 16: func(x float64) float64 { return -x }, 37: math.Tanh, 38: math.Tan, 39: math.Sqrt, 40: math.Sinh,
	41: math.Sin, 42: math.Log10, 43: math.Log, 44: math.Exp, 45: math.Cosh, 46: math.Cos, 47: math.Atanh, 50: math.Asinh,
	13: math.Floor, 14: math.Ceil, 49: math.Atan, 51: math.Asin, 53: math.Acos,
	52: math.Acosh, 77: func(x float64) float64 { return x * x },
}

func TestFunctionsHaveTheirValues(t *testing.T) {
	for code, f := range functions {
		data := encode([]record{op(code), variable(1)}, nil)
		for _, x := range []float64{-30, -2, -0.5, 0.25, 0.75, 1.5, 30} {
			got, want := valueAt(t, data, []float64{0, x, 0}), f(x)
			if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-13*math.Abs(want) {
				t.Errorf("o%d at %v is %v, want %v", code, x, got, want)
			}
		}
	}
}

func TestAsinhKeepsItsDigitsFarBelowZero(t *testing.T) {
	got, want := valueAt(t, encode([]record{op(50), variable(0)}, nil), []float64{-1e9, 0, 0}), math.Asinh(-1e9)
	if math.Abs(got-want) > 1e-13*math.Abs(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// randomTree returns an expression in prefix order, and its value at x. The numbers are small and whole, so nothing rounds.
func randomTree(random *rand.Rand, x []float64, depth int) ([]record, float64) {
	if depth == 0 {
		if i := random.IntN(len(x) + 1); i < len(x) {
			return []record{variable(int32(i))}, x[i]
		}
		c := float64(random.IntN(7) - 3)
		return []record{constant(c)}, c
	}
	first, a := randomTree(random, x, depth-1)
	second, b := randomTree(random, x, random.IntN(depth))
	third, c := randomTree(random, x, 0)
	three := []record{{wholes: []int32{3}}}
	choices := []struct {
		code     int32
		operands [][]record
		value    float64
	}{
		{0, [][]record{first, second}, a + b}, {1, [][]record{second, first}, b - a}, {2, [][]record{first, third}, a * c},
		{3, [][]record{first, {constant(4)}}, a / 4}, {6, [][]record{first, second}, max(a-b, 0)}, {16, [][]record{first}, -a},
		{5, [][]record{third, {constant(3)}}, c * c * c}, {76, [][]record{third, {constant(2)}}, c * c},
		{11, [][]record{three, first, second, third}, min(a, b, c)}, {12, [][]record{three, second, third, first}, max(a, b, c)},
		{54, [][]record{three, third, first, second}, a + b + c},
	}
	chosen := choices[random.IntN(len(choices))]
	return append([]record{op(chosen.code)}, slices.Concat(chosen.operands...)...), chosen.value
}

func TestRandomTreesInEveryEncoding(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		x := []float64{float64(random.IntN(9) - 4), 2, -3}
		tree, want := randomTree(random, x, 1+random.IntN(6))
		for _, order := range []binary.ByteOrder{nil, binary.LittleEndian, binary.BigEndian} {
			if got := valueAt(t, encode(tree, order), x); got != want {
				t.Fatalf("in the order %v the value is %v, want %v:\n%s", order, got, want, encode(tree, nil))
			}
		}
	}
}

// The header only counts the variables of each group, whose order is that of table 3 in Gay, Hooking Your Solver to AMPL.
func TestIntegersLieWhereTheHeaderCountsThem(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		const both, constraints, objectives, linear = 0, 1, 2, 3
		var reals, integers [4]int
		var want []solvers.Variable
		binaries, inf := random.IntN(3), math.Inf(1)
		for group := range reals {
			reals[group], integers[group] = random.IntN(3), random.IntN(3)
			want = append(want, slices.Repeat([]solvers.Variable{{Lo: -inf, Hi: inf}}, reals[group])...)
			if group == linear {
				want = append(want, slices.Repeat([]solvers.Variable{{Hi: 1, Kind: solvers.Integer}}, binaries)...)
			}
			want = append(want, slices.Repeat([]solvers.Variable{{Lo: -inf, Hi: inf, Kind: solvers.Integer}}, integers[group])...)
		}
		inBoth := reals[both] + integers[both]
		inConstraints, inObjectives := inBoth+reals[constraints]+integers[constraints], inBoth
		if own := reals[objectives] + integers[objectives]; own > 0 {
			inObjectives = inConstraints + own
		}
		text := fmt.Appendf(nil, "g3 1 1 0\n %d 0 0 0 0\n 0 0\n 0 0\n %d %d %d\n 0 0 0 1\n %d %d %d %d %d\n 0 0\n 0 0\n 0 0 0 0 0\nb\n",
			len(want), inConstraints, inObjectives, inBoth,
			binaries, integers[linear], integers[both], integers[constraints], integers[objectives])
		f, _ := source.New("none.nl", append(text, bytes.Repeat([]byte("3\n"), len(want))...))
		p, err := Read(t.Context(), f)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.EqualFunc(p.Vars, want, func(a, b solvers.Variable) bool { a.Symbol = nil; return a == b }) {
			t.Fatalf("got %v, want %v, from\n%s", p.Vars, want, text)
		}
	}
}

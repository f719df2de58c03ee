package function

import (
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// table returns a function of each family, and several powers.
func table() map[string]Unary {
	all := map[string]Unary{"entropy": Entropy.With(0, nil), "0.4^": ExpBase.With(0.4, nil)}
	for name, family := range families {
		all[name] = family.With(3, []float64{-3, -1, 0.5, 2, 4, 3, -1, 2, 2, -5})
	}
	for name, p := range map[string]float64{"^2": 2, "^-1": -1, "^-2": -2, "^1.5": 1.5, "^-0.3": -0.3} {
		all[name] = Pow.With(p, nil)
	}
	return all
}

// draw returns a number that is often whole or a half, where the jumps, kinks and ends of domains are.
func draw(rng *rand.Rand, u span) float64 {
	t := u.Lo + (u.Hi-u.Lo)*(1.2*rng.Float64()-0.1)
	if rng.IntN(2) == 0 {
		t = math.Round(2*t) / 2
	}
	return min(max(t, u.Lo), u.Hi) + 0
}

func drawSpan(rng *rand.Rand) span {
	lo := draw(rng, interval.New(-4, 4))
	return interval.New(lo, draw(rng, interval.New(lo, lo+math.Pow(8, 1-2*rng.Float64()))))
}

func holds(u span, v float64) bool {
	return u.Contains(v) || math.Abs(min(max(v, u.Lo), u.Hi)-v) <= 1e-9*max(1, math.Abs(v))
}

func TestUnaryRulesHoldBetweenAnyTwoPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, name := range slices.Sorted(maps.Keys(table())) {
		f := table()[name]
		for range 3000 {
			u := drawSpan(rng)
			s, r, values := draw(rng, u), draw(rng, u), f.Range(u)
			fs, fr := f.At(s), f.At(r)
			check := func(what string, ok bool) {
				if !ok {
					t.Fatalf("%s on %v, at %v and %v: %s", name, u, s, r, what)
				}
			}
			if math.IsNaN(fs) || math.IsNaN(fr) {
				check("it is called defined", !f.Defined(u))
				continue
			}
			check("the range", holds(values, fs))
			check("the preimage", f.Preimage(u, f.Range(interval.Point(s).Hull(interval.Point(r)))).Contains(s))
			check("the direction", f.Direction(u)*(fs-fr)*(s-r) >= 0)
			if slope := draw(rng, interval.New(-2, 2)); f.Polygonal() {
				check("the corners", holds(f.Above(slope, u), fs-slope*s) && holds(f.Above(slope, interval.Entire()), fs-slope*s))
			}
			if f.Defined(u) && math.Abs(s-r) > 1e-3 {
				check("the mean value theorem", holds(f.SlopeRange(u, values), (fs-fr)/(s-r)))
				rate := (f.Slope(s, fs) - f.Slope(r, fr)) / (s - r)
				check("the mean value theorem of the slope", !(math.Abs(rate) < 1e6) || holds(f.BendRange(u, values), rate))
			}
			if point := interval.Point(s); f.Smooth(point) {
				check("the slope", holds(f.SlopeRange(point, f.Range(point)), f.Slope(s, fs)))
				check("the bend", holds(f.BendRange(point, f.Range(point)), f.Bend(s, fs)))
			}
		}
	}
}

func TestBinaryRulesHoldBetweenAnyTwoPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for k := range 60_000 {
		f, plain := Power, math.Pow
		if k%2 == 1 {
			f, plain = Atan2, math.Atan2
		}
		a, b := drawSpan(rng), drawSpan(rng)
		x, y, x2, y2 := draw(rng, a), draw(rng, b), draw(rng, a), draw(rng, b)
		v, v2 := f.At(x, y), f.At(x2, y2)
		check := func(what string, ok bool) {
			if !ok {
				t.Fatalf("%T on %v × %v, at %v, %v and %v, %v: %s", f, a, b, x, y, x2, y2, what)
			}
		}
		if want := plain(x, y); math.IsNaN(want) || math.IsInf(want, 0) {
			check("it is called defined", math.IsNaN(v) && !f.Defined(a, b))
			continue
		} else {
			check("the value", holds(interval.Point(v), want) && holds(f.Range(a, b), want))
		}
		w := f.Range(interval.Point(x), interval.Point(y)).Hull(f.Range(interval.Point(x2), interval.Point(y2)))
		narrowA, narrowB, narrowW := f.Narrow(a, b, w)
		check("narrowing", narrowA.Contains(x) && narrowB.Contains(y) && holds(narrowW, v))
		slopes := [2]float64{rng.NormFloat64(), rng.NormFloat64()}
		check("the plane", holds(AbovePlane(f, slopes, a, b), v-slopes[0]*x-slopes[1]*y))
		if f.Smooth(a, b) {
			bends, here, there := f.BendRanges(a, b), f.Slopes(x, y, v), f.Slopes(x2, y2, v2)
			for i := range 2 {
				check("the bends", holds(bends[i].Scale(x-x2).Add(bends[i+1].Scale(y-y2)), here[i]-there[i]))
			}
		}
	}
}

func TestPowersAreExactAtIntegers(t *testing.T) {
	for base := int64(-12); base <= 12; base++ {
		for k := range int64(15) {
			want, _ := new(big.Int).Exp(big.NewInt(base), big.NewInt(k), nil).Float64()
			x, y := float64(base), float64(k)
			if got := Power.Range(interval.Point(x), interval.Point(y)); Power.At(x, y) != want || got != interval.Point(want) {
				t.Errorf("%v^%v is %v, within %v", x, y, Power.At(x, y), got)
			}
		}
	}
}

// The true values come from identities, and from the first terms of series.
func TestValuesAtTheEdgesOfFloats(t *testing.T) {
	nearOne := 1 - 0x1p-30
	for name, c := range map[string][2]float64{
		"log":   {Log.With(0, nil).At(0x1p-1070), -1070 * math.Ln2},
		"exp":   {Exp.With(0, nil).At(709.5) / math.Exp(700), math.Exp(9.5)},
		"power": {Power.At(0x1p-1070, 0.1) * 0x1p107, 1},
		"steep": {Power.At(1+0x1p-40, 0x1p40), math.E * (1 - 0x1p-41)},
		"acos":  {Acos.With(0, nil).At(nearOne), math.Sqrt(0x1p-29) * (1 + 0x1p-30/12)},
		"asin":  {Asin.With(0, nil).At(nearOne), math.Pi/2 - math.Sqrt(0x1p-29)*(1+0x1p-30/12)},
		"atan2": {Atan2.At(-0x1p-1074, -1e10), -math.Pi},
	} {
		if math.Abs(c[0]/c[1]-1) > 1e-13 {
			t.Errorf("%s gives %v, want %v", name, c[0], c[1])
		}
	}
}

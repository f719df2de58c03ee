package display

import (
	"math"
	"strconv"
	"strings"
)

// What an axis can resolve.
const (
	tiniestRange = 1e-300 // a narrower one would underflow when it is divided into ticks
	tiniestStep  = 1e-305 // between ticks; math.Pow10 loses digits below it
	tiniestValue = 1e-290 // a lone value that is smaller is shown as 0
	lastBit      = 2e-16  // the relative spacing of floats
	leastDecades = 1e-12  // of a logarithmic axis
	tickSlack    = 1e-9   // lets rounding keep a tick that lies on an end
	// offsetRange is the relative range below which labels would differ only in their last digits.
	offsetRange = 1e-5
	// manyDigits is the size from which labels take an exponent.
	manyDigits = 1e6
)

// A reach collects the range of the values that an axis can show.
type reach struct {
	log      bool
	min, max float64
	tight    bool // a layer fills the range, so no room is added round it
	lettered bool // texts stand beside the points, and need more room
	grounded bool // bars stand on zero, so no room is added below that
}

func newReach(a Axis) reach { return reach{log: a.Log, min: math.Inf(1), max: math.Inf(-1)} }

func (r *reach) admits(v float64) bool { return isFinite(v) && (!r.log || v > 0) }

func (r *reach) add(values ...float64) {
	for _, v := range values {
		if r.admits(v) {
			r.min, r.max = min(r.min, v), max(r.max, v)
		}
	}
}

func (r *reach) include(other reach) {
	r.add(other.min, other.max)
	r.tight, r.lettered, r.grounded = r.tight || other.tight, r.lettered || other.lettered, r.grounded || other.grounded
}

func (r *reach) empty() bool { return r.min > r.max }

// A scale maps the values of an axis to the interval from 0 to 1.
type scale struct {
	Axis
	lo, hi float64 // logarithms on a logarithmic axis
	fixed  bool    // the limits must not be widened
}

// newScale chooses limits that are finite and distinct, whatever the data.
func newScale(a Axis, data reach) scale {
	if a.Min < a.Max && data.admits(a.Min) && data.admits(a.Max) {
		data.min, data.max, data.tight = a.Min, a.Max, true
	} else if len(a.Names) > 0 {
		data.add(1-barShare/2, float64(len(a.Names))+barShare/2)
	} else if data.empty() {
		data.add(0, 1)
	}
	s := scale{Axis: a, fixed: data.tight}
	s.lo, s.hi = s.transform(data.min), s.transform(data.max)
	switch size := max(math.Abs(s.lo), math.Abs(s.hi)); {
	case s.halfSpan() > max(lastBit*size, tiniestRange) && (!a.Log || s.halfSpan() > leastDecades):
		if !data.tight {
			s.widen(axisRoom * s.halfSpan())
		}
		if !data.tight && data.lettered {
			s.widen(axisRoom * s.halfSpan())
		}
		if data.grounded && data.min == 0 {
			s.lo = 0
		}
	case a.Log || size < tiniestValue || a.Integer && size < manyDigits:
		s.widen(1)
	default:
		s.widen(axisRoom * size)
	}
	return s
}

func (s scale) transform(v float64) float64 {
	if !s.Log {
		return v
	}
	if v <= 0 {
		return math.NaN()
	}
	return math.Log2(v) * (math.Ln2 / math.Ln10) // unlike Log10, right for subnormal numbers too
}

// halfSpan is half of the range, which unlike the whole cannot overflow.
func (s scale) halfSpan() float64 { return s.hi/2 - s.lo/2 }

func (s *scale) widen(by float64) {
	s.lo, s.hi = max(s.lo-by, -math.MaxFloat64), min(s.hi+by, math.MaxFloat64)
}

// fraction returns where v lies, or NaN if the axis cannot show it.
func (s scale) fraction(v float64) float64 {
	const farAway = 1e9
	if v = s.transform(v); !isFinite(v) {
		return math.NaN()
	}
	return s.directed(min(max((v/2-s.lo/2)/s.halfSpan(), -farAway), farAway))
}

// directed turns a share of the range into a place along the axis, and back.
func (s scale) directed(share float64) float64 {
	if s.Reversed {
		return 1 - share
	}
	return share
}

// value is the inverse of fraction.
func (s scale) value(fraction float64) float64 {
	t := s.directed(fraction)
	v := (1-t)*s.lo + t*s.hi
	if s.Log {
		return math.Pow(10, v)
	}
	return v
}

// clamped is fraction, with what lies beyond an end, or at infinity, moved to that end.
func (s scale) clamped(v float64) float64 {
	switch {
	case math.IsInf(v, 1):
		return s.directed(1)
	case math.IsInf(v, -1), s.Log && v <= 0:
		return s.directed(0)
	}
	return min(max(s.fraction(v), 0), 1)
}

// A tick stands at a fraction of its axis. A minor one has no label.
type tick struct {
	at    float64
	label string
}

// ticks returns up to about count labelled ticks and the title of the axis,
// which names an offset if the labels need one to differ.
func (s scale) ticks(count int) (ticks []tick, title string) {
	count = max(count, 2)
	switch {
	case len(s.Names) > 0:
		return s.namedTicks(count), s.Label
	case s.Log && s.hi-s.lo >= 1:
		return s.logTicks(count), s.Label
	}
	lo, hi := s.lo, s.hi
	if s.Log {
		lo, hi = math.Pow(10, lo), min(math.Pow(10, hi), math.MaxFloat64)
	}
	offset := commonOffset(lo, hi)
	for _, v := range roundValues(lo-offset, hi-offset, count, s.Integer) {
		at := s.directed((v/2 - (lo-offset)/2) / s.halfSpan())
		if s.Log {
			at = s.fraction(v + offset)
		}
		ticks = append(ticks, tick{at, typeset(v)})
	}
	switch {
	case offset > 0:
		return ticks, strings.TrimSpace(s.Label + " − " + typeset(offset))
	case offset < 0:
		return ticks, strings.TrimSpace(s.Label + " + " + typeset(-offset))
	}
	return ticks, s.Label
}

func (s scale) namedTicks(count int) []tick {
	const longestName = 24
	var ticks []tick
	for i := 0; i < len(s.Names); i += (len(s.Names) + count - 1) / count {
		if at := s.fraction(float64(i + 1)); 0 <= at && at <= 1 {
			ticks = append(ticks, tick{at, shorten(s.Names[i], longestName)})
		}
	}
	return ticks
}

func (s scale) logTicks(count int) []tick {
	decades := s.hi - s.lo
	stride := int(math.Ceil(decades / float64(count)))
	const lowestPlain, highestPlain = -3.5, 4.5 // 0.001 and 10000 read well without an exponent
	plain := s.lo >= lowestPlain && s.hi <= highestPlain
	var ticks []tick
	for power := int(math.Floor(s.lo)); power <= int(math.Ceil(s.hi)); power++ {
		for digit := 1; digit <= 9; digit++ {
			t := tick{at: s.directed((float64(power) + math.Log10(float64(digit)) - s.lo) / (s.hi - s.lo))}
			labelled := digit == 1 && power%stride == 0 || (digit == 2 || digit == 5) && (decades < 2 || 3*decades <= float64(count))
			switch {
			case t.at < -tickSlack || t.at > 1+tickSlack || !labelled && decades > 8:
				continue
			case labelled && plain:
				t.label = typeset(decimal(float64(digit), power))
			case labelled:
				t.label = scientific(strconv.Itoa(digit), strconv.Itoa(power))
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}

// commonOffset returns 0, or for a range whose ends share many digits, a short
// number close to it.
func commonOffset(lo, hi float64) float64 {
	if hi/2-lo/2 > offsetRange*math.Abs(lo) {
		return 0
	}
	for digits := range 17 {
		offset, err := strconv.ParseFloat(strconv.FormatFloat(lo, 'e', digits, 64), 64)
		if err == nil && math.Abs(offset-lo) <= 10*(hi-lo) {
			return offset
		}
	}
	return lo
}

// roundValues returns the multiples from lo to hi of the smallest step of 1, 2
// or 5 times a power of ten that makes at most count intervals. It takes a
// smaller step rather than return a single value.
func roundValues(lo, hi float64, count int, whole bool) []float64 {
	wanted := (hi/2 - lo/2) / float64(count) * 2
	if whole {
		wanted = max(wanted, 1)
	}
	if !isFinite(wanted) || wanted < tiniestStep {
		return nil
	}
	power, factor := int(math.Floor(math.Log10(wanted))), 1.0
	for _, factor = range []float64{1, 2, 5, 10} {
		if decimal(factor, power) >= wanted*(1-tickSlack) {
			break
		}
	}
	step := decimal(factor, power)
	first, last := math.Ceil(lo/step-tickSlack), math.Floor(hi/step+tickSlack)
	var values []float64
	for i := 0; i <= count && first+float64(i) <= last; i++ {
		if v := decimal((first+float64(i))*factor, power); isFinite(v) {
			values = append(values, v)
		}
	}
	if len(values) < 2 && count < 6 {
		return roundValues(lo, hi, count+1, whole)
	}
	return values
}

// decimal returns the float nearest to digits × 10^power, which prints short.
func decimal(digits float64, power int) float64 {
	v, _ := strconv.ParseFloat(strconv.FormatFloat(digits, 'f', 0, 64)+"e"+strconv.Itoa(power), 64)
	return v // infinite on overflow
}

// typeset writes a number with a true minus sign and a raised exponent.
func typeset(v float64) string {
	text := Number(v)
	if short := strconv.FormatFloat(v, 'e', -1, 64); math.Abs(v) >= manyDigits && len(short) < len("-1.234e+06") {
		text = short
	}
	if mantissa, exponent, ok := strings.Cut(text, "e"); ok {
		text = scientific(mantissa, strings.TrimLeft(exponent, "+0"))
	}
	return strings.Replace(text, "-", "−", 1)
}

func scientific(mantissa, exponent string) string {
	raised := strings.Map(func(r rune) rune {
		return []rune("⁻⁰¹²³⁴⁵⁶⁷⁸⁹")[strings.IndexRune("-0123456789", r)]
	}, exponent)
	if mantissa == "1" || mantissa == "-1" {
		return mantissa + "0" + raised
	}
	return mantissa + "×10" + raised
}

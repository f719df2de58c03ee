package display

import (
	"math"
	"slices"
)

// Contours show a function of two variables in shaded bands, darker where it
// is lower, with a colour bar.
type Contours struct {
	Label string // the title of the colour bar
	Grid
}

func (k Contours) key() (string, Color)      { return k.Label, Grey }
func (k Contours) swatch(*page, rect, Color) {}

// levels returns the increasing values between the bands. They are evenly
// spaced unless one band would then cover much of the picture, as in a narrow
// valley or round a pole; in that case the bands get about equal areas.
func (k Contours) levels() []float64 {
	const (
		bands    = 12
		flat     = 1e-13 // a relative range that is only rounding
		dominant = 0.4   // the share of the picture that one band may cover
		lowBias  = 1.5   // crowds the levels towards the low values, where the minima are
	)
	values := slices.DeleteFunc(slices.Clone(k.Z), func(z float64) bool { return !isFinite(z) })
	slices.Sort(values)
	if len(values) == 0 {
		return nil
	}
	lo, hi := values[0], values[len(values)-1]
	if hi/2-lo/2 <= flat*math.Abs(lo) {
		return []float64{hi}
	}
	levels := slices.DeleteFunc(roundValues(lo, hi, bands+3, false), func(level float64) bool { return level <= lo })
	if largestShare(values, levels) > dominant {
		levels = nil
		quantile := func(i int) float64 {
			return values[int(math.Pow(float64(i)/bands, lowBias)*float64(len(values)-1))]
		}
		for i := 1; i < bands; i++ {
			levels = append(levels, roundNear(quantile(i), min(quantile(i)-quantile(i-1), quantile(i+1)-quantile(i))/2))
		}
		slices.Sort(levels)
	}
	return slices.DeleteFunc(slices.Compact(levels), func(level float64) bool { return level >= hi })
}

// largestShare returns the largest part of the sorted values that one band holds.
func largestShare(values, levels []float64) float64 {
	largest, start := 0, 0
	for _, level := range levels {
		end, _ := slices.BinarySearch(values, level)
		largest, start = max(largest, end-start), end
	}
	return float64(max(largest, len(values)-start)) / float64(len(values))
}

// roundNear returns a number of few digits that is within slack of v.
func roundNear(v, slack float64) float64 {
	if !isFinite(slack) || slack < tiniestRange {
		return v
	}
	power := int(math.Floor(math.Log10(2 * slack)))
	return decimal(math.Round(v/math.Pow10(power)), power)
}

func bandColor(band, levels int) Color { return tint(float64(band) / float64(max(levels, 1))) }

func (k Contours) colorBar(title string) colorBar {
	levels := k.levels()
	bar := colorBar{title: title, colors: []Color{bandColor(0, len(levels))}}
	for i, level := range levels {
		bar.colors = append(bar.colors, bandColor(i+1, len(levels)))
		bar.ticks = append(bar.ticks, tick{float64(i+1) / float64(len(levels)+1), typeset(level)})
	}
	return bar
}

// draw paints the sets below each level over one another, from the highest down.
func (k Contours) draw(c *chart, _ Color) {
	levels := k.levels()
	var lines []path
	for band, level := range slices.Backward(append(levels, math.Inf(1))) {
		loops, curves := k.sublevel(level, c.at)
		c.fill(c.clipLoops(loops), bandColor(band, len(levels)))
		lines = append(lines, c.clipCurves(curves)...)
	}
	c.stroke(lines, pen{color: 0xff7494b3, width: 0.5})
}

func (c *chart) clipLoops(loops []path) []path {
	for i, loop := range loops {
		loops[i] = c.frame.clipPolygon(loop)
	}
	return loops
}

func (c *chart) clipCurves(curves []path) []path {
	var pieces []path
	for _, curve := range curves {
		pieces = append(pieces, c.frame.clipLine(curve)...)
	}
	return pieces
}

// A Region is the set where a function is at most zero, shaded and outlined.
type Region struct {
	Label string
	Color Color
	Grid
	Outline bool // draw only the curve on which the function is zero

	// Shaded takes the colour from the panel's colour bar, at Level.
	Shaded bool
	Level  float64
}

func (r Region) key() (string, Color) { return r.Label, r.Color }

func (r Region) cover(e *extent) {
	r.Grid.cover(e)
	if r.Shaded {
		e.shade.add(r.Level)
	}
}

func (r Region) draw(c *chart, color Color) {
	if r.Shaded {
		color = gradient(c.shadeOf(r.Level))
	}
	loops, curves := r.sublevel(0, c.at)
	if !r.Outline {
		c.fill(c.clipLoops(loops), color.faded(areaOpacity))
	}
	c.stroke(c.clipCurves(curves), pen{color: color, width: regionLineWidth})
}

func (r Region) swatch(pg *page, area rect, color Color) {
	if r.Shaded {
		color = gradient(gradientSteps / 2)
	}
	if r.Outline {
		Line{Width: regionLineWidth}.swatch(pg, area, color)
	} else {
		areaSwatch(pg, area, color)
	}
}

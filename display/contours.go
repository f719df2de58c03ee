package display

import (
	"math"
	"slices"
)

// Contours show a function of two variables in shaded bands, darker where it
// is lower, with a colour bar; or as level curves, each with its value.
type Contours struct {
	Label string // the title of the colour bar, or the curves' entry in the legend
	Grid
	Levels []float64 // increasing; if nil, they are chosen to suit the values

	// Within, if set, is a function on the same points. Only where it is at most zero do values count for the levels.
	Within []float64

	Lines  bool  // draw level curves, and no bands
	Color  Color // of those
	Dashed bool
}

// usualBands is the number of bands that the eye can tell apart.
const usualBands = 12

func (k Contours) key() (string, Color) {
	if k.Lines {
		return k.Label, k.Color
	}
	return k.Label, Grey
}

func (k Contours) swatch(pg *page, area rect, color Color) {
	Line{Width: outlineWidth, Dashed: k.Dashed}.swatch(pg, area, color)
}

func (k Contours) levels() []float64 {
	if k.Levels != nil {
		return k.Levels
	}
	return k.spacedLevels(usualBands)
}

// countedValues returns, sorted, the values that the levels are chosen for.
func (k Contours) countedValues() []float64 {
	const fewest = 50 // of a set that is worth levels of its own
	var inside Grid
	for i, excess := range k.Within[:min(len(k.Within), len(k.Z))] {
		if excess <= 0 {
			inside.Z = append(inside.Z, k.Z[i])
		}
	}
	if len(inside.Z) < fewest {
		return k.sortedValues()
	}
	return inside.sortedValues()
}

// spacedLevels returns the increasing values between the bands. They are evenly
// spaced unless one band would then cover much of the picture, as in a narrow
// valley or round a pole; in that case the bands get about equal areas.
func (k Contours) spacedLevels(bands int) []float64 {
	const (
		flat     = 1e-13 // a relative range that is only rounding
		dominant = 0.4   // the share of the picture that one of the usual bands may cover
		lowBias  = 1.5   // crowds the levels towards the low values, where the minima are
	)
	values := k.countedValues()
	if len(values) == 0 {
		return []float64{}
	}
	lo, hi := values[0], values[len(values)-1]
	if hi/2-lo/2 <= flat*math.Abs(lo) {
		return []float64{hi}
	}
	levels := slices.DeleteFunc(roundValues(lo, hi, bands+bands/4, false), func(level float64) bool { return level <= lo })
	if largestShare(values, levels) > dominant*usualBands/float64(bands) {
		levels = []float64{}
		quantile := func(i int) float64 {
			return values[int(math.Pow(float64(i)/float64(bands), lowBias)*float64(len(values)-1))]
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
func (k Contours) draw(c *chart, color Color) {
	if k.Lines {
		k.drawCurves(c, color)
		return
	}
	levels := k.levels()
	var lines []path
	for band, level := range slices.Backward(append(slices.Clip(levels), math.Inf(1))) {
		loops, curves := k.sublevel(level, c.at)
		c.fill(c.clipLoops(loops), bandColor(band, len(levels)))
		lines = append(lines, c.clipCurves(curves)...)
	}
	c.stroke(lines, pen{color: 0xff7494b3, width: 0.5})
}

// drawCurves writes each level into a gap in its longest curve, where that has room.
func (k Contours) drawCurves(c *chart, color Color) {
	const goldenSection = 0.618 // spreads the labels along their curves
	var taken []rect
	for i, level := range k.levels() {
		_, curves := k.sublevel(level, c.at)
		pieces := c.clipCurves(curves)
		if len(pieces) == 0 {
			continue
		}
		text, longest := typeset(level), slices.MaxFunc(pieces, func(a, b path) int { return len(a) - len(b) })
		at, half := longest[int(math.Mod(goldenSection*float64(i+1), 1)*float64(len(longest)))], c.measure(text, smallSize)/2+gap/2
		area := rect{at.x - half, at.y - lineHeight/2 + 1, at.x + half, at.y + lineHeight/2 - 1}
		inside := c.frame.contains(point{area.x0, area.y0}) && c.frame.contains(point{area.x1, area.y1})
		if inside && !slices.ContainsFunc(taken, area.overlaps) && slices.ContainsFunc(longest, farFrom(at, 4*half)) {
			for _, piece := range pieces {
				for j, p := range piece {
					if area.contains(p) {
						piece[j].x = math.NaN()
					}
				}
			}
			pieces, taken = c.clipCurves(pieces), append(taken, area)
			c.write(text, at, textStyle{size: smallSize, align: centre})
		}
		c.stroke(pieces, pen{color, outlineWidth, k.Dashed})
	}
}

func farFrom(at point, distance float64) func(point) bool {
	return func(p point) bool { return math.Hypot(p.x-at.x, p.y-at.y) > distance }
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
	Outside bool // grey out all but the set, which keeps the colours beneath it
	Dashed  bool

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
	switch {
	case r.Outline || c.relief != nil:
	case r.Outside:
		whole, _ := c.box(Box{r.X[0], r.Y[0], r.X[len(r.X)-1], r.Y[len(r.Y)-1]})
		rim := whole.outline()
		slices.Reverse(rim) // so that the set is a hole in it
		c.fill(append(c.clipLoops(loops), rim), veilColor)
	default:
		c.fill(c.clipLoops(loops), color.faded(areaOpacity))
	}
	c.stroke(c.clipCurves(curves), pen{color, regionLineWidth, r.Dashed})
}

func (r Region) swatch(pg *page, area rect, color Color) {
	if r.Shaded {
		color = gradient(gradientSteps / 2)
	}
	switch shape := []path{area.inset(margins{left: 3, right: 3}).outline()}; {
	case r.Outline:
		Line{Width: regionLineWidth, Dashed: r.Dashed}.swatch(pg, area, color)
	case r.Outside:
		pg.fill(shape, veilColor)
		pg.stroke(shape, pen{color: color, width: 1})
	default:
		areaSwatch(pg, area, color)
	}
}

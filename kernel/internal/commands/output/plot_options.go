package output

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// optionsUsage lists the options that plot and animate share.
const optionsUsage = "title?, xlabel?, ylabel?, logx?, logy?, size?, xlim?, ylim?, equal?, label?, color?, style?, labels?, levels?"

// A look is what the options of a call change in a figure.
type look struct {
	display.FigureOptions
	display.Style
}

func (l look) applyTo(f display.Figure) (display.Figure, error) {
	f, err := f.Styled(l.Style)
	return f.With(l.FigureOptions), err
}

// draw makes a figure, and gives it the look.
func (l look) draw(d drawing) (display.Figure, error) {
	f, err := d()
	if err != nil {
		return f, err
	}
	return l.applyTo(f)
}

func readLook(c *builtin.Call) (l look) {
	l.Title, l.XLabel, l.YLabel = display.Maths(c.Text("title")), display.Maths(c.Text("xlabel")), display.Maths(c.Text("ylabel"))
	l.LogX, l.LogY, l.Equal = readSwitch(c, "logx"), readSwitch(c, "logy"), readSwitch(c, "equal")
	l.XLimits, l.YLimits = readLimits(c, "xlim"), readLimits(c, "ylim")
	if c.Has("size") {
		const least, most = 100, 4000
		size := c.Vector("size")
		if len(size) != 2 || min(size[0], size[1]) < least || max(size[0], size[1]) > most {
			c.Reject("size", interp.Errorf("size must be [width, height] in pixels, each from %d to the limit of %d", least, most))
		}
		l.Width, l.Height = int(size[0]), int(size[1])
	}
	l.Labels, l.Texts = readTexts(c, "label"), readTexts(c, "labels")
	l.Colors, l.Stroke = readColors(c, l.Labels), display.Stroke(c.Text("style"))
	strokes := []display.Stroke{"", display.AsLine, display.AsDashes, display.AsPoints, display.AsSteps, display.AsBars}
	if !slices.Contains(strokes, l.Stroke) {
		c.Wrong("style", `"line", "dashed", "points", "steps" or "bars"`)
	}
	const mostLevels = 100
	if _, isList := c.Value("levels").(*interp.List); isList {
		if l.Levels = c.Vector("levels"); len(l.Levels) == 0 || len(l.Levels) > mostLevels {
			c.Reject("levels", interp.Errorf("levels must hold from 1 to %d values, not %d", mostLevels, len(l.Levels)))
		}
	} else if c.Has("levels") {
		l.Bands = c.Integer("levels", 2, mostLevels)
	}
	return l
}

func readSwitch(c *builtin.Call, param string) *bool {
	if !c.Has(param) {
		return nil
	}
	return new(c.Boolean(param))
}

func readLimits(c *builtin.Call, param string) (limits [2]float64) {
	if !c.Has(param) {
		return limits
	}
	ends, ok := values.NumbersOrMissing(c.List(param))
	if !ok || len(ends) != len(limits) || !(ends[0] < ends[1]) || math.IsInf(ends[0], 0) && math.IsInf(ends[1], 0) {
		c.Wrong(param, "[low, high] with low < high, of which one may be infinite")
	}
	return [2]float64(ends)
}

// readTexts returns a value, or the items of a list, as texts that may hold maths.
func readTexts(c *builtin.Call, param string) (texts []string) {
	if !c.Has(param) {
		return nil
	}
	list, isList := c.Value(param).(*interp.List)
	if !isList {
		list = interp.NewList(c.Value(param))
	}
	for _, item := range list.All() {
		texts = append(texts, display.Maths(values.CellText(item)))
	}
	return texts
}

// readColors returns the colours that were asked for, or else that of the method which a lone label names.
func readColors(c *builtin.Call, labels []string) (colors []display.Color) {
	for _, name := range c.Texts("color") {
		color, ok := display.ParseColor(name)
		if !ok {
			c.Reject("color", interp.Errorf("%s is not a colour", interp.Brief(interp.String(name))).
				Suggest(`write "blue", "orange", "green", "red", "purple", "sky", "yellow", "black", "grey" or "#rrggbb"`))
		}
		colors = append(colors, color)
	}
	if colors == nil && len(labels) == 1 && views.MethodColor(labels[0]) != 0 {
		return []display.Color{views.MethodColor(labels[0])}
	}
	return colors
}

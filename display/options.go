package display

import (
	"cmp"
	"slices"
)

// FigureOptions are a user's changes to a figure and its axes. Zero values change nothing.
type FigureOptions struct {
	Title, XLabel, YLabel string
	LogX, LogY, Equal     *bool
	XLimits, YLimits      [2]float64 // the lower and the upper end; an infinite one stays as it is
	Width, Height         int
}

// With returns the figure with the options applied to every panel.
func (f Figure) With(o FigureOptions) Figure {
	f.Title = cmp.Or(o.Title, f.Title)
	f.Width, f.Height = cmp.Or(o.Width, f.Width), cmp.Or(o.Height, f.Height)
	f.Panels = slices.Clone(f.Panels)
	for i := range f.Panels {
		p := &f.Panels[i]
		p.X, p.Y = p.X.with(o.XLabel, o.LogX), p.Y.with(o.YLabel, o.LogY)
		if o.XLimits != [2]float64{} || o.YLimits != [2]float64{} {
			data := p.extent()
			p.X, p.Y = p.X.limitedTo(o.XLimits, data.x), p.Y.limitedTo(o.YLimits, data.y)
		}
		if o.Equal != nil {
			p.Equal = *o.Equal
		}
	}
	return f
}

func (a Axis) with(label string, log *bool) Axis {
	if label != "" {
		a.Label, a.chosenLabel = label, true
	}
	if log != nil {
		a.Log = *log
	}
	return a
}

func (a Axis) limitedTo(limits [2]float64, data reach) Axis {
	if limits == [2]float64{} {
		return a
	}
	present := newScale(a, data)
	for end, limit := range limits {
		if !data.admits(limit) {
			limits[end] = present.value(present.directed(float64(end)))
		}
	}
	if limits[0] < limits[1] {
		a.Min, a.Max, a.chosenLimits = limits[0], limits[1], true
	}
	return a
}

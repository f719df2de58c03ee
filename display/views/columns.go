package views

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/display"
)

// A dataset is one curve or group of points of a plotted table.
type dataset struct {
	label string
	color display.Color
	x, y  []float64
}

// PlotTable draws the column y against the column x, with one series for each
// value of the column by. Without x it takes the first column; without y it
// takes "value" if there is one, and otherwise every other column of numbers.
//
// A series whose x increases or decreases throughout is a line and any other is
// scattered. Over a column of text, single values are bars.
func PlotTable(t display.Table, x, y, by string) (display.Figure, error) {
	across, ups, err := plottedColumns(t, x, y, by)
	if err != nil {
		return display.Figure{}, err
	}
	panel := display.Panel{X: display.Axis{Label: across.Name}, Y: display.Axis{Label: "value"}}
	if len(ups) == 1 {
		panel.Y.Label = ups[0].Name
	}
	positions := across.Numbers
	if across.Text != nil {
		names, groups := distinct(across)
		panel.X.Names, positions = names, make([]float64, len(groups))
		for i, group := range groups {
			positions[i] = float64(group + 1)
		}
	}
	panel.X.Integer = wholeNumbers(positions)

	all, err := splitSeries(t, positions, ups, by)
	if err != nil {
		return display.Figure{}, err
	}
	if across.Text != nil {
		panel.Layers = categoryLayers(all)
	} else {
		panel.Layers = numericLayers(all)
	}
	return figure(panel), nil
}

func plottedColumns(t display.Table, x, y, by string) (across display.Column, ups []display.Column, err error) {
	if _, err := numericColumn(t, "value"); y == "" && x != "value" && err == nil {
		y = "value"
	}
	others := slices.DeleteFunc(slices.Clone(t.Columns), func(c display.Column) bool {
		return c.Name != "" && (c.Name == x || c.Name == y || c.Name == by)
	})
	switch {
	case x != "":
		if across, err = column(t, x); err != nil {
			return across, nil, err
		}
	case len(others) > 1 || len(others) == 1 && y != "":
		across, others = others[0], others[1:]
	default:
		across = display.Column{Name: "row", Numbers: ordinals(t.Rows())}
	}
	if y != "" {
		up, err := numericColumn(t, y)
		return across, []display.Column{up}, err
	}
	if ups = slices.DeleteFunc(others, func(c display.Column) bool { return c.Text != nil }); len(ups) == 0 {
		return across, nil, errors.New(`the table has no column of numbers to plot; name one with y = "..."`)
	}
	if by != "" {
		ups = ups[:1]
	}
	return across, ups, nil
}

func splitSeries(t display.Table, x []float64, ups []display.Column, by string) ([]dataset, error) {
	var all []dataset
	if by == "" {
		for _, up := range ups[:min(len(ups), maxSeries)] {
			all = append(all, dataset{label: legendLabel(up.Name, len(ups)), x: x, y: up.Numbers})
		}
		return all, nil
	}
	names, groups, err := grouping(t, by)
	if err != nil {
		return nil, err
	}
	for g, color := range groupColors(by, names) {
		all = append(all, dataset{label: names[g], color: color})
	}
	for i, group := range groups {
		s := &all[group]
		s.x, s.y = append(s.x, x[i]), append(s.y, ups[0].Numbers[i])
	}
	return all, nil
}

func numericLayers(all []dataset) []display.Layer {
	scattered := slices.ContainsFunc(all, func(s dataset) bool {
		reversed := slices.Clone(s.x)
		slices.Reverse(reversed)
		return !increasing(s.x) && !increasing(reversed)
	})
	var layers []display.Layer
	for i, s := range all {
		if scattered {
			layers = append(layers, display.Points{Label: s.label, Color: s.color, X: s.x, Y: s.y, Marker: seriesMarker(i)})
		} else {
			layers = append(layers, colored(seriesLine(i, s.label, s.x, s.y), s.color))
		}
	}
	return layers
}

// categoryLayers sets the series side by side within each category.
func categoryLayers(all []dataset) []display.Layer {
	single := !slices.ContainsFunc(all, func(s dataset) bool { return !increasing(slices.Sorted(slices.Values(s.x))) })
	const filled = 0.9 // of its place, by a bar
	width := groupWidth / float64(len(all))
	var layers []display.Layer
	for i, s := range all {
		x := slices.Clone(s.x)
		for k := range x {
			x[k] += groupOffset(i, len(all))
		}
		if single {
			layers = append(layers, display.Bars{Label: s.label, Color: s.color, X: x, Y: s.y, Width: filled * width})
		} else {
			layers = append(layers, display.Points{Label: s.label, Color: s.color, X: x, Y: s.y, Marker: seriesMarker(i)})
		}
	}
	return layers
}

func column(t display.Table, name string) (display.Column, error) {
	var names []string
	for _, c := range t.Columns {
		if c.Name == name && c.Len() != t.Rows() {
			return c, fmt.Errorf("the column %.40q has %d of the table's %d rows", name, c.Len(), t.Rows())
		} else if c.Name == name {
			return c, nil
		}
		names = append(names, c.Name)
	}
	return display.Column{}, fmt.Errorf("the table has no column %.40q; it has %s", name, quoted(names))
}

func numericColumn(t display.Table, name string) (display.Column, error) {
	c, err := column(t, name)
	if err == nil && c.Text != nil {
		err = fmt.Errorf("the column %.40q holds text, not numbers", name)
	}
	return c, err
}

// distinct returns the values of a column in order of appearance, and for each
// row the place of its value among them.
func distinct(c display.Column) (values []string, places []int) {
	seen := map[string]int{}
	for i := range c.Len() {
		var value string
		if c.Text != nil {
			value = c.Text[i]
		} else {
			value = display.Number(c.Numbers[i])
		}
		if _, ok := seen[value]; !ok {
			seen[value], values = len(values), append(values, value)
		}
		places = append(places, seen[value])
	}
	return values, places
}

// grouping is distinct for the column that divides a table into series, with
// the values as a legend shows them.
func grouping(t display.Table, by string) (labels []string, groups []int, err error) {
	c, err := column(t, by)
	if err != nil {
		return nil, nil, err
	}
	if labels, groups = distinct(c); len(labels) > maxSeries {
		return nil, nil, fmt.Errorf("the column %.40q has %d different values, past the limit of %d series in a plot",
			by, len(labels), maxSeries)
	}
	for i := range labels {
		if c.Text == nil {
			labels[i] = by + " = " + labels[i]
		}
	}
	return labels, groups, nil
}

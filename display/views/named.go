package views

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
)

// mostBars is the most bars whose names can be read.
const mostBars = 30

// namedBars draws a bar for each value in order, or if they are many, for the largest in size, largest first.
func namedBars(values []float64, name func(i int) string, color display.Color) display.Panel {
	const largest, fewest = 20, 3 // bars; there is room for the fewest, so that one does not fill the panel
	panel, places := display.Panel{Y: display.Axis{Label: "value"}}, make([]int, len(values))
	for i := range places {
		places[i] = i
	}
	if len(values) > mostBars {
		slices.SortStableFunc(places, func(i, j int) int { return cmp.Compare(math.Abs(values[j]), math.Abs(values[i])) })
		panel.Title, places = fmt.Sprintf("the %d largest of %d", largest, len(values)), places[:largest]
		if zero := slices.IndexFunc(places, func(i int) bool { return values[i] == 0 }); zero > 0 {
			panel.Title, places = fmt.Sprintf("the %d of %d that are not zero", zero, len(values)), places[:zero]
		}
	}
	for _, i := range places {
		panel.X.Names = append(panel.X.Names, name(i))
	}
	if middle := float64(len(places)+1) / 2; len(places) < fewest {
		panel.X.Min, panel.X.Max = middle-fewest/2.0, middle+fewest/2.0
	}
	heights := each(places, func(i int) float64 { return values[i] })
	panel.Layers = []display.Layer{display.Bars{Color: color, X: ordinals(len(places)), Y: heights}}
	return panel
}

// PlotBars draws a bar for each name. Of more than can be read, it draws the largest.
func PlotBars(names []string, values []float64) (display.Figure, error) {
	if len(names) == 0 || len(names) != len(values) {
		return display.Figure{}, fmt.Errorf("there are %d names for %d bars", len(names), len(values))
	}
	return figure(namedBars(values, func(i int) string { return names[i] }, 0)), nil
}

// PlotHeat draws a matrix as coloured cells, its first row at the top. The names may be nil.
func PlotHeat(rows [][]float64, rowNames, columnNames []string) (display.Figure, error) {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return display.Figure{}, errors.New("a heat map needs a matrix with some entries")
	}
	panel := display.Panel{X: countAxis("column"), Y: countAxis("row"), Layers: []display.Layer{display.Heat{Rows: rows}}}
	panel.Equal = alike(span{0, float64(len(rows))}, span{0, float64(len(rows[0]))})
	if rowNames != nil {
		panel.X, panel.Y = display.Axis{Names: columnNames}, display.Axis{Names: rowNames}
	}
	panel.Y.Reversed = true
	return figure(panel), nil
}

// PlotGantt draws a schedule: a row for each value of the column y, and in it a block from start to
// finish for each row of the table. The column by, if it is named, gives the blocks their colours and names.
func PlotGantt(t display.Table, y, start, finish, by string) (display.Figure, error) {
	rows, err := column(t, y)
	if err != nil {
		return display.Figure{}, err
	}
	from, err := numericColumn(t, start)
	if err != nil {
		return display.Figure{}, err
	}
	to, err := numericColumn(t, finish)
	if err != nil {
		return display.Figure{}, err
	}
	groups, members := []display.Blocks{{Color: manyColors[0]}}, make([]int, t.Rows())
	if by != "" {
		if groups, members, err = ganttGroups(t, by); err != nil {
			return display.Figure{}, err
		}
	}
	names, places := distinct(rows)
	tasks := make([][]int, len(names))
	for i, place := range places {
		if to.Numbers[i] < from.Numbers[i] {
			return display.Figure{}, fmt.Errorf("row %d finishes at %v, before it starts at %v", i+1, to.Numbers[i], from.Numbers[i])
		}
		if finite(from.Numbers[i]) && finite(to.Numbers[i]) {
			tasks[place] = append(tasks[place], i)
		}
	}
	for place, own := range tasks {
		lanes, count := lanesOf(own, from.Numbers, to.Numbers)
		for _, i := range own {
			height := groupWidth / float64(count)
			top := float64(place+1) - groupWidth/2 + float64(lanes[i])*height
			block := display.Box{X0: from.Numbers[i], X1: to.Numbers[i], Y0: top, Y1: top + height}
			groups[members[i]].Boxes = append(groups[members[i]].Boxes, block)
		}
	}
	const leastHeight, rowHeight, mostHeight = 130, 36, 1200
	panel := display.Panel{X: display.Axis{Label: "time"}, Y: display.Axis{Label: y, Names: names, Reversed: true}}
	for _, blocks := range groups {
		panel.Layers = append(panel.Layers, blocks)
	}
	return display.Figure{Panels: []display.Panel{panel}, Height: min(leastHeight+rowHeight*len(names), mostHeight)}, nil
}

// ganttGroups returns the empty layer of each group, and the group of each row. The legend lists them while their colours differ.
func ganttGroups(t display.Table, by string) (groups []display.Blocks, members []int, err error) {
	c, err := column(t, by)
	if err != nil {
		return nil, nil, err
	}
	names, members := distinct(c)
	for g, name := range names {
		groups = append(groups, display.Blocks{Text: name, Color: manyColors[g%len(manyColors)]})
		if c.Text == nil {
			name = by + " " + name
		}
		if len(names) <= len(manyColors) {
			groups[g].Label = name
		}
	}
	return groups, members, nil
}

// lanesOf divides a row of a schedule into as few lanes as keep its tasks from hiding each other.
func lanesOf(tasks []int, start, finish []float64) (lanes map[int]int, count int) {
	const touching = 1e-4 // the share of a task by which it may overlap another, as a solver's times do
	lanes = map[int]int{}
	var free []float64 // from when each lane is
	for _, i := range slices.SortedStableFunc(slices.Values(tasks), func(i, j int) int { return cmp.Compare(start[i], start[j]) }) {
		lane := slices.IndexFunc(free, func(from float64) bool { return from <= start[i]+touching*(finish[i]-start[i]) })
		if lane < 0 {
			lane, free = len(free), append(free, 0)
		}
		lanes[i], free[lane] = lane, finish[i]
	}
	return lanes, len(free)
}

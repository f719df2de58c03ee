package output

import (
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// dictDrawing draws a dictionary as named bars, or one whose keys are pairs as a heat map.
func dictDrawing(d *interp.Dict, kind string) (drawing, error) {
	numbers, ok := values.NumbersOrMissing(d.Values())
	if !ok || d.Len() == 0 {
		return nil, interp.Errorf("only a dictionary that holds some numbers, and nothing else, can be plotted").
			Suggest("for variables, plot their values in a result: plot(r[x])")
	}
	keys := make([][]solvers.Key, d.Len())
	for i := range keys {
		keys[i] = d.Keys().Parts(i)
	}
	switch kind {
	case "":
		return func() (display.Figure, error) { return keyedBars(keys, numbers) }, nil
	case "heat":
		return keyedHeat(keys, numbers)
	}
	return nil, noSuchKind(d, kind, `"heat"`)
}

// keyedBars keeps keys that are numbers, such as periods, on an axis of numbers, however many they are.
func keyedBars(keys [][]solvers.Key, numbers []float64) (display.Figure, error) {
	const mostNamed = 12
	var names []string
	var places []float64
	for _, key := range keys {
		if names = append(names, keyText(key...)); len(key) == 1 && !key[0].IsText {
			places = append(places, key[0].Number)
		}
	}
	if len(places) < len(keys) || len(keys) <= mostNamed {
		return views.PlotBars(names, numbers)
	}
	f, err := views.PlotVectors(places, numbers)
	if err != nil {
		return f, err
	}
	f.Panels[0].X.Label, f.Panels[0].Y.Label = "index", "value"
	return f.Styled(display.Style{Stroke: display.AsBars})
}

func keyText(parts ...solvers.Key) string {
	texts := make([]string, len(parts))
	for i, part := range parts {
		texts[i] = values.CellText(interp.KeyPart(part))
	}
	return strings.Join(texts, ", ")
}

func keyedHeat(keys [][]solvers.Key, numbers []float64) (drawing, error) {
	const mostCells = 10_000_000
	var names [2][]string
	places := [2]map[solvers.Key]int{{}, {}}
	for _, key := range keys {
		if len(key) != len(places) {
			return nil, interp.Errorf("a heat map needs keys that are pairs, and [%s] is not one", keyText(key...))
		}
		for side, part := range key {
			if _, seen := places[side][part]; !seen {
				places[side][part], names[side] = len(names[side]), append(names[side], keyText(part))
			}
		}
	}
	if len(names[0])*len(names[1]) > mostCells {
		return nil, interp.Limitf("a heat map of %d by %d names is past the limit of %d cells", len(names[0]), len(names[1]), mostCells)
	}
	rows := make([][]float64, len(names[0]))
	for i := range rows {
		rows[i] = slices.Repeat([]float64{math.NaN()}, len(names[1]))
	}
	for k, key := range keys {
		rows[places[0][key[0]]][places[1][key[1]]] = numbers[k]
	}
	return func() (display.Figure, error) { return views.PlotHeat(rows, names[0], names[1]) }, nil
}

// matrixHeat draws a matrix of numbers, some of which may be missing.
func matrixHeat(v interp.Value) (drawing, error) {
	wrong := interp.Wrong("what is drawn as a heat map", "a matrix of numbers", v)
	m, ok := v.(*interp.List)
	if !ok {
		return nil, wrong
	}
	height, _, ok := m.Shape()
	if !ok {
		return nil, wrong
	}
	rows := make([][]float64, height)
	for i := range rows {
		if rows[i], ok = values.NumbersOrMissing(m.Row(i)); !ok {
			return nil, wrong
		}
	}
	return func() (display.Figure, error) { return views.PlotHeat(rows, nil, nil) }, nil
}

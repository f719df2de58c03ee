package display

import (
	"image"
	"math"
	"slices"
	"strings"
	"testing"
)

func single(p Panel) Figure { return Figure{Panels: []Panel{p}} }

func overlaid(t *testing.T, figures ...Figure) Figure {
	t.Helper()
	sum := figures[0]
	for _, f := range figures[1:] {
		var err error
		if sum, err = sum.Overlay(f); err != nil {
			t.Fatal(err)
		}
	}
	return sum
}

func TestOverlaysShareAxesAndALegend(t *testing.T) {
	curve := func(name string, lo, hi float64) Figure {
		return single(Panel{Y: Axis{Label: name, Min: lo, Max: hi}, Layers: []Layer{Line{X: []float64{0, 1}, Y: []float64{lo, hi}}}})
	}
	sum := overlaid(t, curve("sin", -1, 1), curve("exp", 0, 3), curve("log", -2, 0))
	if y := sum.Panels[0].Y; y.Label != "value" || y.Min != -2 || y.Max != 3 {
		t.Errorf("the axis is %+v", y)
	}
	img, texts := look(t, "overlay", sum), svgTexts(t, sum)
	for i, name := range []string{"sin", "exp", "log"} {
		if count, _ := painted(img, Palette(i)); count < 500 || !slices.Contains(texts, name) {
			t.Errorf("%s has %d pixels of its own colour, and the texts are %q", name, count, texts)
		}
	}

	chosen := curve("sin", -1, 1).With(FigureOptions{YLabel: "height", YLimits: [2]float64{0.5, math.Inf(1)}})
	for _, sum := range []Figure{overlaid(t, chosen, curve("exp", 0, 3)), overlaid(t, curve("exp", 0, 3), chosen)} {
		if y := sum.Panels[0].Y; y.Label != "height" || y.Min != 0.5 || y.Max != 1 {
			t.Errorf("the user's choices became %+v", y)
		}
	}
	if _, err := (Figure{Panels: make([]Panel, 2)}).Overlay(Figure{Panels: make([]Panel, 3)}); err == nil {
		t.Error("two panels took three")
	}
}

func TestContoursNeverHideWhatTheyAreAddedTo(t *testing.T) {
	dot := single(Panel{Layers: []Layer{Points{Color: Red, X: []float64{0}, Y: []float64{0}, Size: 20}}})
	hills := single(Panel{Layers: []Layer{Contours{Grid: Sample(-1, 1, -1, 1, 20, rastrigin)}}})
	sum := overlaid(t, dot, hills, hills)
	if count, _ := painted(look(t, "under", sum), Red); count < 1000 || len(sum.Panels[0].Layers) != 2 {
		t.Errorf("%d pixels of the dot show among %d layers", count, len(sum.Panels[0].Layers))
	}
}

func TestBarsAreMatchedByName(t *testing.T) {
	bars := func(names ...string) Figure {
		return single(Panel{X: Axis{Names: names}, Layers: []Layer{Bars{X: []float64{1, 2}, Y: []float64{1, 1}}}})
	}
	p := overlaid(t, bars("a", "b"), bars("c", "a")).Panels[0]
	first, second := p.Layers[0].(Bars), p.Layers[1].(Bars)
	if !slices.Equal(p.X.Names, []string{"a", "b", "c"}) || math.Round(second.X[0]) != 3 || math.Round(second.X[1]) != 1 ||
		second.X[1]-first.X[0] < 0.99*first.Width {
		t.Errorf("the bars over %q are %+v and %+v", p.X.Names, first, second)
	}
}

func TestPanelsKeepTheirPlacesAndStackOnAPhone(t *testing.T) {
	block := func(c Color) Figure {
		return single(Panel{Layers: []Layer{Bars{Color: c, X: []float64{1}, Y: []float64{1}}}})
	}
	f := Arrange([][]Figure{{block(Red)}, {block(Green), block(Sky)}})
	places := func(img image.Image) (red, green, sky image.Rectangle) {
		_, red = painted(img, Red)
		_, green = painted(img, Green)
		_, sky = painted(img, Sky)
		return red, green, sky
	}
	if red, green, sky := places(look(t, "panels", f)); red.Max.Y > green.Min.Y || red.Min.X != green.Min.X || green.Max.X > sky.Min.X {
		t.Errorf("the panels are at %v, %v and %v", red, green, sky)
	}
	img := look(t, "panels-narrow", f.Narrow())
	if red, green, sky := places(img); red.Max.Y > green.Min.Y || green.Max.Y > sky.Min.Y || img.Bounds().Dx() > 2*360 {
		t.Errorf("on a phone the panels are at %v, %v and %v", red, green, sky)
	}
}

func TestTheSetKeepsItsColoursAndSetsTheLevels(t *testing.T) {
	disc := Sample(-4, 4, -4, 4, 81, func(x, y float64) float64 { return math.Hypot(x, y) - 1 })
	slope := Contours{Grid: Sample(-4, 4, -4, 4, 81, func(x, _ float64) float64 { return x }), Within: disc.Z}
	levels := slope.levels()
	if len(levels) < 8 || levels[0] < -1 || levels[len(levels)-1] > 1 {
		t.Errorf("the levels are %v", levels)
	}
	img := look(t, "veil", single(Panel{Equal: true, Layers: []Layer{slope, Region{Grid: disc, Outside: true}}}))
	middle := bandColor(len(levels)/2, len(levels))
	if _, where := painted(img.(*image.RGBA).SubImage(image.Rect(0, 0, 880, 900)), middle); where.Empty() || where.Dy() > 900/4 {
		t.Errorf("the middle band keeps its colour in %v", where)
	}
}

func TestHeatMapHasItsFirstRowAtTheTop(t *testing.T) {
	f := single(Panel{Y: Axis{Reversed: true}, Layers: []Layer{Heat{Rows: [][]float64{{7.125, 0}, {math.NaN(), -7.125}}}}})
	cells := look(t, "heat", f).(*image.RGBA).SubImage(image.Rect(0, 0, 1000, 800))
	_, hot := painted(cells, diverging(gradientSteps-1))
	_, cold := painted(cells, diverging(0))
	if hot.Empty() || hot.Max.X > cold.Min.X+2 || hot.Max.Y > cold.Min.Y+2 || !slices.Contains(svgTexts(t, f), "−7.12") {
		t.Errorf("the greatest entry is at %v and the least at %v; the texts are %q", hot, cold, svgTexts(t, f))
	}
}

func TestAPointLiesOnTheSurface(t *testing.T) {
	height := func(peak float64) int {
		hill := Sample(-1, 1, -1, 1, 21, func(x, y float64) float64 { return peak * math.Exp(-4*(x*x+y*y)) })
		top := Points{Color: Red, X: []float64{0}, Y: []float64{0}, Size: 10}
		_, where := painted(look(t, "surface", single(Panel{Layers: []Layer{Surface{Grid: hill}, top}})), Red)
		return -where.Min.Y
	}
	if hill, pit := height(1), height(-1); hill-pit < 200 {
		t.Errorf("the top of a hill is %d pixels above the bottom of a pit", hill-pit)
	}
}

func TestMaths(t *testing.T) {
	for written, want := range map[string]string{
		`$x_1^2$ in $\mathbb{R}$`:  "x_1^2 in ℝ",
		"$\theta \\le \nu$":        "θ ≤ ν",
		`$\frac{a+b}{2}x$`:         "((a + b)/2)x",
		`$\sqrt{x}, e^{-a+b}$`:     "√x, e^−a+b",
		`from $5 to $10`:           "from $5 to $10",
		`$5-$10`:                   "$5-$10",
		`\$x\$ and $\novel{<b>}$`:  `$x$ and $\novel{<b>}$`,
		`$\text{<script>} \alpha$`: "<script>α",
	} {
		if got := unmarked(Maths(written)); got != want {
			t.Errorf("%q reads %q, want %q", written, got, want)
		}
	}
	face, _ := newTypeface()
	spans, _ := face.set(Maths(`$x_1^2$`) + "∇最")
	x, sub, sup := spans[0], spans[1], spans[2]
	if x.font != italicFont || sub.x != sup.x || sub.rise >= 0 || sup.rise <= 0 || spans[3].font != symbolFont || spans[4].text != "[U+6700]" {
		t.Errorf("the text is set as %+v", spans)
	}
	f := single(Panel{Title: Maths(`$\hat\theta \in \mathcal{A}^{\text{<b>&}}$`), Layers: []Layer{Line{}}})
	if _, err := f.PDF(); err != nil || !strings.Contains(strings.Join(svgTexts(t, f), ""), "<b>&") {
		t.Errorf("the texts are %q, and the PDF gives %v", svgTexts(t, f), err)
	}
}

func TestSignificantDigits(t *testing.T) {
	got := digitsText([]float64{1.23456e-9, 1.5, 99.96, 12345.6, -0.012345, 0, math.NaN()}, 3)
	if want := []string{"1.23e-9", "1.50", "100", "1.23e4", "-0.0123", "0", "missing"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	table := Table{Digits: 2, Columns: []Column{{Name: "n", Numbers: []float64{12345, 7}}, {Name: "v", Numbers: []float64{math.Pi, math.NaN()}}}}
	if got := table.CSV(); got != "n,v\n12345,3.1\n7,\n" {
		t.Errorf("got %q", got)
	}
}

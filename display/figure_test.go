package display

import (
	"bytes"
	"encoding/xml"
	"image"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// look draws the figure, and saves it in the folder NADIR_FIGURES if that is set.
func look(t *testing.T, name string, f Figure) image.Image {
	t.Helper()
	data, err := f.PNG()
	if err != nil {
		t.Fatal(err)
	}
	if folder := os.Getenv("NADIR_FIGURES"); folder != "" {
		for _, ext := range []string{".png", ".svg", ".pdf"} {
			if err := f.Save(filepath.Join(folder, name+ext)); err != nil {
				t.Fatal(err)
			}
		}
	}
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

// painted returns the number of pixels of exactly this colour, and their bounds.
func painted(img image.Image, c Color) (count int, bounds image.Rectangle) {
	pixels := img.(*image.RGBA)
	for y := range pixels.Rect.Dy() {
		for x := range pixels.Rect.Dx() {
			if p, want := pixels.RGBAAt(x, y), c.nrgba(); p.R == want.R && p.G == want.G && p.B == want.B {
				count, bounds = count+1, bounds.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return count, bounds
}

// svgTexts parses the figure's SVG and returns its texts.
func svgTexts(t *testing.T, f Figure) []string {
	t.Helper()
	data, err := f.SVG()
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(data, []byte("NaN")) || bytes.Contains(data, []byte("Inf")) {
		t.Error("the SVG has a coordinate that is not finite")
	}
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(data)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			texts = append(texts, string(text))
		}
	}
}

func tabulate(n int, f func(t float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(float64(i) / float64(n-1))
	}
	return values
}

func rastrigin(x, y float64) float64 {
	return 20 + x*x + y*y - 10*math.Cos(2*math.Pi*x) - 10*math.Cos(2*math.Pi*y)
}

func everyLayer() Figure {
	t := tabulate(200, func(t float64) float64 { return t })
	spiralX := tabulate(200, func(t float64) float64 { return 1.8 * (1 - t) * math.Cos(9*t) })
	spiralY := tabulate(200, func(t float64) float64 { return 1.8 * (1 - t) * math.Sin(9*t) })
	valley := func(x, y float64) float64 { return 100*(y-x*x)*(y-x*x) + (1-x)*(1-x) + 0*math.Sqrt(x+y+3) }
	ring := func(x, y float64) float64 { return math.Abs(math.Hypot(x, y)-1.1) - 0.4 }
	few := []float64{1, 2, 3, 4}
	return Figure{Title: "Every layer: θ₀, x⁻¹ ∈ ℝ, ∇f, 最", Panels: []Panel{
		{Title: "lines", X: Axis{Label: "time (s)"}, Y: Axis{Label: "gap", Log: true}, Layers: []Layer{
			Line{Label: "smooth", X: t, Y: tabulate(200, func(t float64) float64 { return math.Exp(-15 * t) })},
			Line{Label: "steps", X: []float64{0, 0.3, 0.6, 1}, Y: []float64{1, 0.1, 1e-3, 1e-4}, Steps: true, Marker: Square},
			Rule{Label: "tolerance", At: 1e-6},
		}},
		{X: Axis{Label: "x"}, Y: Axis{Label: "y"}, Color: Axis{Label: "τ"}, Equal: true, Layers: []Layer{
			Contours{Label: "f", Grid: Sample(-2, 2, -2, 2, 120, valley)},
			Region{Label: "feasible", Color: Orange, Grid: Sample(-2, 2, -2, 2, 120, ring)},
			Line{Label: "path", X: spiralX, Y: spiralY, Along: t},
			Points{Label: "optimum", X: []float64{1}, Y: []float64{1}, Marker: Star, Color: Red},
		}},
		{X: Axis{Names: []string{"rock", "paper", "scissors", "well"}}, Y: Axis{Label: "probability"}, Layers: []Layer{
			Bars{Label: "row", X: few, Y: []float64{0.2, 0.5, 0, 0.3}},
		}},
		{X: Axis{Label: "x"}, Y: Axis{Label: "y"}, Equal: true, Layers: []Layer{
			Boxes{Label: "boxes", Boxes: []Box{{0, 0, 2, 2}, {2, 0, 3, 1}}},
			Polygon{Label: "polygon", X: []float64{2, 5, 4}, Y: []float64{2, 2, 5}},
			Segments{Label: "edges", Segments: []Segment{{0, 5, 2, 3}}},
			Points{X: few, Y: few, Marker: Cross}, Points{X: few, Y: []float64{2, 3, 4, 5}, Marker: Ring},
			Labels{X: few, Y: few, Text: []string{"a", "b", "c", "d"}},
		}},
	}, Height: 760}
}

func TestEveryLayerInEveryFormat(t *testing.T) {
	f := everyLayer()
	if img := look(t, "layers", f); img.Bounds() != image.Rect(0, 0, 2*840, 2*760) {
		t.Errorf("the image is %v", img.Bounds())
	}
	texts := svgTexts(t, f)
	for _, want := range []string{"tolerance", "feasible", "scissors", "τ"} {
		if !slices.Contains(texts, want) {
			t.Errorf("%q is not among %q", want, texts)
		}
	}
	first, err := f.PDF()
	second, _ := f.PDF()
	if err != nil || !bytes.HasPrefix(first, []byte("%PDF-")) || !bytes.Equal(first, second) {
		t.Errorf("the PDF is invalid or differs between runs: %v", err)
	}
}

func TestAwkwardData(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	var all Figure
	for _, y := range [][]float64{
		{}, {0, 0}, {1e20, 1e20}, {-1e308, 1e308}, {math.MaxFloat64}, {1, 1 + 1e-13}, {5e-324, 0},
		{1, nan, 2, 3, inf, -inf, 4}, {0, 1e-300, 1e300}, {-5, -5 - 1e-9}, {3, 7}, {1e6, 5e7},
	} {
		x := tabulate(len(y)+2, func(t float64) float64 { return t })[:len(y)]
		for _, log := range []bool{false, true} {
			p := Panel{Y: Axis{Label: "y", Log: log}, Layers: []Layer{Line{X: x, Y: y}}}
			all.Panels = append(all.Panels, p)
			e := newReach(p.Y)
			e.add(y...)
			ticks, _ := newScale(p.Y, e).ticks(6)
			ticks = slices.DeleteFunc(ticks, func(t tick) bool { return t.label == "" })
			distinct := slices.CompactFunc(slices.Clone(ticks), func(a, b tick) bool { return a.label == b.label })
			if len(ticks) < 2 || len(distinct) < len(ticks) {
				t.Errorf("%v, log %v: the ticks are %v", y, log, ticks)
			}
			p.Equal, p.X, p.Color = true, p.Y, p.Y
			p.Layers = []Layer{Line{X: y, Y: x, Along: y}, Bars{X: y, Y: y}, Polygon{X: x, Y: y}, Points{X: y, Y: y, Along: y}}
			if len(y) > 0 {
				grid := Grid{X: []float64{0, 1}, Y: []float64{1, 2}, Z: slices.Repeat(y, 4)[:4]}
				p.Layers = append(p.Layers, Contours{Grid: grid}, Region{Grid: grid})
			}
			svgTexts(t, Figure{Panels: []Panel{p}})
		}
	}
	all.Columns, all.Width, all.Height = 6, 1200, 700
	look(t, "awkward", all)
}

func TestSublevelSetsHaveTheRightArea(t *testing.T) {
	ring := Sample(-2, 2, -2, 2, 101, func(x, y float64) float64 { return math.Abs(math.Hypot(x, y)-1) - 0.5 })
	half := Sample(-1, 1, -1, 1, 100, func(x, y float64) float64 { return math.Sqrt(x) - 9 })
	for _, c := range []struct {
		grid            Grid
		area, perimeter float64
	}{{ring, 2 * math.Pi, 4 * math.Pi}, {half, 2, 0}} {
		loops, curves := c.grid.sublevel(0, func(x, y float64) point { return point{x, y} })
		area, perimeter := 0.0, 0.0
		for k, loop := range loops {
			for i := 1; i < len(loop); i++ {
				area += (loop[i-1].x*loop[i].y - loop[i].x*loop[i-1].y) / 2
				if a, b := curves[k][i-1], curves[k][i]; a.valid() && b.valid() {
					perimeter += math.Hypot(a.x-b.x, a.y-b.y)
				}
			}
		}
		if math.Abs(area-c.area) > 0.01 || math.Abs(perimeter-c.perimeter) > 0.01 {
			t.Errorf("area %v and perimeter %v, want %v and %v", area, perimeter, c.area, c.perimeter)
		}
	}
}

func TestLargeData(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	noise := func(float64) float64 { return random.NormFloat64() }
	x, y := tabulate(200_000, func(t float64) float64 { return t }), tabulate(200_000, noise)
	y[123_456] = 30
	img := look(t, "noise", Figure{Panels: []Panel{{Y: Axis{Min: -30, Max: 30}, Layers: []Layer{Line{X: x, Y: y}}}}})
	if _, bounds := painted(img, Blue); bounds.Min.Y > 60 {
		t.Errorf("thinning lost the spike: the line covers %v", bounds)
	}
	look(t, "rastrigin", Figure{Panels: []Panel{
		{Equal: true, Layers: []Layer{Contours{Grid: Sample(-5, 5, -5, 5, 150, rastrigin)}}},
		{Layers: []Layer{Points{X: tabulate(200_000, noise), Y: y}}},
	}})
}

func TestEqualAspectDrawsASquare(t *testing.T) {
	img := look(t, "equal", Figure{Width: 500, Height: 250, Panels: []Panel{{Equal: true, Layers: []Layer{
		Bars{X: []float64{0}, Y: []float64{2}, Width: 2}, Points{X: []float64{9}, Y: []float64{0}},
	}}}})
	if _, b := painted(img, Blue); b.Dx() < 100 || max(b.Dx()-b.Dy(), b.Dy()-b.Dx()) > 2 {
		t.Errorf("the square is %v", b)
	}
}

func TestFigureTextStaysText(t *testing.T) {
	const text = `<script>$x^2$ \ & "最"`
	f := Figure{Panels: []Panel{{Layers: []Layer{Line{Label: "a\x00b"}}}}}.With(FigureOptions{Title: text})
	if texts := svgTexts(t, f); !slices.Contains(texts, text) {
		t.Errorf("the texts are %q", texts)
	}
}

func TestFiguresThatAreRefused(t *testing.T) {
	for want, f := range map[string]Figure{
		"4000 pixels":      {Width: 1e6, Panels: []Panel{{}}},
		"panels":           {},
		"1 values of x":    {Panels: []Panel{{Layers: []Layer{Line{X: []float64{1}}}}}},
		"a grid of 0 by 0": {Panels: []Panel{{Layers: []Layer{Region{}}}}},
	} {
		if _, err := f.Bundle(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

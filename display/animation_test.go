package display

import (
	"bytes"
	"context"
	"errors"
	"image"
	"image/draw"
	"image/gif"
	"math/rand/v2"
	"strings"
	"testing"
)

// play returns what a viewer shows at each frame of a GIF.
func play(t *testing.T, a Animation) (screens []*image.RGBA, size int) {
	t.Helper()
	data, err := a.GIF(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	moving, err := gif.DecodeAll(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	screen := image.NewRGBA(image.Rect(0, 0, moving.Config.Width, moving.Config.Height))
	for _, patch := range moving.Image {
		draw.Draw(screen, patch.Rect, patch, patch.Rect.Min, draw.Over)
		screens = append(screens, &image.RGBA{Pix: bytes.Clone(screen.Pix), Stride: screen.Stride, Rect: screen.Rect})
	}
	return screens, len(data)
}

func movingDot(title string, places ...float64) (a Animation) {
	for _, x := range places {
		dot := Points{Color: Red, X: []float64{x}, Y: []float64{x}, Size: 12}
		a.Frames = append(a.Frames, Figure{Title: title, Width: 240, Height: 200, Panels: []Panel{{Layers: []Layer{dot}}}})
	}
	return a
}

func TestEachFrameLooksAsItsStillDoes(t *testing.T) {
	a := movingDot("a dot", 1, 2, 2, 4)
	screens, _ := play(t, a)
	stills, _ := a.steadied()
	var before image.Rectangle
	for k, screen := range screens {
		still := look(t, "frame", stills[k]).(*image.RGBA)
		for i, v := range still.Pix {
			if d := int(v) - int(screen.Pix[i]); max(d, -d) > 8 {
				t.Fatalf("frame %d differs from its still by %d at byte %d", k, d, i)
			}
		}
		// On axes of its own, each dot would be in the middle.
		_, where := painted(screen, Red)
		if moved := where.Min.X > before.Min.X; moved != (k != 2) || where.Dx() > 30 {
			t.Errorf("the dot went from %v to %v", before, where)
		}
		before = where
	}
}

func TestThePlayerHoldsTextAsTextAndLoadsNothing(t *testing.T) {
	b, err := movingDot(`"><script>alert(1)</script>`, 1, 2).Bundle(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if strings.Count(b.HTML, "<script") != 1 || strings.Contains(b.HTML, "http") || !bytes.HasPrefix(b.PNG, []byte("\x89PNG")) {
		t.Errorf("the player is %s", b.HTML)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := movingDot("", 1, 2).Bundle(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if _, err := movingDot("", make([]float64, maxFrames+1)...).GIF(t.Context()); err == nil {
		t.Error("too many frames were taken")
	}
}

func TestNoiseStaysUnderTwoMegabytes(t *testing.T) {
	if testing.Short() {
		t.Skip("it draws for a second")
	}
	random := rand.New(rand.NewPCG(1, 2))
	noise := func(float64) float64 { return random.Float64() }
	var a Animation
	for range 10 {
		dots := Points{X: tabulate(4000, noise), Y: tabulate(4000, noise), Along: tabulate(4000, noise)}
		a.Frames = append(a.Frames, single(Panel{Layers: []Layer{dots}}))
	}
	b, err := a.Bundle(t.Context())
	if size := len(b.HTML) + len(b.Data()["image/png"].(string)); err != nil || size > 2_000_000 {
		t.Errorf("the animation takes %d bytes (%v)", size, err)
	}
	if width := 2 * b.Width; bytes.Contains(b.PNG[:24], []byte{0, 0, byte(width >> 8), byte(width)}) {
		t.Error("it fitted at full resolution, so nothing was tested")
	}
}

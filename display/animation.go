package display

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const (
	maxFrames = 200
	// maxAnimationBytes is the most that an animation adds to a notebook, or takes as a file, with room for the message round it.
	maxAnimationBytes = 1_950_000
	// An animation lasts usualDuration, unless its frames would then be shown for too short or too long a time.
	usualDuration                 = 4 * time.Second
	shortestPeriod, longestPeriod = 40 * time.Millisecond, 700 * time.Millisecond
	// finalRest is how long a GIF shows its last frame before it starts again.
	finalRest = 2 * time.Second
)

// An Animation is figures that are shown in turn, at one size and, as far as the user has not chosen them, on the same axes.
type Animation struct {
	Frames []Figure
}

// A Scene is what a panel shows at one moment of an animation.
type Scene struct {
	Layers  []Layer
	Caption string // goes with the panel's title
}

func (p Panel) at(t float64) Scene {
	if p.Scene == nil {
		return Scene{Layers: p.Layers}
	}
	return p.Scene(t)
}

// Moves reports whether some panel has scenes.
func (f Figure) Moves() bool {
	return slices.ContainsFunc(f.Panels, func(p Panel) bool { return p.Scene != nil })
}

// Animate returns the figure's scenes at count evenly spaced times.
func (f Figure) Animate(count int) Animation {
	a := Animation{Frames: make([]Figure, count)}
	for k := range a.Frames {
		a.Frames[k] = f
		a.Frames[k].Panels = slices.Clone(f.Panels)
		for i, p := range f.Panels {
			scene := p.at(float64(k) / float64(max(count-1, 1)))
			p.Layers, p.Scene = append(slices.Clip(scene.Layers), room{p.extent()}), nil
			if p.Title != "" && scene.Caption != "" {
				p.Title += ": "
			}
			if p.Title += scene.Caption; !f.Panels[i].vacant() {
				a.Frames[k].Panels[i] = p
			}
		}
	}
	return a
}

// A room is a layer that draws nothing, but makes the axes cover an extent.
type room struct{ extent }

func (room) key() (string, Color)      { return "", Grey }
func (room) validate() error           { return nil }
func (room) draw(*chart, Color)        {}
func (room) swatch(*page, rect, Color) {}

func (r room) cover(e *extent) {
	e.x.include(r.x)
	e.y.include(r.y)
	e.shade.include(r.shade)
}

// String describes the animation in a line.
func (a Animation) String() string {
	if len(a.Frames) == 0 {
		return "animation"
	}
	about := strings.TrimPrefix(a.Frames[len(a.Frames)-1].String(), "figure")
	return "animation" + about
}

// steadied returns the frames at one size, each panel with axes that hold what it shows in any of them.
func (a Animation) steadied() ([]Figure, error) {
	if len(a.Frames) == 0 || len(a.Frames) > maxFrames {
		return nil, fmt.Errorf("an animation has from 1 to %d frames (the limit), not %d", maxFrames, len(a.Frames))
	}
	frames, width, height := slices.Clone(a.Frames), 0, 0
	var common []Panel
	for _, f := range frames {
		if err := f.validate(); err != nil {
			return nil, err
		}
		w, h := f.size()
		width, height = max(width, w), max(height, h)
		for i, p := range f.Panels {
			if i == len(common) {
				common = append(common, Panel{X: p.X, Y: p.Y})
			}
			all, own := common[i].extent(), p.extent()
			common[i].X, common[i].Y = common[i].X.joined(p.X, all.x, own.x), common[i].Y.joined(p.Y, all.y, own.y)
			common[i].Layers = append(common[i].Layers, room{own})
		}
	}
	for k, f := range frames {
		frames[k].Width, frames[k].Height, frames[k].Panels = width, height, slices.Clone(f.Panels)
		for i, p := range f.Panels {
			if !p.vacant() {
				p.X, p.Y = p.X.steadied(common[i].X), p.Y.steadied(common[i].Y)
				p.Layers = append(slices.Clip(p.Layers), room{common[i].extent()})
			}
			frames[k].Panels[i] = p
		}
	}
	return frames, nil
}

func (a Axis) steadied(common Axis) Axis {
	if !a.chosenLimits {
		a.Min, a.Max = common.Min, common.Max
	}
	return a
}

// errTooLarge ends an encoding that has passed maxAnimationBytes.
var errTooLarge = errors.New("the animation does not fit into 2 MB")

// fitted calls encode with ever fewer pixels, and in the end fewer frames, until it does not return errTooLarge.
func (a Animation) fitted(encode func(f *film) error) error {
	const widest, coarser = 2 * widestFigure, 0.7 // device pixels; the step from one density to the next
	frames, err := a.steadied()
	if err != nil {
		return err
	}
	density := min(fullDensity, widest/float64(max(frames[0].Width, frames[0].Height)))
	period := min(max(usualDuration/time.Duration(len(frames)), shortestPeriod), longestPeriod)
	for first := density; ; {
		if err := encode(&film{frames: frames, density: density, period: period}); err != errTooLarge {
			return err
		}
		if density > first/2 || len(frames) <= 2 {
			density *= coarser
		} else {
			frames, period = spread(frames, max(len(frames)/2, 2)), 2*period
		}
	}
}

//go:embed player.js
var playerScript string

// PlayerHash returns the source expression by which a content security policy allows the script of an animation, and no other.
func PlayerHash() string {
	sum := sha256.Sum256([]byte(playerScript))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// The script replaces the picture of the last frame, which so stays wherever scripts do not run.
const playerFrame = `<div class="nadir-animation" data-period="%d" data-patches="%s">` +
	`<img class="nadir-figure" alt="%s" width="%d" style="max-width:100%%;height:auto" src="data:image/png;base64,%s"></div>
<script>%s</script>`

// Bundle returns the animation for a notebook: a player that needs neither a kernel nor a network, and the last frame.
func (a Animation) Bundle(ctx context.Context) (b Bundle, err error) {
	b.Text = a.String()
	err = a.fitted(func(f *film) error {
		var patches strings.Builder
		err := f.develop(ctx, func(patch *image.Paletted) error {
			corner := patch.Rect.Min
			fmt.Fprintf(&patches, "%d,%d,%s ", corner.X, corner.Y, base64.StdEncoding.EncodeToString(encodePNG(patch)))
			return within(patches.Len())
		})
		if err != nil {
			return err
		}
		b.PNG, b.Width, b.Height = encodePNG(changes(nil, f.shown)), f.frames[0].Width, f.frames[0].Height
		last := base64.StdEncoding.EncodeToString(b.PNG)
		b.HTML = fmt.Sprintf(playerFrame,
			f.period.Milliseconds(), strings.TrimSpace(patches.String()), escapeHTML(b.Text), b.Width, last, playerScript)
		return within(len(b.HTML) + len(last))
	})
	b.Narrow = func(ctx context.Context) (Bundle, error) {
		narrow := Animation{Frames: slices.Clone(a.Frames)}
		for k, f := range a.Frames {
			narrow.Frames[k] = f.Narrow()
		}
		return narrow.Bundle(ctx)
	}
	return b, err
}

func within(size int) error {
	if size > maxAnimationBytes {
		return errTooLarge
	}
	return nil
}

// GIF returns the animation as a file that plays in a loop.
func (a Animation) GIF(ctx context.Context) ([]byte, error) {
	const tick = 10 * time.Millisecond // the format's unit of time
	var file bytes.Buffer
	err := a.fitted(func(f *film) error {
		var moving gif.GIF
		err := f.develop(ctx, func(patch *image.Paletted) error {
			moving.Image, moving.Delay = append(moving.Image, patch), append(moving.Delay, int(f.period/tick))
			moving.Disposal = append(moving.Disposal, gif.DisposalNone)
			return nil
		})
		if err != nil {
			return err
		}
		moving.Delay[len(moving.Delay)-1] += int(finalRest / tick)
		file.Reset()
		return cmp.Or(gif.EncodeAll(&file, &moving), within(file.Len()))
	})
	return file.Bytes(), err
}

// Save writes the animation as .gif, or its last frame as .png, .svg or .pdf, by the extension of path.
func (a Animation) Save(ctx context.Context, path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".gif") && len(a.Frames) > 0 {
		return a.Frames[len(a.Frames)-1].Save(path)
	}
	data, err := a.GIF(ctx)
	if err != nil {
		return err
	}
	return WriteFile(path, data)
}

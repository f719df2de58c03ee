package output

import (
	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// An animation is the value of animate. It is drawn when it is shown or saved.
type animation struct{ display.Animation }

func (*animation) Type() string { return "an animation" }

func animate(c *builtin.Call) (interp.Value, error) {
	options, kind := readLook(c), c.Text("kind")
	var draw drawing
	switch v := c.Value("value").(type) {
	case *values.Result:
		draw = func() (display.Figure, error) { return views.Moving(c.Context, v.Pictures(), kind) }
	case *values.Figure:
		draw = func() (display.Figure, error) { return v.Figure, nil }
	case *interp.List:
		if frames, ok := values.ItemsOf[*values.Figure](v); ok && kind == "" {
			return animateFrames(frames, options)
		}
	}
	if _, isResult := c.Value("value").(*values.Result); draw == nil || kind != "" && !isResult {
		c.Wrong("value", "a result, with a kind of picture if you like; a figure; or a list of figures")
	}
	return interp.Detached(c.Thread, func() (interp.Value, error) {
		f, err := options.draw(draw)
		if err != nil {
			return nil, err
		}
		moving, err := views.Animate(f)
		return &animation{moving}, err
	})
}

func animateFrames(frames []*values.Figure, options look) (interp.Value, error) {
	a := new(animation)
	for _, frame := range frames {
		f, err := options.applyTo(frame.Figure)
		if err != nil {
			return nil, err
		}
		a.Frames = append(a.Frames, f)
	}
	return a, nil
}

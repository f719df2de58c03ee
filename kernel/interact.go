package kernel

import (
	"context"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// An interactor is an Output that has widgets, as the Jupyter kernel's does. It calls draw
// once before it returns, and again between cells whenever a control has moved.
type interactor interface {
	Interact(controls []builtin.Control, draw func(ctx context.Context, choices []int, out Output) error)
}

// A host is the session as its commands see it.
type host struct {
	*screen
	session *Session
}

func (h host) Interact(t *interp.Thread, controls []builtin.Control, draw func(*interp.Thread, []int) error) error {
	widgets, ok := h.current().(interactor)
	if !ok || t.Forked {
		return draw(t, make([]int, len(controls)))
	}
	var failure error // of the first drawing, which is part of the running cell
	inCell := true
	widgets.Interact(controls, func(ctx context.Context, choices []int, out Output) error {
		if !inCell {
			return h.session.withThread(ctx, out, func(t *interp.Thread) error { return draw(t, choices) })
		}
		defer h.divert(h.divert(out))
		inCell, failure = false, draw(t, choices)
		return nil
	})
	return failure
}

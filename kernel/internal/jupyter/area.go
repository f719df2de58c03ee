package jupyter

import (
	"context"
	"errors"
	"sync"
	"time"
)

// errOutdated is why a drawing is cancelled when one of its controls moves.
var errOutdated = errors.New("a control has moved")

// An output area is sent whole at each change, so the changes are at least areaDelay apart, and more when it is large.
const areaDelay, areaDelayPerByte = 200 * time.Millisecond, time.Microsecond

// An outputArea is the Output of one drawing of a panel.
type outputArea struct {
	ctx  context.Context
	show func(outputs []Object)

	mu         sync.Mutex
	transcript Transcript
	timer      *time.Timer // not nil while a change is held back
	closed     bool
}

func (a *outputArea) change(f func(*Transcript)) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if f(&a.transcript); a.timer != nil {
		return
	}
	a.timer = time.AfterFunc(areaDelay+time.Duration(a.transcript.size())*areaDelayPerByte, func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		if a.timer = nil; !a.closed {
			a.flush()
		}
	})
}

func (a *outputArea) flush() {
	if context.Cause(a.ctx) != errOutdated {
		a.show(a.transcript.Objects(0, false))
	}
}

func (a *outputArea) Print(text string)           { a.change(func(t *Transcript) { t.Print(text) }) }
func (a *outputArea) Warn(text string)            { a.change(func(t *Transcript) { t.Warn(text) }) }
func (a *outputArea) Display(b Bundle, id string) { a.change(func(t *Transcript) { t.Display(b, id) }) }
func (a *outputArea) Update(b Bundle, id string)  { a.change(func(t *Transcript) { t.Update(b, id) }) }
func (a *outputArea) Result(b Bundle)             { a.Display(b, "") }

// close shows the finished drawing, with the error that ended it if there was one.
func (a *outputArea) close(err error) *Transcript {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.closed = true; err != nil {
		a.transcript.Fail(err)
	}
	a.flush()
	return &a.transcript
}

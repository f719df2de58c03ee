package jupyter

import (
	"context"
	"strings"
	"sync"
	"time"
	"unicode/utf8"
)

const (
	// Prints, and updates of one display, are merged for this long.
	mergeDelay = 50 * time.Millisecond
	chunkBytes = 64 << 10
)

type stream struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// A cellOutput publishes the output of one cell in order, merged and paced.
type cellOutput struct {
	ctx     context.Context
	count   int
	publish func(kind string, content any)

	mu     sync.Mutex
	pace   pacer
	timer  *time.Timer // not nil while something is held back
	closed bool
	result string // as plain text, for the history

	// At most one of text and update is held back at a time.
	text     strings.Builder
	update   Bundle
	updateID string
}

func newCellOutput(ctx context.Context, count int, publish func(string, any)) *cellOutput {
	return &cellOutput{ctx: ctx, count: count, publish: publish}
}

// locked calls f unless the cell has ended, since nothing may follow its idle.
func (o *cellOutput) locked(f func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.closed {
		f()
	}
}

func (o *cellOutput) Print(text string) {
	o.locked(func() {
		if o.updateID != "" {
			o.flush()
		}
		o.text.WriteString(text)
		if o.text.Len() >= chunkBytes {
			o.flush()
		} else {
			o.flushSoon()
		}
	})
}

func (o *cellOutput) Warn(text string) {
	o.locked(func() {
		o.flush()
		o.send("stream", stream{Stderr, text}, encodedLength(text))
	})
}

func (o *cellOutput) Display(b Bundle, id string) {
	o.locked(func() { o.show("display_data", displayContent(b, id)) })
}

func (o *cellOutput) Result(b Bundle) {
	o.locked(func() {
		o.result, _ = b.Data["text/plain"].(string)
		o.show("execute_result", Object{"data": b.Data, "metadata": b.Metadata, "execution_count": o.count})
	})
}

func (o *cellOutput) Update(b Bundle, id string) {
	o.locked(func() {
		if o.updateID != id {
			o.flush()
		}
		o.update, o.updateID = b, id
		o.flushSoon()
	})
}

func displayContent(b Bundle, id string) Object {
	transient := Object{}
	if id != "" {
		transient["display_id"] = id
	}
	return Object{"data": b.Data, "metadata": b.Metadata, "transient": transient}
}

// close sends what is held back, and returns the text of the cell's result.
func (o *cellOutput) close() (result string) {
	o.locked(func() {
		o.flush()
		o.closed, result = true, o.result
	})
	return result
}

func (o *cellOutput) show(kind string, content Object) {
	o.flush()
	o.send(kind, content, 0)
}

func (o *cellOutput) flushSoon() {
	if o.timer == nil {
		o.timer = time.AfterFunc(mergeDelay, func() { o.locked(o.flush) })
	}
}

func (o *cellOutput) flush() {
	if o.timer != nil {
		o.timer.Stop()
		o.timer = nil
	}
	if o.updateID != "" {
		o.send("update_display_data", displayContent(o.update, o.updateID), 0)
		o.update, o.updateID = Bundle{}, ""
	}
	for text := o.text.String(); text != ""; {
		chunk := prefix(text, 2*chunkBytes)
		o.send("stream", stream{Stdout, chunk}, encodedLength(chunk))
		text = text[len(chunk):]
	}
	o.text.Reset()
}

func (o *cellOutput) send(kind string, content any, streamBytes int) {
	o.pace.wait(o.ctx, streamBytes)
	o.publish(kind, content)
}

// prefix returns at most the first n bytes of text, without splitting a character.
func prefix(text string, n int) string {
	if len(text) <= n {
		return text
	}
	for back := 1; back < utf8.UTFMax && !utf8.RuneStart(text[n]); back++ {
		n--
	}
	return text[:n]
}

// discard is the Output of a silent cell.
type discard struct{}

func (discard) Print(string)           {}
func (discard) Warn(string)            {}
func (discard) Display(Bundle, string) {}
func (discard) Update(Bundle, string)  {}
func (discard) Result(Bundle)          {}

package jupyter

import (
	"context"
	"time"
)

// The Jupyter server discards a cell's output above 1000 messages, or 1 MB of
// stream messages, a second, averaged over three seconds. It counts by its own
// clock, so the window leaves it a second to fall behind.
const (
	paceWindow   = 4 * time.Second
	paceMessages = 2700
	paceBytes    = 2_700_000

	envelopeBytes = 700 // the headers and signature of a message, which count too

	// pacedBytes is how much of a cell's text is paced. Nobody reads more in a browser,
	// and a runaway loop should reach the language's own limit in seconds.
	pacedBytes = 3 * paceBytes
)

// A pacer slows a cell down to the rate that the Jupyter server lets through.
type pacer struct {
	recent []sending // oldest first
	bytes  int       // of those
	total  int
}

type sending struct {
	at    time.Time
	bytes int
}

// wait returns when one more message may be sent, or at once if ctx is done.
func (p *pacer) wait(ctx context.Context, streamBytes int) {
	if p.total += streamBytes; p.total > pacedBytes {
		streamBytes = 0
	}
	if streamBytes > 0 {
		streamBytes += envelopeBytes
	}
	for len(p.recent) >= paceMessages || len(p.recent) > 0 && p.bytes+streamBytes > paceBytes {
		oldest := p.recent[0]
		select {
		case <-time.After(time.Until(oldest.at.Add(paceWindow))):
		case <-ctx.Done():
		}
		p.recent, p.bytes = p.recent[1:], p.bytes-oldest.bytes
	}
	p.recent, p.bytes = append(p.recent, sending{time.Now(), streamBytes}), p.bytes+streamBytes
}

// encodedLength returns the size of text as a JSON string.
func encodedLength(text string) int {
	encoded, _ := marshal(text) // a string always has an encoding
	return len(encoded)
}

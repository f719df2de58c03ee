package zmtp

import (
	"sync"

	"github.com/go-zeromq/zmq4"
)

const (
	maxQueueBytes = 16 << 20
	frameOverhead = 64 // makes a flood of empty frames count too
)

// A queue holds the messages that wait for one peer. When it is full, it makes
// the sender wait instead of losing anything.
type queue struct {
	mu      sync.Mutex
	changed sync.Cond
	waiting []zmq4.Msg
	bytes   int // of the waiting messages and of those being written
	closed  bool
}

func newQueue() *queue {
	q := new(queue)
	q.changed.L = &q.mu
	return q
}

func cost(messages ...zmq4.Msg) (bytes int) {
	for _, msg := range messages {
		for _, frame := range msg.Frames {
			bytes += len(frame) + frameOverhead
		}
	}
	return bytes
}

func (q *queue) put(msg zmq4.Msg) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.bytes >= maxQueueBytes && !q.closed {
		q.changed.Wait()
	}
	if !q.closed {
		q.waiting = append(q.waiting, msg)
		q.bytes += cost(msg)
		q.changed.Broadcast()
	}
}

// take waits for messages and returns them all, or nil once the queue is closed.
// They keep their room until they are passed to done.
func (q *queue) take() []zmq4.Msg {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.waiting) == 0 && !q.closed {
		q.changed.Wait()
	}
	batch := q.waiting
	q.waiting = nil
	return batch
}

func (q *queue) done(batch []zmq4.Msg) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.bytes -= cost(batch...)
	q.changed.Broadcast()
}

func (q *queue) full() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.bytes >= maxQueueBytes
}

// drain waits until everything is written, or the queue is closed.
func (q *queue) drain() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.bytes > 0 && !q.closed {
		q.changed.Wait()
	}
}

func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed, q.waiting = true, nil
	q.changed.Broadcast()
}

package zmtp

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

const (
	handshakeTimeout = 10 * time.Second

	// stallTimeout is how long a peer with a full queue may take no bytes at all
	// before it is dropped, and so the longest that it can hold up a sender.
	stallTimeout = time.Second

	maxTopics     = 64
	maxTopicBytes = 1 << 10
	maxPingBytes  = 16 // of context, by ZMTP 3.1
)

// A Peer is one connection to a socket.
type Peer struct {
	identity string
	wire     *wire
	conn     *zmq4.Conn
	queue    *queue

	mu     sync.Mutex
	topics [][]byte
}

// A wire is the connection as zmq4 sees it: checked on the way in, and buffered
// on the way out.
type wire struct {
	net.Conn
	in   *frameGuard
	out  *bufio.Writer // nil during the handshake
	full func() bool   // whether a sender is waiting for this peer
}

func (w *wire) Read(p []byte) (int, error) { return w.in.Read(p) }

func (w *wire) Write(p []byte) (int, error) {
	if w.out == nil {
		return w.Conn.Write(p)
	}
	return w.out.Write(p)
}

// A patientWriter waits for a slow reader for as long as that delays nobody.
type patientWriter struct{ *wire }

func (w patientWriter) Write(p []byte) (int, error) {
	for written := 0; ; {
		w.SetWriteDeadline(time.Now().Add(stallTimeout))
		n, err := w.Conn.Write(p[written:])
		written += n
		if !errors.Is(err, os.ErrDeadlineExceeded) || n == 0 && w.full() {
			return written, err
		}
	}
}

func handshake(conn net.Conn, kind zmq4.SocketType) (p *Peer, err error) {
	// zmq4 panics on cut-off metadata and on unknown socket types.
	defer func() {
		if r := recover(); r != nil {
			p, err = nil, fmt.Errorf("malformed handshake: %v", r)
		}
	}()
	p = &Peer{queue: newQueue()}
	p.wire = &wire{Conn: conn, in: newFrameGuard(conn), full: p.queue.full}
	conn.SetDeadline(time.Now().Add(handshakeTimeout))
	if p.conn, err = zmq4.Open(p.wire, null.Security(), kind, nil, false, nil); err != nil {
		return nil, err
	}
	conn.SetDeadline(time.Time{})
	p.identity = p.conn.Peer.Meta["Identity"]
	p.wire.out = bufio.NewWriterSize(patientWriter{p.wire}, 16<<10)
	p.wire.in.onCommand = p.command
	return p, nil
}

// run reads and writes until either fails.
func (p *Peer) run(receive func(*Peer, [][]byte)) {
	hangUp := func() {
		p.queue.close()
		p.wire.Close()
	}
	var writer sync.WaitGroup
	writer.Go(func() {
		defer hangUp()
		for batch := p.queue.take(); batch != nil && p.write(batch) == nil; {
			p.queue.done(batch)
			batch = p.queue.take()
		}
	})
	defer writer.Wait()
	defer hangUp()
	for {
		msg, err := p.conn.RecvMsg()
		if err != nil {
			return
		}
		receive(p, msg.Frames)
	}
}

func (p *Peer) write(batch []zmq4.Msg) error {
	for _, msg := range batch {
		var err error
		if msg.Type == zmq4.CmdMsg {
			err = p.conn.SendCmd(string(msg.Frames[0]), msg.Frames[1])
		} else {
			err = p.conn.SendMsg(msg)
		}
		if err != nil {
			return err
		}
	}
	return p.wire.out.Flush()
}

// command answers PING through the queue; zmq4 would write its PONG into the
// middle of another message, and without the context.
func (p *Peer) command(body []byte) {
	const ttlBytes = 2
	if rest, ok := bytes.CutPrefix(body, []byte("\x04PING")); ok && len(rest) >= ttlBytes {
		context := bytes.Clone(rest[ttlBytes:min(len(rest), ttlBytes+maxPingBytes)])
		p.queue.put(zmq4.Msg{Type: zmq4.CmdMsg, Frames: [][]byte{[]byte(zmq4.CmdPong), context}})
	}
}

// Send queues a message, and waits while the queue is full. A message for a peer
// that has gone is discarded. The frames must not change afterwards.
func (p *Peer) Send(frames [][]byte) { p.queue.put(zmq4.NewMsgFrom(frames...)) }

// Subscribe applies a message from a subscriber, and returns its topic if that is
// a new subscription.
func (p *Peer) Subscribe(frames [][]byte) (topic []byte, added bool) {
	const unsubscribe, subscribe = 0, 1
	if len(frames) != 1 || len(frames[0]) == 0 || len(frames[0]) > maxTopicBytes {
		return nil, false
	}
	action, topic := frames[0][0], frames[0][1:]
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.IndexFunc(p.topics, func(t []byte) bool { return bytes.Equal(t, topic) })
	switch {
	case action == subscribe && i < 0 && len(p.topics) < maxTopics:
		p.topics = append(p.topics, topic)
		return topic, true
	case action == unsubscribe && i >= 0:
		p.topics = slices.Delete(p.topics, i, i+1)
	}
	return nil, false
}

func (p *Peer) subscribes(topic []byte) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.ContainsFunc(p.topics, func(prefix []byte) bool { return bytes.HasPrefix(topic, prefix) })
}

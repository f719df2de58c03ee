// Package zmtp is the listening side of ZeroMQ, as a Jupyter kernel needs it.
//
// It is an accept loop over the handshake and framing of go-zeromq/zmq4. That
// library's own sockets let one stalled or malformed peer stop the process, drop
// messages silently, and do not report subscriptions. Here every peer has its own
// reader, writer and bounded queue, and a peer that misbehaves harms only itself.
package zmtp

import (
	"context"
	"errors"
	"io/fs"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/nadir-kernel/nadir/kernel/internal/jupyter/early"
)

// acceptPause lets file descriptors come free after a failed accept.
const acceptPause = 50 * time.Millisecond

// A Socket accepts any number of peers on one address.
type Socket struct {
	kind     zmq4.SocketType
	listener net.Listener

	mu    sync.Mutex
	peers []*Peer // oldest first; replaced rather than modified, so it can be read unlocked
}

// Listen binds a socket of the given kind to a "tcp" or "unix" address.
func Listen(kind zmq4.SocketType, network, address string) (*Socket, error) {
	if network == "unix" {
		removeStale(address)
	}
	listener, err := listen(network, address)
	if err != nil {
		return nil, err
	}
	return &Socket{kind: kind, listener: listener}, nil
}

func listen(network, address string) (net.Listener, error) {
	if socket := early.Take(address); socket != nil {
		defer socket.Close() // the listener has a copy
		return net.FileListener(socket)
	}
	return net.Listen(network, address)
}

// removeStale unlinks a socket file on which nobody listens any more.
func removeStale(path string) {
	if info, err := os.Lstat(path); err != nil || info.Mode().Type() != fs.ModeSocket {
		return
	}
	if conn, err := net.Dial("unix", path); err == nil {
		conn.Close()
		return
	}
	os.Remove(path)
}

// Addr returns the address that the socket listens on.
func (s *Socket) Addr() net.Addr { return s.listener.Addr() }

// Serve accepts peers until the socket is closed, and calls receive for each
// message, on a goroutine of the peer that sent it.
func (s *Socket) Serve(receive func(from *Peer, frames [][]byte)) {
	closed, cancel := context.WithCancel(context.Background())
	var peers sync.WaitGroup
	defer peers.Wait()
	defer cancel()
	for {
		conn, err := s.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			time.Sleep(acceptPause)
			continue
		}
		peers.Go(func() {
			defer conn.Close()
			defer context.AfterFunc(closed, func() { conn.Close() })()
			s.servePeer(conn, receive)
		})
	}
}

func (s *Socket) servePeer(conn net.Conn, receive func(*Peer, [][]byte)) {
	p, err := handshake(conn, s.kind)
	if err != nil {
		return
	}
	s.mu.Lock()
	s.peers = append(slices.Clip(s.peers), p)
	s.mu.Unlock()

	p.run(receive)

	s.mu.Lock()
	s.peers = slices.DeleteFunc(slices.Clone(s.peers), func(q *Peer) bool { return q == p })
	s.mu.Unlock()
}

func (s *Socket) connected() []*Peer {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.peers
}

// Reply sends a message to the newest connection with the identity of the peer
// that asked, so that a client that has reconnected still gets its answer.
func (s *Socket) Reply(asker *Peer, frames [][]byte) {
	if asker.identity != "" {
		for _, p := range slices.Backward(s.connected()) {
			if p.identity == asker.identity {
				asker = p
				break
			}
		}
	}
	asker.Send(frames)
}

// Publish sends a message to every peer that subscribes to a prefix of its first frame.
func (s *Socket) Publish(frames [][]byte) {
	for _, p := range s.connected() {
		if p.subscribes(frames[0]) {
			p.Send(frames)
		}
	}
}

// Flush waits until all that was sent has been written, or ctx is done.
func (s *Socket) Flush(ctx context.Context) {
	for _, p := range s.connected() {
		stop := context.AfterFunc(ctx, p.queue.close)
		p.queue.drain()
		stop()
	}
}

// Close stops listening, which makes Serve drop all peers and return.
func (s *Socket) Close() error { return s.listener.Close() }

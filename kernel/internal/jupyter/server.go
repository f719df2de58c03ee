package jupyter

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/nadir-kernel/nadir/kernel/internal/jupyter/zmtp"
)

const (
	// queuedRequests is how many requests wait on a channel before its peers must.
	queuedRequests = 1024

	// exitGrace is how long a stopping kernel waits for the running cell, and then
	// again for its last messages to leave.
	exitGrace = time.Second

	// maxComplaints keeps a noisy peer from filling the log, or a pipe that nobody reads.
	maxComplaints = 10
)

// A Server is a running kernel.
type Server struct {
	info    Info
	handler Handler
	codec   *codec
	history history

	shell, control, iopub, stdin, heartbeat *zmtp.Socket

	shellQueue chan request
	subscribed chan struct{} // closed when IOPub gets its first subscriber
	welcomed   sync.Once
	stop       context.CancelFunc

	log        *log.Logger
	complaints atomic.Int64

	mu         sync.Mutex
	cancelWork context.CancelCauseFunc // of the running cell or drawing
	drawnFor   []string                // the comms of the controls of that drawing

	// These belong to the goroutine that serves the shell.
	count   int
	awaited bool // whether a cell has already waited for a subscriber
	comms   map[string]*comm
	panels  []*panel // oldest first
	recent  recent
}

// A request is a message together with the way back to its sender.
type request struct {
	message
	socket   *zmtp.Socket
	peer     *zmtp.Peer
	received time.Time
}

// Listen binds the five sockets of a kernel. Dropped messages are noted in log.
func Listen(c Connection, info Info, handler Handler, log *log.Logger) (*Server, error) {
	s := &Server{
		info: info, handler: handler, codec: newCodec(c), log: log,
		shellQueue: make(chan request, queuedRequests),
		subscribed: make(chan struct{}),
		cancelWork: func(error) {},
		comms:      map[string]*comm{},
	}
	var bound []*zmtp.Socket
	for _, channel := range []struct {
		socket **zmtp.Socket
		kind   zmq4.SocketType
		port   int
	}{
		{&s.shell, zmq4.Router, c.Shell},
		{&s.iopub, zmq4.XPub, c.IOPub},
		{&s.control, zmq4.Router, c.Control},
		{&s.stdin, zmq4.Router, c.Stdin},
		{&s.heartbeat, zmq4.Rep, c.Heartbeat},
	} {
		network, address := c.address(channel.port)
		socket, err := zmtp.Listen(channel.kind, network, address)
		if err != nil {
			for _, socket := range bound {
				socket.Close()
			}
			return nil, err
		}
		*channel.socket, bound = socket, append(bound, socket)
	}
	return s, nil
}

// Ports fills in the TCP ports that the system chose for those that were zero.
func (s *Server) Ports(c Connection) Connection {
	port := func(socket *zmtp.Socket) int { return socket.Addr().(*net.TCPAddr).Port }
	c.Shell, c.Control, c.IOPub = port(s.shell), port(s.control), port(s.iopub)
	c.Stdin, c.Heartbeat = port(s.stdin), port(s.heartbeat)
	return c
}

// Serve answers clients until one asks for a shutdown or ctx is done. It then
// interrupts the running cell, sends what is still queued and closes the sockets.
func (s *Server) Serve(ctx context.Context) {
	ctx, s.stop = context.WithCancel(ctx)
	defer s.stop()

	controlQueue := make(chan request, queuedRequests)
	var sockets, channels sync.WaitGroup
	sockets.Go(func() { s.shell.Serve(s.enqueue(ctx, s.shell, s.shellQueue)) })
	sockets.Go(func() { s.control.Serve(s.enqueue(ctx, s.control, controlQueue)) })
	sockets.Go(func() { s.iopub.Serve(s.welcome) })
	sockets.Go(func() { s.stdin.Serve(func(*zmtp.Peer, [][]byte) {}) }) // the kernel never asks for input
	sockets.Go(func() { s.heartbeat.Serve((*zmtp.Peer).Send) })
	channels.Go(func() { s.serveChannel(ctx, s.shellQueue) })
	channels.Go(func() { s.serveChannel(ctx, controlQueue) })

	<-ctx.Done()
	waitAtMost(&channels, exitGrace)
	flushing, cancel := context.WithTimeout(context.Background(), exitGrace)
	defer cancel()
	for _, socket := range []*zmtp.Socket{s.control, s.shell, s.iopub, s.stdin, s.heartbeat} {
		socket.Flush(flushing)
		socket.Close()
	}
	sockets.Wait()
}

func waitAtMost(group *sync.WaitGroup, limit time.Duration) {
	done := make(chan struct{})
	go func() {
		group.Wait()
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(limit):
	}
}

// Interrupt stops the running cell, and does nothing when there is none.
func (s *Server) Interrupt() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cancelWork(nil)
}

// begin returns the context of a cell, or of the drawing for some controls, which an interrupt ends.
func (s *Server) begin(ctx context.Context, controls []string) (_ context.Context, done func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cancelWork, s.drawnFor = cancel, controls
	return ctx, func() { cancel(nil) }
}

// enqueue returns a receiver that queues the good messages and drops the rest unanswered.
func (s *Server) enqueue(ctx context.Context, socket *zmtp.Socket, queue chan<- request) func(*zmtp.Peer, [][]byte) {
	return func(peer *zmtp.Peer, frames [][]byte) {
		msg, err := s.codec.decode(frames)
		if err != nil {
			s.complain("dropped %v", err)
			return
		}
		select {
		case queue <- request{msg, socket, peer, time.Now()}:
			s.outdate(msg)
		case <-ctx.Done():
		}
	}
}

func (s *Server) serveChannel(ctx context.Context, queue <-chan request) {
	for ctx.Err() == nil {
		if queue == s.shellQueue && len(queue) == 0 && s.redraw(ctx) {
			continue
		}
		select {
		case r := <-queue:
			s.serve(ctx, r)
		case <-ctx.Done():
		}
	}
	for range len(queue) {
		s.serveWithoutRunning(<-queue)
	}
}

func (s *Server) serve(ctx context.Context, r request) {
	if r.kind != "execute_request" || r.socket != s.shell {
		s.serveWithoutRunning(r)
		return
	}
	for _, queued := range s.execute(ctx, r) {
		s.serveWithoutRunning(queued)
	}
}

// welcome tells a new subscriber that it will miss nothing from now on.
func (s *Server) welcome(peer *zmtp.Peer, frames [][]byte) {
	topic, added := peer.Subscribe(frames)
	if !added {
		return
	}
	content := Object{"subscription": string(topic)}
	if frames, err := s.codec.encode([][]byte{topic}, "iopub_welcome", nil, nil, content); err == nil {
		peer.Send(frames)
	}
	s.welcomed.Do(func() { close(s.subscribed) })
}

// publish names the notebook's cell in the metadata, by which a reloaded page can still place an output.
func (s *Server) publish(parent request, kind string, content any) {
	var metadata Object
	if parent.origin.Cell != "" {
		metadata = Object{"cellId": parent.origin.Cell}
	}
	s.broadcast(parent.header, kind, metadata, content)
}

func (s *Server) broadcast(parent json.RawMessage, kind string, metadata Object, content any) {
	topic := []byte("kernel." + s.codec.session + "." + kind)
	frames, err := s.codec.encode([][]byte{topic}, kind, parent, metadata, content)
	if err != nil {
		s.broadcast(parent, "stream", nil, stream{Stderr, fmt.Sprintf("This output cannot be shown: %v\n", err)})
		return
	}
	s.iopub.Publish(frames)
}

func (s *Server) publishState(parent request, state string) {
	s.publish(parent, "status", struct {
		State string `json:"execution_state"`
	}{state})
}

func (s *Server) reply(r request, content Object) {
	kind := r.kind[:len(r.kind)-len("request")] + "reply"
	frames, err := s.codec.encode(r.routing, kind, r.header, nil, content)
	if err != nil {
		s.reply(r, failure(err))
		return
	}
	r.socket.Reply(r.peer, frames)
}

// failure is the content of an error reply.
func failure(err error) Object {
	e := AsError(err)
	return Object{"status": "error", "ename": e.Name, "evalue": e.Message, "traceback": e.Traceback}
}

func (s *Server) complain(format string, args ...any) {
	if s.complaints.Add(1) <= maxComplaints {
		s.log.Printf(format, args...)
	}
}

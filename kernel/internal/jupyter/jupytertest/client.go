// Package jupytertest runs a kernel on loopback, with a client that can also misbehave.
package jupytertest

import (
	"bufio"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"log"
	"net"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"

	"github.com/nadir-kernel/nadir/kernel/internal/jupyter"
)

// Patience is how long a test waits for anything. Only a failing test waits that long.
const Patience = time.Minute

// A Kernel is a server that lives as long as its test.
type Kernel struct {
	jupyter.Connection
	Server  *jupyter.Server
	Stopped chan struct{} // closed when Serve has returned
	Cell    string        // the notebook's id of the cell that requests come from
	t       testing.TB
}

// Start serves handler on free ports, signing with key.
func Start(t testing.TB, key string, handler jupyter.Handler) *Kernel {
	t.Helper()
	c := jupyter.Connection{Transport: "tcp", IP: "127.0.0.1", Key: key, Scheme: "hmac-sha256"}
	server, err := jupyter.Listen(c, jupyter.Info{Name: "test"}, handler, log.New(io.Discard, "", 0))
	if err != nil {
		t.Fatal(err)
	}
	k := &Kernel{Connection: server.Ports(c), Server: server, Stopped: make(chan struct{}), t: t}
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		defer close(k.Stopped)
		server.Serve(ctx)
	}()
	t.Cleanup(func() {
		stop()
		<-k.Stopped
	})
	return k
}

// Dial opens a plain TCP connection to a port of the kernel.
func (k *Kernel) Dial(port int) net.Conn {
	k.t.Helper()
	conn, err := net.Dial("tcp", net.JoinHostPort(k.IP, strconv.Itoa(port)))
	if err != nil {
		k.t.Fatal(err)
	}
	k.t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(Patience))
	return conn
}

// A Channel is one ZeroMQ connection. It reads only when asked to.
type Channel struct {
	*zmq4.Conn
	Raw    net.Conn
	kernel *Kernel
}

type bufferedConn struct {
	net.Conn
	in *bufio.Reader
}

func (c bufferedConn) Read(p []byte) (int, error) { return c.in.Read(p) }

// Open connects to a port as a socket of the given kind.
func (k *Kernel) Open(port int, kind zmq4.SocketType, identity string) *Channel {
	k.t.Helper()
	raw := k.Dial(port)
	conn, err := zmq4.Open(bufferedConn{raw, bufio.NewReader(raw)}, null.Security(), kind, zmq4.SocketIdentity(identity), false, nil)
	if err != nil {
		k.t.Fatal(err)
	}
	return &Channel{conn, raw, k}
}

// Content is the content of a message.
type Content = map[string]any

// A Message is one that the kernel sent.
type Message struct {
	Kind, Parent string
	Routing      [][]byte
	Content      Content
}

type header struct {
	ID   string `json:"msg_id"`
	Kind string `json:"msg_type"`
}

func (k *Kernel) sign(parts [][]byte) []byte {
	if k.Key == "" {
		return []byte{}
	}
	mac := hmac.New(sha256.New, []byte(k.Key))
	mac.Write(slices.Concat(parts...))
	return hex.AppendEncode(nil, mac.Sum(nil))
}

// Frames returns a signed request and its id.
func (k *Kernel) Frames(kind string, content Content) (id string, frames [][]byte) {
	id = rand.Text()
	head, _ := json.Marshal(header{id, kind})
	body, _ := json.Marshal(content)
	metadata, _ := json.Marshal(Content{"cellId": k.Cell})
	parts := [][]byte{head, []byte("{}"), metadata, body}
	return id, append([][]byte{[]byte("<IDS|MSG>"), k.sign(parts)}, parts...)
}

// SendFrames sends any message.
func (c *Channel) SendFrames(frames ...[]byte) {
	c.kernel.t.Helper()
	c.Raw.SetDeadline(time.Now().Add(Patience))
	if err := c.SendMsg(zmq4.NewMsgFrom(frames...)); err != nil {
		c.kernel.t.Fatal(err)
	}
}

// Send sends a request and returns its id.
func (c *Channel) Send(kind string, content Content) string {
	c.kernel.t.Helper()
	id, frames := c.kernel.Frames(kind, content)
	c.SendFrames(frames...)
	return id
}

// Receive returns the next message, which must be signed and hold no null.
func (c *Channel) Receive() Message {
	t := c.kernel.t
	t.Helper()
	c.Raw.SetDeadline(time.Now().Add(Patience))
	msg, err := c.RecvMsg()
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(msg.Frames, func(f []byte) bool { return string(f) == "<IDS|MSG>" })
	if i < 0 || len(msg.Frames) != i+6 || !hmac.Equal(msg.Frames[i+1], c.kernel.sign(msg.Frames[i+2:])) {
		t.Fatalf("malformed or badly signed: %.500s", msg)
	}
	var head, parent header
	var content Content
	for j, target := range []any{&head, &parent, new(Content), &content} {
		if err := json.Unmarshal(msg.Frames[i+2+j], target); err != nil {
			t.Fatal(err)
		}
	}
	if content == nil || hasNull(content) {
		t.Fatalf("a null in %s: %.500v", head.Kind, content)
	}
	return Message{head.Kind, parent.ID, msg.Frames[:i], content}
}

func hasNull(v any) bool {
	switch v := v.(type) {
	case []any:
		return slices.ContainsFunc(v, hasNull)
	case Content:
		for _, field := range v {
			if hasNull(field) {
				return true
			}
		}
	}
	return v == nil
}

// A Client is a well-behaved set of channels.
type Client struct {
	Shell, Control, IOPub *Channel
}

// Connect returns a client once the kernel has welcomed it.
func (k *Kernel) Connect() Client {
	k.t.Helper()
	identity := rand.Text()
	c := Client{k.Open(k.Shell, zmq4.Dealer, identity), k.Open(k.Control, zmq4.Dealer, identity), k.Open(k.IOPub, zmq4.Sub, "")}
	c.IOPub.SendFrames([]byte{1})
	if m := c.IOPub.Receive(); m.Kind != "iopub_welcome" {
		k.t.Fatalf("got %s instead of a welcome", m.Kind)
	}
	return c
}

// Outputs returns what the kernel publishes for a request between its one busy
// and its idle. It passes over the messages of other requests.
func (c Client) Outputs(id string) (outputs []Message) {
	t := c.IOPub.kernel.t
	t.Helper()
	for busy := false; ; {
		m := c.IOPub.Receive()
		switch state := m.Content["execution_state"]; {
		case m.Parent != id:
		case state == "busy" && !busy:
			busy = true
		case state == "idle" && busy:
			return outputs
		case state == nil && busy:
			outputs = append(outputs, m)
		default:
			t.Fatalf("out of order: %v", m)
		}
	}
}

// Reply returns the content of the next message, which must answer the request.
func (c *Channel) Reply(id string) Content {
	c.kernel.t.Helper()
	m := c.Receive()
	if m.Parent != id || m.Content["status"] == nil {
		c.kernel.t.Fatalf("got %v instead of the reply to %s", m, id)
	}
	return m.Content
}

// Ask sends a request on the shell, and returns its reply and outputs.
func (c Client) Ask(kind string, content Content) (reply Content, outputs []Message) {
	c.Shell.kernel.t.Helper()
	id := c.Shell.Send(kind, content)
	outputs = c.Outputs(id)
	return c.Shell.Reply(id), outputs
}

// Execute runs a cell.
func (c Client) Execute(code string) (reply Content, outputs []Message) {
	c.Shell.kernel.t.Helper()
	return c.Ask("execute_request", Content{"code": code})
}

// Printed joins the text of the messages to a stream, "stdout" or "stderr".
func Printed(name string, outputs []Message) string {
	var text []byte
	for _, m := range outputs {
		if m.Kind == "stream" && m.Content["name"] == name {
			text = append(text, m.Content["text"].(string)...)
		}
	}
	return string(text)
}

// Sync returns once the kernel has read all that was sent on the channel. No
// reply may be due before that.
func (c *Channel) Sync() {
	c.kernel.t.Helper()
	const context = "are you there"
	if err := c.SendCmd(zmq4.CmdPing, []byte("\x00\x00"+context)); err != nil {
		c.kernel.t.Fatal(err)
	}
	if cmd, err := c.RecvCmd(); err != nil || cmd.Name != zmq4.CmdPong || string(cmd.Body) != context {
		c.kernel.t.Fatalf("PING was answered by %q, %v", cmd, err)
	}
}

package zmtp

import (
	"bytes"
	"io"
	"net"
	"os"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-zeromq/zmq4"
)

const dealerHandshake = "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x01NULL" +
	"\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00" +
	"\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00" +
	"\x04\x1c\x05READY\x0bSocket-Type\x00\x00\x00\x06DEALER"

// A recording is a connection that replays a stream and ignores the answers.
type recording struct {
	net.Conn
	stream io.Reader
}

func (r recording) Read(p []byte) (int, error)     { return r.stream.Read(p) }
func (recording) Write(p []byte) (int, error)      { return len(p), nil }
func (recording) Close() error                     { return nil }
func (recording) SetDeadline(time.Time) error      { return nil }
func (recording) SetWriteDeadline(time.Time) error { return nil }

func replay(stream []byte) (messages [][][]byte) {
	(&Socket{kind: zmq4.Router}).servePeer(recording{stream: bytes.NewReader(stream)}, func(p *Peer, frames [][]byte) {
		messages = append(messages, frames)
		p.Subscribe(frames)
		p.Send(frames)
	})
	return messages
}

func FuzzWire(f *testing.F) {
	f.Add([]byte(dealerHandshake + "\x01\x02id\x00\x01a"))
	f.Add([]byte(dealerHandshake + "\x04\x09\x04PING\x00\x00hi\x02\x00\x00\x00\x00\x00\x00\x00\x01\x01"))
	f.Add([]byte(dealerHandshake + "\x02\x00\x00\x01\x00\x00\x00\x00\x00"))
	f.Add([]byte(dealerHandshake[:64] + "\x04\x09\x05READY\x02ab"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		received := 0
		for _, frames := range replay(stream) {
			if len(frames) == 0 || len(frames) > MaxFrames {
				t.Fatalf("a message of %d frames", len(frames))
			}
			received += len(bytes.Join(frames, nil))
		}
		if received > len(stream) {
			t.Fatalf("%d bytes came out of %d", received, len(stream))
		}
	})
}

func TestAClaimedSizeAllocatesNothing(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	messages := replay([]byte(dealerHandshake + "\x00\x01a" + "\x02\x00\x00\x00\x00\x03\xff\xff\xffshort"))
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; len(messages) != 1 || allocated > 1<<20 {
		t.Errorf("%d messages, %d bytes allocated", len(messages), allocated)
	}
}

func TestASilentPeerIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ours, theirs := net.Pipe()
		defer theirs.Close()
		start := time.Now()
		if _, err := handshake(ours, zmq4.Router); err == nil || time.Since(start) != handshakeTimeout {
			t.Errorf("got %v after %v", err, time.Since(start))
		}
	})
}

func TestASlowPeerSlowsTheSenderAndLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ours, theirs := net.Pipe()
		defer theirs.Close()
		go io.WriteString(theirs, dealerHandshake+"\x00\x01a")
		const messages, size = 3 * maxQueueBytes >> 20, 1 << 20
		sent := make(chan time.Time, 1)
		go (&Socket{kind: zmq4.Router}).servePeer(ours, func(p *Peer, _ [][]byte) {
			frames := [][]byte{make([]byte, size)}
			for range messages {
				p.Send(frames)
			}
			sent <- time.Now()
		})
		start := time.Now()
		for i := range messages {
			if _, err := io.CopyN(io.Discard, theirs, size); err != nil {
				t.Fatalf("message %d: %v", i, err)
			}
			time.Sleep(stallTimeout / 2)
		}
		if (<-sent).Equal(start) {
			t.Error("the sender never waited")
		}
	})
}

func TestListenReplacesOnlyAStaleSocketFile(t *testing.T) {
	t.Chdir(t.TempDir()) // socket paths must be short
	live, err := Listen(zmq4.Rep, "unix", "ipc-1")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Listen(zmq4.Rep, "unix", "ipc-1"); err == nil {
		t.Error("a live socket was taken over")
	}
	live.listener.(*net.UnixListener).SetUnlinkOnClose(false)
	live.Close()
	again, err := Listen(zmq4.Rep, "unix", "ipc-1")
	if err != nil {
		t.Fatalf("a stale file blocks the restart: %v", err)
	}
	again.Close()

	const path = "ipc-2"
	os.WriteFile(path, []byte("data"), 0o644)
	if _, err := Listen(zmq4.Rep, "unix", path); err == nil {
		t.Error("an ordinary file was replaced")
	}
}

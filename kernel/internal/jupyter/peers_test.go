package jupyter_test

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"testing"

	"github.com/go-zeromq/zmq4"
	"github.com/google/go-cmp/cmp"

	"github.com/nadir-kernel/nadir/kernel/internal/jupyter/jupytertest"
)

func expectHangUp(t *testing.T, name string, conn net.Conn) {
	t.Helper()
	if _, err := io.Copy(io.Discard, conn); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("%s: the kernel kept the connection", name)
	}
}

func TestBadBytesCostOnlyTheirOwnConnection(t *testing.T) {
	k, c, _ := start(t)
	greeting := "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x00NULL" + string(make([]byte, 48))
	const terabyte = "\x00\x00\x01\x00\x00\x00\x00\x00"
	for _, port := range []int{k.Shell, k.Control, k.IOPub, k.Stdin, k.Heartbeat} {
		k.Dial(port) // stays silent, and must not block the rest
		for name, stream := range map[string]string{
			"HTTP":         "GET / HTTP/1.1\r\nHost: localhost\r\nUser-Agent: a browser on the wrong port\r\n\r\n",
			"huge READY":   greeting + "\x06" + terabyte,
			"cut READY":    greeting + "\x04\x09\x05READY\x02ab",
			"unknown type": greeting + "\x04\x19\x05READY\x0bSocket-Type\x00\x00\x00\x03ODD",
			"no READY":     greeting + "\x00\x01a",
		} {
			conn := k.Dial(port)
			io.WriteString(conn, stream)
			expectHangUp(t, name, conn)
		}
	}
	for name, stream := range map[string][]byte{
		"huge frame":     []byte("\x02" + terabyte),
		"negative frame": []byte("\x02\xff\xff\xff\xff\xff\xff\xff\xff"),
		"endless frames": bytes.Repeat([]byte("\x01\x00"), 2000),
	} {
		shell := k.Open(k.Shell, zmq4.Dealer, "")
		shell.Raw.Write(stream)
		expectHangUp(t, name, shell.Raw)
	}
	for _, client := range []jupytertest.Client{c, k.Connect()} {
		if reply, _ := client.Execute("a"); reply["status"] != "ok" {
			t.Errorf("afterwards a cell replied %v", reply)
		}
	}
}

func TestBadAndReplayedMessagesGetNoAnswer(t *testing.T) {
	k, c, _ := start(t)
	id, good := k.Frames("execute_request", content{"code": "a"})
	c.Shell.SendFrames(good...)
	c.Shell.Reply(id)
	c.Outputs(id)

	changed := func(i int, frame []byte) [][]byte { return slices.Replace(slices.Clone(good), i, i+1, frame) }
	for _, frames := range [][][]byte{
		good, good[:5], good[1:], {{}},
		changed(1, nil), changed(1, bytes.ToUpper(good[1])), changed(5, []byte(`{"code":"b"}`)),
	} {
		c.Shell.SendFrames(frames...)
	}
	id = c.Shell.Send("execute_request", content{"code": "a"})
	if reply, first := c.Shell.Reply(id), c.IOPub.Receive(); reply["execution_count"] != 2.0 || first.Parent != id {
		t.Errorf("a bad message was served: %v, %v", reply, first)
	}
}

func TestAnEmptyKeyTurnsSigningOff(t *testing.T) {
	c := jupytertest.Start(t, "", toy{}).Connect()
	c.Execute("a")
	if reply, _ := c.Execute("a"); reply["execution_count"] != 2.0 {
		t.Errorf("got %v", reply)
	}
}

func TestRoutingFramesComeBackAndBuffersAreAllowed(t *testing.T) {
	k, c, _ := start(t)
	routing := [][]byte{[]byte("proxy"), {}}
	_, frames := k.Frames("kernel_info_request", nil)
	c.Shell.SendFrames(slices.Concat(routing, frames, [][]byte{{0xff, 0}})...)
	if diff := cmp.Diff(routing, c.Shell.Receive().Routing); diff != "" {
		t.Error(diff)
	}
}

func TestHeartbeatEchoesDuringACell(t *testing.T) {
	k, c, _ := start(t)
	startWaiting(c, "")
	heart := k.Open(k.Heartbeat, zmq4.Req, "")
	heart.SendFrames([]byte{}, []byte("ping"))
	if echo, err := heart.RecvMsg(); err != nil || len(echo.Frames) != 2 || string(echo.Frames[1]) != "ping" {
		t.Errorf("got %v, %v", echo, err)
	}
}

func TestTwoClientsSeeAllOutputAndOnlyTheirOwnReplies(t *testing.T) {
	k, a, _ := start(t)
	b := k.Connect()
	first := a.Shell.Send("execute_request", content{"code": "print one"})
	a.Shell.Reply(first)
	second := b.Shell.Send("execute_request", content{"code": "print two"})
	b.Shell.Reply(second)
	for _, c := range []jupytertest.Client{a, b} {
		if got := jupytertest.Printed("stdout", append(c.Outputs(first), c.Outputs(second)...)); got != "one\ntwo\n" {
			t.Errorf("a client saw %q", got)
		}
	}
}

func TestTheNewestConnectionOfAnIdentityGetsTheReply(t *testing.T) {
	k, c, language := start(t)
	c.Shell = k.Open(k.Shell, zmq4.Dealer, "same")
	id := startWaiting(c, "")
	again := k.Open(k.Shell, zmq4.Dealer, "same")
	again.Sync()
	close(language.release)
	again.Reply(id)
}

func TestSubscriptionsFilterByPrefix(t *testing.T) {
	k, c, _ := start(t)
	other := k.Open(k.IOPub, zmq4.Sub, "")
	other.SendFrames([]byte("\x01elsewhere"))
	if m := other.Receive(); m.Kind != "iopub_welcome" || m.Content["subscription"] != "elsewhere" {
		t.Errorf("got %v", m)
	}
	c.Execute("a")
	other.Sync() // fails if the cell's output came first
}

func TestAStalledClientIsDroppedAndTheOthersMissNothing(t *testing.T) {
	k, c, _ := start(t)
	stalled := k.Connect()
	stalled.IOPub.Raw.(*net.TCPConn).SetReadBuffer(256 << 10)
	// One picture at a time, so that a slow machine cannot stall this client too.
	for range 28 {
		if _, outputs := c.Execute("pictures 1"); kinds(outputs) != "execute_input display_data" {
			t.Fatalf("got %s", kinds(outputs))
		}
	}
	expectHangUp(t, "the stalled client", stalled.IOPub.Raw)
}

package zmtp

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// The limits on what a peer may send. One that passes them is disconnected.
const (
	MaxMessageBytes = 64 << 20
	MaxFrames       = 1024
	maxCommandBytes = 4 << 10 // READY among them, so this caps the handshake
)

const (
	greetingBytes = 64
	keptBytes     = 64 << 10 // the largest buffer that is kept for the next frame

	flagMore    = 1 << 0
	flagLong    = 1 << 1
	flagCommand = 1 << 2
)

var (
	errTooLarge  = errors.New("zmtp: message too large")
	errMalformed = errors.New("zmtp: malformed frame")
)

// A frameGuard passes a ZMTP stream on one frame at a time, and only once the
// frame is within the limits and has arrived in full. zmq4 allocates whatever
// size a header claims; behind the guard, memory is spent only on real bytes.
type frameGuard struct {
	source *bufio.Reader
	ready  bytes.Buffer

	// onCommand takes the commands that follow the handshake out of the stream.
	// It is nil during the handshake, in which only commands are allowed.
	onCommand func(body []byte)

	greeted       bool
	frames, bytes uint64 // of the message so far
}

func newFrameGuard(r io.Reader) *frameGuard { return &frameGuard{source: bufio.NewReader(r)} }

func (g *frameGuard) Read(p []byte) (int, error) {
	for g.ready.Len() == 0 {
		if g.ready.Cap() > keptBytes {
			g.ready = bytes.Buffer{}
		}
		if err := g.admit(); err != nil {
			g.ready.Reset()
			return 0, err
		}
	}
	return g.ready.Read(p)
}

// admit moves the greeting or the next frame into g.ready.
func (g *frameGuard) admit() error {
	if !g.greeted {
		g.greeted = true
		return g.copy(greetingBytes)
	}
	flags, size, err := g.header()
	if err != nil {
		return err
	}
	if err := g.check(flags, size); err != nil {
		return err
	}
	headerBytes := g.ready.Len()
	if err := g.copy(size); err != nil {
		return err
	}
	if flags&flagCommand != 0 && g.onCommand != nil {
		g.onCommand(g.ready.Bytes()[headerBytes:])
		g.ready.Reset()
	}
	return nil
}

func (g *frameGuard) header() (flags byte, size uint64, err error) {
	if err := g.copy(2); err != nil {
		return 0, 0, err
	}
	flags = g.ready.Bytes()[0]
	if flags&flagLong == 0 {
		return flags, uint64(g.ready.Bytes()[1]), nil
	}
	if err := g.copy(7); err != nil {
		return 0, 0, err
	}
	return flags, binary.BigEndian.Uint64(g.ready.Bytes()[1:]), nil
}

func (g *frameGuard) check(flags byte, size uint64) error {
	command, more := flags&flagCommand != 0, flags&flagMore != 0
	switch {
	case command && more, !command && g.onCommand == nil:
		return errMalformed
	case command && size > maxCommandBytes:
		return errTooLarge
	case command:
		return nil
	case size > MaxMessageBytes-g.bytes || g.frames == MaxFrames:
		return errTooLarge
	case more:
		g.frames, g.bytes = g.frames+1, g.bytes+size
	default:
		g.frames, g.bytes = 0, 0
	}
	return nil
}

func (g *frameGuard) copy(n uint64) error {
	_, err := io.CopyN(&g.ready, g.source, int64(n))
	return err
}

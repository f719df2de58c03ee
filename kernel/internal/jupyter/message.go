package jupyter

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"errors"
	"hash"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"
)

const (
	protocolVersion = "5.5"
	delimiter       = "<IDS|MSG>"

	// replayWindow is the least number of past messages that cannot be replayed.
	replayWindow = 1 << 17
)

var (
	errMalformed = errors.New("a malformed message")
	errSignature = errors.New("a message with a wrong signature")
	errReplay    = errors.New("a replayed message")
)

// An Object is a JSON object that is never written as null, which JupyterLab
// would reject.
type Object map[string]any

// MarshalJSON implements json.Marshaler.
func (o Object) MarshalJSON() ([]byte, error) {
	if o == nil {
		return []byte("{}"), nil
	}
	return marshal(map[string]any(o))
}

// marshal is json.Marshal without the escapes that make HTML six times as long.
func marshal(v any) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(v)
	return bytes.TrimSuffix(text.Bytes(), []byte("\n")), err
}

// orEmpty keeps a nil list from being written as null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

// A message is a verified message from a client.
type message struct {
	kind    string
	routing [][]byte        // the frames before the delimiter, which a reply must carry
	header  json.RawMessage // as received, so that unknown fields come back in the parent header
	content json.RawMessage
	origin  origin
}

// An origin is what JupyterLab says of the cell that a request runs.
type origin struct {
	Cell    string   `json:"cellId"`
	Deleted []string `json:"deletedCells"` // since the last request
}

// A codec signs and verifies the messages of one kernel. It is safe for concurrent use.
type codec struct {
	key     []byte // empty turns signing off
	hash    func() hash.Hash
	session string
	sent    atomic.Uint64

	mu             sync.Mutex
	recent, before map[[8]byte]bool // two generations of accepted signatures
}

func newCodec(c Connection) *codec {
	return &codec{key: []byte(c.Key), hash: c.hash(), session: rand.Text(), recent: map[[8]byte]bool{}}
}

// digest returns the HMAC of the four JSON frames.
func (c *codec) digest(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(c.hash, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return mac.Sum(nil)
}

// decode parses nothing until the signature is known to be good. Binary buffers
// after the content are allowed and ignored.
func (c *codec) decode(frames [][]byte) (message, error) {
	i := slices.IndexFunc(frames, func(f []byte) bool { return string(f) == delimiter })
	if i < 0 || len(frames) < i+6 {
		return message{}, errMalformed
	}
	signature, parts := frames[i+1], frames[i+2:i+6]
	if digest := c.digest(parts); digest != nil {
		if !hmac.Equal(signature, hex.AppendEncode(nil, digest)) {
			return message{}, errSignature
		}
		if !c.firstSight([8]byte(digest)) {
			return message{}, errReplay
		}
	}
	var header struct {
		Type string `json:"msg_type"`
	}
	if json.Unmarshal(parts[0], &header) != nil || header.Type == "" || !utf8.Valid(parts[0]) || !json.Valid(parts[3]) {
		return message{}, errMalformed
	}
	m := message{kind: header.Type, routing: frames[:i], header: parts[0], content: parts[3]}
	_ = json.Unmarshal(parts[2], &m.origin) // other clients may put anything in the metadata
	return m, nil
}

func (c *codec) firstSight(signature [8]byte) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.recent[signature] || c.before[signature] {
		return false
	}
	if len(c.recent) == replayWindow {
		c.before, c.recent = c.recent, map[[8]byte]bool{}
	}
	c.recent[signature] = true
	return true
}

type header struct {
	ID       string `json:"msg_id"`
	Type     string `json:"msg_type"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Version  string `json:"version"`
}

// encode returns the frames of a new message. A nil parent is an empty one.
func (c *codec) encode(routing [][]byte, kind string, parent json.RawMessage, metadata Object, content any) ([][]byte, error) {
	body, err := marshal(content)
	if err != nil {
		return nil, err
	}
	about, err := marshal(metadata)
	if err != nil {
		return nil, err
	}
	head, err := json.Marshal(header{
		ID:       c.session + "_" + strconv.FormatUint(c.sent.Add(1), 10),
		Type:     kind,
		Session:  c.session,
		Username: "kernel",
		Date:     time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"),
		Version:  protocolVersion,
	})
	if err != nil {
		return nil, err
	}
	if parent == nil {
		parent = []byte("{}")
	}
	parts := [][]byte{head, parent, about, body}
	return slices.Concat(routing, [][]byte{[]byte(delimiter), hex.AppendEncode(nil, c.digest(parts))}, parts), nil
}

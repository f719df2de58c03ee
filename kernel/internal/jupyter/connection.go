package jupyter

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"math"
	"net"
	"net/netip"
	"strconv"
)

// A Connection is the file in which Jupyter tells a kernel where to listen.
type Connection struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Key       string `json:"key"`
	Scheme    string `json:"signature_scheme"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	IOPub     int    `json:"iopub_port"`
	Stdin     int    `json:"stdin_port"`
	Heartbeat int    `json:"hb_port"`
}

// ParseConnection reads and checks the text of a connection file.
func ParseConnection(text []byte) (Connection, error) {
	file := struct {
		Connection
		CurvePublic string `json:"curve_publickey"`
		CurveSecret string `json:"curve_secretkey"`
	}{Connection: Connection{Transport: "tcp", Scheme: "hmac-sha256"}}
	if err := json.Unmarshal(text, &file); err != nil {
		return Connection{}, fmt.Errorf("not a connection file: %w", err)
	}
	if file.CurvePublic != "" || file.CurveSecret != "" {
		return Connection{}, errors.New("it has CurveZMQ keys, and this kernel cannot encrypt its transport; " +
			"turn transport encryption off for it, or use the ipc transport")
	}
	return file.Connection, file.validate()
}

func (c Connection) validate() error {
	if c.Transport != "tcp" && c.Transport != "ipc" {
		return fmt.Errorf("the transport %.40q is neither tcp nor ipc", c.Transport)
	}
	// An empty host would listen on every interface without anyone having asked.
	if c.IP == "" {
		return errors.New(`"ip" is missing or empty`)
	}
	if _, err := netip.ParseAddr(c.host()); err != nil && c.Transport == "tcp" {
		return fmt.Errorf("the ip %.60q is not an IP address", c.IP)
	}
	if c.Key != "" && c.hash() == nil {
		return fmt.Errorf("the signature_scheme %.40q is not supported; use hmac-sha256", c.Scheme)
	}
	names := []string{"shell_port", "control_port", "iopub_port", "stdin_port", "hb_port"}
	for i, port := range []int{c.Shell, c.Control, c.IOPub, c.Stdin, c.Heartbeat} {
		if port < 1 || port > math.MaxUint16 {
			return fmt.Errorf("%q is missing or not between 1 and %d", names[i], math.MaxUint16)
		}
	}
	return nil
}

func (c Connection) host() string {
	switch c.IP {
	case "localhost":
		return "127.0.0.1"
	case "*":
		return "0.0.0.0"
	}
	return c.IP
}

func (c Connection) address(port int) (network, address string) {
	if c.Transport == "ipc" {
		return "unix", c.IP + "-" + strconv.Itoa(port)
	}
	return "tcp", net.JoinHostPort(c.host(), strconv.Itoa(port))
}

func (c Connection) hash() func() hash.Hash {
	return map[string]func() hash.Hash{
		"hmac-md5":    md5.New,
		"hmac-sha1":   sha1.New,
		"hmac-sha224": sha256.New224,
		"hmac-sha256": sha256.New,
		"hmac-sha384": sha512.New384,
		"hmac-sha512": sha512.New,
	}[c.Scheme]
}

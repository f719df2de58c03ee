//go:build unix

package early

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"
)

func TestOpen(t *testing.T) {
	for _, test := range []struct {
		name, command, transport, ip string
		busy, listens                bool
	}{
		{"usual", "kernel", "tcp", loopback, false, true},
		{"port in use", "kernel", "tcp", loopback, true, false},
		{"another address", "kernel", "tcp", "127.0.0.10", false, false},
		{"ipc", "kernel", "ipc", loopback, false, false},
		{"another command", "run", "tcp", loopback, false, false},
	} {
		t.Run(test.name, func(t *testing.T) {
			holder, err := net.Listen("tcp", loopback+":0")
			if err != nil {
				t.Fatal(err)
			}
			defer holder.Close()
			if !test.busy {
				holder.Close()
			}
			address := holder.Addr().(*net.TCPAddr)
			path := filepath.Join(t.TempDir(), "kernel.json")
			text := fmt.Sprintf("{\n  \"ip\": %q,\n  \"transport\":%q,\n  \"hb_port\": %d\n}", test.ip, test.transport, address.Port)
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			socket := open([]string{"nadir", test.command, path})[address.String()]
			if (socket != nil) != test.listens {
				t.Fatalf("got the socket %v", socket)
			}
			if socket == nil {
				return
			}
			defer socket.Close()
			conn, err := net.Dial("tcp", address.String())
			if err != nil {
				t.Fatal(err)
			}
			conn.Close()
		})
	}
}

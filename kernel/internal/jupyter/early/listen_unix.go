//go:build unix

package early

import (
	"cmp"
	"os"
	"syscall"
)

var loopbackBytes = [4]byte{127, 0, 0, 1}

// listen returns a socket that listens on a loopback port, or nil.
func listen(port int) *os.File {
	fd, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0)
	if err != nil {
		return nil
	}
	syscall.CloseOnExec(fd)
	err = cmp.Or(
		syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1),
		syscall.Bind(fd, &syscall.SockaddrInet4{Port: port, Addr: loopbackBytes}))
	// Listening without an address would take a port on every interface.
	if err != nil || syscall.Listen(fd, syscall.SOMAXCONN) != nil {
		syscall.Close(fd)
		return nil
	}
	return os.NewFile(uintptr(fd), loopback)
}

//go:build !unix

package early

import "os"

// listen leaves the port to the server: only on Unix can package net adopt a raw socket.
func listen(int) *os.File { return nil }

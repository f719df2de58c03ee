// Package early opens a kernel's ports before the rest of the program is initialised.
//
// A Jupyter client connects a few milliseconds after it has started the kernel, and
// ZeroMQ sleeps for 100 to 200 ms if nobody listens yet. Initialising the libraries
// takes just long enough to lose that race. Go initialises a package once its imports
// are ready, so this one must import next to nothing: neither net nor encoding/json.
//
// It only guesses at the usual connection file. The server reads the file properly,
// takes the sockets that match, and opens any others itself.
package early

import (
	"os"
	"strconv"
	"strings"
)

const loopback = "127.0.0.1"

// sockets holds the listening sockets that nobody has taken, by address.
var sockets = open(os.Args)

// Take hands over the socket that listens on a TCP address, or returns nil.
// It is not safe for concurrent use with an address that has a socket.
func Take(address string) *os.File {
	socket, ok := sockets[address]
	if ok {
		delete(sockets, address)
	}
	return socket
}

// open listens on the ports of `nadir kernel FILE`, if they are on the loopback address.
func open(args []string) map[string]*os.File {
	const largestFile = 1 << 16
	if len(args) < 3 || args[1] != "kernel" {
		return nil
	}
	if info, err := os.Stat(args[2]); err != nil || !info.Mode().IsRegular() || info.Size() > largestFile {
		return nil
	}
	file, err := os.ReadFile(args[2])
	text := string(file)
	if err != nil || field(text, "transport") != "tcp" || field(text, "ip") != loopback {
		return nil
	}
	opened := map[string]*os.File{}
	for _, channel := range []string{"shell", "iopub", "control", "stdin", "hb"} {
		port, err := strconv.ParseUint(field(text, channel+"_port"), 10, 16)
		if err != nil || port == 0 {
			continue
		}
		if socket := listen(int(port)); socket != nil {
			opened[loopback+":"+strconv.Itoa(int(port))] = socket
		}
	}
	return opened
}

// field returns the number or plain string that a name has in a flat JSON object.
func field(object, name string) string {
	_, rest, _ := strings.Cut(object, `"`+name+`"`)
	if end := strings.IndexAny(rest, ",}"); end >= 0 {
		rest = rest[:end]
	}
	return strings.Trim(rest, ": \"\t\r\n")
}

//go:build unix

package jupyter

import (
	"errors"
	"os"
	"syscall"
)

// watchProcess returns a test of whether the process has ended. For our own parent
// that shows as a change of parent, which works when it is process 1 and when it
// lingers as a zombie. Behind a wrapper script, the process itself is probed.
func watchProcess(pid int) (gone func() bool) {
	if os.Getppid() == pid {
		return func() bool { return os.Getppid() != pid }
	}
	return func() bool { return errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) }
}

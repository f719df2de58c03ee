package display

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

// A limit on the size of files stands in for a full disk.
func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	const room = 8 << 20
	path := filepath.Join(t.TempDir(), "a")
	os.WriteFile(path, []byte("old"), 0o644)
	var usual syscall.Rlimit
	syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual)
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: room, Max: usual.Max}); err != nil {
		t.Skip(err)
	}
	err := WriteFile(path, make([]byte, room+1))
	syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual)

	content, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if err == nil || string(content) != "old" || len(entries) != 1 {
		t.Errorf("error %v, %d bytes, %d files", err, len(content), len(entries))
	}
}

package dense

import (
	"os"
	"syscall"
	"unsafe"
)

// hugePage is the usual size of a huge page, in bytes.
const hugePage = 2 << 20

// preferHugePages asks the system to back a large array with huge pages. Faulting in and
// translating small ones costs several percent of a solve.
func preferHugePages(data []float64) {
	if 8*len(data) < hugePage/2 {
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), 8*len(data))
	misaligned := int(-uintptr(unsafe.Pointer(&data[0])) % uintptr(os.Getpagesize()))
	_ = syscall.Madvise(bytes[misaligned:], syscall.MADV_HUGEPAGE) // only advice
}

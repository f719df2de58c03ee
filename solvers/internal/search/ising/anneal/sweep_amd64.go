//go:build !purego

package anneal

import "golang.org/x/sys/cpu"

func sweep(words []word, x []spins, table *noise, temperature float32, state uint64) uint64 {
	if len(words) == 0 || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return sweepPortable(words, x, table, temperature, state)
	}
	return sweepAVX2(&words[0], len(words), &x[0], table, temperature, state)
}

//go:noescape
func sweepAVX2(words *word, count int, x *spins, table *noise, temperature float32, state uint64) uint64

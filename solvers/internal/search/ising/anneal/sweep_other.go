//go:build !amd64 || purego

package anneal

func sweep(words []word, x []spins, table *noise, temperature float32, state uint64) uint64 {
	return sweepPortable(words, x, table, temperature, state)
}

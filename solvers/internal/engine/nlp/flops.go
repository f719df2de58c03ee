package nlp

// Flops returns about the number of operations in one factorisation, of which
// an iteration takes a few.
func (m *Model) Flops() float64 {
	if m.TooLarge() {
		return 0
	}
	return m.kkt.factors.Flops()
}

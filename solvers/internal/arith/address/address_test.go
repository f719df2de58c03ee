package address

import "testing"

func TestAMapAgreesWithGos(t *testing.T) {
	var m Map[[8]int, int]
	keys, want := make([][8]int, 5000), map[*[8]int]int{}
	for i := range 3 * len(keys) {
		key := &keys[i*i%len(keys)]
		if got := m.Get(key); got != want[key] {
			t.Fatalf("step %d: %d, want %d", i, got, want[key])
		}
		m.Set(key, i)
		want[key] = i
	}
	for i := range keys {
		if got := m.Get(&keys[i]); got != want[&keys[i]] {
			t.Fatalf("key %d has %d", i, got)
		}
	}
}

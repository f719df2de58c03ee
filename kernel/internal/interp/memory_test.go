package interp

import (
	"strings"
	"testing"
)

func TestCheckRoom(t *testing.T) {
	const budget = 1 << 30
	if err := checkRoom(budget/4, budget); err != nil {
		t.Errorf("a quarter of the budget: %v", err)
	}
	if err := checkRoom(2*budget, budget); err == nil || !strings.Contains(err.Error(), "would pass the limit of 1024 MB") {
		t.Errorf("twice the budget: %v", err)
	}
}

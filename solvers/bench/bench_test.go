package main

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"
)

func TestSuiteNamesAreUnique(t *testing.T) {
	seen := map[string]bool{}
	for _, s := range allSuites() {
		if seen[s.name] || s.about == "" {
			t.Errorf("suite %q is repeated or has no description", s.name)
		}
		seen[s.name] = true
	}
}

func TestReportSkipsWhatIsMissingAndGoesOnAfterAFailure(t *testing.T) {
	broken := errors.New("broken")
	suites := []suite{
		{"absent", "No data.", func(_ context.Context, b *bench) error {
			_, err := b.shared("no/such/file")
			return err
		}},
		{"failing", "Fails.", func(context.Context, *bench) error { return broken }},
		{"working", "Works.", func(_ context.Context, b *bench) error {
			table := b.table("case", "time", "speed-up", "memory")
			defer table.end()
			table.row("a|b", showTime(12345*time.Microsecond), showRatio(8, 2), showBytes(1234e6))
			return nil
		}},
	}
	var report strings.Builder
	if err := runSuites(t.Context(), suites, true, &report); !errors.Is(err, broken) {
		t.Errorf("got the error %v, want %v", err, broken)
	}
	for _, want := range []string{"Skipped: missing ../shared/no/such/file.", `| a\|b | 12.3 ms | 4× | 1230 MB |`} {
		if !strings.Contains(report.String(), want) {
			t.Errorf("the report lacks %q:\n%s", want, report.String())
		}
	}
}

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

func separationSuites() []suite {
	return []suite{{
		name: "separation", run: separationRun,
		about: "One class of a UCI table against the rest, as whole processes, with the check of the answer.",
	}}
}

const separationScript = `t = read(%q)
n = len(t.columns) - 1
rows = [[t[c][i] for c in t.columns] for i in 1..len(t)]
rows = [row for row in rows if not any(v == missing for v in row)]
class = %s
r = separate([row[1..n] for row in rows if row[n+1] == class], [row[1..n] for row in rows if row[n+1] != class])
print(r.status, len(r.offsets), verify(r))`

func separationRun(ctx context.Context, b *bench) error {
	dir, err := b.shared("data/tables")
	if err != nil {
		return err
	}
	values, err := os.ReadFile(filepath.Join(dir, "values.tsv"))
	if err != nil {
		return err
	}
	t := b.table("table", "class", "known", "status", "planes", "verified", "time")
	defer t.end()
	for _, line := range strings.Split(strings.TrimSpace(string(values)), "\n")[1:] {
		known := strings.Fields(line)
		if len(known) != 3 {
			return fmt.Errorf("values.tsv has the line %q", line)
		}
		class := known[1]
		if _, err := strconv.ParseFloat(class, 64); err != nil {
			class = strconv.Quote(class)
		}
		used, err := b.script(ctx, fmt.Sprintf(separationScript, filepath.Join(dir, known[0]), class))
		if err != nil {
			return fmt.Errorf("%s: %w", known[0], err)
		}
		t.row(append(append(known, strings.Fields(used.stdout)...), showTime(used.wall))...)
	}
	return nil
}

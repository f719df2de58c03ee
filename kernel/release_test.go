package kernel_test

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nadir-kernel/nadir/kernel"
)

// releasesDir has a folder for each release, with what that release promised. Its README says how to add one.
const releasesDir = "testdata/release"

// forEachRelease runs a subtest on the folder of each release.
func forEachRelease(t *testing.T, test func(t *testing.T, dir string)) {
	t.Helper()
	lists, err := filepath.Glob(filepath.Join(releasesDir, "*", apiFile))
	if err != nil || len(lists) == 0 {
		t.Fatalf("no releases: %v", err)
	}
	for _, list := range lists {
		dir := filepath.Dir(list)
		t.Run(filepath.Base(dir), func(t *testing.T) { test(t, dir) })
	}
}

// TestReleasedSweepsOpen runs sweeps on the folder that a release made of them. Nothing may be run
// again, and each table must have all that it had, down to the seconds. It may have more columns.
func TestReleasedSweepsOpen(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release string) {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(release)); err != nil {
			t.Fatal(err)
		}
		session := kernel.NewSession(kernel.Config{Dir: dir, Script: true})
		got := printedTables(t, mustRun(t, session, readFile(t, filepath.Join(dir, "sweeps.nadir"))).text())
		want := printedTables(t, readFile(t, filepath.Join(release, "printed.jsonl")))
		if len(got) != len(want) {
			t.Fatalf("%d tables were printed, want %d", len(got), len(want))
		}
		for k, table := range want {
			for name, column := range table {
				if diff := cmp.Diff(column, got[k][name]); diff != "" {
					t.Errorf("sweep %d, column %s (-release +now):\n%s", k+1, name, diff)
				}
			}
		}
		if diff := cmp.Diff(journals(t, release), journals(t, dir)); diff != "" {
			t.Errorf("runs were done again, so a fingerprint or a key has changed (-release +now):\n%s", diff)
		}
	})
}

// printedTables reads lines of JSON, each with a table's columns by name.
func printedTables(t *testing.T, text string) (tables []map[string][]any) {
	t.Helper()
	for line := range strings.Lines(text) {
		var table map[string][]any
		if err := json.Unmarshal([]byte(line), &table); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		tables = append(tables, table)
	}
	return tables
}

// journals returns the content of every journal of rows under dir that is not empty.
func journals(t *testing.T, dir string) map[string]string {
	t.Helper()
	paths, err := fs.Glob(os.DirFS(dir), "runs/*/rows/*")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no journals in %s: %v", dir, err)
	}
	contents := map[string]string{}
	for _, path := range paths {
		if rows := readFile(t, filepath.Join(dir, path)); rows != "" {
			contents[path] = rows
		}
	}
	return contents
}

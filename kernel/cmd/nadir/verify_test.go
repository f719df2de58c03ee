package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestVerifyChecksTheProofsOfASweep(t *testing.T) {
	u := newUser(t)
	u.write("a.nadir", `var a, b in [0, 9]
best(c) = maximize 3a + 5b subject to a + 2b <= c
runs = sweep(best, c = [4, 6]) using cores(folder = "runs", proofs = true)
assert read(runs.proof[2]).value == 18
save(best(4), "a.proof")`)
	u.succeed(u.binary, "run", "a.nadir")
	kept, _ := filepath.Glob(u.path("runs/*/proofs/*.proof.gz"))
	if len(kept) != 2 {
		t.Fatalf("the sweep has kept %q", kept)
	}
	proof := u.read("a.proof")
	u.write("looser.proof", strings.Replace(proof, "<= [4]", "<= [5]", 1))
	u.write("cut.proof", strings.TrimSuffix(proof, "finish\n"))
	for _, test := range []struct {
		file, says string
		status     int
	}{
		{kept[0], "The proof holds.", 0},
		{"a.proof", "objective above 12", 0},
		{"looser.proof", `the step "add" fails`, 1},
		{"cut.proof", "cut.proof", 1},
		{"a.nadir", "a.nadir", 1},
	} {
		status, stdout, stderr := u.nadir("", "verify", test.file)
		if status != test.status || !strings.Contains(stdout+stderr, test.says) {
			t.Errorf("%s: status %d\n%s%s", test.file, status, stdout, stderr)
		}
	}
}

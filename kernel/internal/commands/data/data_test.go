package data_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

// random is a table of 30 rows with few different keys, for each of some seeds.
const random = "for seed in 1..5\nt = table(id = 1..30, key = floor(4rand(30, seed = seed)), v = randn(30, seed = seed))\n"

func TestSortingIsStable(t *testing.T) {
	commandtest.Run(t, random+`
    assert sort(t, by = "key").id == [row.id for k in 0..3 for row in t if row.key == k]
    assert sort(t, by = "key", reverse = true).id == [row.id for k in reverse(0..3) for row in t if row.key == k]
    assert sort(t, by = ["key", "v"]) == sort(sort(t, by = "v"), by = row -> row.key)
end
assert sort([2, missing, 1], reverse = true) == [2, 1, missing]`)
}

func TestGroupsPartitionTheRows(t *testing.T) {
	commandtest.Run(t, random+`
    groups = group(t, "key")
    assert [g.key[1] for g in groups] == unique(t.key)
    assert all(g == filter(t, row -> row.key == g.key[1]) for g in groups)
    s = summarise(t, "key")
    assert s.count == [len(t[t.key .== k]) for k in s.key]
    assert approx(s.v, [mean([row.v for row in t if row.key == k]) for k in s.key], 1e-14)
    assert concat(t[1..10], t[11..30]) == t
end`)
}

func TestStepsEndWhereTheyShould(t *testing.T) {
	commandtest.Run(t, `
for n in 1..40
    assert len(range(0, 0.1n, 0.1)) == n + 1 and range(0, n/10, 0.1)[end] == n/10
    assert linspace(0.1, 0.7, n + 1)[end] == 0.7 and cumsum(1..n)[end] == n*(n + 1)/2
end`)
}

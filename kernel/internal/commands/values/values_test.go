package values_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestTablesIndexLikeTheirMatrices(t *testing.T) {
	commandtest.Run(t, `
for seed in 1..5
    M = rand(6, 4, seed = seed)
    t = table(M)
    rows = sort(1..6, by = i -> M[i, 1])[1..3]
    columns = sort(1..4, by = j -> M[1, j])[1..2]
    assert matrix(t[rows, columns]) == M[rows, columns] and t[:, 3] == M[:, 3] and t[2, 4] == M[2, 4]
    assert matrix(t[t.c1 > 0.5]) == [row for row in M if row[1] > 0.5]
    assert t[rows][2].c2 == M[rows[2], 2] and t[["c2"]].columns == ["c2"]
end`)
	commandtest.Fails(t, `table(cost = [1])["cots"]`, `no column "cots"`, "did you mean cost")
	commandtest.Fails(t, `matrix(table(a = [1, missing]))`, "row 2 of column a is missing")
}

func TestAResultEvaluatesAtItsPoint(t *testing.T) {
	commandtest.Run(t, `
var X[2, 3] in [0, 9]
var spare[2] in [4, 5]
goal = [[1, 2, 3], [4, 5, 6]]
r = minimize sum(sum(X)) + spare[1] subject to X >= goal using lp
assert r[X] == goal and r["X"] == goal and r[X[2, 1]*X[1, 2]] == 8 and r[X[1, 1], X[2, 3]] == [1, 6]
assert r[spare] == [4, 4] and r.point == concat(flatten(goal), 4)
assert r.points[1].value == 25 and r.points[1][X'] == goal'`)
	commandtest.Fails(t, "var x, y in [0, 1]\nr = minimize x using lp\nr[y]", "y is not a variable of this result's problem")
	commandtest.Fails(t, "var x in [0, 1]\nr = minimize x subject to x >= 2 using lp\nr[x]", `its status is "infeasible"`)
}

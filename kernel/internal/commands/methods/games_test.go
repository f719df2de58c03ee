package methods_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestGamesOfThreePlayers(t *testing.T) {
	// Each player has a strategy that always pays most: the second, the third and the first.
	commandtest.Run(t, `
array(f) = [[[f(i, j, k) for k in 1..2] for j in 1..3] for i in 1..2]
game = [array((i, j, k) -> i*j), array((i, j, k) -> j + k), array((i, j, k) -> i - k)]
for method in [auto, logit, enumerate]
    r = nash(game) using method
    assert r.status == "solved" and verify(r) and len(r.points) == 1
    assert r.strategies == [[0, 1], [0, 0, 1], [1, 0]] and r.payoffs == [6, 4, 1]
    plot(r)
end
A = [[1, 0, 2], [0, 3, 1]]
assert nash([A, -A]).strategies == nash(A, -A).strategies`)
	commandtest.Fails(t, "A = [[1, 0], [0, 1]]\nnash([A, A, A])", "an index for each of the 3 players")
	commandtest.Fails(t, "nash([[[1, 0], [0, 1]], [[1, 0]]])", "the payoffs of player 2")
	commandtest.Fails(t, "U = [[[1]]]\nnash([U, U, U]) using lemke", "for two players")
}

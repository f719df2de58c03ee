package solvers

import (
	"errors"
	"fmt"
	"math"
)

// A Game is a game of two players in normal form. When the first plays i and
// the second j, they receive A[i][j] and B[i][j], and each wants the most.
type Game struct {
	Title      string      // may be empty, like the other names
	Players    [2]string   // who picks the row, and who the column
	Strategies [2][]string // the names of the rows and of the columns
	A, B       [][]float64
}

// Validate reports payoffs that are absent, not finite, or of unequal shape.
func (g *Game) Validate() error {
	if len(g.A) == 0 || len(g.A[0]) == 0 {
		return errors.New("each player needs at least one strategy")
	}
	rows, columns := len(g.A), len(g.A[0])
	if err := validatePayoffs("A", g.A, rows, columns); err != nil {
		return err
	}
	return validatePayoffs("B", g.B, rows, columns)
}

func validatePayoffs(name string, payoffs [][]float64, rows, columns int) error {
	if len(payoffs) != rows {
		return fmt.Errorf("the payoffs differ in shape: A has %d rows and %s has %d", rows, name, len(payoffs))
	}
	for i, row := range payoffs {
		if len(row) != columns {
			return fmt.Errorf("the payoffs differ in shape: A has %d columns and row %d of %s has %d", columns, i+1, name, len(row))
		}
		for j, x := range row {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				return fmt.Errorf("%s[%d, %d] is %v, which is not a finite number", name, i+1, j+1, x)
			}
		}
	}
	return nil
}

package values

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// A NormalForm is a game of three or more players.
type NormalForm struct{ *solvers.NormalForm }

func (*NormalForm) Type() string { return "a game" }
func (g *NormalForm) Bundle() (display.Bundle, error) {
	return views.NormalForm(g.NormalForm).Bundle(), nil
}

func (g *NormalForm) String() string {
	return "game of " + strings.ReplaceAll(strings.Trim(fmt.Sprint(g.Sizes), "[]"), " ", " by ") + " strategies"
}

func (g *NormalForm) Fields() []interp.Field {
	return []interp.Field{
		Field("title", interp.String(g.Title)),
		Field("players", interp.Strings(g.Players)),
		Field("strategies", interp.Tabulate(len(g.Strategies), func(p int) interp.Value { return interp.Strings(g.Strategies[p]) })),
		{Name: "payoffs", Get: func() interp.Value {
			return interp.Tabulate(len(g.Payoffs), func(p int) interp.Value { return nested(g.Payoffs[p], g.Sizes, 1) })
		}},
	}
}

func (g *NormalForm) Equal(v interp.Value) bool {
	other, ok := v.(*NormalForm)
	return ok && slices.Equal(g.Sizes, other.Sizes) && slices.EqualFunc(g.Payoffs, other.Payoffs, slices.Equal)
}

// nested returns payoffs as lists within lists, the outermost for the first player's strategy.
func nested(payoffs []float64, sizes []int, stride int) interp.Value {
	if len(sizes) == 0 {
		return interp.Number(payoffs[0])
	}
	return interp.Tabulate(sizes[0], func(k int) interp.Value { return nested(payoffs[k*stride:], sizes[1:], stride*sizes[0]) })
}

// FormOf returns the game that has an array of payoffs for each player, as the field payoffs does.
func FormOf(arrays *interp.List) (*solvers.NormalForm, error) {
	g := &solvers.NormalForm{Payoffs: make([][]float64, arrays.Len())}
	wrongShape := func(p int) error {
		return interp.Errorf("the payoffs of player %d are not numbers with an index for each of the %d players, like the first player's",
			p+1, arrays.Len()).
			Suggest("write nash(A, B) for two matrices, or nash([A, B, C]) where A[i][j][k] is what the first player gets")
	}
	for inner := arrays; len(g.Sizes) < arrays.Len(); g.Sizes = append(g.Sizes, inner.Len()) {
		var ok bool
		if inner, ok = inner.At(0).(*interp.List); !ok || inner.Len() == 0 {
			return nil, wrongShape(0)
		}
	}
	for p, array := range arrays.All() {
		// Each index that is taken off comes to change more slowly than those before.
		level := []interp.Value{array}
		for _, size := range g.Sizes {
			var next []interp.Value
			for k := range size {
				for _, v := range level {
					list, ok := v.(*interp.List)
					if !ok || list.Len() != size {
						return nil, wrongShape(p)
					}
					next = append(next, list.At(k))
				}
			}
			level = next
		}
		var numeric bool
		if g.Payoffs[p], numeric = interp.NewList(level...).Floats(); !numeric {
			return nil, wrongShape(p)
		}
	}
	return g, g.Validate()
}

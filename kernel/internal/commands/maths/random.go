package maths

import (
	"math"
	"math/rand/v2"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// Random returns the commands that draw random numbers.
func Random() builtin.Family {
	return builtin.Family{Section: "Random numbers", Commands: []builtin.Command{{
		Usage: "rand(n, m?, seed = 1)",
		Help: "A vector or matrix of uniform numbers from 0 to 1. The same seed always gives the same numbers. " +
			"With a `stream` as the seed, each call gives new ones; " +
			"`rand(s)` is one number from the stream `s`, and `rand(s, n)` a vector.",
		Example: "rand(3, seed = 7) == rand(3, seed = 7)  # true",
		Run:     func(c *builtin.Call) (interp.Value, error) { return draw(c, (*rand.Rand).Float64) },
	}, {
		Usage: "randn(n, m?, seed = 1)", Help: "As `rand`, with standard normal numbers.", Example: "size(randn(2, 3))  # [2, 3]",
		Run: func(c *builtin.Call) (interp.Value, error) { return draw(c, (*rand.Rand).NormFloat64) },
	}, {
		Usage: "stream(seed = 1)",
		Help: "A source for `rand` and `randn` that moves on with each draw. Each run of a sweep draws from its own copy, " +
			"so make the stream inside the function, from a seed of that run.",
		Example: "s = stream(7)\nrand(s, 2) == rand(s, 2)  # false",
		Run: func(c *builtin.Call) (interp.Value, error) {
			return c.NewStream(Seeded(uint64(c.Integer("seed", 0, math.MaxInt)))), nil
		},
	}, {
		Usage: "shuffle(x, seed = 1)", Help: "The items of a list in a random order. The seed is a number or a `stream`.",
		Example: "sort(shuffle(1..4, seed = 3))  # [1, 2, 3, 4]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			items := c.List("x")
			order := generator(c, "seed").Perm(items.Len())
			return c.Collect(len(order), func(i int) (interp.Value, error) { return items.At(order[i]), nil })
		},
	}}}
}

// Seeded returns the state in which a seed starts the generator.
func Seeded(seed uint64) rand.PCG { return *rand.NewPCG(seed, 0x9e3779b97f4a7c15) }

// generator returns the source of an argument that is a seed or a stream.
func generator(c *builtin.Call, param string) *rand.Rand {
	if s, ok := c.Value(param).(*interp.Stream); ok {
		return rand.New(c.State(s))
	}
	return rand.New(new(Seeded(uint64(c.Integer(param, 0, math.MaxInt)))))
}

func draw(c *builtin.Call, next func(*rand.Rand) float64) (interp.Value, error) {
	source, sizes := "seed", []string{"n", "m"}
	if _, streamFirst := c.Value("n").(*interp.Stream); streamFirst {
		source, sizes = "n", []string{"m", "seed"} // the sizes follow it
	}
	r := generator(c, source)
	if !c.Has(sizes[0]) {
		return interp.Number(next(r)), nil
	}
	return filled(c, dimensions(c, sizes[0], sizes[1]), func() float64 { return next(r) })
}

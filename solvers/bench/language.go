package main

import (
	"context"
	"fmt"
)

func languageSuites() []suite {
	return []suite{{
		name: "language", run: languageRun,
		about: "Building large models, start-up included, and the evaluator beside Python.",
	}}
}

func languageRun(ctx context.Context, b *bench) error {
	if err := languageModels(ctx, b); err != nil {
		return err
	}
	return languageLoops(ctx, b)
}

// languageModels builds each model at its full size and at a quarter of it.
func languageModels(ctx context.Context, b *bench) error {
	const side = 1000 // each model has its square in terms
	t := b.table("model of a million terms", "time", "memory", "time over that of a quarter")
	defer t.end()
	for _, model := range [][2]string{
		{"sum over a generator", "var x[n]; f = sum(i*x[i]*x[j] for i in 1..n for j in 1..n)"},
		{"s = s + ... in a loop", "var x[n]; s = 0; for i in 1..n, j in 1..n; s = s + i*x[i]*x[j]; end"},
		{"a variable for each term", "var x[n^2]; f = sum((x[i] - i)^2 for i in 1..n^2)"},
		{"x'*A*x, 1000 variables", "var x[n]; A = rand(n, n); f = x'*A*x"},
	} {
		var used [2]usage
		for k, n := range [2]int{side, side / 2} {
			script := fmt.Sprintf("n = %d; %s", n, model[1])
			var err error
			if used[k], err = medianRun(3, func() (usage, error) { return b.script(ctx, script) }); err != nil {
				return err
			}
		}
		t.row(model[0], showTime(used[0].wall), showBytes(used[0].peak), showRatio(used[0].wall, used[1].wall))
	}
	return nil
}

func languageLoops(ctx context.Context, b *bench) error {
	python, err := b.python(ctx, "math")
	if err != nil {
		return err
	}
	t := b.table("program", "Nadir", "Python", "speed-up")
	defer t.end()
	for _, program := range [][3]string{
		{"a loop of 5 million rounds", "s = 0; for i in 1..5e6; s = s + i*i; end", "s = 0.0\nfor i in range(1, 5000001): s = s + i*i"},
		{
			"Fibonacci number 28 by recursion",
			"f(n) = n if n < 2 else f(n - 1) + f(n - 2); f(28)",
			"def f(n): return n if n < 2 else f(n - 1) + f(n - 2)\nf(28)",
		},
	} {
		ours, err := b.script(ctx, program[1])
		if err != nil {
			return err
		}
		peer, err := b.process(ctx, python, "-c", program[2])
		if err != nil {
			return err
		}
		t.row(program[0], showTime(ours.wall), showTime(peer.wall), showRatio(peer.wall, ours.wall))
	}
	return nil
}

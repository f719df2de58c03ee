package kernel_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/kernel"
)

func BenchmarkModel(b *testing.B) {
	for _, model := range [][2]string{
		{"sum", "var x[1000000]; f = sum((x[i] - i)^2 for i in 1..1000000)"},
		{"loop", "var x[1000]; s = 0; for i in 1..1000, j in 1..1000; s = s + i*x[i]*x[j]; end"},
		{"quadratic", "var x[1000]; f = x'*rand(1000, 1000)*x"},
		{"calls", "fib(n) = n if n < 2 else fib(n - 1) + fib(n - 2); f = fib(25)"},
	} {
		b.Run(model[0], func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := kernel.NewSession(kernel.Config{}).Execute(b.Context(), "model", model[1], new(recorder)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

package interp

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
	"weak"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// define runs code at the top level of new globals.
func define(t *testing.T, code string) *Thread {
	t.Helper()
	program, err := syntax.Parse(syntax.NewSource("test", code))
	if err != nil {
		t.Fatal(err)
	}
	thread := NewThread(t.Context(), NewGlobals(nil))
	for _, stmt := range program.Stmts {
		if _, err := thread.Exec(program.Source, stmt); err != nil {
			t.Fatal(AsError(err).Report())
		}
	}
	return thread
}

func TestCallsFromManyGoroutines(t *testing.T) {
	main := define(t, "var shared in [0, 1]\nfunction model(n)\n var x[n] in [0, n]\n return [i + 0 for i in 1..n]'*x + shared\nend")
	model := main.Globals.names.find("model").(Callable)
	var wg sync.WaitGroup
	for n := 1; n <= 20; n++ {
		wg.Go(func() {
			v, err := main.Fork(t.Context()).Call(model, Number(n))
			if err != nil {
				t.Error(err)
				return
			}
			vars := main.Globals.Variables.Of(v.(Expr).Expr)
			last := vars[n]
			if len(vars) != n+1 || vars[0].Hi != 1 || last.Hi != float64(n) || last.Symbol.Name() != fmt.Sprintf("x[%d]", n) {
				t.Errorf("model(%d) has the variables %v", n, vars)
			}
		})
	}
	wg.Wait()
}

func TestRebuildElsewhere(t *testing.T) {
	here := define(t, `
		unused = 1; scale = 10
		even(n) = true if n == 0 else odd(n - 1)
		odd(n) = false if n == 0 else even(n - 1)
		shifted(offset) = n -> scale*n + offset if even(n) else 0
		f = shifted(3)`)
	there, rebuilt := define(t, ""), map[*Function]*Function{}
	var rebuild func(f *Function) *Function
	rebuild = func(f *Function) *Function {
		if rebuilt[f] != nil {
			return rebuilt[f]
		}
		twin, capture, err := there.Define("shipped", f.Text())
		if err != nil {
			t.Fatal(err)
		}
		rebuilt[f] = twin
		for _, named := range f.Captured(here.Globals) {
			if inner, ok := named.Value.(*Function); ok {
				named.Value = rebuild(inner)
			} else if named.Name != "scale" && named.Name != "offset" {
				t.Errorf("%v captures %s", f, named.Name)
			}
			capture(named)
		}
		return twin
	}
	if v, err := there.Call(rebuild(here.Globals.names.find("f").(*Function)), Number(4)); err != nil || v != Number(43) {
		t.Errorf("got %v, %v", v, err)
	}
}

func TestLocalVariablesAreLetGo(t *testing.T) {
	main := define(t, "function f()\n var x[1000]\n return x[1]\nend")
	v, err := main.Call(main.Globals.names.find("f").(Callable))
	if err != nil {
		t.Fatal(err)
	}
	symbol := weak.Make(v.(Expr).Expr)
	main.spare = nil
	if runtime.GC(); symbol.Value() != nil {
		t.Error("a variable outlives all that mentions it")
	}
	runtime.KeepAlive(main)
}

func TestOrderOfDeclaration(t *testing.T) {
	for code, want := range map[string]string{
		"var b; var a; f = a + b":                             "[b, a]",
		"var b; var a; var b in [0, 1]; f = a + b":            "[b, a]",
		"var b; var a; var a, b; f = b + a":                   "[a, b]",
		"var X[2, 2]; f = X[2, 1] + X[1, 2]":                  "[X[1, 2], X[2, 1]]",
		"var x[1]; g = x[1]; var x[11]; f = x[11] + x[1] + g": "[x[1], x[11]]",
	} {
		main := define(t, code)
		var symbols []Value
		for _, v := range main.Globals.Variables.Of(main.Globals.names.find("f").(Expr).Expr) {
			symbols = append(symbols, Expr{v.Symbol})
		}
		if got := NewList(symbols...).String(); got != want {
			t.Errorf("%s: got %s, want %s", code, got, want)
		}
	}
}

package values

import (
	"sync"
	"sync/atomic"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/explain"
)

// A lazy is something about a result that is worked out when it is first asked for.
// Work that fails, as it does at an interrupt, is done again the next time.
type lazy[T any] struct {
	working sync.Mutex
	value   atomic.Pointer[T]
}

func (l *lazy[T]) get(work func() (T, error)) (T, error) {
	l.working.Lock()
	defer l.working.Unlock()
	v, ok := l.known()
	if ok {
		return v, nil
	}
	v, err := work()
	if err == nil {
		l.value.Store(&v)
	}
	return v, err
}

// known returns the value if it has been worked out, and waits for nothing.
func (l *lazy[T]) known() (v T, ok bool) {
	if p := l.value.Load(); p != nil {
		return *p, true
	}
	return v, false
}

// Prices returns the multipliers at the result's point.
func (r *Result) Prices(t *interp.Thread) (explain.Prices, error) {
	return r.prices.get(func() (explain.Prices, error) { return explain.Duals(t.Context, r.Result) })
}

// duals is the field of that name, which is empty where there are none.
func (r *Result) duals(t *interp.Thread) (interp.Value, error) {
	if r.Duals != nil {
		return r.WithIdle(r.Duals), nil
	}
	prices, _ := r.Prices(t)
	return r.WithIdle(prices.Duals), t.Check()
}

// WithIdle returns the duals of the problem's constraints, with zeros for those that were left out of it.
func (r *Result) WithIdle(duals []float64) *interp.List {
	if duals == nil {
		return interp.Numbers(nil)
	}
	spread, idle := make([]float64, len(duals)+len(r.Idle)), r.Idle
	for i := range spread {
		if len(idle) > 0 && idle[0] == i {
			idle = idle[1:]
		} else {
			spread[i], duals = duals[0], duals[1:]
		}
	}
	return interp.Numbers(spread)
}

package interp

// longWork is the number of entries from which work can outlast a user's patience with an interrupt.
const longWork = 10_000

// Detached runs work that cannot hear an interrupt, and leaves it behind when one comes.
func Detached[T any](t *Thread, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() {
			if raised := recover(); raised != nil {
				o.err = Recovered(raised)
			}
			done <- o
		}()
		o.value, o.err = work()
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-t.Context.Done():
		var none T
		return none, t.Check()
	}
}

// DetachedIfLong is Detached for work on many entries, and a plain call for a few.
func DetachedIfLong[T any](t *Thread, entries int, work func() (T, error)) (T, error) {
	if entries < longWork {
		return work()
	}
	return Detached(t, work)
}

package jupyter

import (
	"context"
	"os"
	"strconv"
	"time"
)

const parentPoll = 250 * time.Millisecond

// WithParent returns a context that ends when the process that Jupyter names in
// JPY_PARENT_PID does, so that a crashed client leaves no kernel behind.
func WithParent(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	parent, err := strconv.Atoi(os.Getenv("JPY_PARENT_PID"))
	if err != nil || parent <= 0 {
		return ctx, cancel
	}
	gone := watchProcess(parent)
	go func() {
		defer cancel()
		ticker := time.NewTicker(parentPoll)
		defer ticker.Stop()
		for !gone() {
			select {
			case <-ticker.C:
			case <-ctx.Done():
				return
			}
		}
	}()
	return ctx, cancel
}

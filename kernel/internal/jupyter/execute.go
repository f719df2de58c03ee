package jupyter

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"
)

const (
	// A cell can fail before the rest of a "run all" has arrived. The failure is
	// held back until the shell has been quiet for burstGap, at most for burstLimit.
	burstGap   = 25 * time.Millisecond
	burstLimit = 500 * time.Millisecond

	// subscriberWait is how long the first cell waits for a client whose shell
	// connected before its IOPub. ZeroMQ tries again every 100 to 200 ms.
	subscriberWait = 500 * time.Millisecond
)

type executeRequest struct {
	Code         string            `json:"code"`
	Silent       bool              `json:"silent"`
	StoreHistory bool              `json:"store_history"`
	StopOnError  bool              `json:"stop_on_error"`
	Expressions  map[string]string `json:"user_expressions"`
}

// execute serves an execute_request. If the cell fails, it returns the requests
// that were sent before any client could know that, whose cells must not run.
func (s *Server) execute(ctx context.Context, r request) (queued []request) {
	ctx, done := s.begin(ctx, nil)
	defer done()

	s.awaitSubscriber(ctx)
	s.publishState(r, "busy")
	defer s.publishState(r, "idle")

	cell := executeRequest{StoreHistory: true, StopOnError: true}
	err := r.unpack(&cell)
	if err == nil {
		err = s.run(ctx, r, cell)
	}
	var reply Object
	if err == nil {
		reply = Object{"status": "ok", "user_expressions": s.evaluate(ctx, cell.Expressions)}
	} else {
		if cell.StopOnError && !cell.Silent {
			queued = s.collectBurst()
		}
		if !cell.Silent {
			s.publish(r, "error", AsError(err))
		}
		reply = failure(err)
		reply["user_expressions"] = Object{}
	}
	reply["execution_count"], reply["payload"] = s.count, []string{}
	s.reply(r, reply)
	return queued
}

func (s *Server) run(ctx context.Context, r request, cell executeRequest) error {
	if cell.Silent {
		return shield(func() error { return s.handler.Execute(ctx, CellName(s.count), cell.Code, discard{}) })
	}
	if cell.StoreHistory {
		s.count++
	}
	s.publish(r, "execute_input", Object{"code": cell.Code, "execution_count": s.count})
	s.closePanels(r, func(p *panel) bool {
		return p.cell != "" && p.cell == r.origin.Cell || slices.Contains(r.origin.Deleted, p.cell)
	})
	out := newCellOutput(ctx, s.count, func(kind string, content any) { s.publish(r, kind, content) })
	live := &liveOutput{out: out}
	live.interact = func(controls []Control, draw Draw) { s.interact(ctx, r, live, controls, draw) }
	err := shield(func() error { return s.handler.Execute(ctx, CellName(s.count), cell.Code, live) })
	result := out.close()
	if err != nil {
		live.kept.Fail(err)
	}
	if r.origin.Cell != "" {
		s.recent.add(finishedCell{id: r.origin.Cell, code: cell.Code, count: s.count, outputs: &live.kept})
	}
	if cell.StoreHistory {
		s.history.add(s.count, cell.Code, result)
	}
	return err
}

// CellName is what errors call the cell with the given execution count.
func CellName(count int) string { return fmt.Sprintf("In[%d]", count) }

func (s *Server) evaluate(ctx context.Context, expressions map[string]string) Object {
	values := Object{}
	for _, name := range slices.Sorted(maps.Keys(expressions)) {
		err := shield(func() error {
			value, err := s.handler.Evaluate(ctx, expressions[name])
			values[name] = Object{"status": "ok", "data": value.Data, "metadata": value.Metadata}
			return err
		})
		if err != nil {
			values[name] = failure(err)
		}
	}
	return values
}

func (s *Server) collectBurst() (queued []request) {
	for deadline := time.Now().Add(burstLimit); time.Now().Before(deadline); {
		select {
		case r := <-s.shellQueue:
			queued = append(queued, r)
		case <-time.After(burstGap):
			if len(s.shellQueue) == 0 {
				return queued
			}
		}
	}
	return queued
}

func (s *Server) awaitSubscriber(ctx context.Context) {
	if s.awaited {
		return
	}
	s.awaited = true
	select {
	case <-s.subscribed:
	case <-ctx.Done():
	case <-time.After(subscriberWait):
	}
}

// A liveOutput is the Output of a cell that a client runs. It keeps a copy for a page that is reloaded meanwhile.
type liveOutput struct {
	out      Output
	kept     Transcript
	interact func([]Control, Draw)
}

func (o *liveOutput) both(write func(Output)) {
	write(o.out)
	write(&o.kept)
}

func (o *liveOutput) Print(text string)           { o.both(func(to Output) { to.Print(text) }) }
func (o *liveOutput) Warn(text string)            { o.both(func(to Output) { to.Warn(text) }) }
func (o *liveOutput) Display(b Bundle, id string) { o.both(func(to Output) { to.Display(b, id) }) }
func (o *liveOutput) Update(b Bundle, id string)  { o.both(func(to Output) { to.Update(b, id) }) }
func (o *liveOutput) Result(b Bundle)             { o.both(func(to Output) { to.Result(b) }) }

func (o *liveOutput) Interact(controls []Control, draw Draw) { o.interact(controls, draw) }

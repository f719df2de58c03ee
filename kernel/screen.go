package kernel

import (
	"crypto/rand"
	"sync"
	"time"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Limits of what one cell or script may write.
const (
	maxCellOutput   = 64 << 20 // bytes
	maxScriptOutput = 1 << 30
	maxDisplays     = 10_000 // in a cell
)

// When the progress line first shows, and how often it changes.
const (
	progressDelay    = 500 * time.Millisecond
	progressInterval = 200 * time.Millisecond
)

// A screen is the way from commands to the Output of the running cell. It keeps the limits,
// and the one progress line.
type screen struct {
	script bool

	mu              sync.Mutex
	out             Output // nil between cells
	bytes, displays int
	lineID          string // the id of the progress line while it shows
	lineDrawn       time.Time
	interrupted     interp.Value
	warned          map[interp.Place]bool
}

func newScreen(script bool) *screen { return &screen{script: script} }

func (s *screen) open(out Output) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.out, s.bytes, s.displays, s.lineDrawn = out, 0, 0, time.Time{}
	s.warned = map[interp.Place]bool{}
}

func (s *screen) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clearLine()
	s.out, s.interrupted = nil, nil
}

func (s *screen) current() Output {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.out
}

// divert sends what follows to another Output, and returns the one before.
func (s *screen) divert(out Output) (before Output) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clearLine()
	before, s.out = s.out, out
	return before
}

// clearLine blanks the progress line, since the protocol cannot take one output away.
func (s *screen) clearLine() {
	if s.lineID != "" {
		s.out.Update(display.Text(""), s.lineID)
		s.lineID = ""
	}
}

func (s *screen) spend(bytes, displays int) error {
	limit := maxCellOutput
	if s.script {
		limit, displays = maxScriptOutput, 0
	}
	s.bytes, s.displays = s.bytes+bytes, s.displays+displays
	const hint = "write less, or put it in a file with save(value, path)"
	switch {
	case s.bytes > limit:
		return interp.Limitf("the output is past the limit of %d MB", limit/syntax.MB).Suggest(hint)
	case s.displays > maxDisplays:
		return interp.Limitf("the output is past the limit of %d displays in a cell", maxDisplays).Suggest(hint)
	}
	return nil
}

func (s *screen) Print(text string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.spend(len(text), 0); err != nil || s.out == nil {
		return err
	}
	s.clearLine()
	s.out.Print(text)
	return nil
}

// warn writes a warning, once in a cell however often its line runs.
func (s *screen) warn(doubt *interp.Error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.out == nil || s.warned[doubt.Place] {
		return
	}
	s.warned[doubt.Place] = true
	s.clearLine()
	if w, ok := s.out.(Warner); ok {
		w.Warn(doubt.Report() + "\n")
	} else {
		s.out.Print(doubt.Report() + "\n")
	}
}

func (s *screen) Show(b display.Bundle) error { return s.present(b, false, true) }

// present shows b: in place of the progress line if it may replace that, and otherwise as the
// cell's result or as one more display.
func (s *screen) present(b display.Bundle, isResult, replacesLine bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.spend(len(b.Text)+len(b.HTML)+len(b.LaTeX)+len(b.Markdown)+len(b.PNG), 1); err != nil || s.out == nil {
		return err
	}
	if replacesLine && s.lineID != "" {
		s.out.Update(b, s.lineID)
		s.lineID = ""
		return nil
	}
	s.clearLine()
	if isResult {
		s.out.Result(b)
	} else {
		s.out.Display(b, "")
	}
	return nil
}

func (s *screen) Progress(p display.Progress) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.script || s.out == nil || p.Elapsed < progressDelay && s.lineID == "" || time.Since(s.lineDrawn) < progressInterval {
		return
	}
	s.lineDrawn = time.Now()
	if s.lineID != "" {
		s.out.Update(p.Bundle(), s.lineID)
		return
	}
	// Clients match ids across a whole notebook, whose outputs may come from earlier kernels.
	s.lineID = rand.Text()
	s.out.Display(p.Bundle(), s.lineID)
}

func (s *screen) Waiting(reason string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if w, ok := s.out.(Warner); ok && s.script {
		w.Warn(reason + "\n")
	}
}

func (s *screen) Interrupted(result interp.Value) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.interrupted = result
}

// rescue returns the result of the solve that an interrupt cut short, or nil.
func (s *screen) rescue() interp.Value {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.interrupted
}

package jupyter

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

const (
	historyCells       = 1000
	historyBytes       = 16 << 20
	historyResultBytes = 1 << 10

	// historySession numbers the only session there is: history does not outlive the kernel.
	historySession = 1
)

// history remembers the latest cells, for consoles.
type history struct {
	mu    sync.Mutex
	cells []pastCell
	bytes int
}

type pastCell struct {
	line         int
	code, result string
}

type historyRequest struct {
	Access  string `json:"hist_access_type"`
	Output  bool   `json:"output"`
	Session int    `json:"session"`
	Start   int    `json:"start"`
	Stop    *int   `json:"stop"`
	Last    *int   `json:"n"`
	Pattern string `json:"pattern"`
	Unique  bool   `json:"unique"`
}

func (h *history) add(line int, code, result string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.cells = append(h.cells, pastCell{line, code, strings.Clone(prefix(result, historyResultBytes))})
	h.bytes += len(code)
	for len(h.cells) > historyCells || h.bytes > historyBytes {
		h.bytes -= len(h.cells[0].code)
		h.cells[0] = pastCell{}
		h.cells = h.cells[1:]
	}
}

func (h *history) answer(r historyRequest) Object {
	h.mu.Lock()
	cells := slices.Clone(h.cells)
	h.mu.Unlock()

	rows := [][3]any{}
	for _, cell := range r.choose(cells) {
		row := [3]any{historySession, cell.line, cell.code}
		if r.Output {
			row[2] = [2]string{cell.code, cell.result}
		}
		rows = append(rows, row)
	}
	return Object{"status": "ok", "history": rows}
}

func (r historyRequest) choose(cells []pastCell) []pastCell {
	switch r.Access {
	case "range":
		if r.Session != 0 && r.Session != historySession {
			return nil
		}
		return slices.DeleteFunc(cells, func(c pastCell) bool {
			return c.line < r.Start || r.Stop != nil && *r.Stop > 0 && c.line >= *r.Stop
		})
	case "search":
		cells = search(cells, r.Pattern, r.Unique)
	}
	if r.Last != nil && *r.Last >= 0 {
		cells = cells[max(0, len(cells)-*r.Last):]
	}
	return cells
}

// search keeps the cells that match a pattern with * and ?; if unique, only the
// latest of equal ones.
func search(cells []pastCell, pattern string, unique bool) (found []pastCell) {
	if pattern == "" {
		pattern = "*"
	}
	wildcards := strings.NewReplacer(`\\`, `\\`, `\*`, ".*", `\?`, ".")
	glob, err := regexp.Compile("(?s)^" + wildcards.Replace(regexp.QuoteMeta(pattern)) + "$")
	if err != nil {
		return nil
	}
	seen := map[string]bool{}
	for _, cell := range slices.Backward(cells) {
		if glob.MatchString(cell.code) && !(unique && seen[cell.code]) {
			seen[cell.code] = true
			found = append(found, cell)
		}
	}
	slices.Reverse(found)
	return found
}

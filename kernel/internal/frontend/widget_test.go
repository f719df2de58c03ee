package frontend_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/frontend"
	"github.com/nadir-kernel/nadir/kernel/internal/jupyter/jupytertest"
)

type content = jupytertest.Content

// A page is a client that has run a cell with a panel, and knows the comms by their models.
type page struct {
	*testing.T
	jupytertest.Client
	kernel *jupytertest.Kernel
	comms  map[string]string
	shown  string // what the cell displayed last
}

func openPanel(t *testing.T, code string) *page {
	k := jupytertest.Start(t, "key", frontend.Handler(kernel.NewSession(kernel.Config{})))
	k.Cell = "cell"
	p := &page{T: t, Client: k.Connect(), kernel: k, comms: map[string]string{}}
	_, outputs := p.Execute(code)
	for _, m := range outputs {
		switch data, _ := m.Content["data"].(content); m.Kind {
		case "comm_open":
			p.comms[fmt.Sprint(data["state"].(content)["_model_name"])] = m.Content["comm_id"].(string)
		case "update_display_data":
			p.shown = fmt.Sprint(data)
		}
	}
	return p
}

func (p *page) tell(model string, data content) []jupytertest.Message {
	return p.Outputs(p.Shell.Send("comm_msg", content{"comm_id": p.comms[model], "data": data}))
}

func (p *page) move(model string, index int) {
	p.tell(model, content{"method": "update", "state": content{"index": index}})
}

// await returns the next state of the output area that holds the text.
func (p *page) await(text string) string {
	for {
		if m := p.IOPub.Receive(); m.Content["comm_id"] == p.comms["OutputModel"] && strings.Contains(fmt.Sprint(m.Content), text) {
			return fmt.Sprint(m.Content)
		}
	}
}

func (p *page) alive() int {
	reply, _ := p.Ask("comm_info_request", content{"target_name": "jupyter.widget"})
	return len(reply["comms"].(content))
}

const spinning = `function f(k, word)
    print(word, k^2)
    while k == 2; end
    assert k != 4
end
interact(f, k = 1..5, word = ["square", "<b>"])`

func TestAMoveRedrawsAndCancelsWhatItOutdates(t *testing.T) {
	p := openPanel(t, spinning)
	if !strings.Contains(p.shown, "text/plain:square 1") || !strings.Contains(p.shown, p.comms["VBoxModel"]) {
		t.Errorf("the cell shows %s", p.shown)
	}
	p.move("SelectionSliderModel", 1)
	p.await("square 4")
	p.move("SelectionSliderModel", 2)
	if state := p.await("square 9"); strings.Contains(state, "interrupt") {
		t.Errorf("the area holds %s", state)
	}
	p.move("SelectionSliderModel", 99)
	p.move("DropdownModel", 1)
	p.await("<b> 9")
	p.move("SelectionSliderModel", 3)
	p.await("AssertionError")
	if states := p.tell("SelectionSliderModel", content{"method": "request_state"}); !strings.Contains(fmt.Sprint(states), "index:3") {
		t.Errorf("a reloaded page is told %v", states)
	}
}

func TestAPanelIsFreed(t *testing.T) {
	for name, end := range map[string]func(*page){
		"with a comm": func(p *page) { p.Outputs(p.Shell.Send("comm_close", content{"comm_id": p.comms["VBoxModel"]})) },
		"by a rerun":  func(p *page) { p.Execute("1") },
	} {
		p := openPanel(t, spinning)
		p.kernel.Cell = "another"
		p.Execute("2")
		p.kernel.Cell = "cell"
		before := p.alive()
		if end(p); before != len(p.comms) || p.alive() != 0 {
			t.Errorf("%s: %d of %d comms were alive, and then %d", name, before, len(p.comms), p.alive())
		}
	}
}

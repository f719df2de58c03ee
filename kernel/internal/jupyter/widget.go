package jupyter

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"maps"
	"slices"
)

// This file speaks the widget protocol of ipywidgets 8, in which each widget is a comm that holds its state.
const (
	widgetTarget   = "jupyter.widget"
	widgetProtocol = "2.1.0"
	widgetView     = "application/vnd.jupyter.widget-view+json"

	// maxPanels is the most that stay alive. The oldest gives way, since a page that is closed says nothing.
	maxPanels = 100
)

// A Control chooses one of its labels.
type Control struct {
	Name   string
	Labels []string
	Slider bool // or else a menu
}

// A Draw writes what a panel shows when each control has chosen the label at the given place.
type Draw func(ctx context.Context, choices []int, out Output) error

// An Interactor is an Output whose clients may show widgets.
type Interactor interface {
	// Interact shows controls above what draw writes. It calls draw for the first labels before it
	// returns, and again between cells whenever a control has moved.
	Interact(controls []Control, draw Draw)
}

// A panel is the widgets of one call of Interact.
type panel struct {
	cell    string // the notebook's id of the cell that made it, or ""
	draw    Draw
	choices []int
	stale   bool // a control has moved since it was last drawn to the end

	comms    []string // all of them
	controls []string // the comms of the controls
	output   string   // the comm of the output area
	shown    Object   // the state of that
}

// newWidget opens a comm for a model of one of the standard modules, and returns its id.
func (s *Server) newWidget(r request, p *panel, module, model string, state Object, moved func(index int) bool) (id string) {
	version := map[string]string{"controls": "2.0.0", "output": "1.0.0"}[module]
	module = "@jupyter-widgets/" + module
	maps.Copy(state, Object{"_model_module": module, "_model_module_version": version, "_model_name": model + "Model"})
	send := func(r request, method string, state Object) {
		s.sendComm(r, id, Object{"method": method, "state": state, "buffer_paths": []string{}})
	}
	c := &comm{target: widgetTarget, closed: func() { s.closePanels(request{}, func(other *panel) bool { return other == p }) }}
	c.receive = func(r request, data json.RawMessage) {
		var message widgetMessage
		switch err := json.Unmarshal(data, &message); {
		case err != nil:
		case message.Method == "request_state":
			send(r, "update", state)
		case message.State.Index != nil && moved != nil && moved(*message.State.Index):
			state["index"] = *message.State.Index
			send(r, "echo_update", Object{"index": state["index"]}) // for the other pages
		}
	}
	id = s.openComm(r, c, Object{"state": state, "buffer_paths": []string{}}, Object{"version": widgetProtocol})
	p.comms = append(p.comms, id)
	return id
}

type widgetMessage struct {
	Method string
	State  struct{ Index *int }
}

func reference(id string) string { return "IPY_MODEL_" + id }

// interact shows a panel in the cell that r runs.
func (s *Server) interact(ctx context.Context, r request, out Output, controls []Control, draw Draw) {
	if len(s.panels) == maxPanels {
		oldest := s.panels[0]
		s.closePanels(r, func(p *panel) bool { return p == oldest })
	}
	p := &panel{cell: r.origin.Cell, draw: draw, choices: make([]int, len(controls)), shown: Object{"outputs": []Object{}}}
	s.panels = append(s.panels, p)
	style := s.newWidget(r, p, "controls", "DescriptionStyle", Object{"description_width": "initial"}, nil)
	var children []string
	for k, c := range controls {
		model := map[bool]string{true: "SelectionSlider", false: "Dropdown"}[c.Slider]
		state := Object{"description": c.Name, "_options_labels": c.Labels, "index": 0, "style": reference(style)}
		id := s.newWidget(r, p, "controls", model, state, func(index int) bool {
			valid := 0 <= index && index < len(c.Labels)
			if valid && index != p.choices[k] {
				p.choices[k], p.stale = index, true
			}
			return valid
		})
		p.controls, children = append(p.controls, id), append(children, reference(id))
	}
	p.output = s.newWidget(r, p, "output", "Output", p.shown, nil)
	box := s.newWidget(r, p, "controls", "VBox", Object{"children": append(children, reference(p.output))}, nil)

	// A client without widgets shows the other forms of the display, which become those of the first setting.
	view, display := Object{"model_id": box, "version_major": 2, "version_minor": 0}, rand.Text()
	out.Display(Bundle{Data: Object{"text/plain": "", widgetView: view}}, display)
	still := s.drawPanel(ctx, r, p).still()
	still.Data[widgetView] = view
	out.Update(still, display)
}

// still returns the last display of t, or else all its text.
func (t *Transcript) still() Bundle {
	text := ""
	for _, e := range slices.Backward(t.Entries) {
		if e.Bundle.Data != nil {
			return Bundle{Data: maps.Clone(e.Bundle.Data), Metadata: e.Bundle.Metadata}
		}
		text = e.Text.String() + text
	}
	return Bundle{Data: Object{"text/plain": text}}
}

// drawPanel fills the output area of p. What it showed before stays until there is something new.
func (s *Server) drawPanel(ctx context.Context, r request, p *panel) *Transcript {
	area := &outputArea{ctx: ctx, show: func(outputs []Object) {
		p.shown["outputs"] = outputs
		s.sendComm(r, p.output, Object{"method": "update", "state": Object{"outputs": outputs}, "buffer_paths": []string{}})
	}}
	err := shield(func() error { return p.draw(ctx, slices.Clone(p.choices), area) })
	p.stale = context.Cause(ctx) == errOutdated
	return area.close(err)
}

// redraw draws a panel whose controls have moved, and reports whether there was one. A client sends
// no further move until the last has been acknowledged, so this is no part of serving that message.
func (s *Server) redraw(ctx context.Context) bool {
	i := slices.IndexFunc(s.panels, func(p *panel) bool { return p.stale })
	if i < 0 {
		return false
	}
	ctx, done := s.begin(ctx, s.panels[i].controls)
	defer done()
	if len(s.shellQueue) == 0 { // or else a move came too early to cancel this
		s.publishState(request{}, "busy")
		s.drawPanel(ctx, request{}, s.panels[i])
		s.publishState(request{}, "idle")
	}
	return true
}

// outdate cancels the drawing that a message makes pointless, without waiting for its turn.
func (s *Server) outdate(m message) {
	var content struct {
		ID   string `json:"comm_id"`
		Data widgetMessage
	}
	moves := m.kind == "comm_msg" && json.Unmarshal(m.content, &content) == nil && content.Data.State.Index != nil
	s.mu.Lock()
	defer s.mu.Unlock()
	if moves && slices.Contains(s.drawnFor, content.ID) {
		s.cancelWork(errOutdated)
	}
}

// closePanels frees the panels that are gone, with their comms.
func (s *Server) closePanels(r request, gone func(*panel) bool) {
	s.panels = slices.DeleteFunc(s.panels, func(p *panel) bool {
		if !gone(p) {
			return false
		}
		for _, id := range slices.Backward(p.comms) {
			if s.comms[id] != nil {
				s.closeComm(r, id)
			}
		}
		return true
	})
}

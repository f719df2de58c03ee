package jupyter

import (
	"encoding/json"
	"unicode/utf8"
)

// serveWithoutRunning serves any request between a busy and an idle, except that
// it aborts an execution.
func (s *Server) serveWithoutRunning(r request) {
	// Publishing can wait for a slow client, and these two must not.
	switch r.kind {
	case "interrupt_request":
		s.Interrupt()
	case "shutdown_request":
		s.Interrupt()
		defer s.stop()
	}
	s.publishState(r, "busy")
	defer s.publishState(r, "idle")

	var content Object
	err := shield(func() (err error) {
		content, err = s.answer(r)
		return err
	})
	switch {
	case err != nil:
		s.reply(r, failure(err))
	case content != nil:
		s.reply(r, content)
	}
}

// answer returns the content of the reply, or nil for a message that takes none.
func (s *Server) answer(r request) (Object, error) {
	switch r.kind {
	case "kernel_info_request":
		return s.kernelInfo(), nil
	case "execute_request":
		if r.socket != s.shell {
			return nil, newError("BadRequest", "cells run on the shell channel only")
		}
		return Object{"status": "aborted", "execution_count": s.count}, nil
	case "complete_request":
		return withContent(r, s.complete)
	case "inspect_request":
		return withContent(r, s.inspect)
	case "is_complete_request":
		return withContent(r, s.isComplete)
	case "history_request":
		return withContent(r, s.history.answer)
	case "comm_info_request":
		return s.commInfo(r)
	case "interrupt_request":
		return Object{"status": "ok"}, nil
	case "shutdown_request":
		var content struct{ Restart bool }
		_ = json.Unmarshal(r.content, &content) // the kernel stops whatever the content is
		reply := Object{"status": "ok", "restart": content.Restart}
		s.publish(r, "shutdown_reply", reply)
		return reply, nil
	case "comm_open", "comm_msg", "comm_close":
		s.serveComm(r)
	}
	return nil, nil
}

func (r request) unpack(content any) error {
	if err := json.Unmarshal(r.content, content); err != nil {
		return newError("BadRequest", "malformed %s: %.200s", r.kind, err)
	}
	return nil
}

func withContent[T any](r request, answer func(T) Object) (Object, error) {
	var content T
	if err := r.unpack(&content); err != nil {
		return nil, err
	}
	return answer(content), nil
}

func (s *Server) kernelInfo() Object {
	return Object{
		"status":                 "ok",
		"protocol_version":       protocolVersion,
		"implementation":         s.info.Name,
		"implementation_version": s.info.Version,
		"language_info":          s.info.Language,
		"banner":                 s.info.Banner,
		"debugger":               false,
		"help_links":             []string{},
		"supported_features":     []string{},
	}
}

// A place is a text with a cursor, which the protocol counts in code points.
type place struct {
	Code   string   `json:"code"`
	Cursor *float64 `json:"cursor_pos"`
}

// offset returns the cursor in bytes, clamped to the text. No cursor is the end.
func (p place) offset() int {
	if p.Cursor != nil {
		seen := 0.0
		for i := range p.Code {
			if seen >= *p.Cursor {
				return i
			}
			seen++
		}
	}
	return len(p.Code)
}

func (p place) codePoints(offset int) int {
	return utf8.RuneCountInString(p.Code[:min(max(offset, 0), len(p.Code))])
}

func (s *Server) complete(p place) Object {
	matches, start, end := s.handler.Complete(p.Code, p.offset())
	return Object{
		"status":       "ok",
		"matches":      orEmpty(matches),
		"cursor_start": p.codePoints(start),
		"cursor_end":   p.codePoints(end),
		"metadata":     Object{},
	}
}

func (s *Server) inspect(p place) Object {
	help, found := s.handler.Inspect(p.Code, p.offset())
	if !found {
		help = Bundle{}
	}
	return Object{"status": "ok", "found": found, "data": help.Data, "metadata": help.Metadata}
}

func (s *Server) isComplete(p place) Object {
	status, indent := s.handler.IsComplete(p.Code)
	if status == "incomplete" {
		return Object{"status": status, "indent": indent}
	}
	return Object{"status": status}
}

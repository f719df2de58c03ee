package jupyter

import (
	"crypto/rand"
	"encoding/json"
)

// A comm is a named channel between the kernel and its clients. Comms belong to the goroutine that serves the shell.
type comm struct {
	target  string
	receive func(r request, data json.RawMessage)
	closed  func() // by a client
}

type commContent struct {
	ID     string          `json:"comm_id"`
	Target string          `json:"target_name"`
	Data   json.RawMessage `json:"data"`
}

// openComm opens a comm from the kernel's side, and returns its id.
func (s *Server) openComm(parent request, c *comm, data, metadata Object) string {
	id := rand.Text()
	s.comms[id] = c
	s.broadcast(parent.header, "comm_open", metadata, Object{"comm_id": id, "target_name": c.target, "data": data})
	return id
}

func (s *Server) sendComm(parent request, id string, data Object) {
	s.publish(parent, "comm_msg", Object{"comm_id": id, "data": data})
}

func (s *Server) closeComm(parent request, id string) {
	delete(s.comms, id)
	s.publish(parent, "comm_close", Object{"comm_id": id, "data": Object{}})
}

// serveComm takes a comm_open, comm_msg or comm_close, none of which has a reply.
func (s *Server) serveComm(r request) {
	var content commContent
	if r.socket != s.shell || r.unpack(&content) != nil {
		return
	}
	switch c := s.comms[content.ID]; {
	case r.kind == "comm_open":
		if content.Target == missedTarget {
			s.sendComm(r, content.ID, s.recent.describe(r.received))
		}
		s.closeComm(r, content.ID)
	case c == nil:
	case r.kind == "comm_close":
		delete(s.comms, content.ID)
		c.closed()
	default:
		c.receive(r, content.Data)
	}
}

func (s *Server) commInfo(r request) (Object, error) {
	return withContent(r, func(wanted commContent) Object {
		comms := Object{}
		if r.socket == s.shell {
			for id, c := range s.comms {
				if wanted.Target == "" || wanted.Target == c.target {
					comms[id] = Object{"target_name": c.target}
				}
			}
		}
		return Object{"status": "ok", "comms": comms}
	})
}

package interp

import "math/rand/v2"

// A Stream is a source of random numbers, and the one value that changes: each draw moves it on.
// A forked thread draws from a copy of its own, so the runs of a sweep do not depend on one another.
type Stream struct {
	state rand.PCG
	home  *Thread // the forked thread that made it, or nil
}

// NewStream returns a stream in the given state.
func (t *Thread) NewStream(state rand.PCG) *Stream {
	if t.Forked {
		return &Stream{state, t}
	}
	return &Stream{state: state}
}

func (*Stream) Type() string   { return "a stream of random numbers" }
func (*Stream) String() string { return "stream of random numbers" }

// State returns the generator from which t draws the numbers of s.
func (t *Thread) State(s *Stream) *rand.PCG {
	isOwn := !t.Forked || s.home == t
	if !isOwn && t.streams[s] == nil {
		t.streams[s] = new(s.state)
	}
	state := &s.state
	if !isOwn {
		state = t.streams[s]
	}
	if t.rehearsing {
		return new(*state)
	}
	return state
}

func (t *Thread) copyStreams() map[*Stream]*rand.PCG {
	copies := make(map[*Stream]*rand.PCG, len(t.streams))
	for s, state := range t.streams {
		copies[s] = new(*state)
	}
	return copies
}

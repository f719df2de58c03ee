package jupyter

import (
	"slices"
	"strings"
)

// The values of output_type.
const (
	StreamEntry  = "stream"
	DisplayEntry = "display_data"
	ResultEntry  = "execute_result"
	ErrorEntry   = "error"
)

// The names of streams.
const (
	Stdout = "stdout"
	Stderr = "stderr"
)

// An Entry is one output under a cell. Its Kind says which field is set.
type Entry struct {
	Kind   string
	Stream string
	Text   strings.Builder
	Bundle Bundle
	Err    *Error

	id string // of a display that will be updated
}

// As returns the entry's data of a media type, or "".
func (e *Entry) As(mediaType string) string {
	text, _ := e.Bundle.Data[mediaType].(string)
	return text
}

func (e *Entry) object(count int, inLines bool) Object {
	put := func(o Object, key, text string) Object {
		if o[key] = text; inLines {
			o[key] = Lines(text)
		}
		return o
	}
	switch e.Kind {
	case StreamEntry:
		return put(Object{"output_type": e.Kind, "name": e.Stream}, "text", e.Text.String())
	case ErrorEntry:
		return Object{"output_type": e.Kind, "ename": e.Err.Name, "evalue": e.Err.Message, "traceback": e.Err.Traceback}
	}
	data := Object{}
	for mediaType, value := range e.Bundle.Data {
		if data[mediaType] = value; strings.HasPrefix(mediaType, "text/") {
			put(data, mediaType, e.As(mediaType))
		}
	}
	object := Object{"output_type": e.Kind, "data": data, "metadata": e.Bundle.Metadata}
	if e.Kind == ResultEntry {
		object["execution_count"] = count
	}
	return object
}

// Lines splits a text as Jupyter does, so that notebooks compare well line by line.
func Lines(text string) []string { return slices.AppendSeq([]string{}, strings.Lines(text)) }

// A Transcript is an Output that keeps what a cell writes, as a client would.
type Transcript struct{ Entries []*Entry }

// Objects returns the entries in the notebook format, for a cell with the given execution count.
// A file holds texts in lines, and a client wants them whole.
func (t *Transcript) Objects(count int, inLines bool) []Object {
	objects := make([]Object, len(t.Entries))
	for i, e := range t.Entries {
		objects[i] = e.object(count, inLines)
	}
	return objects
}

// size returns about the number of bytes that t holds.
func (t *Transcript) size() (bytes int) {
	for _, e := range t.Entries {
		bytes += e.Text.Len()
		for mediaType := range e.Bundle.Data {
			bytes += len(e.As(mediaType))
		}
	}
	return bytes
}

func (t *Transcript) Print(text string) { t.write(Stdout, text) }
func (t *Transcript) Warn(text string)  { t.write(Stderr, text) }

func (t *Transcript) write(stream, text string) {
	if n := len(t.Entries); n == 0 || t.Entries[n-1].Stream != stream {
		t.Entries = append(t.Entries, &Entry{Kind: StreamEntry, Stream: stream})
	}
	t.Entries[len(t.Entries)-1].Text.WriteString(text)
}

func (t *Transcript) Display(b Bundle, id string) {
	t.Entries = append(t.Entries, &Entry{Kind: DisplayEntry, Bundle: b, id: id})
}

func (t *Transcript) Result(b Bundle) {
	t.Entries = append(t.Entries, &Entry{Kind: ResultEntry, Bundle: b})
}

// Fail adds the error that ended the cell.
func (t *Transcript) Fail(err error) {
	t.Entries = append(t.Entries, &Entry{Kind: ErrorEntry, Err: AsError(err)})
}

// Update takes away a display that is blanked, which is how a progress line ends.
func (t *Transcript) Update(b Bundle, id string) {
	for i, e := range slices.Backward(t.Entries) {
		if e.id != id {
			continue
		}
		if e.Bundle = b; len(b.Data) == 1 && e.As("text/plain") == "" {
			t.Entries = slices.Delete(t.Entries, i, i+1)
		}
		return
	}
}

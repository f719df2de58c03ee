package notebook

import (
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/jupyter"
)

// An output is one entry under a code cell. Its kind says which field is set.
type output struct {
	kind   string
	stream string // stdout or stderr
	text   strings.Builder
	bundle jupyter.Bundle
	err    *jupyter.Error
}

// The values of output_type.
const (
	streamOutput  = "stream"
	displayOutput = "display_data"
	resultOutput  = "execute_result"
	errorOutput   = "error"
)

// The names of streams.
const (
	stdout = "stdout"
	stderr = "stderr"
)

// as returns the output's data of a media type, or "".
func (o *output) as(mediaType string) string {
	text, _ := o.bundle.Data[mediaType].(string)
	return text
}

func (o *output) object(count int) jupyter.Object {
	switch o.kind {
	case streamOutput:
		return jupyter.Object{"output_type": o.kind, "name": o.stream, "text": lines(o.text.String())}
	case errorOutput:
		return jupyter.Object{"output_type": o.kind, "ename": o.err.Name, "evalue": o.err.Message, "traceback": o.err.Traceback}
	}
	data := jupyter.Object{}
	for mediaType, value := range o.bundle.Data {
		if data[mediaType] = value; strings.HasPrefix(mediaType, "text/") {
			data[mediaType] = lines(o.as(mediaType))
		}
	}
	object := jupyter.Object{"output_type": o.kind, "data": data, "metadata": o.bundle.Metadata}
	if o.kind == resultOutput {
		object["execution_count"] = count
	}
	return object
}

// A recorder keeps what a cell writes, as a Jupyter client would.
type recorder struct {
	cell     *cell
	displays map[string]*output // by id, over the whole notebook
}

func (r *recorder) add(o *output) *output {
	r.cell.outputs = append(r.cell.outputs, o)
	return o
}

func (r *recorder) Print(text string) { r.write(stdout, text) }
func (r *recorder) Warn(text string)  { r.write(stderr, text) }

func (r *recorder) write(stream, text string) {
	if n := len(r.cell.outputs); n == 0 || r.cell.outputs[n-1].stream != stream {
		r.add(&output{kind: streamOutput, stream: stream})
	}
	r.cell.outputs[len(r.cell.outputs)-1].text.WriteString(text)
}

func (r *recorder) Display(b jupyter.Bundle, id string) {
	r.displays[id] = r.add(&output{kind: displayOutput, bundle: b})
}

func (r *recorder) Result(b jupyter.Bundle) { r.add(&output{kind: resultOutput, bundle: b}) }

// Update takes away a display that is blanked, which is how a progress line ends.
func (r *recorder) Update(b jupyter.Bundle, id string) {
	o := r.displays[id]
	if o == nil {
		return
	}
	if o.bundle = b; len(b.Data) == 1 && o.as("text/plain") == "" {
		r.cell.outputs = slices.DeleteFunc(r.cell.outputs, func(other *output) bool { return other == o })
	}
}

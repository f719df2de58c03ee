// Package jupyter serves version 5.5 of the Jupyter messaging protocol for any
// language that implements Handler, and registers a kernel with Jupyter.
package jupyter

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// A Handler is the language behind a kernel. Execute and Evaluate are called one
// at a time; the other methods may be called while they run. Cursors are byte
// offsets into code.
type Handler interface {
	// Execute runs a cell until it ends or ctx is done. name is what errors should
	// call the cell. An *Error is passed on to the client as it is.
	Execute(ctx context.Context, name, code string, out Output) error
	// Evaluate returns the value of one of a request's user_expressions.
	Evaluate(ctx context.Context, expression string) (Bundle, error)
	// Complete returns what could replace code[start:end].
	Complete(code string, cursor int) (matches []string, start, end int)
	// Inspect returns help on what is under the cursor.
	Inspect(code string, cursor int) (help Bundle, found bool)
	// IsComplete returns "complete", "invalid", "unknown", or "incomplete" with the
	// indentation of the next line.
	IsComplete(code string) (status, indent string)
}

// Output receives what a cell writes, in order. Its methods may block while
// clients catch up.
type Output interface {
	Print(text string)
	Warn(text string)            // to standard error
	Display(b Bundle, id string) // id is empty unless the display will be updated
	Update(b Bundle, id string)
	Result(b Bundle)
}

// A Bundle is one value in several media types, by which both maps are keyed.
type Bundle struct {
	Data     Object `json:"data"`
	Metadata Object `json:"metadata"`
	// Narrow, if set, draws the same for a phone. It is for a page, and no client gets it.
	Narrow func(context.Context) (Bundle, error) `json:"-"`
}

// An Error is a failure as the protocol and the notebook format describe it.
type Error struct {
	Name      string   `json:"ename"`
	Message   string   `json:"evalue"`
	Traceback []string `json:"traceback"`
}

func (e *Error) Error() string { return strings.Join(e.Traceback, "\n") }

func newError(name, format string, args ...any) *Error {
	message := fmt.Sprintf(format, args...)
	return &Error{Name: name, Message: message, Traceback: []string{name + ": " + message}}
}

// AsError returns the *Error in err, or makes one from its text.
func AsError(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return &Error{e.Name, e.Message, orEmpty(e.Traceback)}
	}
	return newError("Error", "%v", err)
}

// shield turns a panic in f into an error, so that it costs one request and not
// the session.
func shield(f func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = newError("InternalError", "%v", r)
		}
	}()
	return f()
}

// Info describes a kernel to its clients.
type Info struct {
	Name        string // of the kernelspec and the implementation
	DisplayName string
	Version     string
	Banner      string
	Language    Language
}

// Language is the language_info of kernel_info replies and notebooks.
type Language struct {
	CodeMirrorMode string `json:"codemirror_mode"`
	FileExtension  string `json:"file_extension"`
	MIMEType       string `json:"mimetype"`
	Name           string `json:"name"`
	PygmentsLexer  string `json:"pygments_lexer"`
	Version        string `json:"version"`
}

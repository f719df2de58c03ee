package source

import (
	"fmt"
	"strconv"
	"unicode/utf8"
)

// The most bytes of a file's name, of a message, and of a piece of input within it.
const longestName, longestMessage, longestQuote = 500, 600, 40

// An Error is a fault in a file.
type Error struct {
	File    string
	Line    int // from 1, or 0 for the file as a whole
	Message string

	cause error
}

func (e *Error) Error() string {
	name := clip(e.File, longestName)
	if e.Line == 0 {
		return fmt.Sprintf("%s: %s", name, e.Message)
	}
	return fmt.Sprintf("%s:%d: %s", name, e.Line, e.Message)
}

// Unwrap returns the error of the system or the context behind e, if any.
func (e *Error) Unwrap() error { return e.cause }

// Errorf returns an Error at the given line, or for the whole file if that is 0.
// The message is cut short however much input the arguments hold.
func (f *File) Errorf(line int, format string, args ...any) error {
	return &Error{File: f.Name, Line: line, Message: clip(fmt.Sprintf(format, args...), longestMessage)}
}

// Quote prepares a piece of input for a message: short, quoted and printable.
func Quote(s string) string {
	return strconv.Quote(clip(s, longestQuote))
}

// clip cuts s to about limit bytes, between two characters.
func clip(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	for limit > 0 && !utf8.RuneStart(s[limit]) {
		limit--
	}
	return s[:limit] + "…"
}

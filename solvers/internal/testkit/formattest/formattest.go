// Package formattest saves a sample in the forms that people, Windows and
// spreadsheets give a text file, to test that a reader takes them all alike.
package formattest

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Each writes the sample in every form to a file that is called name, or
// nearly so, and runs check on its path in a subtest. The forms that add empty
// lines and padding do so at every line end, also within a quoted string.
func Each(t *testing.T, name, sample string, check func(t *testing.T, path string)) {
	t.Helper()
	for _, f := range forms(name, sample) {
		t.Run(f.title, func(t *testing.T) {
			if f.data == nil {
				t.Skip("the sample cannot be written in this encoding")
			}
			check(t, Write(t, f.name, f.data))
		})
	}
}

// Write saves data under name in a temporary folder and returns the path.
func Write[T string | []byte](t testing.TB, name string, data T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(data), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// Gzip returns data compressed.
func Gzip(data []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write(data) // writing to memory cannot fail
	w.Close()
	return packed.Bytes()
}

type form struct {
	title, name string
	data        []byte
}

func forms(name, sample string) []form {
	lineEnds := func(end string) string { return strings.ReplaceAll(sample, "\n", end) }
	windows := encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), lineEnds("\r\n"))
	ext := filepath.Ext(name)
	upper := strings.TrimSuffix(name, ext) + strings.ToUpper(ext)
	return []form{
		{"clean", name, []byte(sample)},
		{"UTF-8 with a mark", name, []byte("\ufeff" + sample)},
		{"UTF-16LE with a mark and CRLF", name, windows},
		{"UTF-16BE with a mark", name, encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), sample)},
		{"UTF-16LE", name, encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), sample)},
		{"UTF-16BE", name, encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), sample)},
		{"Windows-1252", name, encode(charmap.Windows1252, sample)},
		{"CRLF", name, []byte(lineEnds("\r\n"))},
		{"CR", name, []byte(lineEnds("\r"))},
		{"no final line end", name, []byte(strings.TrimRight(sample, "\n"))},
		{"empty lines", name, []byte("\n" + lineEnds("\n\n"))},
		{"trailing spaces", name, []byte(lineEnds("  \n"))},
		{"trailing no-break spaces", name, []byte(lineEnds("\u00a0\n"))},
		{"upper-case extension", upper, []byte(sample)},
		{"gzip", name + ".gz", Gzip([]byte(sample))},
		{"gzip of UTF-16 in upper case", upper + ".GZ", Gzip(windows)},
		{"gzip without its extension", name, Gzip([]byte(sample))},
	}
}

// encode returns nil if the encoding lacks a character of the text.
func encode(enc encoding.Encoding, text string) []byte {
	data, err := enc.NewEncoder().Bytes([]byte(text))
	if err != nil {
		return nil
	}
	return data
}

package source

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// decode fills in Text from Raw. A wide encoding shows in the bytes, so it
// overrules the name that was given.
func (f *File) decode(name string) error {
	enc, unit := wideEncoding(f.Raw)
	switch {
	case enc != nil && len(f.Raw)%unit != 0:
		return f.Errorf(0, "the file is cut off in the middle of a UTF-%d character", 8*unit)
	case enc != nil:
	case bytes.IndexByte(f.Raw, 0) >= 0:
		f.Text, f.Binary = string(f.Raw), true
		return nil
	case name != "":
		var err error
		if enc, err = htmlindex.Get(name); err != nil {
			const examples = `"utf-8", "windows-1250", "windows-1251", "shift_jis" and "gbk"`
			return f.Errorf(0, "unknown encoding %s; some known ones are %s", Quote(name), examples)
		}
	case !utf8.Valid(f.Raw):
		enc = charmap.Windows1252
		if at := notWestern(f.Raw); at >= 0 {
			f.Garbled = 1 + strings.Count(unifyLineEnds(string(f.Raw[:at])), "\n")
		}
	}

	data := f.Raw
	if enc != nil {
		var err error
		if data, err = enc.NewDecoder().Bytes(bytes.TrimPrefix(data, []byte(byteOrderMark))); err != nil {
			return f.Errorf(0, "the text cannot be decoded: %v", err)
		}
	}
	text := strings.TrimLeft(string(data), byteOrderMark)
	f.Text = unifyLineEnds(strings.TrimSuffix(text, "\x1a")) // DOS ends a file with Ctrl-Z
	f.Binary = strings.IndexByte(f.Text, 0) >= 0
	return nil
}

// wideEncoding recognises UTF-16 and UTF-32, and gives the bytes per code unit.
func wideEncoding(data []byte) (encoding.Encoding, int) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	even, odd := zeroBytes(data)
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case starts("\xff\xfe"), odd > 4*even && !starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case starts("\xfe\xff"), even > 4*odd:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	}
	return nil, 0
}

// zeroBytes counts the zeros at even and at odd offsets near the start. In
// UTF-16 each digit, space and line end has one, always on the same side.
// Both counts are 0 if they are too few for that, or if a whole unit is zero.
func zeroBytes(data []byte) (even, odd int) {
	const sampleBytes = 4096
	data = data[:min(len(data), sampleBytes)]
	for i := 0; i+1 < len(data); i += 2 {
		switch {
		case data[i] == 0 && data[i+1] == 0:
			return 0, 0
		case data[i] == 0:
			even++
		case data[i+1] == 0:
			odd++
		}
	}
	if even+odd < len(data)/10 {
		return 0, 0
	}
	return even, odd
}

// notWestern returns the offset of the first sign that data is not
// Windows-1252, or -1. The signs are a byte that has no meaning there, and a
// run of bytes outside ASCII, as in Cyrillic, Greek, Asian or damaged UTF-8 text.
func notWestern(data []byte) int {
	run := 0
	for i, b := range data {
		if b < utf8.RuneSelf {
			run = 0
			continue
		}
		run++
		if _, size := utf8.DecodeRune(data[i:]); run >= 4 || size > 1 && b == 0xc3 || size > 2 ||
			charmap.Windows1252.DecodeByte(b) == utf8.RuneError {
			return i
		}
	}
	return -1
}

func unifyLineEnds(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

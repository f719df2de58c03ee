package source

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
)

func TestEveryFormGivesTheSameFields(t *testing.T) {
	formattest.Each(t, "a.txt", "größe 1\n\t€\u00a02 “x”\n", func(t *testing.T, path string) {
		f, err := Open(t.Context(), path, "")
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for s := f.Scan(t.Context()); s.Next(); {
			got = append(got, strings.Join(s.Fields(), "|"))
		}
		if want := []string{"größe|1", "€|2|“x”"}; !slices.Equal(got, want) || f.Extension() != ".txt" || f.Garbled != 0 {
			t.Errorf("got %q, extension %q, garbled at %d", got, f.Extension(), f.Garbled)
		}
	})
}

func TestDamagedFiles(t *testing.T) {
	packed := formattest.Gzip(bytes.Repeat([]byte("1 2 3\n"), 100))
	flipped := slices.Clone(packed)
	flipped[len(flipped)-6] ^= 1
	for want, data := range map[string][]byte{
		"gzip data is cut off": packed[:len(packed)-5],
		"gzip data is damaged": flipped,
		"middle of a UTF-16":   []byte("\xff\xfea\x00b"),
		"limit of 512 MiB":     bytes.Repeat(formattest.Gzip(make([]byte, 1<<20)), MaxSize>>20+1),
	} {
		if _, err := New("a", data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Open(t.Context(), filepath.Join(t.TempDir(), "absent"), ""); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("absent file: %v", err)
	}
}

func TestOtherCodePages(t *testing.T) {
	path := formattest.Write(t, "a", "a\r\n\xcf\xf0\xe8\xe2\xe5\xf2")
	if f, err := Open(t.Context(), path, ""); err != nil || f.Garbled != 2 {
		t.Errorf("guessed: %+v, %v", f, err)
	}
	if f, err := Open(t.Context(), path, "windows-1251"); err != nil || f.Text != "a\nПривет" {
		t.Errorf("named: %+v, %v", f, err)
	}
}

func TestBinaryContentIsUntouched(t *testing.T) {
	data := "b3\r\n\x01\x00\x00\x00\xff"
	if f, err := New("a", []byte(data)); err != nil || !f.Binary || f.Text != data {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestNeighbour(t *testing.T) {
	path := formattest.Write(t, "m.COL.gz", formattest.Gzip([]byte("x\r\n")))
	f := &File{Name: filepath.Join(filepath.Dir(path), "m.nl.gz")}
	if col, err := f.Neighbour(".col"); err != nil || col == nil || col.Text != "x\n" {
		t.Errorf("got %+v, %v", col, err)
	}
	os.Remove(path)
	if col, err := f.Neighbour(".col"); err != nil || col != nil {
		t.Errorf("got %+v, %v", col, err)
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]float64{"1D2": 100, "−.5": -0.5, "+3.": 3} {
		if x, ok := ParseFloat(text); !ok || x != want {
			t.Errorf("%q gives %v, %v", text, x, ok)
		}
	}
	for _, text := range []string{"", "nan", "inf", "1e999", "0x1p3", "1_0", "1,5"} {
		if x, ok := ParseFloat(text); ok {
			t.Errorf("%q gives %v", text, x)
		}
	}
}

func TestErrorsHaveTheirLineAndStayShort(t *testing.T) {
	f, _ := New("g.txt", []byte("\n\n7 "+strings.Repeat("é", 1e5)))
	s := f.Scan(t.Context())
	s.Next()
	if _, err := s.Int(s.Fields()[0], 1, 5, "vertex"); err == nil || err.Error() != "g.txt:3: vertex 7 is out of range: expected 1 to 5" {
		t.Errorf("got %v", err)
	}
	if text := s.Errorf("%s", s.Line()).Error(); len(text) > 700 || !utf8.ValidString(text) {
		t.Errorf("the message has %d bytes", len(text))
	}
}

func TestScannerHearsItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	f, _ := New("a", []byte("1\n"))
	if s := f.Scan(ctx); s.Next() || !errors.Is(s.Errorf("cut off"), context.Canceled) {
		t.Error("the scanner went on")
	}
}

func FuzzNew(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "\x00a\x00\n", "caf\xe9", string(formattest.Gzip([]byte("1")))} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := New("a", data)
		if err == nil && !file.Binary && (!utf8.ValidString(file.Text) || strings.Contains(file.Text, "\r")) {
			t.Errorf("the text is %q", file.Text)
		}
	})
}

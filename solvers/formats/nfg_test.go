package formats_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/nfg"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
)

const (
	nfgPayoffs  = "NFG 1 D \"Café \\\"A\\\"\" { \"Row\" \"Column\" } { 2 3 }\n\n1 -1 1/3 2.5\n0 0 1 -1 0 0 1e2 7\n"
	nfgOutcomes = "NFG 1 R \"Café \\\"A\\\"\" { \"Row\" \"Column\" }\n{ { \"u\" \"d\" }\n{ \"l\" \"m\" \"r\" }\n}\n\"a note\"\n" +
		"{\n{ \"\" 1, -1 }\n{ \"x\" 1/3 2.5 }\n{ \"\" 100, 7 }\n}\n1 2 0 1 0 3\n"
)

func TestGamesInEveryForm(t *testing.T) {
	for _, sample := range []string{nfgPayoffs, nfgOutcomes} {
		formattest.Each(t, "game.nfg", sample, func(t *testing.T, path string) {
			data, err := formats.Read(t.Context(), path, formats.Options{})
			if err != nil {
				t.Fatal(err)
			}
			g := data.Game
			a, b := [][]float64{{1, 0, 0}, {1. / 3, 1, 100}}, [][]float64{{-1, 0, 0}, {2.5, -1, 7}}
			if g.Title != `Café "A"` || !reflect.DeepEqual(g.A, a) || !reflect.DeepEqual(g.B, b) {
				t.Errorf("got %+v", g)
			}
		})
	}
}

func TestMalformedGames(t *testing.T) {
	for want, text := range map[string]string{
		":4: the file ends where a payoff":                  strings.TrimSuffix(nfgPayoffs, "7\n"),
		`:5: "9" stands after the last payoff`:              nfgPayoffs + "9",
		`:3: expected a payoff, found "1/0"`:                strings.Replace(nfgPayoffs, "1/3", "1/0", 1),
		":1: expected the number of strategies of player 3": strings.Replace(nfgPayoffs, `"Row"`, `"Row" "Third"`, 1),
		":1: the file is too short":                         strings.Replace(nfgPayoffs, "2 3", "4000 4000", 1),
		":11: an outcome's number must be a whole":          strings.Replace(nfgOutcomes, "0 3\n", "0 4\n", 1),
		":1: the quotes round the title are never ":         `NFG 1 R "open`,
	} {
		f, err := source.New("game.nfg", []byte(text))
		if err == nil {
			_, err = nfg.Read(t.Context(), f)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzNFG(f *testing.F) {
	f.Add([]byte(nfgPayoffs))
	f.Add([]byte(nfgOutcomes))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := source.New("game.nfg", data)
		if err != nil {
			return
		}
		if g, err := nfg.Read(t.Context(), file); err == nil && g.Validate() != nil {
			t.Errorf("an invalid game was read: %v", g.Validate())
		}
	})
}

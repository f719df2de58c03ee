package edges

import (
	"context"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// fuzz checks that a reader gives an error or a valid graph.
func fuzz(f *testing.F, sniff func(string) bool, read func(context.Context, *source.File) (*solvers.Graph, error), seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := source.New("graph", data)
		if err != nil {
			return
		}
		sniff(file.Text)
		if g, err := read(t.Context(), file); err == nil {
			if err := g.Validate(); err != nil {
				t.Error(err)
			}
		}
	})
}

func FuzzList(f *testing.F) {
	fuzz(f, IsList, ReadList, "3 2\n1 2 1.5\n2 3 -1\n", "# c\n2 1\n1 2\n", "0 0\n")
}

func FuzzDIMACS(f *testing.F) {
	fuzz(f, IsDIMACS, ReadDIMACS, "c c\np edge 3 2\nn 1 2\ne 1 2\ne 2 3\n", "p sp 2 1\na 1 2 5\n")
}

func FuzzMarket(f *testing.F) {
	const banner = "%%MatrixMarket matrix "
	fuzz(f, IsMarket, ReadMarket, banner+"coordinate real general\n2 2 2\n1 2 1\n2 1 1\n",
		banner+"coordinate pattern symmetric\n2 2 1\n2 1\n", banner+"array real symmetric\n2 2\n0\n1\n0\n")
}

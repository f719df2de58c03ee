package views

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/nadir-kernel/nadir/display"
)

// look draws the figure, and saves it in the folder NADIR_FIGURES if that is set.
func look(t *testing.T, name string, f display.Figure) {
	t.Helper()
	var err error
	if folder := os.Getenv("NADIR_FIGURES"); folder != "" {
		err = f.Save(filepath.Join(folder, name+".png"))
	} else {
		_, err = f.SVG() // the same drawing, at a fraction of the cost
	}
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
}

// layersOf returns the layers of one type in a panel.
func layersOf[L display.Layer](p display.Panel) []L {
	var found []L
	for _, layer := range p.Layers {
		if l, ok := layer.(L); ok {
			found = append(found, l)
		}
	}
	return found
}

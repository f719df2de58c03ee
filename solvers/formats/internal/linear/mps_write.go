package linear

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
)

// mpsWords are the names that some reader takes for a heading, or for one of the vectors that WriteMPS names.
var mpsWords = strings.Fields(`NAME OBJSENSE OBJSENS OBJNAME MAX MIN MAXIMIZE MINIMIZE ROWS USERCUTS LAZYCONS DELAYEDROWS MODELCUTS COLUMNS
	MARKER RHS RANGES RNG BOUNDS BND SOS SETS QUADOBJ QMATRIX QSECTION QCMATRIX CSECTION INDICATORS GENCONS PWLOBJ PWLNAM PWLCON ENDATA
	S1 S2`)

func safeForMPS(name string) string {
	if name = flat.ASCII(name, "_.,()[]{}#@&%+-/:;<=>!?|~^*"); slices.Contains(mpsWords, strings.ToUpper(name)) {
		return name + "_"
	}
	return name
}

// WriteMPS returns a prepared problem in free MPS, with the fields in the fixed columns as far as they fit.
func WriteMPS(ctx context.Context, p *solvers.Problem) ([]byte, error) {
	exactRange := func(lo, hi float64) bool { return lo < hi && hi-lo < infinite && lo+(hi-lo) == hi }
	s, err := newSheet(ctx, p, safeForMPS, exactRange)
	if err != nil {
		return nil, err
	}
	w := &mpsWriter{sheet: s}
	fmt.Fprintf(w, "NAME          %s\n", cmp.Or(safeForMPS(p.Name), "problem"))
	if p.Goal == solvers.Maximize {
		w.WriteString("OBJSENSE\n    MAX\n")
	}
	sections := []func(){w.writeRows, w.writeColumns, w.writeSides, w.writeBounds, w.writeSets, w.writeProducts, w.writeIndicators}
	for _, section := range sections {
		if section(); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	w.WriteString("ENDATA\n")
	return w.Bytes(), nil
}

type mpsWriter struct {
	*sheet
	heading string // of a section that is only written if a card follows
}

func (w *mpsWriter) card(kind, first, second, value string) {
	if w.heading != "" {
		fmt.Fprintln(w, w.heading)
		w.heading = ""
	}
	fmt.Fprintln(w, strings.TrimRight(fmt.Sprintf(" %-2s %-8s  %-8s  %s", kind, first, second, value), " "))
}

func (w *mpsWriter) writeRows() {
	w.heading = "ROWS"
	w.card("N", w.objective.name, "", "")
	for _, row := range w.rows {
		letter, _, _ := row.side()
		w.card(letter, row.name, "", "")
	}
}

func (w *mpsWriter) writeColumns() {
	type entry struct {
		row   string
		value float64
	}
	entries := make([][]entry, len(w.columns))
	for _, row := range slices.Concat([]sheetRow{w.objective}, w.rows) {
		for _, term := range row.Linear {
			entries[term.Index] = append(entries[term.Index], entry{row.name, term.Value.Float()})
		}
	}
	w.WriteString("COLUMNS\n")
	isInteger := func(j int) bool { return 0 <= j && j < len(w.Vars) && w.Vars[j].Kind == solvers.Integer }
	const marker = "    MARKER    'MARKER'                 '%s'\n"
	for j, name := range w.columns {
		if isInteger(j) && !isInteger(j-1) {
			fmt.Fprintf(w, marker, "INTORG")
		}
		if entries[j] == nil {
			w.card("", name, w.objective.name, "0")
		}
		for _, e := range entries[j] {
			w.card("", name, e.row, flat.Number(e.value))
		}
		if isInteger(j) && !isInteger(j+1) {
			fmt.Fprintf(w, marker, "INTEND")
		}
	}
}

func (w *mpsWriter) writeSides() {
	w.WriteString("RHS\n")
	if constant := w.objective.Constant.Float(); constant != 0 {
		w.card("", "RHS", w.objective.name, flat.Number(-constant))
	}
	for _, row := range w.rows {
		if _, _, side := row.side(); side != 0 {
			w.card("", "RHS", row.name, flat.Number(side))
		}
	}
	w.heading = "RANGES"
	for _, row := range w.rows {
		if width := row.hi - row.lo; width > 0 && !math.IsInf(width, 1) {
			w.card("", "RNG", row.name, flat.Number(width))
		}
	}
}

// writeBounds leaves to the defaults only what all readers agree on.
func (w *mpsWriter) writeBounds() {
	w.heading = "BOUNDS"
	for j, v := range w.Vars {
		bound := func(kind, value string) { w.card(kind, "BND", w.columns[j], value) }
		switch below, above := math.IsInf(v.Lo, -1), math.IsInf(v.Hi, 1); {
		case v.Lo == v.Hi:
			bound("FX", flat.Number(v.Lo))
		case below && above:
			bound("FR", "")
		default:
			if below {
				bound("MI", "")
			} else if v.Lo != 0 || v.Hi < 0 {
				bound("LO", flat.Number(v.Lo))
			}
			if !above {
				bound("UP", flat.Number(v.Hi))
			} else if v.Kind == solvers.Integer {
				bound("PL", "")
			}
		}
	}
}

func (w *mpsWriter) writeProducts() {
	w.heading = "QUADOBJ"
	for _, term := range w.objective.Products {
		value := term.Value.Float()
		if term.Row == term.Col {
			value *= 2
		}
		w.card("", w.columns[term.Row], w.columns[term.Col], flat.Number(value))
	}
	for _, row := range w.rows {
		w.heading = "QCMATRIX   " + row.name
		for _, term := range row.Products {
			a, b, value := w.columns[term.Row], w.columns[term.Col], term.Value.Float()
			if a != b {
				value /= 2
				w.card("", b, a, flat.Number(value))
			}
			w.card("", a, b, flat.Number(value))
		}
	}
}

func (w *mpsWriter) writeSets() {
	w.heading = "SOS"
	for _, set := range w.sets {
		w.card(fmt.Sprint("S", set.Type), set.Name, "", "")
		for _, m := range set.Members {
			w.card("", w.nameOf(m.Symbol), flat.Number(m.Weight), "")
		}
	}
}

func (w *mpsWriter) writeIndicators() {
	w.heading = "INDICATORS"
	for _, row := range w.rows {
		if row.on.Symbol != nil {
			w.card("IF", row.name, w.nameOf(row.on.Symbol), row.on.Value())
		}
	}
}

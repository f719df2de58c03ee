package linear

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
)

var (
	// numberLike matches the names whose start some reader takes for a number, or for the exponent of the one before.
	numberLike  = regexp.MustCompile(`(?i)^([0-9.,()#@]|e[0-9]|inf|nan)`)
	otherWords  = regexp.MustCompile(`(?i)^(free|subject|such|lazy|user|s1|s2)$`)
	roundedOnes = strings.NewReplacer("[", "(", "]", ")")
)

func safeForLP(name string) string {
	name = flat.ASCII(roundedOnes.Replace(name), "_.,()#@")
	switch {
	case numberLike.MatchString(name):
		return "_" + name
	case words[strings.ToLower(name)] != noSection || otherWords.MatchString(name):
		return name + "_"
	}
	return name
}

// WriteLP returns a prepared problem in CPLEX's LP format. Few programs read a row with two sides, so there is none.
func WriteLP(ctx context.Context, p *solvers.Problem) ([]byte, error) {
	s, err := newSheet(ctx, p, safeForLP, func(_, _ float64) bool { return false })
	if err != nil {
		return nil, err
	}
	w := &lpWriter{sheet: s}
	w.writeObjective()
	w.line("Subject To")
	for _, row := range w.rows {
		if w.writeRow(row); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	w.writeBounds()
	w.writeList("Generals", func(v solvers.Variable) bool { return v.Kind == solvers.Integer && !flat.IsBinary(v) })
	w.writeList("Binaries", flat.IsBinary)
	w.writeSets()
	w.line("End\n")
	return w.Bytes(), nil
}

type lpWriter struct {
	*sheet
	lineStart int
}

func (w *lpWriter) line(text string) {
	if w.Len() > 0 {
		w.WriteByte('\n')
	}
	w.lineStart = w.Len()
	w.WriteString(text)
}

// add goes on with the line, or with the next if it is full.
func (w *lpWriter) add(text string) {
	const width = 100
	if w.Len()-w.lineStart+len(text) >= width {
		w.line("  ")
	}
	w.WriteString(" " + text)
}

func (w *lpWriter) term(coef float64, factors string) {
	sign := "+ "
	if coef < 0 {
		sign = "- "
	}
	w.add(strings.TrimSpace(sign + flat.Number(math.Abs(coef)) + " " + factors))
}

// writeObjective mentions every column, since readers number them in the order in which they appear.
func (w *lpWriter) writeObjective() {
	if w.Goal == solvers.Maximize {
		w.line("Maximize")
	} else {
		w.line("Minimize")
	}
	w.line(" " + w.objective.name + ":")
	costs := make([]float64, len(w.columns))
	for _, term := range w.objective.Linear {
		costs[term.Index] = term.Value.Float()
	}
	for j, cost := range costs {
		w.term(cost, w.columns[j])
	}
	w.writeProducts(w.objective, 2, "] / 2")
	if constant := w.objective.Constant.Float(); constant != 0 {
		w.term(constant, "")
	}
}

func (w *lpWriter) writeProducts(row sheetRow, scale float64, closing string) {
	if len(row.Products) == 0 {
		return
	}
	w.add("+ [")
	for _, term := range row.Products {
		factors := w.columns[term.Row] + " * " + w.columns[term.Col]
		if term.Row == term.Col {
			factors = w.columns[term.Row] + "^2"
		}
		w.term(scale*term.Value.Float(), factors)
	}
	w.add(closing)
}

func (w *lpWriter) writeRow(row sheetRow) {
	w.line(" " + row.name + ":")
	if row.on.Symbol != nil {
		w.add(w.nameOf(row.on.Symbol) + " = " + row.on.Value() + " ->")
	}
	for _, term := range row.Linear {
		w.term(term.Value.Float(), w.columns[term.Index])
	}
	if len(row.Linear)+len(row.Products) == 0 && len(w.columns) > 0 {
		w.term(0, w.columns[0])
	}
	w.writeProducts(row, 1, "]")
	_, sign, side := row.side()
	w.add(sign + " " + flat.Number(side))
}

func (w *lpWriter) writeBounds() {
	w.line("Bounds")
	for j, v := range w.Vars {
		name, lo, hi := w.columns[j], flat.Number(v.Lo), flat.Number(v.Hi)
		switch below, above := math.IsInf(v.Lo, -1), math.IsInf(v.Hi, 1); {
		case flat.IsBinary(v), v.Lo == 0 && above:
		case v.Lo == v.Hi:
			w.line(fmt.Sprintf(" %s = %s", name, lo))
		case below && above:
			w.line(fmt.Sprintf(" %s free", name))
		case above:
			w.line(fmt.Sprintf(" %s >= %s", name, lo))
		default:
			w.line(fmt.Sprintf(" %s <= %s <= %s", strings.ToLower(lo), name, hi))
		}
	}
}

func (w *lpWriter) writeList(heading string, belongs func(solvers.Variable) bool) {
	for j, v := range w.Vars {
		if !belongs(v) {
			continue
		}
		if heading != "" {
			w.line(heading)
			w.line("")
			heading = ""
		}
		w.add(w.columns[j])
	}
}

func (w *lpWriter) writeSets() {
	if len(w.sets) > 0 {
		w.line("SOS")
	}
	for _, set := range w.sets {
		w.line(fmt.Sprintf(" %s: S%d::", set.Name, set.Type))
		for _, m := range set.Members {
			w.add(w.nameOf(m.Symbol) + ":" + flat.Number(m.Weight))
		}
	}
}

package views

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

// Card returns the summary of a result. The bound is rounded outwards.
func Card(r *solvers.Result) display.Card {
	card := display.Card{Title: string(r.Status), Subtitle: meaning(r)}
	card.Facts = append(valueFacts(r.Goal, r.Value, r.Bound, r.Tol), gapFact(r))
	if r.Status == solvers.Infeasible || r.Status == solvers.Unbounded {
		card.Facts = nil
	}
	card.Facts = append(append(card.Facts, exactFact(r)), methodFacts(r)...)
	card.Facts = append(card.Facts, display.Fact{Name: "time", Value: duration(r.Seconds)})
	if points := solutions(r); r.Problem != nil && len(r.Problem.Vars) > 0 && len(points) > 0 {
		table, shown := pointTable(r, points)
		card.Tables, card.Notes = []display.Table{table}, []display.Fact{{Name: "shown", Value: shown}}
	}
	card.Notes = append(card.Notes,
		display.Fact{Name: "proof", Value: r.Proof.Summary},
		display.Fact{Name: "stopped", Value: stopReasons[r.Stopped]},
		display.Fact{Name: "note", Value: r.Note},
	)
	return card
}

var stopReasons = map[solvers.Stop]string{
	solvers.StopTime:      "at the time limit",
	solvers.StopLimit:     "at a limit on size, iterations or accuracy",
	solvers.StopInterrupt: "by an interrupt",
}

// meaning puts the promise of the status into words.
func meaning(r *solvers.Result) string {
	pick := func(minimize, maximize, satisfy, saddle string) string {
		return [...]string{solvers.Minimize: minimize, solvers.Maximize: maximize, solvers.Satisfy: satisfy, solvers.Saddle: saddle}[r.Goal]
	}
	switch r.Status {
	case solvers.Optimal:
		return "proved to be a global " + pick("minimum", "maximum", "optimum", "optimum")
	case solvers.Feasible:
		return "the best point found; a better one is not ruled out"
	case solvers.Solved:
		if len(r.Points) > 1 {
			noun := pick("solution", "solution", "solution", "saddle point")
			return counted(len(r.Points), noun) + ", each checked against the definition"
		}
		return "checked against the definition"
	case solvers.Infeasible:
		return "proved to have no " + pick("feasible point", "feasible point", "solution", "saddle point")
	case solvers.Unbounded:
		return "proved to have no finite " + pick("minimum", "maximum", "optimum", "optimum")
	}
	if len(r.X) > 0 {
		return "the point shown is only a candidate"
	}
	return "no answer was established"
}

func valueFacts(goal solvers.Goal, value, bound, tol float64) []display.Fact {
	tol = cmp.Or(tol, solvers.DefaultTol)
	if distance := math.Abs(value - bound); distance < tol && distance >= math.Abs(value) {
		// The optimum may be 0, so the digits of the value say little, and those of a mere square of noise nothing.
		if distance < tol*tol {
			value = 0
		}
		tol = coarsestTol
	}
	var facts []display.Fact
	switch {
	case !finite(value):
	case goal == solvers.Satisfy:
		facts = append(facts, display.Fact{Name: "residual", Value: display.Rounded(value, 2)})
	default:
		facts = append(facts, display.Fact{Name: "value", Value: within(value, tol)})
	}
	if finite(bound) && optimises(goal) {
		facts = append(facts, display.Fact{Name: "bound", Value: boundBeside(value, bound, tol, goal)})
	}
	return facts
}

func optimises(goal solvers.Goal) bool { return goal == solvers.Minimize || goal == solvers.Maximize }

func gapFact(r *solvers.Result) display.Fact {
	switch {
	case !optimises(r.Goal):
		return display.Fact{}
	case !finite(r.Bound):
		return display.Fact{Name: "bound", Value: "none proved"}
	case !finite(r.Gap):
		return display.Fact{}
	}
	return display.Fact{Name: "gap", Value: display.Rounded(r.Gap, 2)}
}

// exactFact says whether a point that meets every constraint exactly is proved to lie next to the one shown.
func exactFact(r *solvers.Result) display.Fact {
	switch {
	case r.Exact:
		return display.Fact{Name: "exact", Value: "yes"}
	case r.Problem == nil || len(r.Problem.Constraints) == 0 || len(r.X) == 0 || r.Status == solvers.Unknown:
		return display.Fact{}
	}
	return display.Fact{Name: "exact", Value: "not shown"}
}

func methodFacts(r *solvers.Result) []display.Fact {
	prover := r.Proof.Method
	switch {
	case prover == "" || prover == r.Method:
		return []display.Fact{{Name: "method", Value: r.Method}}
	case r.Status == solvers.Infeasible:
		return []display.Fact{{Name: "proved by", Value: prover}}
	case r.Status == solvers.Feasible || r.Status == solvers.Unknown:
		return []display.Fact{{Name: "found by", Value: r.Method}, {Name: "bound by", Value: prover}}
	}
	return []display.Fact{{Name: "found by", Value: r.Method}, {Name: "proved by", Value: prover}}
}

// Proof returns what backs the status of r, in detail.
func Proof(r *solvers.Result) display.Card {
	p := r.Proof
	if p.Summary == "" {
		note := display.Fact{Name: "note", Value: r.Note}
		return display.Card{Title: "no proof", Subtitle: fmt.Sprintf("the status is %s", r.Status), Notes: []display.Fact{note}}
	}
	card := display.Card{Title: "proof", Subtitle: p.Summary}
	card.Facts = []display.Fact{{Name: "status", Value: string(r.Status)}, {Name: "method", Value: p.Method}}
	if finite(r.Bound) && optimises(r.Goal) {
		card.Facts = append(card.Facts, display.Fact{Name: "bound", Value: display.Number(r.Bound)})
	}
	if p.Certificate != nil {
		card.Facts = append(card.Facts, display.Fact{Name: "certificate", Value: p.Certificate.Kind()})
	}
	for _, f := range p.Facts {
		card.Notes = append(card.Notes, display.Fact(f))
	}
	return card
}

// Progress returns the line for a run under way. Its bar shows the time used.
func Progress(p solvers.Progress) display.Progress {
	line := display.Progress{Label: p.Method, Elapsed: p.Elapsed, Fraction: -1}
	if p.Limit > 0 {
		line.Fraction = p.Elapsed.Seconds() / p.Limit.Seconds()
	}
	if finite(p.Value) {
		line.Facts = append(line.Facts, display.Fact{Name: "best", Value: display.Rounded(p.Value, 7)})
	}
	if finite(p.Bound) {
		goal := solvers.Minimize
		if p.Bound > p.Value {
			goal = solvers.Maximize
		}
		line.Facts = append(line.Facts, display.Fact{Name: "bound", Value: safeBound(p.Bound, 0, goal)})
	}
	return line
}

// Table returns a series, such as a result's path, as a table.
func Table(s solvers.Series) display.Table {
	var t display.Table
	for j, name := range s.Columns {
		column := display.Column{Name: name, Numbers: make([]float64, len(s.Rows))}
		for i, row := range s.Rows {
			column.Numbers[i] = row[j]
		}
		t.Columns = append(t.Columns, column)
	}
	return t
}

// Game returns the size and the payoffs of a game.
func Game(g *solvers.Game) display.Card {
	card := display.Card{Title: "game", Subtitle: g.Title}
	if g.Validate() != nil {
		return card
	}
	rows, columns := len(g.A), len(g.A[0])
	for player, count := range []int{rows, columns} {
		name := [...]string{"rows", "columns"}[player]
		if g.Players[player] != "" {
			name += " (" + g.Players[player] + ")"
		}
		card.Facts = append(card.Facts, display.Fact{Name: name, Value: strconv.Itoa(count)})
	}
	payoffs := []display.Column{cardColumn("", rows, func(i int) string { return strategyName(g.Strategies[:], 0, i) })}
	for j := range min(columns, cardRows) {
		payoffs = append(payoffs, cardColumn(strategyName(g.Strategies[:], 1, j), rows, func(i int) string {
			return display.Rounded(g.A[i][j], 6) + ", " + display.Rounded(g.B[i][j], 6)
		}))
	}
	if columns > cardRows {
		payoffs = append(payoffs, display.Column{Name: "…", Text: slices.Repeat([]string{"…"}, payoffs[0].Len())})
	}
	card.Tables = []display.Table{{Columns: payoffs}}
	return card
}

// strategyName returns the name of a player's strategy, or else its number.
func strategyName(names [][]string, player, i int) string {
	if player < len(names) && i < len(names[player]) && names[player][i] != "" {
		return names[player][i]
	}
	return strconv.Itoa(i + 1)
}

package views

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/series"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// quantified returns the LaTeX of a constraint with variables of its own.
func quantified(c solvers.Constraint) string {
	q, dots := c.Over, display.Formula{LaTeX: `\dots`}
	if c.Relation == solvers.SumOfSquares {
		names := excerpt(len(q.Vars), dots, func(i int) display.Formula { return formula(q.Vars[i].Symbol, 1) })
		return newTypesetter(lineSymbols).expr(c.Left) + ` \in \Sigma[` + join(names, ", ", "").LaTeX + "]"
	}
	each := func(all []solvers.Constraint) []display.Formula {
		return excerpt(len(all), dots, func(i int) display.Formula { return constraint(all[i]) })
	}
	const comma = `,\; `
	set := slices.Concat(domainLines(q.Vars), each(q.Where))
	return join(each(q.Holds), comma, "").LaTeX + ` \quad \text{for all } ` + join(set, comma, "").LaTeX
}

// Pictures show the first mostFamilies constraints, and of each the first mostCurves parts or variables, at curveSamples places.
const mostFamilies, mostCurves, curveSamples = 4, 6, 401

func quantifiedPictures(r *solvers.Result) (pictures []Picture) {
	if r.Problem == nil || !r.Problem.Quantified() {
		return nil
	}
	if series.Scenarios.Read(r) != nil && r.X != nil {
		pictures = append(pictures, Picture{"worst", func(ctx context.Context) (display.Figure, error) {
			var panels []display.Panel
			for k := range r.Problem.Constraints {
				if worst := series.WorstCases(r, k); worst != nil && len(panels) < mostFamilies && ctx.Err() == nil {
					panels = append(panels, worstPanel(r, r.Problem.Constraints[k], worst))
				}
			}
			return figure(panels...), ctx.Err()
		}})
	}
	if rounds := series.ExchangePath.Read(r); rounds != nil {
		pictures = append(pictures, Picture{"rounds", ready(func() display.Figure { return exchangeFigure(rounds) })})
	}
	if spectra := series.GramSpectra.Read(r); spectra != nil {
		pictures = append(pictures, Picture{"gram", ready(func() display.Figure { return figure(gramPanel(r, spectra)) })})
	}
	return pictures
}

// worstPanel draws the room that the point of r leaves under a constraint for all. Over one variable there is
// a curve for each part. Over several there is one for each variable, as it moves from the worst case.
func worstPanel(r *solvers.Result, c solvers.Constraint, worst [][]float64) display.Panel {
	q, symbols := c.Over, append(r.Problem.Symbols(), c.Over.Set().Symbols()...)
	vars := slices.Concat(r.Problem.Vars, q.Vars)
	var excesses []function
	for _, part := range q.Holds {
		switch part.Relation {
		case solvers.Semidefinite:
			excesses = append(excesses, semidefiniteExcess(vars, part.Matrix))
		case solvers.Equal:
			excesses = append(excesses, compileOne(vars, expr.Abs(part.Body())))
		default:
			excesses = append(excesses, compileOne(vars, part.Body()))
		}
	}
	var limits []*expr.Expr
	for _, w := range q.Where {
		if w.Relation != solvers.Equal {
			limits = append(limits, w.Body())
		}
	}
	outside := symbolic.Compile(symbols, expr.Max(limits...))
	curve := func(label string, k, i int, excess function, origin float64) display.Line {
		line, at := display.Line{Label: label, Color: display.Palette(k)}, slices.Concat(r.X, worst[0])
		for _, u := range sweepOf(q.Vars[i], worst, i) {
			at[len(r.X)+i] = u
			room := -excess.at(at...)
			if outside.Eval(at)[0] > solvers.FeasibilityTol {
				room = math.NaN()
			}
			line.X, line.Y = append(line.X, u-origin), append(line.Y, room)
		}
		return line
	}
	panel := display.Panel{Title: cmp.Or(c.Name, "Room in each scenario"), Y: display.Axis{Label: "slack"}}
	all, marks := greatest(excesses), display.Points{Label: "worst case", Color: display.Black, Marker: display.Ring}
	if len(q.Vars) == 1 {
		panel.X.Label = q.Vars[0].Symbol.Name()
		for k, excess := range excesses[:min(len(excesses), mostCurves)] {
			label := fmt.Sprint("part ", k+1)
			if len(excesses) == 1 {
				label = ""
			}
			panel.Layers = append(panel.Layers, curve(label, k, 0, excess, 0))
		}
		for _, u := range worst {
			marks.X, marks.Y = append(marks.X, u[0]), append(marks.Y, -all.at(slices.Concat(r.X, u)...))
		}
	} else {
		panel.X.Label = "change from the worst case"
		for i, v := range q.Vars[:min(len(q.Vars), mostCurves)] {
			panel.Layers = append(panel.Layers, curve(v.Symbol.Name(), i, i, all, worst[0][i]))
		}
		marks.X, marks.Y = []float64{0}, []float64{-all.at(slices.Concat(r.X, worst[0])...)}
	}
	panel.Layers = append(panel.Layers, marks)
	return panel
}

// sweepOf returns rising values of a variable, over its domain or well round coordinate i of some scenarios.
func sweepOf(v solvers.Variable, scenarios [][]float64, i int) []float64 {
	reach, values := 1.0, []float64{}
	for _, u := range scenarios {
		reach, values = max(reach, 2*math.Abs(u[i])), append(values, u[i])
	}
	lo, hi := v.Lo, v.Hi
	if !finite(hi - lo) {
		lo, hi = max(lo, -reach), min(hi, reach)
	}
	for _, u := range (span{lo, hi}).points(curveSamples) {
		values = append(values, v.Nearest(u))
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// leastShown stands for 0 on a logarithmic axis.
const leastShown = 1e-17

func exchangeFigure(rounds []series.ExchangeRound) display.Figure {
	x := each(rounds, func(r series.ExchangeRound) float64 { return float64(r.Round) })
	values := each(rounds, func(r series.ExchangeRound) float64 { return r.Estimate })
	violations := each(rounds, func(r series.ExchangeRound) float64 { return max(r.Violation, leastShown) })
	return figure(display.Panel{
		Title: "Relaxation by the scenarios so far", X: countAxis("round"), Y: display.Axis{Label: "objective"},
		Layers: []display.Layer{display.Line{Color: display.Blue, X: x, Y: values, Marker: display.Dot}},
	}, display.Panel{
		Title: "Its worst violation", X: countAxis("round"), Y: display.Axis{Label: "share of the terms", Log: true},
		Layers: []display.Layer{display.Line{Color: display.Orange, X: x, Y: violations, Marker: display.Triangle}},
	})
}

// gramPanel draws the eigenvalues of the Gram matrices, each of which is the weight of one square.
func gramPanel(r *solvers.Result, spectra []series.GramEigenvalue) display.Panel {
	panel := display.Panel{Title: "Weights of the squares", X: countAxis("square"), Y: display.Axis{Label: "eigenvalue", Log: true}}
	for k, c := range r.Problem.Constraints {
		label := cmp.Or(c.Name, fmt.Sprint("constraint ", k+1))
		line := display.Line{Label: label, Color: display.Palette(len(panel.Layers)), Marker: display.Dot}
		for _, e := range spectra {
			if e.Constraint == k+1 {
				line.X, line.Y = append(line.X, float64(e.Index)), append(line.Y, max(e.Value, leastShown))
			}
		}
		if line.X != nil && len(panel.Layers) < mostCurves {
			panel.Layers = append(panel.Layers, line)
		}
	}
	return panel
}

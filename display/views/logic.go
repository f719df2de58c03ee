package views

import (
	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

// logicLaTeX writes a logical constraint as it was written.
func logicLaTeX(l *solvers.Logic) string {
	gap := display.Formula{LaTeX: dots}
	parts := excerpt(len(l.Parts), gap, func(i int) display.Formula {
		part := constraint(l.Parts[i])
		if l.Parts[i].Logic != nil {
			part.LaTeX = parenthesised(part.LaTeX)
		}
		return part
	})
	terms := excerpt(len(l.Terms), gap, func(i int) display.Formula { return formula(l.Terms[i], entrySymbols) })
	const and, or = ` \;\text{and}\; `, ` \;\text{or}\; `
	switch l.Connective {
	case solvers.Disjunction:
		return join(parts, or, "").LaTeX
	case solvers.Conjunction:
		return join(parts, and, "").LaTeX
	case solvers.Implication:
		return terms[0].LaTeX + ` = 1 \;\Rightarrow\; ` + join(parts, and, "").LaTeX
	case solvers.Complementarity:
		return `0 \le ` + join(terms, ` \;\perp\; `, "").LaTeX + ` \ge 0`
	}
	return upright(l.Connective.String()) + parenthesised(join(terms, ", ", "").LaTeX)
}

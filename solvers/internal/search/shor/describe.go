package shor

import (
	"fmt"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// mostShown is the most multipliers that a proof lists.
const mostShown = 12

// Describe returns the proof that a certificate gives. The origin, unless empty, says where its multipliers come from.
func Describe(p *solvers.Problem, c *cert.Multipliers, origin string) solvers.Proof {
	proof := solvers.Proof{Certificate: c}
	switch {
	case c.Empty:
		proof.Summary = "With these multipliers the constraints add up to a polynomial that is positive everywhere, " +
			"so they cannot all hold."
	case p.Goal == solvers.Maximize:
		proof.Summary = "With Lagrange multipliers, the bound less the Lagrangian is a positive semidefinite form, allowing for rounding."
	default:
		proof.Summary = "With Lagrange multipliers, the Lagrangian less the bound is a positive semidefinite form, allowing for rounding."
	}
	if origin != "" {
		proof.Summary += " They come from " + origin + "."
	}
	for _, row := range c.Rows[:min(len(c.Rows), mostShown)] {
		proof.Facts = append(proof.Facts, solvers.Fact{Name: "multiplier of " + rowName(p, row), Value: fmt.Sprintf("%.6g", row.Weight)})
	}
	if hidden := len(c.Rows) - mostShown; hidden > 0 {
		proof.Facts = append(proof.Facts, solvers.Fact{Name: "further multipliers", Value: fmt.Sprint(hidden)})
	}
	return proof
}

func rowName(p *solvers.Problem, row cert.Product) string {
	var parts []string
	for _, f := range row.Factors {
		switch f.Side {
		case cert.Slack:
			parts = append(parts, p.Constraints[f.Index].String())
		case cert.AboveLower:
			parts = append(parts, fmt.Sprintf("%v >= %v", p.Vars[f.Index].Symbol, p.Vars[f.Index].Lo))
		case cert.AboveImplied:
			parts = append(parts, fmt.Sprintf("%v >= %.6g (implied)", p.Vars[f.Index].Symbol, f.At))
		case cert.BelowImplied:
			parts = append(parts, fmt.Sprintf("%v <= %.6g (implied)", p.Vars[f.Index].Symbol, f.At))
		default:
			parts = append(parts, fmt.Sprintf("%v <= %v", p.Vars[f.Index].Symbol, p.Vars[f.Index].Hi))
		}
	}
	if row.Monomial.Degree() > 0 {
		parts = append(parts, "a monomial")
	}
	return strings.Join(parts, " times ")
}

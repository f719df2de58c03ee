package saddle

import (
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// maxPairs limits the saddle points that are listed.
const maxPairs = 4096

// result hands what the game established to the run, which decides the status.
func (g *game) result() *solvers.Result {
	var evidence run.Evidence
	var points [][]float64
	switch {
	case g.none != nil:
		evidence = run.Evidence{Infeasible: true, Proof: g.describeNone()}
	case g.found != nil:
		points, evidence = g.pairs()
	default:
		g.explain()
		if g.candidate != nil {
			points = [][]float64{g.candidate}
			evidence = run.Evidence{Checked: true, Value: g.value(g.candidate), Residual: math.Inf(1)}
		}
	}
	result := g.Conclude(evidence)
	result.Problem, result.Points = g.problem, points
	if len(points) > 0 {
		result.X = points[0]
	}
	return result
}

// pairs lists the saddle points, each evaluated and compared with its two bounds.
func (g *game) pairs() ([][]float64, run.Evidence) {
	s := g.found
	evidence := run.Evidence{Checked: true}
	var points [][]float64
	for _, above := range s.bounds[1] {
		for _, below := range s.bounds[0] {
			point := g.players[1].moved(above.Against, below.Against)
			report := g.checker.Judge(point, g.Options.Tol)
			gain := max(report.Cost-below.Bound, -report.Cost-above.Bound, 0) / max(g.scale, math.Abs(report.Cost))
			if report.Accepted && gain <= g.Options.Tol && len(points) < maxPairs {
				points, evidence.Residual = append(points, point), max(evidence.Residual, gain)
			}
		}
	}
	if len(points) == 0 {
		return nil, run.Evidence{}
	}
	switch {
	case s.continuum:
		g.Notef("The saddle points are not isolated; those listed are a sample.")
	case len(points) == maxPairs:
		g.Notef("There may be more saddle points than the %d that are listed.", maxPairs)
	case !s.certain:
		g.Notef("The best replies were not shown to be finitely many, so there may be other saddle points.")
	}
	if slices.ContainsFunc(slices.Concat(s.bounds[:]...), func(b *replyBound) bool { return b.Near != nil && b.Near.Directions != nil }) {
		g.Notef("A player could exploit the rounding of the point without limit; the bounds hold for an exact point next to it.")
	}
	evidence.Value = g.value(points[0])
	evidence.Proof = g.describeFound(evidence.Residual * max(g.scale, math.Abs(evidence.Value)) * g.unit)
	return points, evidence
}

func (g *game) describeFound(gain float64) solvers.Proof {
	certificate := &cert.SaddlePoints{}
	proof := solvers.Proof{
		Summary:     fmt.Sprintf("Sums of squares show that neither player can gain more than %.2g by moving alone.", gain),
		Certificate: certificate,
	}
	spectra := [2]series.Table[series.Eigenvalue]{series.SpectrumInX, series.SpectrumInY}
	for k, side := range []string{"least F(x, y*)", "greatest F(x*, y)"} {
		for _, b := range g.found.bounds[k] {
			certificate.Checks[k] = append(certificate.Checks[k], b.ReplyBound)
		}
		b, how := g.found.bounds[k][0], "by interval arithmetic"
		if b.ProofAt >= 0 {
			how = fmt.Sprintf("at order %d", b.Steps[b.ProofAt].Order)
		}
		if b.Inverse != nil {
			how += ", with the optimality conditions"
		}
		bound := g.players[k].sign*b.Bound + 0 // never -0
		proof.Facts = append(proof.Facts, solvers.Fact{Name: "bound on the " + side, Value: fmt.Sprintf("%.9g, %s", bound, how)})
		if steps := g.found.steps[k]; len(steps) > 0 {
			last := steps[len(steps)-1]
			proof.Facts = append(proof.Facts, solvers.Fact{Name: "ranks for the " + side, Value: last.DescribeRanks()})
			run.Record(g.Run, spectra[k]).Add(last.Eigenvalues()...)
		}
	}
	return proof
}

func (g *game) describeNone() solvers.Proof {
	c := g.none
	proof := solvers.Proof{Certificate: c, Facts: []solvers.Fact{
		{Name: "replies", Value: fmt.Sprintf("%d points of X and %d of Y", len(c.Replies[0]), len(c.Replies[1]))},
	}}
	switch {
	case c.Critical != nil:
		proof.Summary = "A sum of squares shows that no point meets both players' optimality conditions and withstands the replies found."
		for k, side := range []string{"x", "y"} {
			how := "polynomials in x and y"
			if c.Inverses[k] == nil {
				how = "unknowns, in the conditions of Fritz John"
			}
			proof.Facts = append(proof.Facts, solvers.Fact{Name: "multipliers for " + side, Value: how})
		}
	case c.Apart[0] != nil && c.Apart[1] != nil:
		proof.Summary = fmt.Sprintf("Sums of squares show that the minimax is above %.6g and the maximin below it.", c.Level*g.unit)
		run.Record(g.Run, series.PartingLevel).Add(series.Level{Value: c.Level})
	default:
		proof.Summary, proof.Facts = "One of the players has no feasible point.", nil
	}
	return proof
}

// explain notes why the game is open.
func (g *game) explain() {
	switch {
	case g.Stopped():
	case g.candidate != nil && !g.bounded():
		g.Notef("No reply improves on the candidate, but on an unbounded set no bound confirms it; try bounds on the variables.")
	case g.obstacle != nil:
		g.HitLimit()
		g.Notef("No saddle point was confirmed or ruled out: %v.", g.obstacle)
	case g.candidate != nil:
		g.Notef("No reply improves on the candidate, but no bound confirms it; try a larger tol.")
	default:
		g.HitLimit()
		g.Notef("No saddle point was found, and none was ruled out; try bounds on the variables, another seed or a start.")
	}
}

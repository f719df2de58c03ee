package check

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The statuses.
const (
	Optimal    Word = "optimal"
	Feasible   Word = "feasible"
	Solved     Word = "solved"
	Infeasible Word = "infeasible"
	Unbounded  Word = "unbounded"
	Unknown    Word = "unknown"
)

// Claim ends the problem, and says what is claimed of it.
type Claim struct {
	Status                  Word
	Value, Bound, Tolerance float64
	// Exact claims that a point which meets every constraint exactly lies within the tolerance of the first.
	Exact bool `proof:"optional"`
	// Complete claims that the problem has no solutions but those next to the points.
	Complete bool `proof:"optional"`
	// Unit replaces 1 as the least size of the value that a player's gain at a saddle point is measured against.
	Unit float64 `proof:"optional"`
}

// Point is a point that is claimed to be feasible, or a solution. The first has the claim's value.
type Point struct{ X []float64 }

// Note is data for other readers. The checker passes over it.
type Note struct {
	Key     string
	Texts   []string  `proof:"optional"`
	Numbers []float64 `proof:"optional"`
}

// Unchecked names something that the result says and that no step shows. The checker repeats it in its report.
type Unchecked struct{ Text string }

// Missing stands for steps that could not be written: it closes the case, or takes the place of a ray.
// The other steps are still checked, but the proof as a whole fails with ErrMissing.
type Missing struct{ Reason string }

// ErrMissing says that a proof has a gap.
var ErrMissing = errors.New("the claim cannot be checked")

// ErrOnlyBound says that the bound of a claim is proved, and that it has no answer to confirm.
var ErrOnlyBound = errors.New("the bound holds, but the status is unknown, so there is no answer to confirm")

// The subjects of sections.
const (
	// Existence supposes nothing. Its steps exhibit points.
	Existence Word = "existence"
	// Optimum supposes a feasible point, and after a Goal one that is better than a bound.
	Optimum Word = "optimum"
	// Minimizer and Maximizer suppose that one player of a saddle point deviates from a point.
	Minimizer Word = "minimizer"
	Maximizer Word = "maximizer"
	// Another supposes a solution of the problem, which for the goal Saddle is a saddle point.
	Another Word = "another"
)

// Prove begins a section, which starts from the problem alone.
type Prove struct {
	Subject Word
	Point   int `proof:"optional"` // that a player deviates from
	// Reading lists fractions, each of which stands in the section for the float that it rounds to, with either sign.
	Reading []Number `proof:"optional"`
}

// Goal assumes that the point is better than a bound. Once no point is left, the bound is proved.
type Goal struct{ Bound float64 }

// Finish is the last record. It fails unless the sections have proved the claim.
type Finish struct{}

// A verdict is the claim, and how much of it has been proved.
type verdict struct {
	claim   *Claim
	points  []*candidate
	section *Prove
	goal    *Goal

	least               float64 // the proved bound on the cost; +∞ if there is no feasible point
	unbounded, complete bool
	reread, finished    bool
	missing             *Missing
	report              Report
}

// A candidate is a point with what has been proved of it.
type candidate struct {
	x       []float64
	exact   []Interval // holds an exact point; may be nil
	reading []Number   // in which it does
	replies [2]float64 // for each player, a bound on what it minimises
}

func (*Claim) outline()     {}
func (*Point) outline()     {}
func (*Note) outline()      {}
func (*Unchecked) outline() {}
func (*Prove) outline()     {}
func (*Finish) outline()    {}

func (r *Claim) apply(c *Checker) {
	need(c.problem != nil && c.claim == nil, "the claim must follow the problem, once")
	need(slices.Contains([]Word{Optimal, Feasible, Solved, Infeasible, Unbounded, Unknown}, r.Status), "the status %q is unknown", r.Status)
	need(r.Value == r.Value && r.Bound == r.Bound && r.Tolerance >= 0 && finite(r.Tolerance+r.Unit), "a number of the claim is malformed")
	c.claim, c.least, c.stated = r, -inf, c.mark()
}

func (r *Point) apply(c *Checker) {
	need(c.claim != nil && c.section == nil, "a point must follow the claim")
	need(len(r.X) == len(c.variables), "the point does not have a value for each variable")
	c.points = append(c.points, &candidate{x: r.X, replies: [2]float64{-inf, -inf}})
}

func (*Note) apply(*Checker) {}

func (r *Unchecked) apply(c *Checker) { c.report.Unchecked = append(c.report.Unchecked, r.Text) }

func (r *Missing) apply(c *Checker) {
	c.missing, c.closed, c.unbounded = r, true, c.unbounded || c.section.Subject == Existence
}

func (r *Prove) apply(c *Checker) {
	need(c.claim != nil, "a section must follow the claim")
	need(slices.Contains([]Word{Existence, Optimum, Minimizer, Maximizer, Another}, r.Subject), "the subject %q is unknown", r.Subject)
	var reading map[float64]Number
	for _, exact := range r.Reading {
		if need(exact.Sign() > 0 && finite(exact.near) && exact.near > 0, "a reading is no positive number"); reading == nil {
			reading = map[float64]Number{}
		}
		reading[exact.near] = exact
	}
	c.harvest()
	c.reset(reading)
	c.goal, c.reread = nil, c.reread || reading != nil
	switch r.Subject {
	case Existence:
		c.supposeFeasible(func(*row) bool { return false })
	case Minimizer, Maximizer:
		need(c.problem.Goal == Saddle && r.Point >= 0 && r.Point < len(c.points), "there is no such saddle point")
		owns := func(k Term) bool {
			return int(k) < len(c.variables) && c.variables[k].Maximizer == (r.Subject == Maximizer)
		}
		c.supposeFeasible(func(row *row) bool { return slices.ContainsFunc(c.below(nil, row.polys()...), owns) })
		for j, x := range c.points[r.Point].x {
			if !owns(Term(j)) {
				c.domains[j] = [2]Number{Float(x), Float(x)}
				c.restrict(Term(j), point(x))
			}
		}
	default:
		c.supposeFeasible(func(*row) bool { return true })
	}
	c.section = r
}

// senseOf returns the factor that makes the objective into what the subject of the section minimises.
func (c *Checker) senseOf() float64 {
	if c.section.Subject == Maximizer {
		return -1
	}
	return c.sense()
}

func (r *Goal) apply(c *Checker) {
	subject := c.section.Subject
	need(c.goal == nil && len(c.cases) == 0 && subject != Existence && subject != Another, "a goal stands in the wrong place")
	if sense := c.senseOf(); sense*r.Bound == inf {
		c.assume(nil, AtLeast)
	} else {
		c.assume(Constant(Float(r.Bound)).Minus(c.objective).Scale(Float(sense)), Above)
		c.requirePolynomial(c.facts[len(c.facts)-1].poly)
	}
	c.goal = r
}

// harvest records what the section that ends has proved.
func (c *Checker) harvest() {
	if c.section == nil || !c.closed || len(c.cases) > 0 {
		return
	}
	least := inf
	if c.goal != nil {
		least = c.senseOf() * c.goal.Bound
	}
	switch player := slices.Index([]Word{Minimizer, Maximizer}, c.section.Subject); {
	case player >= 0:
		for _, p := range c.points {
			same := true
			for j, v := range c.variables {
				same = same && (v.Maximizer == (player == 1) || p.x[j] == c.points[c.section.Point].x[j])
			}
			if same {
				p.replies[player] = max(p.replies[player], least)
			}
		}
	case c.section.Subject == Another && len(c.points) > 0:
		c.complete = true
	case c.section.Subject != Existence:
		c.least, c.complete = max(c.least, least), c.complete || c.section.Subject == Another
	}
}

// lastDigits is the share of a bound by which the proved one may fall short of it. The report then gives both.
const lastDigits = 1e-9

func (*Finish) apply(c *Checker) {
	need(c.claim != nil, "there is no claim")
	c.harvest()
	c.reset(nil)
	claim, optimising := c.claim, c.problem.Goal == Minimize || c.problem.Goal == Maximize
	switch claim.Status {
	case Infeasible:
		need(c.least == inf, "no section shows that the problem has no solution")
		c.proved("The problem has no solution.")
	case Unbounded:
		need(c.unbounded && optimising, "no ray shows that the problem is unbounded")
		need(!finite(claim.Bound), "an unbounded problem is given the bound %v", claim.Bound)
		c.proved("The objective has no finite optimum.")
	case Unknown:
		if optimising && finite(claim.Bound) {
			c.confirmBound(1)
			c.requireWhole()
			fail("%w", ErrOnlyBound)
		}
		fail("the status is unknown, so there is no answer to confirm")
	default:
		need(optimising == (claim.Status != Solved), "the status %s does not suit the goal %s", claim.Status, c.problem.Goal)
		need(len(c.points) > 0 || claim.Complete, "the status is %s, but there is no point", claim.Status)
		scale := c.confirmPoints()
		if optimising {
			c.confirmBound(scale)
		}
	}
	if claim.Complete && c.complete {
		c.proved("There is no other solution.")
	} else if claim.Complete {
		c.unchecked("that there is no other solution")
	}
	if c.reread {
		c.proved("Parts of the proof read numbers such as 0.1 as the fractions that they were rounded from.")
	}
	c.requireWhole()
	c.finished = true
}

func (c *Checker) requireWhole() {
	if c.missing != nil {
		fail("%w: %s", ErrMissing, plain(c.missing.Reason))
	}
}

// confirmBound compares the proved bound with the claim. The scale is that of the objective, and at most 1.
func (c *Checker) confirmBound(scale float64) {
	claim, sense := c.claim, c.sense()
	claimed, side := sense*claim.Bound, map[float64]string{1: "below", -1: "above"}[sense]
	slack := lastDigits * max(math.Abs(claimed), scale)
	need(claimed < inf, "the bound is %v, but the status is %s", claim.Bound, claim.Status)
	need(claimed == -inf || c.least > -inf, "no section shows that the objective is never %s %v", side, claim.Bound)
	need(claimed == -inf || c.least >= claimed-slack,
		"the proof shows only that the objective is never %s %v, and the claim is %v", side, sense*c.least, claim.Bound)
	if claim.Status == Optimal {
		gap := math.Abs(claim.Value-claim.Bound) / max(1, math.Abs(claim.Value))
		need(gap <= claim.Tolerance, "the gap is %.3g, above the tolerance %g", gap, claim.Tolerance)
	}
	switch {
	case c.least < claimed:
		c.proved("At no feasible point is the objective %s %v, which is the claimed %v but for its last digits.", side, sense*c.least,
			claim.Bound)
	case claimed > -inf:
		c.proved("At no feasible point is the objective %s %v.", side, claim.Bound)
	}
	if claim.Status == Optimal {
		c.proved("The objective at the point is within the tolerance of that bound.")
	}
}

func (c *Checker) proved(format string, args ...any) {
	c.report.Proved = append(c.report.Proved, fmt.Sprintf(format, args...))
}

func (c *Checker) unchecked(text string) { c.report.Unchecked = append(c.report.Unchecked, text) }

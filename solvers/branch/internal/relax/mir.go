package relax

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// Sizes and distances are in the units of the columns and rows.

	// maxRoundingCuts is the most cuts kept from one round.
	maxRoundingCuts = 50
	// minFraction keeps the rounded right side away from whole numbers.
	minFraction = 0.001
	// minEfficacy is the least distance between a cut and the solution.
	minEfficacy = 1e-4
	// maxParallelism is the cosine above which a cut repeats one already taken.
	maxParallelism = 0.95
	// zeroEntry is an entry of the tableau or of a sum of rows that is only rounding; cancelledEntry is one not worth a row to cancel.
	zeroEntry, cancelledEntry = 1e-11, 1e-9
	// activeTol is the distance within which a value is at its bound, and the least coefficient worth dividing by.
	activeTol = 1e-6
	// An aggregation starts from one of the first maxStartRows rows whose slack is at most maxStartSlack, and adds up to maxAggregated.
	maxStartRows, maxStartSlack, maxAggregated = 3000, 0.1, 8
	// maxDivisors is the most scalings of one aggregation that are tried.
	maxDivisors = 24
	// Beyond maxShift for a bound, and maxRight for a right side, the fractions that the cut rests on are mostly rounding.
	maxShift, maxRight = 1e9, 1e8
	// minSquaredNorm keeps the efficacy of an empty cut finite.
	minSquaredNorm = 1e-12
)

// SeparateRounding adds mixed-integer rounding (MIR) cuts that the solution violates, and returns how many:
// Gomory's, from rows of the tableau, and Marchand and Wolsey's, from short sums of the problem's own rows.
func (r *Relaxation) SeparateRounding(ctx context.Context, d *domain.Domain) int {
	if !r.Solve(ctx, d) {
		return 0
	}
	var fractional []int
	for j, k := range r.terms {
		if f := fraction(r.Values[k]); r.model.Integer[k] && min(f, 1-f) > minFraction && r.lp.State(j) == simplex.Basic {
			fractional = append(fractional, j)
		}
	}
	if len(fractional) == 0 {
		return 0
	}
	x := newRounder(r, d.Box)
	x.gomory(fractional[:min(len(fractional), 2*maxRoundingCuts)])
	for i := 0; i < min(r.lp.Rows(), maxStartRows) && ctx.Err() == nil; i++ {
		x.aggregate(i)
	}
	return r.addBest(x.found)
}

// gomory rounds the tableau's row of each of the basic columns, which gives Gomory's mixed-integer cuts.
func (x *rounder) gomory(columns []int) {
	var tableau []float64
	for _, j := range columns {
		tableau = x.lp.TableauRow(j, tableau)
		x.reset()
		for i, t := range tableau[len(x.terms):] {
			if math.Abs(t)*x.rowUnits[i] > zeroEntry*x.unit(j) {
				x.addRow(i, -t)
			}
		}
		x.try(1, -1)
	}
}

func fraction(v float64) float64 { return v - math.Floor(v) }

// addBest adds the deepest cuts, passing over those nearly parallel to one already taken.
func (r *Relaxation) addBest(found []ranked[*cut]) int {
	before := len(r.cuts)
	dense := make([]float64, len(r.Values))
	for _, f := range deepest(found, len(found)) {
		c := f.recipe
		for i, k := range c.Index {
			dense[k] = c.Value[i] * r.Units.Of[k] * r.Units.Of[k]
		}
		parallel := slices.ContainsFunc(r.cuts[before:], func(other *cut) bool {
			dot := 0.0
			for i, k := range other.Index {
				dot += other.Value[i] * dense[k]
			}
			return dot > maxParallelism*r.norm(c)*r.norm(other)
		})
		for _, k := range c.Index {
			dense[k] = 0
		}
		if !parallel && len(r.cuts)-before < maxRoundingCuts {
			r.add(c)
		}
	}
	return len(r.cuts) - before
}

func (r *Relaxation) norm(c *cut) float64 {
	sum := 0.0
	for i, k := range c.Index {
		scaled := c.Value[i] * r.Units.Of[k]
		sum += scaled * scaled
	}
	return math.Sqrt(sum)
}

// rounder holds a sum of rows, as the equation Σ coef·column - Σ weight·activity = 0.
type rounder struct {
	*Relaxation
	box      []interval.Interval
	rows     []int
	weights  []float64
	columns  []int
	coef     []float64 // by column
	listed   []bool
	rowsOf   [][]int // by column
	rowUnits []float64
	parts    []part
	found    []ranked[*cut]
}

// part is one variable of the equation, measured from its nearer end so that it
// is not negative: a column, or the slack of a row.
type part struct {
	column, row       int // one is -1
	coef, value, unit float64
	end, sign         float64 // the column or activity is end + sign·part
	whole             bool
}

func newRounder(r *Relaxation, box []interval.Interval) *rounder {
	n := len(r.terms)
	x := &rounder{Relaxation: r, box: box, coef: make([]float64, n), listed: make([]bool, n), rowsOf: make([][]int, n)}
	for i := range r.lp.Rows() {
		x.rowUnits = append(x.rowUnits, r.rowUnit(i))
		index, _ := r.lp.Row(i)
		for _, j := range index {
			x.rowsOf[j] = append(x.rowsOf[j], i)
		}
	}
	return x
}

func (x *rounder) unit(column int) float64 { return x.Units.Of[x.terms[column]] }

func (x *rounder) reset() {
	for _, j := range x.columns {
		x.coef[j], x.listed[j] = 0, false
	}
	x.rows, x.weights, x.columns = x.rows[:0], x.weights[:0], x.columns[:0]
}

func (x *rounder) addRow(i int, weight float64) {
	x.rows, x.weights = append(x.rows, i), append(x.weights, weight)
	index, value := x.lp.Row(i)
	for e, j := range index {
		if x.coef[j] += weight * value[e]; !x.listed[j] {
			x.listed[j], x.columns = true, append(x.columns, j)
		}
	}
	x.Work += len(index)
}

// slackOf returns how far row i is from its nearer side.
func (x *rounder) slackOf(i int) float64 {
	lo, hi := x.lp.RowBounds(i)
	activity := x.lp.Activities()[i]
	return min(activity-lo, hi-activity) / x.rowUnits[i]
}

// aggregate starts from a tight row, and adds rows that cancel the real
// columns furthest from their bounds until rounding gives a cut.
func (x *rounder) aggregate(start int) {
	if x.slackOf(start) > maxStartSlack || start >= len(x.sums) && x.cuts[start-len(x.sums)].Rule == cert.BySplit {
		return
	}
	x.reset()
	x.addRow(start, 1/x.rowUnits[start])
	for len(x.rows) <= maxAggregated && !x.try(x.scales()...) && x.cancel() {
	}
}

// cancel adds a row that removes a real column, and reports whether there is one.
func (x *rounder) cancel() bool {
	column, row, best := -1, -1, activeTol
	for _, j := range x.columns {
		k := x.terms[j]
		room := min(min(x.Values[k]-x.box[k].Lo, x.box[k].Hi-x.Values[k])/x.unit(j), maxShift)
		if x.model.Integer[k] || math.Abs(x.coef[j])*x.unit(j) < cancelledEntry || room <= best {
			continue
		}
		shortest := math.MaxInt
		for _, i := range x.rowsOf[j] {
			index, _ := x.lp.Row(i)
			if len(index) < shortest && x.slackOf(i) < activeTol && !slices.Contains(x.rows, i) {
				column, row, best, shortest = j, i, room, len(index)
			}
		}
	}
	if column < 0 {
		return false
	}
	index, value := x.lp.Row(row)
	x.addRow(row, -x.coef[column]/value[slices.Index(index, column)])
	return true
}

// scales returns the divisors worth trying: the coefficients of integer columns
// that are off their bounds.
func (x *rounder) scales() (scales []float64) {
	for _, j := range x.columns {
		k, c := x.terms[j], math.Abs(x.coef[j])
		inside := min(x.Values[k]-x.box[k].Lo, x.box[k].Hi-x.Values[k]) > activeTol
		if x.model.Integer[k] && inside && c > activeTol && len(scales) < maxDivisors && !slices.Contains(scales, 1/c) {
			scales = append(scales, 1/c, -1/c, 2/c, -2/c)
		}
	}
	return scales
}

// shift is bound substitution: it writes the equation as Σ parts = the value returned. It fails on a column with no end.
func (x *rounder) shift() (right float64, ok bool) {
	x.parts = x.parts[:0]
	add := func(p part, value, lo, hi float64) bool {
		if p.end, p.sign = lo, 1; hi-value < value-lo {
			p.end, p.sign = hi, -1
		}
		right -= p.coef * p.end
		p.coef, p.value = p.coef*p.sign, p.sign*(value-p.end)
		x.parts = append(x.parts, p)
		return math.Abs(p.end) < maxShift*p.unit
	}
	for _, j := range x.columns {
		k := x.terms[j]
		column := part{column: j, row: -1, coef: x.coef[j], unit: x.unit(j), whole: x.model.Integer[k]}
		if math.Abs(column.coef)*column.unit > zeroEntry && !add(column, x.Values[k], x.box[k].Lo, x.box[k].Hi) {
			return 0, false
		}
	}
	for e, i := range x.rows {
		lo, hi := x.lp.RowBounds(i)
		if !add(part{column: -1, row: i, coef: -x.weights[e], unit: x.rowUnits[i]}, x.lp.Activities()[i], lo, hi) {
			return 0, false
		}
	}
	return right, true
}

// rounded returns a part's coefficient in the MIR cut Σ rounded·part <= floor(right),
// where f is the fraction of the right side.
func (p *part) rounded(scale, f float64) float64 {
	a := scale * p.coef
	if p.whole {
		return math.Floor(a) + max(0, fraction(a)-f)/(1-f)
	}
	return min(a, 0) / (1 - f)
}

// try rounds the equation times each scale, keeps the deepest cut, and reports whether there is one.
func (x *rounder) try(scales ...float64) bool {
	if len(scales) == 0 {
		return false
	}
	right, ok := x.shift()
	best, depth := 0.0, minEfficacy
	for _, scale := range scales {
		f := fraction(scale * right)
		if !ok || min(f, 1-f) < minFraction || math.Abs(scale*right) > maxRight {
			continue
		}
		excess, length := -math.Floor(scale*right), minSquaredNorm
		for i := range x.parts {
			p := &x.parts[i]
			c := p.rounded(scale, f)
			excess, length = excess+c*p.value, length+(c*p.unit)*(c*p.unit)
		}
		if x.Work += len(x.parts); excess/math.Sqrt(length) > depth {
			best, depth = scale, excess/math.Sqrt(length)
		}
	}
	if best == 0 {
		return false
	}
	c := x.splitCut(best, best*right)
	if c == nil {
		return false
	}
	efficacy := -x.valueOf(&c.Affine) / x.norm(c)
	if efficacy > minEfficacy {
		x.found = append(x.found, ranked[*cut]{c, efficacy})
	}
	return efficacy > minEfficacy
}

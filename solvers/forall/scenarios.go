package forall

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
)

const (
	// A set of up to fewDimensions is covered by denseSamples, and local searches begin at up to
	// denseStarts that are worse than their neighbours. A larger set gets sparseSamples and sparseStarts.
	fewDimensions, denseSamples, denseStarts = 2, 400, 64
	sparseSamples, sparseStarts              = 40, 4
	// neighboursPerDimension is how many of the nearest samples one is compared with.
	neighboursPerDimension = 3
	// mostSeeds limits the scenarios of the first relaxation.
	mostSeeds = 64
	// On an unbounded set, searches go out to firstReach, and reachGrowth times as far whenever a worst case is not bounded.
	firstReach, reachGrowth, lastReach = 16, 16, 0x1p24
	localIterations                    = 100
	// sameScenario is the relative distance below which two scenarios are one, and sameMinimum that for the ends of local searches.
	sameScenario, sameMinimum = 1e-13, 1e-6
	// The bound on a worst case aims at half the room that the point seems to have, within these relative gaps.
	finestGap, roughestGap = 1e-11, 0.1
	// worstTime is the part of the remaining time that it may take.
	worstTime = 0.4
)

// A family is a constraint for all, with the scenarios that are known to matter.
type family struct {
	*robust.Family
	search    *search
	number    int
	rows      []*row
	scenarios []cert.Scenario // the first is near the middle of the set

	reach      float64
	box        []interval.Interval // where local searches look; nil if the set is empty
	samples    [][]float64
	neighbours [][]int
}

// A row has an instance at some of its family's scenarios.
type row struct {
	*robust.Row
	instances []*robust.Instance
	scenarios []int
	room      float64 // the least slack that the last local searches saw, relative to the terms
}

func newFamily(s *search, number int, stated *robust.Family) *family {
	f := &family{Family: stated, search: s, number: number, reach: firstReach}
	for _, r := range stated.Rows {
		f.rows = append(f.rows, &row{Row: r})
	}
	f.sample()
	for _, u := range f.samples[:min(len(f.samples), sparseStarts)] {
		if w, ok := f.nearest(u); ok {
			f.scenarios = []cert.Scenario{{Witness: w}}
			break
		}
	}
	return f
}

// nearest returns a witness near a point that may lie well outside the set.
func (f *family) nearest(u []float64) (cert.Witness, bool) {
	if w, ok := f.Witness(u); ok {
		return w, true
	}
	return f.Witness(nlp.New(f.Problem).Solve(f.search.Ctx, u, nlp.Settings{MaxIter: localIterations}).X)
}

// sample covers the set with points, of which the first is its middle.
func (f *family) sample() {
	if f.box = f.Hull(nil); f.box == nil {
		return
	}
	for i, b := range f.box {
		if !b.IsBounded() {
			near := min(max(0, b.Lo), b.Hi)
			f.box[i] = b.Intersect(interval.New(-1, 1).Scale(f.reach * max(1, math.Abs(near))).Shift(near))
		}
	}
	count, rng := sparseSamples, par.Rand(f.search.Options.Seed, f.number)
	if len(f.box) <= fewDimensions {
		count = denseSamples
	}
	places := make([][]float64, count) // in the cube from -1 to 1
	f.samples, f.neighbours = make([][]float64, count), make([][]int, count)
	for k := range places {
		for i, b := range f.box {
			z := 2*rng.Float64() - 1
			if len(f.box) == 1 {
				z = math.Cos(math.Pi * float64(k-1) / float64(count-2)) // Chebyshev's points, since ripples crowd at the ends
			}
			if k == 0 {
				z = 0
			}
			places[k], f.samples[k] = append(places[k], z), append(f.samples[k], f.Vars[i].Nearest(b.Mid()+z*b.Rad()))
		}
	}
	if len(f.box) > fewDimensions {
		return
	}
	distances := make([]float64, count)
	for k, z := range places {
		for l, other := range places {
			distances[l] = distance(z, other, nil)
		}
		for range neighboursPerDimension*len(f.box) + 1 {
			nearest := slices.Index(distances, slices.Min(distances))
			f.neighbours[k], distances[nearest] = append(f.neighbours[k], nearest), math.Inf(1)
		}
	}
}

// distance returns the largest difference of two points, relative to a box unless that is nil.
func distance(a, b []float64, box []interval.Interval) (largest float64) {
	for i := range a {
		d := math.Abs(a[i] - b[i])
		if box != nil && d > 0 {
			d /= box[i].Rad()
		}
		largest = max(largest, d)
	}
	return largest
}

// seed imposes the rows at enough scenarios that a linear relaxation is likely to be bounded.
func (f *family) seed() {
	count := 1
	if f.search.isConic() {
		count = min(2*len(f.search.Problem.Vars), mostSeeds, len(f.samples))
	}
	if len(f.scenarios) > 0 {
		for _, r := range f.rows {
			f.impose(r, f.scenarios[0])
		}
	}
	for k := 1; k < count; k++ {
		if w, ok := f.nearest(f.samples[1+(k-1)*(len(f.samples)-2)/max(1, count-2)]); ok {
			for _, r := range f.rows {
				f.impose(r, cert.Scenario{Witness: w})
			}
		}
	}
}

// impose adds the instance of a row at a scenario, and reports whether it is a new one.
func (f *family) impose(r *row, w cert.Scenario) bool {
	k := slices.IndexFunc(f.scenarios, func(old cert.Scenario) bool {
		return distance(old.Center, w.Center, f.box) <= sameScenario && (w.Rule == nil || old.Rule != nil)
	})
	if k >= 0 {
		w = f.scenarios[k]
	}
	in := f.search.Instance(f.Family, r.Row, w)
	if in == nil || slices.Contains(r.scenarios, k) {
		return false
	}
	if k < 0 {
		k, f.scenarios = len(f.scenarios), append(f.scenarios, w)
	}
	r.instances, r.scenarios = append(r.instances, in), append(r.scenarios, k)
	return true
}

// instances returns all that are imposed, and their numbers as in a certificate.
func (s *search) instances() (all []*robust.Instance, imposed [][3]int) {
	for _, f := range s.families {
		for j, r := range f.rows {
			all = append(all, r.instances...)
			for _, k := range r.scenarios {
				imposed = append(imposed, [3]int{f.number, j, k})
			}
		}
	}
	return all, imposed
}

// measure returns the size against which a row is judged at the point x, as a function of the scenario.
func (f *family) measure(r *row, x []float64, how style) func(u []float64) float64 {
	unit := r.Unit(x, f.scenarios)
	if how == proportional {
		return func(u []float64) float64 { return min(unit, r.Size(x, u)) }
	}
	return func([]float64) float64 { return unit }
}

// margins returns one for each instance.
func (s *search) margins(x []float64, how style, margin float64) (margins []float64) {
	for _, f := range s.families {
		for _, r := range f.rows {
			size := f.measure(r, x, how)
			for _, k := range r.scenarios {
				margins = append(margins, margin*size(f.scenarios[k].Center))
			}
		}
	}
	return margins
}

// separate imposes each row at the scenarios in which local searches find that x misses it by more than
// a share of its terms. It returns the largest such share that it saw, and whether some scenario was new.
func (s *search) separate(x []float64, how style, enough float64) (violation float64, added bool) {
	for _, f := range s.families {
		for _, r := range f.rows {
			size := f.measure(r, x, how)
			r.room = math.Inf(1)
			for _, m := range f.minima(r, x) {
				if whole := size(m.u); whole > 0 {
					r.room = min(r.room, m.slack/whole)
				}
				if m.slack < -enough*size(m.u) {
					w, ok := f.Witness(m.u)
					added = ok && f.impose(r, cert.Scenario{Witness: w}) || added
					if ok && s.slow {
						f.impose(r, cert.Scenario{Witness: w, Rule: f.rule(r, x, w.Center)})
					}
				}
			}
			violation = max(violation, -r.room)
		}
	}
	return violation, added
}

// A minimum is a scenario and a row's slack there, which is -∞ if the row is undefined.
type minimum struct {
	u     []float64
	slack float64
}

// minima returns the local minima of a row's slack at x that searches from the samples find.
func (f *family) minima(r *row, x []float64) (found []minimum) {
	if f.box == nil {
		return nil
	}
	p := f.search.Worst(f.Family, r.Row, x, 0)
	p.Vars = slices.Clone(p.Vars)
	for i, b := range f.box {
		if v := &p.Vars[i]; math.IsInf(v.Hi-v.Lo, 0) {
			v.Lo, v.Hi = b.Lo, b.Hi
		}
	}
	compiled := model.New(p)
	checker, scaled := feasible.Of(compiled), units.Rescale(compiled, units.Estimate(compiled))
	if scaled != nil {
		p = scaled.Problem
	}
	local, rng := nlp.New(p), par.Rand(f.search.Options.Seed, f.number)
	points, slacks := make([][]float64, len(f.samples)), make([]float64, len(f.samples))
	for k, u := range f.samples {
		points[k] = slices.Clone(u)
		for _, v := range compiled.Problem.Vars[len(u):] {
			points[k] = append(points[k], v.Nearest(rng.NormFloat64()))
		}
		report := checker.Check(points[k])
		if slacks[k] = report.Cost; math.IsNaN(report.Cost) && f.Confirms(cert.Witness{Center: u}) && len(found) == 0 {
			found = append(found, minimum{u, math.Inf(-1)})
		}
	}
	for _, k := range f.starts(slacks, len(r.Slack) == 1 && len(f.Constraints) == 0) {
		ends := [][]float64{scaled.OutOf(local.Polish(f.search.Ctx, scaled.Into(points[k])).X), points[k]}
		best := minimum{slack: math.Inf(1)}
		for _, end := range ends {
			if report := checker.Check(end); report.OK() && report.Cost < best.slack {
				best = minimum{end[:len(f.Vars)], report.Cost}
			}
		}
		if best.u != nil && !slices.ContainsFunc(found, func(m minimum) bool { return distance(m.u, best.u, f.box) <= sameMinimum }) {
			found = append(found, best)
		}
	}
	return found
}

// starts chooses samples by their slacks: those that are least among their neighbours (Törn's topographical method).
func (f *family) starts(slacks []float64, telling bool) (chosen []int) {
	for k, slack := range slacks {
		lower := func(l int) bool { return slacks[l] < slack || slacks[l] == slack && l < k }
		if !math.IsNaN(slack) && !slices.ContainsFunc(f.neighbours[k], lower) {
			chosen = append(chosen, k)
		}
	}
	slices.SortStableFunc(chosen, func(k, l int) int { return cmp.Compare(slacks[k], slacks[l]) })
	if len(f.box) > fewDimensions || !telling {
		return chosen[:min(len(chosen), 2*sparseStarts)]
	}
	return chosen[:min(len(chosen), denseStarts)]
}

// boundWorstCase minimises a row's slack at x globally. The result is shifted by the row's unit, which it also returns.
func (f *family) boundWorstCase(r *row, x []float64) (*solvers.Result, float64, error) {
	unit := r.Unit(x, f.scenarios)
	gap := min(max(r.room/2, finestGap), roughestGap)
	if r.room < robust.Leeway {
		gap = robust.Leeway / 4
	}
	worst, err := f.search.solve(f.search.Worst(f.Family, r.Row, x, unit), gap, worstTime, nil)
	return worst, unit, err
}

// learn takes a scenario from a worst case that was not good enough, or looks farther out, and reports whether it did either.
func (f *family) learn(r *row, x []float64, worst *solvers.Result, unit float64) bool {
	if hasPoint(worst) && worst.Value < unit*(1+max(r.room, 0)/2) {
		if w, ok := f.Witness(worst.X[:len(f.Vars)]); ok && f.impose(r, cert.Scenario{Witness: w}) {
			return true
		}
	}
	unbounded := slices.ContainsFunc(f.Hull(nil), func(b interval.Interval) bool { return !b.IsBounded() })
	for unbounded && f.reach < lastReach {
		f.reach *= reachGrowth
		f.sample()
		if _, added := f.search.separate(x, proportional, robust.Leeway); added {
			return true
		}
	}
	return false
}

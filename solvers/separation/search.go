package separation

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

const (
	// usualWork is the operations after which a search gives up on a number of
	// planes, unless the caller chose the effort.
	usualWork = 2e9
	// leastDecrease is the share by which the error must fall for the local search to go on; less is rounding.
	leastDecrease = 1e-9
	// activeMargin is how far past the margin of 1 a point still counts as on it, given the simplex method's tolerance.
	activeMargin = 1e-6
	// handOver is the height by which a move takes a point past a kink of H, so that its new plane wins clearly.
	handOver = 0.01
)

// A family is the search for a given number of planes, as an escape.Problem. Its
// points list the planes one after the other.
//
// Its error differs from (4.6) in one respect: a point of A pays for every plane
// that it is beyond, and not only for the farthest. That leaves the zeros as
// they are, and lets the linearised problem fall into one small program a plane.
type family struct {
	*separator
	rng   *rand.Rand
	first []plane
	limit float64 // of the separator's work
	fits  []fit   // the last of each plane
}

type fit struct {
	group []int
	plane plane
	basis simplex.Basis
}

// search returns the best planes that it finds from the given ones. Only the
// last search of a run may take all of its time.
func (s *separator) search(planes []plane, last bool, record func(escape.Step)) []plane {
	const usualStarts, patience = 12, 60
	rng := par.Rand(s.Options.Seed, len(planes))
	f := &family{separator: s, rng: rng, first: planes, limit: s.work + usualWork, fits: make([]fit, len(planes))}
	settings := escape.Settings{Starts: usualStarts, Patience: patience, Record: func(step escape.Step) {
		s.Report(step.Best, math.Inf(-1))
		record(step)
	}}
	if last && (s.Timed || s.Options.Restarts > 0) {
		settings.Starts, f.limit = escape.Starts(s.Run, usualStarts), math.Inf(1)
	}
	if len(planes) == 1 { // the error is convex
		settings.Starts, f.limit = 1, 0
	}
	return f.planes(escape.Search(s.Ctx, f, settings).X)
}

// withoutOne returns the planes less the one that alone cuts off the fewest points.
func (s *separator) withoutOne(planes []plane) []plane {
	alone := make([]int, len(planes))
	for _, b := range s.b {
		cuts := func(p plane) bool { return dense.Dot(p, b) > 0 }
		if p := slices.IndexFunc(planes, cuts); p >= 0 && !slices.ContainsFunc(planes[p+1:], cuts) {
			alone[p]++
		}
	}
	p := slices.Index(alone, slices.Min(alone))
	return slices.Delete(slices.Clone(planes), p, p+1)
}

func (f *family) planes(x []float64) []plane {
	return slices.Collect(slices.Chunk(plane(x), len(f.a[0])))
}

// Start returns the planes that the search was given, and then planes that face random points of B.
func (f *family) Start(k int) []float64 {
	if k == 0 {
		return slices.Concat(f.touching(f.first)...)
	}
	if f.work > f.limit {
		return nil
	}
	var planes []plane
	for range f.first {
		planes = append(planes, f.facing(f.rng.IntN(len(f.b))))
	}
	return slices.Concat(planes...)
}

// facing returns a plane that touches A and faces point j of B, as seen from a
// random mean of a few points of A.
func (f *family) facing(j int) plane {
	const few = 4
	normal := slices.Clone(f.b[j])
	for range few {
		dense.Axpy(-1.0/few, f.a[f.rng.IntN(len(f.a))], normal)
	}
	return f.touching([]plane{normal})[0]
}

// Descend is the special local search: it gives each point of B to the plane
// that is highest there, and fits each plane to its points, until they stay.
func (f *family) Descend(y []float64) escape.Point {
	z := escape.Point{X: y, Value: math.Inf(1)}
	for planes := f.planes(y); ; {
		for p, group := range f.groups(planes) {
			planes[p] = f.refit(p, group, planes[p])
		}
		value := f.error(planes)
		if !(value < z.Value*(1-leastDecrease)) {
			return z
		}
		if z = (escape.Point{X: slices.Concat(planes...), Value: value}); value == 0 || f.Stopped() {
			return z
		}
	}
}

// refit solves the linearised problem of plane p from its last basis, or else returns old.
func (f *family) refit(p int, group []int, old plane) plane {
	last := &f.fits[p]
	if last.plane != nil && slices.Equal(group, last.group) {
		return last.plane
	}
	if f.Stopped() {
		return old
	}
	size := float64(len(f.a) + len(f.b))
	f.pose(group, penalties{inside: size / float64(len(f.a)), outside: size / float64(len(f.b)), normal: slight})
	if last.basis != nil {
		f.lp.LoadBasis(last.basis)
	}
	fitted := f.solve()
	if fitted == nil {
		return old
	}
	*last = fit{group, fitted, f.lp.SaveBasis(last.basis)}
	return fitted
}

// error is 0 as soon as shifting and scaling the planes would make it so.
func (f *family) error(planes []plane) float64 {
	f.work += 3 * float64(len(planes)*(len(f.a)+len(f.b))*(len(f.a[0])+10))
	if f.separates(planes) {
		return 0
	}
	inside, outside := 0.0, 0.0
	for _, p := range planes {
		for _, a := range f.a {
			inside += max(0, 1+dense.Dot(p, a))
		}
	}
	for _, b := range f.b {
		_, height := highest(planes, b)
		outside += max(0, 1-height)
	}
	return inside/float64(len(f.a)) + outside/float64(len(f.b))
}

// concave returns H, the mean over B of the greatest height, less 1.
func (f *family) concave(planes []plane) float64 {
	sum := 0.0
	for _, b := range f.b {
		_, height := highest(planes, b)
		sum += height - 1
	}
	return sum / float64(len(f.b))
}

// Surface moves one plane at a time, with the three direction sets in turn. H is
// piecewise linear, and only a level past one of its kinks gives a new
// linearised problem, so each step is sized to hand some point to another plane.
func (f *family) Surface(z escape.Point) iter.Seq2[float64, []float64] {
	critical := f.planes(z.X)
	var active []int // the points of B that hold a plane back
	for j, b := range f.b {
		if _, height := highest(critical, b); height < 1+activeMargin {
			active = append(active, j)
		}
	}
	moves := []func(planes []plane, j int) []plane{f.turnTowards, f.replace, f.rebalance}
	return func(yield func(float64, []float64) bool) {
		for trial := 0; len(active) > 0 && f.work <= f.limit; trial++ {
			planes := moves[trial%len(moves)](slices.Clone(critical), active[f.rng.IntN(len(active))])
			if !yield(z.Value+f.concave(planes), slices.Concat(planes...)) {
				return
			}
		}
	}
}

// turnTowards adds to a plane enough of one that faces point j for it to take
// the point over. It prefers a plane that nearly does.
func (f *family) turnTowards(planes []plane, j int) []plane {
	b := f.b[j]
	owner, top := highest(planes, b)
	other := func() int { return (owner + 1 + f.rng.IntN(len(planes)-1)) % len(planes) }
	p := other()
	for range len(planes) / 2 {
		if q := other(); dense.Dot(planes[q], b) > dense.Dot(planes[p], b) {
			p = q
		}
	}
	direction := f.facing(j)
	direction[len(direction)-1] += dense.Dot(direction, b) - 1 // now its height at b is 1
	planes[p] = slices.Clone(planes[p])
	dense.Axpy((top-dense.Dot(planes[p], b)+handOver)*(1+f.rng.ExpFloat64()), direction, planes[p])
	return planes
}

// replace takes a plane from its place, and sets it to face point j. All heights
// become distances, so that the points go to the planes that they are farthest beyond.
func (f *family) replace(planes []plane, j int) []plane {
	planes = f.touching(planes)
	p, cut := f.rng.IntN(len(planes)), f.facing(j)
	_, top := highest(planes, f.b[j])
	cut[len(cut)-1] -= max(0, top-dense.Dot(cut, f.b[j])+clearance)
	planes[p] = cut
	return planes
}

// rebalance moves the plane of point j away from its points, and rescales the
// others, which moves the borders between all groups.
func (f *family) rebalance(planes []plane, j int) []plane {
	owner, _ := highest(planes, f.b[j])
	for p := range planes {
		planes[p] = slices.Clone(planes[p])
		dense.Scale(math.Exp(f.rng.NormFloat64()), planes[p])
	}
	_, runnerUp := highest(slices.Delete(slices.Clone(planes), owner, owner+1), f.b[j])
	planes[owner][len(planes[owner])-1] += max(0, dense.Dot(planes[owner], f.b[j])-runnerUp) + handOver
	return planes
}

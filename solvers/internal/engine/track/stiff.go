package track

// extrapolate predicts by the cubic that has the last two points and slopes of
// the path, or at a start by the tangent.
func (tr *Tracker[T]) extrapolate(x []T, dt float64) {
	if tr.stepBefore == 0 {
		addScaled(tr.trial, x, -dt, tr.slope)
		return
	}
	r := dt / tr.stepBefore
	addScaled(tr.average, tr.before, -1, x)
	addScaled(tr.trial, x, r*r*(3+2*r), tr.average)
	addScaled(tr.trial, tr.trial, -dt*(1+r)*(1+r), tr.slope)
	addScaled(tr.trial, tr.trial, -dt*r*(1+r), tr.slopeBefore)
}

// correctPatiently runs Newton's method until two corrections in a row are
// within the tolerance. Beside a nearly singular path the first corrections
// mend only the well-conditioned directions, so the later ones may be larger.
func (tr *Tracker[T]) correctPatiently(t float64) (growth float64, ok bool) {
	const patience = 10
	o := &tr.active
	moved, settled := 0.0, false
	for range patience {
		size := tr.newton(tr.trial, t)
		if moved += size; moved > maxDrift*o.Drift {
			return growthFor(moved / o.Drift), false
		}
		addScaled(tr.trial, tr.trial, -1, tr.h)
		if settled && size <= o.Tol {
			return growthFor(moved / o.Drift), true
		}
		settled = size <= o.Tol
	}
	return 0.5, false
}

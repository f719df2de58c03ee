package nlp

// The parameters of Wächter and Biegler (2006), by their symbols and the numbers of their equations.
const (
	muInit       = 0.1  // μ₀, the first barrier parameter
	kappaEpsilon = 10   // a barrier problem is solved once its error is within κ_ε·μ
	kappaMu      = 0.2  // μ falls to the lesser of κ_μ·μ
	thetaMu      = 1.5  // and μ to the power θ_μ (7)
	tauMin       = 0.99 // the least fraction to the boundary (8)
	sMax         = 100  // the mean size of the multipliers from which the error is scaled (5)
	kappaSigma   = 1e10 // a bound's multiplier stays within this factor of the central path (16)
	boundPush    = 1e-2 // κ₁ and κ₂: how far inside its bounds the start is put (section 3.6)
	kappaD       = 1e-5 // the damping of a variable that has one bound (section 3.7)
	gMax         = 100  // the size to which gradients are scaled down (section 3.8)

	gammaTheta     = 1e-5     // the filter's margin in infeasibility (18)
	gammaPhi       = 1e-8     // and in the barrier function
	sTheta, sPhi   = 1.1, 2.3 // the exponents of the switching condition (19)
	etaPhi         = 1e-4     // the share of the predicted decrease that Armijo's condition asks for (20)
	thetaMaxFactor = 1e4      // the filter refuses this multiple of the first infeasibility (21)
	thetaMinShare  = 1e-8     // θ_min/θ_max: below θ_min a point is nearly feasible
	gammaAlpha     = 0.05     // the safety factor of the shortest step (23)

	// Algorithm IC shifts the Hessian by δ_w.
	firstShift       = 1e-4 // δ_w⁰
	firstShiftGrowth = 100  // κ_w⁺ while no shift has been needed yet
	shiftGrowth      = 8    // κ_w⁺
	shiftDecay       = 3    // 1/κ_w⁻
	maxShift         = 1e60 // δ_w^max, beyond steepest
)

// When a solve ends.
const (
	defaultMaxIter = 1000
	polishMaxIter  = 200 // a point that needs more was not near a minimum

	// tolerance is the scaled error at which the barrier method hands over to Newton's on the active set.
	tolerance = 1e-9
	// leastMu leaves the complementarity well within the tolerance.
	leastMu = tolerance / 100
	// acceptable is the error that counts as converged when no step improves on it.
	acceptable = 1e-6
	// infinity is the size at which iterates have diverged.
	infinity = 1e20
)

// What counts as rounding. Unless it says otherwise each is relative, a few to a hundred units in the last place.
const (
	roundingOfValue      = 1e-14 // two costs, or two bounds, that are this close are the same
	roundingOfBarrier    = 2e-15 // the rise that Armijo's condition forgives
	roundingOfPoint      = 4e-15 // a step of this size is tiny (section 3.9)
	roundingNearZero     = 1e-18 // and so is one of this absolute size
	roundingOfNewton     = 1e-15 // a step after which Newton's method has nothing to add
	roundingOfMultiplier = 1e-13 // absolute, in scaled units: a wrong sign that means nothing
	roundingOfRow        = 1e-12 // absolute: a violation that means nothing
)

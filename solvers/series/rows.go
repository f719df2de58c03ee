package series

// Trace has a row for each improvement, in every method's result.
var Trace = Table[Improvement]{place: inTrace}

// The paths that have pictures of their own. Values are in the sense of the problem's goal.
var (
	SimplexPath      = Table[Pivot]{place: inPath}
	InteriorPath     = Table[InteriorStep]{place: inPath}
	NewtonPath       = Table[NewtonStep]{place: inPath}
	EscapePath       = Table[LocalSearch]{place: inPath}
	MomentPath       = Table[Relaxation]{place: inPath}
	SaddlePath       = Table[SaddleRound]{place: inPath}
	ExchangePath     = Table[ExchangeRound]{place: inPath}
	SPHAPath         = Table[SPHAStep]{place: inPath}
	HypercomplexPath = Table[HypercomplexStep]{place: inPath}
	LogitPath        = Table[LogitStep]{place: inPath}
	CurvePath        = Table[CurvePoint]{place: inPath}
	RootPaths        = Table[TrackedPoint]{place: inPath}
)

// The series in Result.Series.
var (
	Way             = Table[Waypoint]{name: "way"}             // every search; it is also the path of a method that records none
	Boxes           = Table[Box]{name: "boxes"}                // branch, in two variables
	Complementarity = Table[EigenvaluePair]{name: "spectrum"}  // sdp
	Spectrum        = Table[Eigenvalue]{name: "spectrum"}      // moment
	SpectrumInX     = Table[Eigenvalue]{name: "spectrum in x"} // saddle, for the minimiser
	SpectrumInY     = Table[Eigenvalue]{name: "spectrum in y"} // saddle, for the maximiser
	PartingLevel    = Table[Level]{name: "level"}              // saddle: one row, between the maximin and the minimax
	GramSpectra     = Table[GramEigenvalue]{name: "gram"}      // sums of squares
	Scenarios       = Table[Scenario]{name: "scenarios"}       // constraints for all
	Gammas          = Table[GammaRound]{name: "gamma"}         // spha
	SPHAAttempts    = Table[SPHAAttempt]{name: "attempts"}     // spha
	SPHAVectors     = Table[SPHAVector]{name: "vectors"}       // spha, for given constants
	ComplexPlane    = Table[ComplexVariable]{name: "plane"}    // hypercomplex, also for a cut
	CurveMarks      = Table[CurveMark]{name: "marks"}          // follow
	CurveStability  = Table[Stability]{name: "stability"}      // follow: a row for each of the path
	CurveParameter  = Table[Parameter]{name: "parameter"}      // follow: one row
	Ball            = Table[Radius]{name: "ball"}              // homotopy: one row, for the ball that is deformed
	Slice           = Table[SliceCoordinate]{name: "plane"}    // homotopy: a row for each variable
	SliceTrail      = Table[SlicePoint]{name: "trail"}         // homotopy: its path, projected on Slice
)

// An Improvement is the best value and bound from some time on.
type Improvement struct {
	Seconds float64 `column:"seconds"`
	Value   float64 `column:"value"`
	Bound   float64 `column:"bound"`
}

// A Waypoint is a point that was the best so far, or an iterate of the descent that led to the next such point.
type Waypoint struct {
	Step      int     `column:"step"`
	Value     float64 `column:"value"` // NaN where a descent starts
	Incumbent bool    `column:"incumbent"`
	X         []float64
}

// A Pivot is a vertex that the simplex method visited.
type Pivot struct {
	Number        int     `column:"pivot"`
	Objective     float64 `column:"objective"`
	Infeasibility float64 `column:"infeasibility"`
	X             []float64
}

// An InteriorStep is an iterate of the interior-point method.
type InteriorStep struct {
	Iteration      int     `column:"iteration"`
	Primal         float64 `column:"primal objective"`
	Dual           float64 `column:"dual objective"`
	Gap            float64 `column:"relative gap"`
	PrimalResidual float64 `column:"primal residual"`
	DualResidual   float64 `column:"dual residual"`
	X              []float64
}

// A NewtonStep is an iterate of Newton's method.
type NewtonStep struct {
	Start    int     `column:"start"`
	Residual float64 `column:"residual"`
	X        []float64
}

// A LocalSearch is where one local search of a d.c. global search ended.
type LocalSearch struct {
	Number  int     `column:"search"`
	Level   float64 `column:"level"` // of the surface on which it began; NaN for a fresh start
	Value   float64 `column:"value"`
	Best    float64 `column:"best"`
	Escaped bool    `column:"escape"`
	X       []float64
}

// A Relaxation is one solved relaxation of the moment hierarchy.
type Relaxation struct {
	Order    int     `column:"order"`
	Moments  int     `column:"moments"`
	Estimate float64 `column:"relaxation"` // its value, before any proof
	Bound    float64 `column:"bound"`
	Value    float64 `column:"value"`
	Rank     float64 `column:"rank"`     // NaN when it is not known
	Building float64 `column:"building"` // seconds
	Solving  float64 `column:"solving"`  // seconds
}

// A SaddleRound is one candidate for a saddle point.
type SaddleRound struct {
	Round   int     `column:"round"`
	Value   float64 `column:"value"`
	Minimax float64 `column:"minimax"` // from below, if the algorithm has an estimate
	Maximin float64 `column:"maximin"` // from above, likewise
	X       []float64
}

// An SPHAStep is a point on a path of the saddle point homotopy algorithm.
type SPHAStep struct {
	Round     int     `column:"round"`
	Gamma     float64 `column:"gamma"`
	Stage     int     `column:"stage"`     // 1 or 2
	Parameter float64 `column:"parameter"` // θ̂ in stage 1, θ in stage 2
	Weight    float64 `column:"weight"`    // y₁², the share of the objective in the game
	X         []float64
}

// An SPHAAttempt is one path of the saddle point homotopy algorithm, and what came of it.
type SPHAAttempt struct {
	Round         int     `column:"round"`
	Theta         float64 `column:"theta"`          // θ₀
	Arrived       bool    `column:"arrived"`        // at a saddle point
	Shown         bool    `column:"shown"`          // it is the result's path
	ShortcutPoint bool    `column:"shortcut point"` // the best point was found after it, but is not its end
	ShortcutBound bool    `column:"shortcut bound"` // the bound rose after it, but not by its weights
}

// An SPHAVector is all the unknowns at an end of a stage.
type SPHAVector struct {
	Stage     int       `column:"stage"`
	Parameter float64   `column:"parameter"`
	Entries   []float64 // η, λ, x, ρ, y
}

// A HypercomplexStep is an iterate of a hypercomplex relaxation.
type HypercomplexStep struct {
	Step      int       `column:"step"`
	Epsilon   float64   `column:"epsilon"`
	Objective float64   `column:"objective"`
	Parts     []float64 // the real parts of the variables, and then their imaginary parts
}

// A TrackedPoint is a point on one of the paths to the roots of a system.
type TrackedPoint struct {
	Path  int       `column:"path"`
	T     float64   `column:"t"`
	Parts []float64 // the real and the imaginary part of each variable in turn
}

// A CurvePoint is a point on one of the curves of solutions of a system.
type CurvePoint struct {
	Curve int `column:"curve"`
	X     []float64
}

// A CurveMark is a fold of a curve, or a crossing of several.
type CurveMark struct {
	Crossing bool `column:"crossing"`
	X        []float64
}

// A Stability is the number of eigenvalues in the right half-plane at a point of a curve.
type Stability struct {
	Unstable int `column:"unstable"`
}

// A Parameter is the variable along which curves are followed.
type Parameter struct {
	Variable int `column:"variable"` // from 1
}

// A LogitStep is a point on the path of logit quantal response equilibria.
type LogitStep struct {
	Lambda        float64   `column:"lambda"`
	Probabilities []float64 // of the strategies of each player in turn
}

// A Box is a node of a search tree. It comes after the box that it was cut from.
type Box struct {
	X0    float64 `column:"x0"`
	Y0    float64 `column:"y0"`
	X1    float64 `column:"x1"`
	Y1    float64 `column:"y1"`
	Depth int     `column:"depth"`
	Kept  bool    `column:"kept"` // it was still open at the end
}

// An EigenvaluePair is an eigenvalue of a constraint's matrix and the opposite one of
// its multiplier. At an optimum one of the two is zero.
type EigenvaluePair struct {
	Constraint int     `column:"constraint"`
	Matrix     float64 `column:"matrix"`
	Multiplier float64 `column:"multiplier"`
}

// An Eigenvalue is one of a moment matrix.
type Eigenvalue struct {
	Index   int     `column:"index"`
	Value   float64 `column:"eigenvalue"`
	Counted bool    `column:"counted"` // in the rank
}

// A GramEigenvalue is one of the Gram matrix of a sum of squares.
type GramEigenvalue struct {
	Constraint int     `column:"constraint"` // from 1
	Index      int     `column:"index"`
	Value      float64 `column:"eigenvalue"`
}

// An ExchangeRound is one relaxation of a problem with constraints for all, by some scenarios.
type ExchangeRound struct {
	Round     int     `column:"round"`
	Scenarios int     `column:"scenarios"`
	Estimate  float64 `column:"relaxation"` // its value
	Violation float64 `column:"violation"`  // the most by which its point was seen to miss a constraint, relative to the terms
	X         []float64
}

// A Scenario is one coordinate of a worst case of a constraint for all.
type Scenario struct {
	Constraint int     `column:"constraint"` // from 1
	Number     int     `column:"scenario"`
	Variable   int     `column:"variable"` // from 1, among those of the constraint
	Value      float64 `column:"value"`
}

// A Level is a value of the objective.
type Level struct {
	Value float64 `column:"level"`
}

// A GammaRound is the state after the paths for one value of γ.
type GammaRound struct {
	Round int     `column:"round"`
	Gamma float64 `column:"gamma"`
	Value float64 `column:"value"`
	Bound float64 `column:"bound"`
}

// A ComplexVariable is where a scaled variable stood when the search was done with a value of ε.
type ComplexVariable struct {
	Epsilon   float64 `column:"epsilon"`
	Variable  int     `column:"variable"` // from 1
	Real      float64 `column:"real"`
	Imaginary float64 `column:"imaginary"`
}

// A Radius is the size of a ball.
type Radius struct {
	Length   float64 `column:"radius"`
	Rescaled bool    `column:"rescaled"` // it, Slice and SliceTrail are in the units into which the problem was scaled
}

// A SliceCoordinate is one coordinate of a plane's centre and of its two orthonormal directions.
type SliceCoordinate struct {
	Centre float64 `column:"centre"`
	U      float64 `column:"u"`
	V      float64 `column:"v"`
}

// A SlicePoint is a point of a path, in the directions of a plane.
type SlicePoint struct {
	T float64 `column:"t"`
	U float64 `column:"u"`
	V float64 `column:"v"`
}

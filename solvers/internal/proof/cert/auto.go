package cert

import "github.com/nadir-kernel/nadir/solvers"

// Borrowed hands on the proof of another result for the same problem or, if
// Lifted, for the problem that epigraph.Lift gives, which must then be linear;
// if Reduced, for the one that OnFace gives; with a Radius, for the one inside
// that radius, as package confine has it; if Substituted, for the one that presolve
// gives by eliminating the objective variable.
type Borrowed struct {
	Result      *solvers.Result
	Lifted      bool
	Reduced     bool
	Substituted bool
	Radius      float64
}

// Kind names the certificate.
func (b *Borrowed) Kind() string {
	if b.Result.Proof.Certificate == nil {
		return "proof"
	}
	return b.Result.Proof.Certificate.Kind()
}

// Rescaled hands on the proof of a result for the problem that units.Rescale gives for Sizes. Each
// variable, the cost and each constraint of the original is 2 to the given power times the one there.
type Rescaled struct {
	Result            *solvers.Result
	Vars, Constraints []int
	Cost              int
	Sizes             []float64
}

// Kind names the certificate.
func (r *Rescaled) Kind() string { return r.Result.Proof.Certificate.Kind() }

// Parts bounds a cost by the sum of the bounds of its terms, in groups. It shows
// that a problem is infeasible when one part is.
type Parts []Subproblem

// Kind names the certificate.
func (Parts) Kind() string { return "independent parts" }

// A Subproblem minimises the sum of some of the terms that symbolic.Terms gives
// for the cost, over some of the variables, under some of the constraints.
type Subproblem struct {
	Terms, Vars, Constraints []int
	Result                   *solvers.Result
}

package branch

import (
	"github.com/nadir-kernel/nadir/solvers/branch/internal/symmetry"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// breakSymmetry orders the variables that can change places. The tests with derivatives
// need their variables free to move, so those that no constraint mentions are left alone.
func (w *worker) breakSymmetry() {
	loose := cert.Unconstrained(w.problem, w.program)
	w.symmetries = symmetry.Find(w.ctx, w.problem, w.program, func(k int) bool { return !loose[k] && !w.domain.Box[k].IsPoint() })
	for _, s := range w.symmetries {
		for _, follower := range s.Followers {
			order := cert.NewAffine([]int{s.Leader, follower}, []float64{1, -1}, 0)
			cut := &cert.Cut{Rule: cert.BySymmetry, Affine: order, Global: true}
			w.model.Identities, w.model.Lemmas = append(w.model.Identities, cut), append(w.model.Lemmas, cut)
		}
	}
}

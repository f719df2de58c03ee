package sos

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

// truncationOf returns the moment matrices, in some variables, of equal weights at the atoms.
func truncationOf(atoms [][]float64, vars []int, order int) *truncation {
	t := &truncation{vars: vars, basis: poly.Monomials(vars, order), spectra: make([]spectrum, order+1)}
	t.moment = func(m poly.Monomial) (mean float64) {
		for _, atom := range atoms {
			mean += m.Eval(atom) / float64(len(atoms))
		}
		return mean
	}
	for degree := range order + 1 {
		t.rows = append(t.rows, len(poly.Monomials(vars, degree)))
	}
	return t
}

func samePoints(got, want [][]float64, tol float64) bool {
	missing := func(w []float64) bool {
		return !slices.ContainsFunc(got, func(g []float64) bool { return distance(g, w) <= tol })
	}
	return len(got) == len(want) && !slices.ContainsFunc(want, missing)
}

func TestExtractionRecoversAMeasure(t *testing.T) {
	for seed := range 100 {
		rng := par.Rand(4, seed)
		n, atoms := 2+rng.IntN(2), make([][]float64, 1+rng.IntN(4))
		for k := range atoms {
			atoms[k] = gridPoint(rng, n)
			atoms[k][0] = float64(k)/2 - 0.75 // keeps them apart
		}
		cliques := []*truncation{truncationOf(atoms, firstVars(n), 4)}
		ranks := flatRanks(cliques, rankTols[0])
		if ranks == nil {
			t.Fatalf("seed %d: the moments of %v are not flat", seed, atoms)
		}
		if got, all := joinAtoms(cliques, ranks, n, MaxPoints, rng); !all || !samePoints(got, atoms, 1e-7) {
			t.Errorf("seed %d: got %v, want %v", seed, got, atoms)
		}
	}
}

func TestCliquesAreJoinedWhereTheyAgree(t *testing.T) {
	atoms, rng := [][]float64{{-1, 0, 0.5}, {1, 0, -0.5}, {0.25, 1, 1}}, par.Rand(5, 0)
	cliques := []*truncation{truncationOf(atoms, []int{0, 1}, 3), truncationOf(atoms, []int{1, 2}, 3)}
	ranks := flatRanks(cliques, rankTols[0])
	want := append(atoms, []float64{-1, 0, -0.5}, []float64{1, 0, 0.5})
	if got, all := joinAtoms(cliques, ranks, 3, len(want), rng); !all || !samePoints(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got, all := joinAtoms(cliques, ranks, 3, len(want)-1, rng); all || len(got) != len(want)-1 {
		t.Errorf("under a limit: got %v, which are called all: %v", got, all)
	}
}

func TestACircleIsNeverFlat(t *testing.T) {
	circle := make([][]float64, 50)
	for k := range circle {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(len(circle)))
		circle[k] = []float64{cos, sin}
	}
	moments := truncationOf(circle, firstVars(2), 4)
	for degree := range moments.rows {
		if rank, _ := moments.rank(degree, rankTols[0]); rank != 2*degree+1 {
			t.Errorf("M_%d has the rank %d, want %d", degree, rank, 2*degree+1)
		}
	}
	for _, share := range rankTols {
		if degree, _, ok := moments.flat(share); ok {
			t.Errorf("M_%d is called flat at the tolerance %v", degree, share)
		}
	}
}

func TestSamplesKeepLinearRelationsAcrossCliques(t *testing.T) {
	var atoms [][]float64
	for _, s := range []float64{-1, 0.25, 0.5} {
		atoms = append(atoms, []float64{s, 1 - 2*s, 3 * s})
	}
	cliques := []*truncation{truncationOf(atoms, []int{0, 1}, 1), truncationOf(atoms, []int{1, 2}, 1)}
	for seed := range 20 {
		if x := sample(cliques, 3, par.Rand(6, seed).NormFloat64); distance(x, []float64{x[0], 1 - 2*x[0], 3 * x[0]}) > 1e-9 {
			t.Errorf("seed %d: %v is off the line of the atoms", seed, x)
		}
	}
}

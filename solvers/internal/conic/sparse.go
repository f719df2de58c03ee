package conic

import "github.com/nadir-kernel/nadir/solvers/internal/linalg"

func newSystem(s *schur, threads linalg.Threads) (system, error) {
	if n := len(s.cost) + s.slots - s.firstEquality; n > MaxDenseVariables {
		return nil, &SizeError{"variables and equalities", n, MaxDenseVariables}
	}
	return newDenseSystem(s, threads), nil
}

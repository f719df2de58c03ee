// Package schur solves semidefinite programs by an interior-point method on the Schur complement, and
// proves bounds on them that allow for residuals and rounding. The problem and its dual are
//
//	minimise c'y      with F(y) = F₀ + Σ yᵢ Fᵢ ⪰ 0
//	maximise -<F₀, X> with <Fᵢ, X> = cᵢ and X ⪰ 0
//
// for block-diagonal matrices. A block may instead be required to vanish; its part of X is then free.
package schur

import (
	"fmt"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// The limits on the size of a problem.
const (
	// MaxDenseVariables bounds variables plus equalities when the Schur complement is dense.
	MaxDenseVariables = 12000
	// MaxBlockSize bounds the order of a block. The blocks together may hold as many
	// entries as one of this order.
	MaxBlockSize = 8000
)

// Constant is the Var of an entry of F₀.
const Constant = -1

// An Entry is a coefficient of a variable at (Row, Col) and at (Col, Row). Repeats add up.
type Entry struct {
	Var, Row, Col int
	Value         float64
	Radius        float64 // how far the true coefficient may be from Value; only proofs read it
}

// A Block is a symmetric matrix, affine in the variables, that must be positive
// semidefinite. One of size 1 is a linear inequality or, if Zero, an equality.
type Block struct {
	Size    int
	Zero    bool
	Entries []Entry
}

// A Problem is to minimise Cost'y over free variables y subject to the blocks.
type Problem struct {
	Cost       []float64
	CostRadius []float64 // like an entry's Radius; may be nil
	Blocks     []Block
}

// An Outcome is how the iteration ended. It is a numerical finding, not a proof.
type Outcome int

// The outcomes.
const (
	Converged  Outcome = iota
	Stalled            // no further progress; the solution is the best iterate
	Infeasible         // X is close to a ray of the dual
	Unbounded          // Y is close to a ray along which the cost falls
	Cancelled          // the context ended; the solution is the best iterate
)

func (o Outcome) String() string {
	return [...]string{"converged", "stalled", "infeasible", "unbounded", "cancelled"}[o]
}

// Options are the settings of Solve. The zero value asks for the defaults.
type Options struct {
	Tol           float64 // for the relative gap and residuals; 1e-8 by default
	MaxIterations int     // 100 by default
	Threads       int     // 0 means all cores
	Offset        float64 // a constant in the cost, which matters only to what the gap is relative to
	Polish        bool    // end a small problem on the central path, where Y and X are as accurate as the gap
	SlackScale    float64 // multiplies the first slack; another try after a stall may change it
	Observe       func(Iteration)
}

// An Iteration describes one iterate.
type Iteration struct {
	Number                       int
	Primal, Dual                 float64   // the two objectives
	Gap                          float64   // the larger of their difference and <F(y), X>, relative to them
	PrimalResidual, DualResidual float64   // relative to the data
	Violation                    float64   // about the most by which y can miss a block
	Y                            []float64 // valid during the call only
}

// A Solution is the last iterate or, failing convergence, the best one.
type Solution struct {
	Outcome                           Outcome
	Y                                 []float64
	X                                 []dense.Matrix // one for each block; nil if they are large, and the time is up
	Primal, Dual                      float64
	Gap, PrimalResidual, DualResidual float64
	Iterations                        int

	// inner holds earlier values of X with small residuals, each further inside the cone than
	// the one before. A proof moves X towards one of them when X is too near the boundary.
	// Each is worked out when it is asked for, and nil if there was none.
	inner [2]func() []dense.Matrix
}

// A SizeError says that a problem is past one of the limits.
type SizeError struct {
	What        string
	Size, Limit int
}

func (e *SizeError) Error() string {
	return fmt.Sprintf("the semidefinite program has %d %s; the limit is %d", e.Size, e.What, e.Limit)
}

// Slack returns block b of F(y).
func (p *Problem) Slack(b int, y []float64) dense.Matrix {
	block := p.Blocks[b]
	m := dense.New(block.Size, block.Size)
	for _, e := range block.Entries {
		v := e.Value
		if e.Var != Constant {
			v *= y[e.Var]
		}
		m.Add(max(e.Row, e.Col), min(e.Row, e.Col), v)
	}
	m.Mirror()
	return m
}

func (p *Problem) validate() error {
	for i, c := range p.Cost {
		if !scalar.Finite(c) {
			return fmt.Errorf("the cost of variable %d is %v", i+1, c)
		}
	}
	entries := 0
	for b, block := range p.Blocks {
		if block.Size > MaxBlockSize {
			return &SizeError{"rows in one block", block.Size, MaxBlockSize}
		}
		if err := block.validate(len(p.Cost)); err != nil {
			return fmt.Errorf("block %d: %w", b+1, err)
		}
		entries += block.Size * block.Size
	}
	if entries > MaxBlockSize*MaxBlockSize {
		return &SizeError{"entries in its blocks", entries, MaxBlockSize * MaxBlockSize}
	}
	return nil
}

func (b Block) validate(vars int) error {
	if b.Size < 1 || b.Zero && b.Size != 1 {
		return fmt.Errorf("it cannot have size %d", b.Size)
	}
	for _, e := range b.Entries {
		switch {
		case min(e.Row, e.Col) < 0 || max(e.Row, e.Col) >= b.Size:
			return fmt.Errorf("it has no entry (%d, %d)", e.Row+1, e.Col+1)
		case e.Var < Constant || e.Var >= vars:
			return fmt.Errorf("there is no variable %d", e.Var+1)
		case !scalar.Finite(e.Value):
			return fmt.Errorf("entry (%d, %d) has the coefficient %v", e.Row+1, e.Col+1, e.Value)
		}
	}
	return nil
}

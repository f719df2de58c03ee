package model

import (
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// A Reading says which number each float in a problem stands for. It applies to the
// numbers of the tape, in which like terms have merged wherever floats do that exactly.
type Reading uint8

// The readings.
const (
	AsFloats  Reading = iota // itself
	AsWritten                // the short decimal or fraction that was rounded to it: a tenth for 0.1
	readings
)

// Exact returns the number that v stands for. An infinite bound stays so.
func (r Reading) Exact(v float64) rational.Number {
	if r == AsWritten {
		return rational.AsWritten(v)
	}
	return rational.Float(v)
}

// Enclose returns an interval that holds the number that v stands for.
func (r Reading) Enclose(v float64) interval.Interval { return r.Exact(v).Interval() }

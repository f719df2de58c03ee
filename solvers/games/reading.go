package games

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
)

// wholePayoffs returns one player's payoffs as they were most likely meant, moved and scaled to be coprime whole
// numbers from 0. Whether a game is degenerate depends on those, and not on their unit or their roundings.
func wholePayoffs(payoffs []float64) []*big.Rat {
	meant := inCommonUnit(payoffs)
	if meant == nil {
		for _, v := range payoffs {
			meant = append(meant, intended(v))
		}
	}
	least := new(big.Rat).Set(slices.MinFunc(meant, (*big.Rat).Cmp))
	for _, q := range meant {
		q.Sub(q, least)
	}
	return variety.Coprime(meant)
}

// inCommonUnit returns the payoffs as multiples of the largest, if all are within a few roundings of simple
// fractions of it, and otherwise nil. Whole numbers that floats hold exactly are not taken for roundings.
func inCommonUnit(payoffs []float64) []*big.Rat {
	const (
		exactWholes        = 1 << 53
		roundings          = 8 * interval.Roundoff
		largestDenominator = 1e6 // common to all: a float is that close to such a fraction once in a thousand times
	)
	largest := max(slices.Max(payoffs), -slices.Min(payoffs))
	if largest < exactWholes && !slices.ContainsFunc(payoffs, func(v float64) bool { return !scalar.IsInteger(v) }) {
		return nil
	}
	multiples, common := make([]*big.Rat, len(payoffs)), 1.0
	for k, v := range payoffs {
		numerator, denominator, ok := nearFraction(v/largest*common, largestDenominator/common, roundings)
		if !ok || numerator == 0 && v != 0 {
			return nil
		}
		common *= denominator
		multiples[k] = big.NewRat(int64(numerator), int64(common))
	}
	return multiples
}

// intended returns the fraction that a payoff was most likely written as, such as 1/3 or 7.6.
func intended(v float64) *big.Rat {
	const (
		largestDenominator = 10_000
		largestFraction    = 1e6 // past this, a float64 has too few digits after the point to single out a fraction
	)
	if numerator, denominator, ok := nearFraction(v, largestDenominator, 0); ok && math.Abs(v) < largestFraction {
		return big.NewRat(int64(numerator), int64(denominator))
	}
	fraction, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return fraction
}

// nearFraction returns the first convergent of the continued fraction of v that is within a relative error of it.
func nearFraction(v, largestDenominator, within float64) (numerator, denominator float64, ok bool) {
	previous, denominator := 0.0, 1.0
	for rest := v - math.Floor(v); denominator <= largestDenominator; rest -= math.Floor(rest) {
		if numerator = math.Round(v * denominator); math.Abs(numerator/denominator-v) <= within*math.Abs(v) {
			return numerator, denominator, true
		}
		rest = 1 / rest
		previous, denominator = denominator, math.Floor(rest)*denominator+previous
	}
	return 0, 0, false
}

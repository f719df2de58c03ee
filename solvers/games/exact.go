package games

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers"
)

// A polytope is a pivoter in exact arithmetic, by integer pivoting: each entry is a
// numerator over the basis's determinant. Row r says
// det·basic[r] + Σ entry[r][c]·free[c] = entry[r][last].
type polytope struct {
	entries     [][]big.Int
	det         big.Int
	basic, free []int
	place       []int // per variable, its row, or the complement of its column
	a, b        big.Int
}

// newPolytopes returns both players' polytopes, at their origins.
func newPolytopes(g *solvers.Game) [2]*polytope {
	m, n := len(g.A), len(g.A[0])
	return [2]*polytope{
		newPolytope(n, m, func(j, i int) float64 { return g.B[i][j] }),
		newPolytope(m, n, func(i, j int) float64 { return g.A[i][j] }),
	}
}

func newPolytope(rows, columns int, payoff func(r, c int) float64) *polytope {
	least, scale := math.Inf(1), big.NewInt(1)
	fractions := make([]*big.Rat, rows*columns)
	for k := range fractions {
		v := payoff(k/columns, k%columns)
		least, fractions[k] = min(least, v), intended(v)
		denominator := fractions[k].Denom()
		scale.Mul(scale, new(big.Int).Quo(denominator, new(big.Int).GCD(nil, nil, scale, denominator)))
	}
	whole := func(f *big.Rat) *big.Int { return new(big.Int).Mul(f.Num(), new(big.Int).Quo(scale, f.Denom())) }
	offset := new(big.Int).Sub(big.NewInt(1), whole(intended(least)))

	p := &polytope{entries: make([][]big.Int, rows)}
	p.det.SetInt64(1)
	for c := range columns {
		p.free, p.place = append(p.free, c), append(p.place, ^c)
	}
	for r := range rows {
		p.basic, p.place = append(p.basic, columns+r), append(p.place, r)
		p.entries[r] = make([]big.Int, columns+1)
		for c := range columns {
			p.entries[r][c].Add(whole(fractions[r*columns+c]), offset)
		}
		p.entries[r][columns].SetInt64(1)
	}
	return p
}

// intended returns the fraction that a payoff was most likely written as, such as
// 1/3 or 7.6. Whether a game is degenerate depends on those and not on their roundings.
func intended(v float64) *big.Rat {
	const (
		largestDenominator = 10_000
		largestFraction    = 1e6 // past this, a float64 has too few digits after the point to single out a fraction
	)
	previous, denominator := 0.0, 1.0
	for rest := v - math.Floor(v); denominator <= largestDenominator && math.Abs(v) < largestFraction; rest -= math.Floor(rest) {
		if numerator := math.Round(v * denominator); numerator/denominator == v {
			return big.NewRat(int64(numerator), int64(denominator))
		}
		rest = 1 / rest
		previous, denominator = denominator, math.Floor(rest)*denominator+previous
	}
	fraction, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return fraction
}

func (p *polytope) enter(variable int) int {
	column := ^p.place[variable]
	row := p.leavingRow(column)
	leaving := p.basic[row]
	p.pivot(row, column)
	return leaving
}

// leavingRow is the lexicographic ratio test. The polytope is bounded, so there is such a row.
func (p *polytope) leavingRow(column int) int {
	best := -1
	for r := range p.entries {
		if p.entries[r][column].Sign() > 0 && (best < 0 || p.precedes(r, best, column)) {
			best = r
		}
	}
	return best
}

func (p *polytope) precedes(r, s, column int) bool {
	compare := func(c int) int {
		return p.a.Mul(&p.entries[r][c], &p.entries[s][column]).Cmp(p.b.Mul(&p.entries[s][c], &p.entries[r][column]))
	}
	if order := compare(len(p.free)); order != 0 {
		return order < 0
	}
	for _, place := range p.place[len(p.free):] {
		if place == r || place == s {
			return place == s
		}
		if place < 0 && compare(^place) != 0 {
			return compare(^place) < 0
		}
	}
	return false
}

// pivot exchanges the variables of a row and a column. Doing it twice changes nothing.
func (p *polytope) pivot(row, column int) {
	top := p.entries[row]
	var remainder big.Int
	for r, entries := range p.entries {
		if r == row {
			continue
		}
		for c := range entries {
			if c != column {
				p.a.Sub(p.a.Mul(&entries[c], &top[column]), p.b.Mul(&entries[column], &top[c]))
				entries[c].QuoRem(&p.a, &p.det, &remainder)
			}
		}
		entries[column].Neg(&entries[column])
	}
	p.a.Set(&p.det)
	p.det.Set(&top[column])
	top[column].Set(&p.a)
	p.basic[row], p.free[column] = p.free[column], p.basic[row]
	p.place[p.basic[row]], p.place[p.free[column]] = row, ^column
}

// value returns the numerator of a variable, or nil if it is 0.
func (p *polytope) value(variable int) *big.Int {
	if r := p.place[variable]; r >= 0 && p.entries[r][len(p.free)].Sign() > 0 {
		return &p.entries[r][len(p.free)]
	}
	return nil
}

func (p *polytope) strategy() []float64 {
	var total big.Int
	played := slices.DeleteFunc(slices.Clone(p.basic), func(v int) bool { return v >= len(p.free) || p.value(v) == nil })
	for _, v := range played {
		total.Add(&total, p.value(v))
	}
	const float64Bits = 53
	z := make([]float64, len(p.free))
	for _, v := range played {
		share := new(big.Float).SetPrec(float64Bits)
		z[v], _ = share.Quo(new(big.Float).SetInt(p.value(v)), new(big.Float).SetInt(&total)).Float64()
	}
	return z
}

package games

import (
	"cmp"
	"math/big"
	"slices"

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
	divider     divider
}

// wholeMatrices returns the matrix of each player's polytope: the other's payoffs, made whole
// and positive, with a row for each of the other's strategies.
func wholeMatrices(g *solvers.Game) (matrices [2][][]*big.Int) {
	m, n, one := len(g.A), len(g.A[0]), big.NewInt(1)
	a, b := wholePayoffs(slices.Concat(g.A...)), wholePayoffs(slices.Concat(g.B...))
	matrices = [2][][]*big.Int{make([][]*big.Int, n), make([][]*big.Int, m)}
	for k := range m * n {
		matrices[0][k%n] = append(matrices[0][k%n], new(big.Int).Add(b[k].Num(), one))
		matrices[1][k/n] = append(matrices[1][k/n], new(big.Int).Add(a[k].Num(), one))
	}
	return matrices
}

// newPolytope returns the polytope of a matrix, at its origin.
func newPolytope(matrix [][]*big.Int) *polytope {
	columns := len(matrix[0])
	p := &polytope{free: firstIndices(columns)}
	p.det.SetInt64(1)
	for c := range columns {
		p.place = append(p.place, ^c)
	}
	for r, row := range matrix {
		p.basic, p.place, p.entries = append(p.basic, columns+r), append(p.place, r), append(p.entries, make([]big.Int, columns+1))
		for c, entry := range row {
			p.entries[r][c].Set(entry)
		}
		p.entries[r][columns].SetInt64(1)
	}
	return p
}

// blank returns the storage for another basis of p.
func (p *polytope) blank() *polytope {
	q := &polytope{basic: slices.Clone(p.basic), free: slices.Clone(p.free), place: slices.Clone(p.place)}
	for _, row := range p.entries {
		q.entries = append(q.entries, make([]big.Int, len(row)))
	}
	return q
}

// addObjective adds, at the origin, a last row for minus the sum of the weights, which is greatest there.
func (p *polytope) addObjective() {
	objective := make([]big.Int, len(p.free)+1)
	for c := range p.free {
		objective[c].SetInt64(1)
	}
	p.entries = append(p.entries, objective)
}

// reverseRow returns the row of the pivot in a column, if the simplex method with Bland's rule would undo it, and otherwise -1.
func (p *polytope) reverseRow(column int) int {
	objective := p.entries[len(p.basic)]
	if objective[column].Sign() <= 0 {
		return -1
	}
	row := p.leavingRow(column)
	for c, variable := range p.free {
		if c != column && variable < p.basic[row] && p.minorSign(len(p.basic), row, c, column) < 0 {
			return -1
		}
	}
	return row
}

// minorSign returns the sign of entry[r][c]·entry[s][d] - entry[s][c]·entry[r][d].
func (p *polytope) minorSign(r, s, c, d int) int {
	first, second := p.entries[r][c].Sign()*p.entries[s][d].Sign(), p.entries[s][c].Sign()*p.entries[r][d].Sign()
	if first != second {
		return cmp.Compare(first, second)
	}
	return p.a.Mul(&p.entries[r][c], &p.entries[s][d]).Cmp(p.b.Mul(&p.entries[s][c], &p.entries[r][d]))
}

// tighten moves from the origin to where the given rows, as many as the columns, hold with equality, even
// if that is outside the polytope. It reports whether there is just one such point, and keeps only the values.
func (p *polytope) tighten(rows []int) bool {
	for column := range p.free {
		k := slices.IndexFunc(rows, func(r int) bool { return p.basic[r] >= len(p.free) && p.entries[r][column].Sign() != 0 })
		if k < 0 {
			return false
		}
		p.pivotFrom(p, rows[k], column)
		for _, row := range p.entries {
			row[column].SetInt64(0) // no later pivot needs it, and zeros cost little
		}
	}
	return true
}

func (p *polytope) isFeasible() bool {
	return !slices.ContainsFunc(p.entries, func(row []big.Int) bool { return row[len(p.free)].Sign() == -p.det.Sign() })
}

// labels returns the strategies that are played at the vertex, and the other player's best replies.
func (p *polytope) labels() (played, replies []int) {
	played, replies = make([]int, 0, len(p.free)), make([]int, 0, len(p.basic))
	for variable := range p.place {
		if positive := p.value(variable) != nil; variable < len(p.free) && positive {
			played = append(played, variable)
		} else if variable >= len(p.free) && !positive {
			replies = append(replies, variable-len(p.free))
		}
	}
	return played, replies
}

func (p *polytope) enter(variable int) int {
	column := ^p.place[variable]
	row := p.leavingRow(column)
	leaving := p.basic[row]
	p.pivotFrom(p, row, column)
	return leaving
}

// leavingRow is the lexicographic ratio test. The polytope is bounded, so there is such a row.
func (p *polytope) leavingRow(column int) int {
	best := -1
	for r := range p.basic {
		if p.entries[r][column].Sign() > 0 && (best < 0 || p.precedes(r, best, column)) {
			best = r
		}
	}
	return best
}

func (p *polytope) precedes(r, s, column int) bool {
	compare := func(c int) int { return p.minorSign(r, s, c, column) }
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

// pivotFrom makes p the basis in which the variables of a row and a column of another are exchanged. That may be p itself.
func (p *polytope) pivotFrom(from *polytope, row, column int) {
	top := from.entries[row]
	p.divider.setDivisor(&from.det)
	for r, entries := range from.entries {
		if r == row {
			continue
		}
		for c := range entries {
			if c != column && (p != from || entries[c].Sign() != 0 || top[c].Sign() != 0) {
				p.divider.eliminate(&p.entries[r][c], &entries[c], &top[column], &entries[column], &top[c])
			}
		}
		p.entries[r][column].Neg(&entries[column])
	}
	for c := range top {
		p.entries[row][c].Set(&top[c])
	}
	p.a.Set(&from.det)
	p.det.Set(&top[column])
	p.entries[row][column].Set(&p.a)
	copy(p.basic, from.basic)
	copy(p.free, from.free)
	copy(p.place, from.place)
	p.basic[row], p.free[column] = p.free[column], p.basic[row]
	p.place[p.basic[row]], p.place[p.free[column]] = row, ^column
}

// value returns the numerator of a variable, or nil if it is 0.
func (p *polytope) value(variable int) *big.Int {
	if r := p.place[variable]; r >= 0 && p.entries[r][len(p.free)].Sign() != 0 {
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

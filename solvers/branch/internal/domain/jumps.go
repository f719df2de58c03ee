package domain

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// reviseChoice uses that a maximum equals the operand that term k chooses.
func (d *Domain) reviseChoice(k int, t *cert.Term) {
	top, operands := t.Args[0], t.Args[1:]
	reaching, highest := interval.Empty(), math.Inf(-1)
	for i, arg := range operands {
		if d.Box[k].Contains(float64(i)) && d.Box[arg].Hi >= d.Box[top].Lo {
			reaching, highest = reaching.Hull(interval.Point(float64(i))), max(highest, d.Box[arg].Hi)
		}
	}
	d.narrow(k, reaching, k, nil)
	d.narrow(top, interval.New(math.Inf(-1), highest), k, nil)
	if reaching.IsPoint() {
		d.narrow(operands[int(reaching.Lo)], d.Box[top], k, nil)
	}
}

// reviseBinary narrows a function of two variables and both its arguments.
func (d *Domain) reviseBinary(k int, t *cert.Term) {
	for place, term := range [3]int{k, t.Args[0], t.Args[1]} {
		a, b, w := t.Binary().Narrow(d.Box[t.Args[0]], d.Box[t.Args[1]], d.Box[k])
		d.narrow(term, [3]interval.Interval{w, a, b}[place], k, nil)
	}
}

// reviseSharp narrows a sum of one argument in interval arithmetic, which loses nothing where the result is a float.
func (d *Domain) reviseSharp(k int, t *cert.Term) {
	if !d.model.IsRow(k) {
		d.narrow(k, t.Coefs[0].Mul(d.Box[t.Args[0]]).Add(t.Const), k, nil)
	}
	d.narrow(t.Args[0], d.Box[k].Sub(t.Const).Div(t.Coefs[0]), k, nil)
}

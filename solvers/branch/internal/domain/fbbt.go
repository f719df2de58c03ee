package domain

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/curve"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// revise is one step of FBBT, as in Benhamou and others' HC4: it narrows term k from its arguments, and its arguments from it.
func (d *Domain) revise(k int) {
	t := &d.model.Terms[k]
	d.Work += 4 + len(t.Args)
	switch t.Op {
	case cert.TermSum:
		d.reviseSharp(k, t)
	case cert.TermProduct, cert.TermQuotient:
		z, x, y := d.model.Triple(k)
		d.narrow(z, d.Box[x].Mul(d.Box[y]), k, nil)
		d.reviseFactor(x, z, y, k)
		d.reviseFactor(y, z, x, k)
		if same := d.model.Regroupings[k]; same != nil {
			d.atLeast(k, same.Term, same.AtLeast)
			d.atLeast(same.Term, k, same.AtMost)
		}
	case cert.TermMax:
		d.reviseMax(k, t)
	case cert.TermChoice:
		d.reviseChoice(k, t)
	case cert.TermRaised, cert.TermAngle:
		d.reviseBinary(k, t)
	default:
		f, arg := curve.Of(t), t.Args[0]
		image := f.Range(d.Box[arg])
		d.narrow(k, image, k, nil)
		if !d.Empty && (image.Lo < d.Box[k].Lo || image.Hi > d.Box[k].Hi) {
			d.narrow(arg, f.Preimage(d.Box[arg], d.Box[k]), k, nil)
		}
	}
}

// atLeast narrows terms a and b by a >= b.
func (d *Domain) atLeast(a, b int, why *cert.Reason) {
	d.row = Inequality{Terms: append(d.row.Terms[:0], a, b), Coefs: append(d.row.Coefs[:0], interval.Point(1), interval.Point(-1))}
	d.apply(&d.row, 0, why)
}

// reviseFactor narrows x from x·y = z, taking each sign of y by itself.
func (d *Domain) reviseFactor(x, z, y, by int) {
	product, other := d.Box[z], d.Box[y]
	if other.Contains(0) && product.Contains(0) {
		return
	}
	hull := interval.Empty()
	for _, part := range [2]interval.Interval{{Lo: other.Lo, Hi: min(other.Hi, 0)}, {Lo: max(other.Lo, 0), Hi: other.Hi}} {
		if part.Lo > part.Hi || part.Mag() == 0 {
			continue
		}
		if r := meet(d.Box[x], product.Div(part)); !isVoid(r) {
			hull = hull.Hull(r)
		}
	}
	d.narrow(x, hull, by, nil)
}

func (d *Domain) reviseMax(k int, t *cert.Term) {
	image := interval.Point(math.Inf(-1))
	for _, arg := range t.Args {
		image = interval.Interval{Lo: max(image.Lo, d.Box[arg].Lo), Hi: max(image.Hi, d.Box[arg].Hi)}
	}
	d.narrow(k, image, k, nil)
	reaching, count := 0, 0
	for _, arg := range t.Args {
		d.narrow(arg, interval.Interval{Lo: math.Inf(-1), Hi: d.Box[k].Hi}, k, nil)
		if d.Box[arg].Hi >= d.Box[k].Lo {
			reaching, count = arg, count+1
		}
	}
	if count == 1 {
		d.narrow(reaching, d.Box[k], k, nil)
	}
}

package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"strconv"
	"time"
)

//go:embed peers/homotopy_slsqp.py
var homotopyPeer string

func homotopySuites() []suite {
	return []suite{
		{name: "homotopy-balls", about: "The 8-norm ball as it grows: whole process, one thread, proof included.", run: homotopyBalls},
		{
			name: "homotopy-cones", run: homotopyCones,
			about: "The cones of the elementary symmetric polynomials in 100 variables: whole process, proof included.",
		},
		{
			name: "homotopy-peers", run: homotopyPeers,
			about: "homotopy beside sdp on the lifted problem and beside SciPy's SLSQP, which proves nothing: time in the " +
				"solver, one thread.",
		},
	}
}

// homotopyModels defines the problems. Each lifted form is the usual compact
// one: three levels of 2 by 2 blocks for the ball, an arrow matrix per focus.
const homotopyModels = `
waves(n) = [sin(i) for i in 1..n]
focus(j, n) = [sin(((j + 1)*(i + 1))^2) for i in 1..n]
function ball(n, k, method)
    var x[n]
    return maximize waves(n)'*x subject to norm(x, 8) <= 1 using method
end
function ball_lifted(n, k, method)
    var x[n], a[n], b[n], c[n]
    above(u, v) = [psd([[1, u[i]], [u[i], v[i]]]) for i in 1..n]
    return maximize waves(n)'*x subject to above(x, a), above(a, b), above(b, c), sum(c) <= 1 using method
end
function ellipse(n, k, method)
    var x[n]
    return maximize waves(n)'*x subject to sum(norm(x - focus(j, n)) for j in 1..k) <= k*sqrt(n) using method
end
function ellipse_lifted(n, k, method)
    var x[n], d[k]
    arrow(t, u) = concat([concat([t], u)], [concat([u[i]], [t if i == j else 0 for j in 1..n]) for i in 1..n])
    return maximize waves(n)'*x subject to [psd(arrow(d[j], x - focus(j, n))) for j in 1..k], sum(d) <= k*sqrt(n) using method
end
function cone(n, k, method)
    var x[n]
    return maximize waves(n)'*x subject to hyperbolic(elementary(concat([1 - sum(x)], 1 + x), k)) using method
end
`

// The sizes of the three suites.
var (
	ballVariables = []int{1000, 10000}
	coneDegrees   = []int{2, 5, 10, 15, 20}

	homotopyInstances = []struct {
		model string
		n, k  int
	}{
		{"ball", 10, 0}, {"ellipse", 2, 10}, {"ball", 100, 0}, {"ball", 300, 0},
		{"ellipse", 2, 1000}, {"ellipse", 30, 30}, {"ellipse", 150, 10},
	}
)

const coneVariables = 100

type homotopyOutcome struct {
	usage
	status string
	solver time.Duration
	value  float64
}

func (o homotopyOutcome) summary() string { return showTime(o.solver) + ", " + o.status }

func homotopySolve(ctx context.Context, b *bench, model string, n, k int, method string) (homotopyOutcome, error) {
	solve := fmt.Sprintf("r = %s(%d, %d, %s(threads = 1))\nprint(r.status, r.seconds, r.value)", model, n, k, method)
	u, err := b.script(ctx, homotopyModels+solve)
	if err != nil {
		return homotopyOutcome{}, err
	}
	o, seconds := homotopyOutcome{usage: u}, 0.0
	_, err = fmt.Sscan(u.stdout, &o.status, &seconds, &o.value)
	o.solver = inSeconds(seconds)
	return o, err
}

func homotopyBalls(ctx context.Context, b *bench) error {
	t := b.table("variables", "status", "time", "memory", "time over the first")
	defer t.end()
	var first time.Duration
	for _, n := range ballVariables {
		o, err := homotopySolve(ctx, b, "ball", n, 0, "homotopy")
		if err != nil {
			return err
		}
		if first == 0 {
			first = o.wall
		}
		t.row(strconv.Itoa(n), o.status, showTime(o.wall), showBytes(o.peak), showRatio(o.wall, first))
	}
	return nil
}

func homotopyCones(ctx context.Context, b *bench) error {
	t := b.table("k", "status", "time")
	defer t.end()
	degrees := coneDegrees
	if b.quick {
		degrees = degrees[:2]
	}
	for _, k := range degrees {
		o, err := homotopySolve(ctx, b, "cone", coneVariables, k, "homotopy")
		if err != nil {
			return err
		}
		t.row(strconv.Itoa(k), o.status, showTime(o.wall))
	}
	return nil
}

func homotopyPeers(ctx context.Context, b *bench) error {
	python, err := b.python(ctx, "scipy")
	if err != nil {
		return err
	}
	script, err := b.write("slsqp.py", homotopyPeer)
	if err != nil {
		return err
	}
	instances := homotopyInstances
	if b.quick {
		instances = instances[:2]
	}
	t := b.table("set", "variables", "foci", "homotopy", "sdp, lifted", "SLSQP", "SLSQP's relative error")
	defer t.end()
	for _, c := range instances {
		ours, err := homotopySolve(ctx, b, c.model, c.n, c.k, "homotopy")
		if err != nil {
			return err
		}
		lifted, err := homotopySolve(ctx, b, c.model+"_lifted", c.n, c.k, "sdp")
		if err != nil {
			return err
		}
		peer, err := b.process(ctx, python, script, c.model, strconv.Itoa(c.n), strconv.Itoa(c.k))
		if err != nil {
			return err
		}
		var seconds, value float64
		if _, err := fmt.Sscan(peer.stdout, &seconds, &value); err != nil {
			return err
		}
		t.row(c.model, strconv.Itoa(c.n), strconv.Itoa(c.k), ours.summary(), lifted.summary(),
			showTime(inSeconds(seconds)), fmt.Sprintf("%.0e", math.Abs(value/ours.value-1)))
	}
	return nil
}

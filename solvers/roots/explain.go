package roots

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// remark notes what is remarkable of a solved system.
func remark(r *run.Run, solutions []variety.Solution) {
	switch {
	case len(solutions) == 0:
		r.Notef("The system has no solution, real or complex.")
	case countReal(solutions) == 0:
		r.Notef("No solution is real.")
	}
	if hasTwins(solutions) {
		r.Notef("Some solutions are distinct, but agree in their first %d digits. "+
			"If a multiple root was meant, a coefficient has been rounded; write the polynomial as a product.", twinDigits)
	}
}

// explain notes why a system is not solved.
func explain(r *run.Run, p *solvers.Problem, f *finding, result *Result) {
	switch {
	case errors.Is(f.obstacle, variety.ErrInfinite):
		where := "there is a curve of them, or a larger set"
		if f.Curve != nil {
			where = "a curve of them, or a larger set, passes through " + describePoint(p, f.Curve[:len(p.Vars)])
		}
		r.Notef("The solutions are not all isolated: %s. Only isolated solutions are listed, and some may be missing.", where)
	case f.anyPoint:
		r.Notef("Only one point was asked for, so solutions may be missing.")
	case f.all != nil && f.proof != nil && (errors.Is(f.obstacle, errUnproved) || r.Stopped()):
		r.Notef("A count modulo a random prime finds no other solution, which is very strong evidence but no proof. "+
			"The proof needs %.3g primes; try a time of %.0f or more, or numbers with fewer digits.",
			f.proof.Primes, max(2*r.Options.Time.Seconds(), 2*f.proof.Work/workPerSecond, 1))
	case errors.Is(f.obstacle, variety.ErrRange):
		r.Notef("Some solutions are too large or too small for floating-point numbers; try other units.")
	case errors.Is(f.obstacle, variety.ErrRefuted), errors.Is(f.obstacle, variety.ErrSurplus), errors.Is(f.obstacle, variety.ErrRealness):
		r.Notef("The list is not proved: %v. Try another seed.", f.obstacle)
	default:
		if r.Stopped() {
			r.Notef("The run stopped before every path was accounted for, so solutions may be missing; try a longer time.")
		} else {
			r.Notef("Solutions may be missing: the system is too large for the exact count that would settle every path.")
		}
		if f.Paths > 0 {
			r.Notef("Of the %s, %d end at certified roots, %d seem to diverge and %d were lost.",
				counted(f.Paths, "path"), len(f.Certified), result.Infinite, result.Lost)
		}
	}
}

func countReal(solutions []variety.Solution) int {
	return len(slices.DeleteFunc(slices.Clone(solutions), func(s variety.Solution) bool { return !s.Real }))
}

// twinDigits is about how many digits the halves of a double root share, once rounding has split it.
const twinDigits = 7

// hasTwins reports whether two roots that are neighbours in their order share their leading digits.
func hasTwins(solutions []variety.Solution) bool {
	roots := slices.SortedFunc(slices.Values(solutions), func(a, b variety.Solution) int { return order(a.Root, b.Root) })
	near := func(a, b complex128) bool { return cmplx.Abs(a-b) <= math.Pow10(-twinDigits)*cmplx.Abs(a) }
	for k := 1; k < len(roots); k++ {
		if slices.EqualFunc(roots[k-1].Centre, roots[k].Centre, near) {
			return true
		}
	}
	return false
}

func complexPoint(x []float64) []complex128 {
	point := make([]complex128, len(x))
	for j, v := range x {
		point[j] = complex(v, 0)
	}
	return point
}

func describePoint(p *solvers.Problem, x []complex128) string {
	const shown, digits, bits = 6, 4, 128
	var entries []string
	for j, z := range x[:min(len(x), shown)] {
		value := strings.Trim(strconv.FormatComplex(z, 'g', digits, bits), "()")
		entries = append(entries, fmt.Sprintf("%v = %s", p.Vars[j].Symbol, strings.TrimSuffix(value, "+0i")))
	}
	if len(x) > shown {
		entries = append(entries, "...")
	}
	return "(" + strings.Join(entries, ", ") + ")"
}

// proof says how the roots were proved, and why there are no others.
func proof(f *finding, solutions []variety.Solution) solvers.Proof {
	eliminated, bits := 0, uint(0)
	for _, e := range f.all.Eliminants {
		eliminated, bits = eliminated+len(e.Approximations), max(bits, e.Bits)
	}
	var sentences []string
	if tested := len(f.all.Roots) - eliminated; tested > 0 {
		sentences = append(sentences, fmt.Sprintf("An interval Newton test proves %s.", counted(tested, "distinct root")))
	}
	if eliminated > 0 {
		sentences = append(sentences, fmt.Sprintf("Exact elimination proves %s, in %d-bit arithmetic.", counted(eliminated, "root"), bits))
	}
	if f.all.Bound == cert.ExactCount {
		sentences = append(sentences, fmt.Sprintf("Gröbner bases modulo %s, enough for these coefficients, count %s with multiplicity.",
			counted(int(f.proof.Primes), "prime"), counted(f.count, "root")))
	} else {
		sentences = append(sentences, fmt.Sprintf("That is as many as the %s count allows.", f.Start))
	}
	if len(solutions) < len(f.all.Roots) {
		sentences = append(sentences, fmt.Sprintf("They solve a square real system, and the equations keep %d.", len(solutions)))
	}
	start := f.Start
	if f.moved {
		start = "an earlier result"
	}
	return solvers.Proof{Summary: strings.Join(sentences, " "), Certificate: f.all, Facts: []solvers.Fact{
		{Name: "start system", Value: start},
		{Name: "paths", Value: strconv.Itoa(f.Paths)},
		{Name: "isolated solutions", Value: strconv.Itoa(len(solutions))},
		{Name: "real solutions", Value: strconv.Itoa(countReal(solutions))},
		{Name: "homotopies followed", Value: strconv.Itoa(f.Rounds)},
	}}
}

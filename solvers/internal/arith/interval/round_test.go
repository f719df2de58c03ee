package interval

import (
	"math"
	"math/big"
	"testing"
)

func TestDirectedRoundingAtTheEndsOfTheRange(t *testing.T) {
	var edges []float64
	const least = math.SmallestNonzeroFloat64
	for _, v := range []float64{least, 0x1p-1022, nearUnderflow, 0x1p-480, 0.1, 1, 3, 0x1p53, 0x1p512, 0x1p970, 0x1p1023} {
		edges = append(edges, Down(v), v, Up(v), 1.5*v, -Down(v), -v, -Up(v), -1.5*v)
	}
	edges = append(edges, math.MaxFloat64, -math.MaxFloat64)
	for _, a := range edges {
		for _, b := range edges {
			check := func(name string, got Interval, want *big.Rat) {
				// Away from underflow and overflow, the ends are neighbours or the same.
				ordinary := min(math.Abs(a), got.Mig()) > nearUnderflow && max(math.Abs(a), math.Abs(b), got.Mag()) < 0x1p1022
				if !holds(got, want) || ordinary && got.Hi > Up(got.Lo) {
					t.Fatalf("the %s of %v and %v is %v", name, a, b, got)
				}
			}
			check("sum", New(AddDown(a, b), AddUp(a, b)), add(rat(a), rat(b)))
			check("product", New(MulDown(a, b), MulUp(a, b)), mul(rat(a), rat(b)))
			if b != 0 {
				check("quotient", New(DivDown(a, b), DivUp(a, b)), new(big.Rat).Quo(rat(a), rat(b)))
			}
			if span := Point(a).Hull(Point(b)); !span.Contains(span.Mid()) || Ball(span.Mid(), span.Rad()).Intersect(span) != span {
				t.Fatalf("%v has the middle %v and the radius %v", span, span.Mid(), span.Rad())
			}
		}
	}
}

package cert

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// Tree proves by cases that no feasible point has an objective below Bound.
//
// The problem is first restated over terms, each one operation on earlier
// terms. A box gives every term a range. The proof starts from the box of the
// variables' domains, the constraints and "objective < Bound", and shows that
// no point lies in it: steps narrow the box, nodes cut it in two, and in every
// leaf nothing is left.
type Tree struct {
	// Bound is for the objective as minimised; +Inf claims infeasibility.
	Bound float64
	// Terms starts with the problem's variables; a spin s stands as (s+1)/2.
	Terms []Term
	// Names ties the problem to the terms. Going through the nodes of Program
	// and then its outputs, there is one entry for each operand (the sum term
	// equal to it, or Unnamed) and one for each function applied (its term).
	Names []int32
	// Symmetries are assumed first, in their order.
	Symmetries []Symmetry
	// Root is nil when the tree was too large to keep.
	Root  *Node
	Nodes int
}

// Kind implements solvers.Certificate.
func (*Tree) Kind() string { return "branching tree" }

// Program returns the functions that a Tree speaks of: the cost, and then the
// body of each constraint.
func Program(p *solvers.Problem) *tape.Tape {
	roots := []*expr.Expr{p.Cost()}
	for _, c := range p.Constraints {
		roots = append(roots, c.Body())
	}
	return tape.Compile(p.Symbols(), roots)
}

// Unnamed in Tree.Names marks an operand that is multiplied out in place.
const Unnamed = -1

// Term is an operation on the terms whose indices are in Args.
type Term struct {
	Op       TermOp
	Args     []int
	Coefs    []interval.Interval // of a sum: they enclose the exact ones
	Const    interval.Interval   // of a sum
	Exponent float64             // of a power; or the base of TermExpBase
	Points   []float64           // of TermPiecewise: the abscissas, then the ordinates
}

// TermOp is the operation of a Term.
type TermOp uint8

// The operations. Those from TermPower on are functions of Args[0] alone.
const (
	TermVariable TermOp = iota
	TermSum
	TermProduct
	TermQuotient
	TermMax
	TermChoice // Args[0] is the maximum of the others; this is the place among them, from 0, of the first that attains it
	TermRaised // Args[0] to the power Args[1]
	TermAngle  // atan2(Args[0], Args[1])
	TermPower
	TermAbs
	TermExp
	TermLog
	TermSin
	TermCos
	TermTan
	TermTanh
	TermExpBase
	TermAsin
	TermAcos
	TermAtan
	TermAsinh
	TermErf
	TermFloor
	TermCeil
	TermSign
	TermPiecewise
	TermEntropy // t log t; Args[1] is the term log t
)

// Node is one box of a Tree. After its steps, either nothing is left of the
// box, or it is cut at Term = At. For an integer term the halves are
// Term <= floor(At) and Term >= floor(At) + 1.
type Node struct {
	Steps        []Step
	Term         int
	At           float64
	Below, Above *Node
	// Then is for a leaf of a cut's Cases: the cut follows from it on the leaf's box. If it is nil, the box alone shows that.
	Then *Combination
}

// Step narrows Term to Range; an empty Range says that the box has no point.
// Without a Reason it follows from the definition of the term By.
type Step struct {
	Term, By int32
	Range    interval.Interval
	Reason   *Reason
}

// Reason backs a Step. Exactly one field is set.
type Reason struct {
	// Linear adds up to an inequality that bounds the term.
	Linear *Combination
	// NormBound bounds several unbounded terms at once.
	NormBound *NormBound
	// Centred adds up to a function whose mean-value form bounds the variable.
	Centred *Centred
	// Monotone says that the objective's slope along a variable that no
	// constraint mentions has one sign, so a minimiser is at an end of its domain.
	Monotone bool
	// Exact says that the term is a polynomial in variables that the box fixes, and that its exact value is out of its range.
	Exact bool
}

// Combination is a weighted sum of linear facts, itself a linear inequality.
type Combination struct{ Parts []Part }

// Only returns the combination that is one cut.
func Only(c *Cut) *Combination { return &Combination{Parts: []Part{{Weight: 1, Cut: c}}} }

// Part is Weight times a cut, with Weight >= 0, or, if Cut is nil, Weight
// times the equation "definition of Sum, minus Sum, is zero".
type Part struct {
	Weight float64
	Sum    int
	Cut    *Cut
}

// NormBound bounds terms whose bounds depend on each other through rounding errors, by diagonal dominance.
// With M the largest of its sides' terms in their units, each side shows M <= b + εM, where
// ε < 1 and b + ε·Radius <= Radius; hence M <= Radius.
type NormBound struct {
	Radius float64
	Sides  []NormSide
}

// NormSide bounds Sign·Term/Unit from above, where Sign is 1 or -1.
type NormSide struct {
	Term       int
	Sign, Unit float64
	By         *Combination
}

// Centred is a weighted sum of functions whose ranges are known, and a point to
// expand it about. One function gives the mean-value test; a row of an inverse
// Jacobian gives a step of interval Newton.
type Centred struct {
	Centre []float64
	// Weights has an entry for each output of Program or, with Slopes, for the
	// objective's derivative along each variable. Such a derivative is zero at a
	// minimiser if no constraint mentions the variable and no bound stops it.
	Weights []float64
	Slopes  bool
}

// Affine is a linear function of the terms, in no particular order, plus Const.
type Affine struct {
	sparse.Vector
	Const float64
}

// NewAffine returns Σ coefs[i]·terms[i] + constant. No term may repeat.
func NewAffine(terms []int, coefs []float64, constant float64) Affine {
	index := make([]int32, len(terms))
	for i, k := range terms {
		index[i] = int32(k)
	}
	return Affine{sparse.Vector{Index: index, Value: coefs}, constant}
}

// Terms returns the terms of f's entries, in a new slice.
func (f *Affine) Terms() []int {
	terms := make([]int, len(f.Index))
	for i, k := range f.Index {
		terms[i] = int(k)
	}
	return terms
}

// Cut claims that its affine function is not negative on the box where it is used.
type Cut struct {
	Affine
	Rule CutRule
	// Term is the term that the cut is about, if there is one.
	Term int
	// Factors are the two that ByProduct multiplies.
	Factors *[2]Affine
	// Split holds the two cases of BySplit.
	Split *Split
	// Cases is the tree of ByCases.
	Cases *Node
	// Global says that the cut holds on the box that the steps of the tree's root leave, so that one check serves every use below.
	Global bool
}

// CutRule says why a Cut holds.
type CutRule uint8

// The rules.
const (
	// ByEnvelope: the cut lies on one side of the graph of Term.
	ByEnvelope CutRule = iota
	// ByCone: Term is the root of a sum of squares, and the cut is Cauchy-Schwarz.
	ByCone
	// ByProduct: the cut is the product of Factors, multiplied out.
	ByProduct
	// ByExpansion: the cut is what rounding left of a polynomial identity.
	ByExpansion
	// ByLogarithm: the logarithm of a product is the sum of the logarithms.
	ByLogarithm
	// BySplit: the cut holds on both sides of a gap between two integers.
	BySplit
	// BySoftMax: Term is the logarithm of a sum of exponentials, and the cut is Jensen's inequality.
	BySoftMax
	// ByPowers: the cut relates two powers of one term by Young's inequality.
	ByPowers
	// BySquare: the cut is the square of Factors[0], multiplied out.
	BySquare
	// ByCorners: the cut is multilinear, and holds at the corners of the box.
	ByCorners
	// ByCases: the cut holds in every leaf of Cases. Implied bounds, cliques, conflicts and perspective cuts are proved so.
	ByCases
	// BySymmetry: the cut is a leader less one of its followers, in one of the Symmetries.
	BySymmetry
	// ByExponents: the cut is the term Factors[1] times "Term, less the product of the two terms in Factors[0]".
	// All three are exponentials, and the exponents of the two add up to that of Term.
	ByExponents
	// ByDefinition: the cut is Factors[1] times "the definition of the sum Term, less Term".
	ByDefinition
)

// Split is the disjunction "Form <= 0 or Form >= 1" of an integer-valued Form.
// In each case the cut follows from the combination and Weight times that case.
type Split struct {
	Form    Affine
	Cases   [2]Combination
	Weights [2]float64
}

// Unconstrained marks the real variables of p that no constraint in its Program mentions.
func Unconstrained(p *solvers.Problem, program *tape.Tape) []bool {
	mentioned := make([]bool, len(program.Nodes))
	for _, output := range program.Outputs[1:] {
		mentioned[output] = true
	}
	for i, node := range slices.Backward(program.Nodes) {
		for _, arg := range node.Args {
			mentioned[arg] = mentioned[arg] || mentioned[i]
		}
	}
	loose := make([]bool, len(p.Vars))
	for i, v := range p.Vars {
		loose[i] = v.Kind == solvers.Real && !mentioned[i]
	}
	return loose
}

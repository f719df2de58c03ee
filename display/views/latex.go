package views

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A typesetter writes expressions as LaTeX. Its budgets, not the size of the
// graph, bound its work: a shared graph can stand for an astronomical formula.
type typesetter struct {
	symbols int // how many more numbers and variables it writes
	steps   int // how many more operands it looks at
	depth   int
}

const (
	maxSteps           = 5_000_000 // shared parts can make a walk exponentially long
	maxDepth           = 24
	lastOperandSymbols = 6 // granted to the last operand of the outermost chain
	dots               = `\cdots`
)

func newTypesetter(symbols int) *typesetter { return &typesetter{symbols: symbols, steps: maxSteps} }

func latexNumber(x float64) string { return display.NumberLaTeX(display.Rounded(x, 10)) }

func (t *typesetter) number(x float64) string {
	t.symbols--
	return latexNumber(x)
}

func parenthesised(s string) string { return `\left(` + s + `\right)` }

func (t *typesetter) expr(e *expr.Expr) string {
	switch {
	case e.IsConst():
		return t.number(e.Value())
	case e.Op() == expr.OpVar:
		t.symbols--
		return latexName(e.Name())
	case t.symbols <= 0 || t.depth >= maxDepth:
		t.symbols--
		return dots
	}
	t.depth++
	defer func() { t.depth-- }()

	args := e.Args()
	switch e.Op() {
	case expr.OpSum:
		return t.sum(e)
	case expr.OpMul:
		return t.product(e)
	case expr.OpDiv:
		return `\frac{` + t.expr(args[0]) + "}{" + t.expr(args[1]) + "}"
	case expr.OpPow:
		return t.base(args[0]) + "^{" + t.number(e.Value()) + "}"
	case expr.OpExpBase:
		return t.base(expr.Const(e.Value())) + "^{" + t.expr(args[0]) + "}"
	case expr.OpPower:
		return t.base(args[0]) + "^{" + t.expr(args[1]) + "}"
	case expr.OpFloor:
		return `\left\lfloor ` + t.expr(args[0]) + `\right\rfloor `
	case expr.OpCeil:
		return `\left\lceil ` + t.expr(args[0]) + `\right\rceil `
	case expr.OpAsin, expr.OpAcos, expr.OpAtan:
		return `\arc` + e.Op().String()[1:] + parenthesised(t.list(args))
	case expr.OpAtan2, expr.OpAsinh, expr.OpErf, expr.OpSign:
		return upright(e.Op().String()) + parenthesised(t.list(args))
	case expr.OpPiecewise:
		xs, ys := e.Coefs()[:len(e.Coefs())/2], e.Coefs()[len(e.Coefs())/2:]
		return upright("piecewise") + parenthesised(t.list(args)+", "+t.vector(xs)+", "+t.vector(ys))
	case expr.OpAbs:
		return `\left|` + t.expr(args[0]) + `\right|`
	case expr.OpSqrt:
		return `\sqrt{` + t.expr(args[0]) + "}"
	case expr.OpNorm:
		return `\left\|` + parenthesised(t.list(args)) + `\right\|_{` + latexNumber(e.Value()) + "}"
	case expr.OpElementary:
		return "e_{" + latexNumber(e.Value()) + "}" + parenthesised(t.list(args))
	}
	return `\` + e.Op().String() + parenthesised(t.list(args))
}

func upright(name string) string { return `\mathrm{` + name + "}" }

// base writes e so that it can take an exponent.
func (t *typesetter) base(e *expr.Expr) string {
	text, op := t.expr(e), e.Op()
	bare := op == expr.OpVar || op == expr.OpAbs || op == expr.OpNorm || e.IsConst() && strings.Trim(text, "0123456789.") == ""
	if !bare || strings.Contains(text, "{}") {
		return parenthesised(text)
	}
	return text
}

func (t *typesetter) vector(numbers []float64) string {
	items := make([]*expr.Expr, len(numbers))
	for i, v := range numbers {
		items[i] = expr.Const(v)
	}
	return `\left[` + t.list(items) + `\right]`
}

// An operand is a term with its sign or coefficient, or a factor.
type operand struct {
	coef float64
	e    *expr.Expr
}

// operands returns up to limit operands of a chain of sums or of products,
// from its start or from its end. A loop builds such a chain a million deep,
// so this keeps its own stack.
func (t *typesetter) operands(e *expr.Expr, limit int, fromEnd bool) []operand {
	type frame struct {
		e    *expr.Expr
		next int
	}
	var found []operand
	for stack := []frame{{e: e}}; len(stack) > 0 && len(found) < limit; {
		top := &stack[len(stack)-1]
		args, i := top.e.Args(), top.next
		if i == len(args) {
			stack = stack[:len(stack)-1]
			continue
		}
		if t.steps--; t.steps < 0 {
			return append(found, operand{coef: 1})
		}
		if top.next++; fromEnd {
			i = len(args) - 1 - i
		}
		o := operand{1, args[i]}
		if e.Op() == expr.OpSum {
			o.coef = top.e.Coefs()[i]
		}
		if o.coef == 1 && o.e.Op() == e.Op() {
			stack = append(stack, frame{e: o.e})
		} else if o.coef != 0 {
			found = append(found, o)
		}
	}
	return found
}

// chain writes the operands of e while the budget lasts, then dots and the last.
func (t *typesetter) chain(e *expr.Expr, write func(o operand, first bool) string) string {
	var b strings.Builder
	all := t.operands(e, max(t.symbols, 0)+3, false)
	for i, o := range all {
		if t.symbols <= 0 && i > 0 && i < len(all)-1 {
			b.WriteString(write(operand{coef: 1}, false))
			if t.depth == 1 {
				t.symbols = lastOperandSymbols
			}
			for _, last := range t.operands(e, 1, true) {
				b.WriteString(write(last, false))
			}
			break
		}
		b.WriteString(write(o, i == 0))
	}
	return b.String()
}

func (t *typesetter) sum(e *expr.Expr) string {
	text := t.chain(e, func(o operand, first bool) string {
		if o.e != nil && o.e.IsConst() {
			o = operand{math.Copysign(1, o.coef*o.e.Value()), expr.Const(math.Abs(o.coef * o.e.Value()))}
		}
		sign := ""
		if o.coef < 0 {
			sign = " - "
		} else if !first {
			sign = " + "
		}
		if math.Abs(o.coef) == 1 {
			return sign + t.factor(o.e, true)
		}
		return sign + t.number(math.Abs(o.coef)) + `\,` + t.factor(o.e, false)
	})
	if text == "" {
		return "0"
	}
	return strings.TrimSpace(text)
}

func (t *typesetter) product(e *expr.Expr) string {
	return t.chain(e, func(o operand, first bool) string {
		if first {
			return t.factor(o.e, true)
		}
		return `\,` + t.factor(o.e, false)
	})
}

// factor writes e so that it can stand in a product. Only the leading factor
// may begin with a number or a fraction. A nil e is the dots of an omission.
func (t *typesetter) factor(e *expr.Expr, leading bool) string {
	if e == nil {
		return dots + " "
	}
	text := t.expr(e)
	switch {
	case text == dots:
		return dots + " "
	case e.Op() == expr.OpSum && len(e.Args()) != 1, text[0] == '-':
		return parenthesised(text)
	case !leading && ('0' <= text[0] && text[0] <= '9' || strings.HasPrefix(text, `\frac`)):
		return `\cdot ` + text
	}
	return text
}

func (t *typesetter) list(args []*expr.Expr) string {
	var items []string
	for i, arg := range args {
		if t.symbols <= 0 && i > 0 && i < len(args)-1 {
			items = append(items, `\ldots`, t.expr(args[len(args)-1]))
			break
		}
		items = append(items, t.expr(arg))
	}
	return strings.Join(items, ", ")
}

// NameLaTeX typesets a name of the user's for math mode.
func NameLaTeX(name string) string { return latexName(name) }

// TextLaTeX typesets any text upright, for math mode.
func TextLaTeX(text string) string { return upright(mathText(text)) }

// latexName typesets the name of a variable, with its index as a subscript.
func latexName(name string) string {
	base, index := name, ""
	if i := strings.IndexByte(name, '['); i > 0 && strings.HasSuffix(name, "]") {
		base, index = name[:i], strings.ReplaceAll(name[i+1:len(name)-1], " ", "")
	} else if stem := strings.TrimRight(name, "0123456789"); stem != name && utf8.RuneCountInString(strings.TrimSuffix(stem, "_")) == 1 {
		base, index = strings.TrimSuffix(stem, "_"), name[len(stem):]
	}
	text := mathText(base)
	switch {
	case slices.Contains(greekNames, base):
		text = `{\` + base + "}"
	case utf8.RuneCountInString(base) != 1:
		text = `\mathit{` + text + "}"
	}
	if index != "" {
		text += "_{" + mathText(index) + "}"
	}
	return text
}

var greekNames = []string{
	"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "lambda",
	"mu", "nu", "xi", "rho", "sigma", "tau", "phi", "chi", "psi", "omega",
}

// mathText escapes a name from a user or a file for math mode, in the subset
// that LaTeX and MathJax both know.
func mathText(s string) string {
	const longest = 60
	var b strings.Builder
	for i, r := range []rune(s[:min(len(s), 4*longest)]) {
		switch {
		case i == longest:
			return b.String() + `{\ldots}`
		case strings.ContainsRune("#$%&_{}", r):
			b.WriteString(`\` + string(r))
		case mathEscapes[r] != "":
			b.WriteString(mathEscapes[r])
		case display.MathSymbol(r) != "":
			b.WriteString("{" + display.MathSymbol(r) + "}")
		case !unicode.IsPrint(r):
			b.WriteString("?")
		case r >= utf8.RuneSelf:
			b.WriteString(`\text{` + string(r) + "}")
		case unicode.IsLetter(r) || unicode.IsDigit(r) || r == ',':
			b.WriteRune(r)
		default:
			b.WriteString("{" + string(r) + "}")
		}
	}
	return b.String()
}

var mathEscapes = map[rune]string{'\\': `{\backslash}`, '^': `{\wedge}`, '~': `{\sim}`, ' ': `\ `}

package syntax

// Token is a kind of word or sign. Operators in the tree are tokens too.
type Token uint8

// The tokens. Keywords come last, from In on.
const (
	eof Token = iota
	newline
	semicolon
	number
	text
	name
	superscript

	leftParen
	rightParen
	leftBracket
	rightBracket
	leftBrace
	rightBrace
	comma
	colon
	dot
	prime
	arrow
	assign
	update // += and the like

	Plus
	Minus
	Times
	Divide
	Power
	DotTimes
	DotDivide
	DotPower
	Through

	Less
	LessEqual
	Greater
	GreaterEqual
	Equal
	NotEqual
	DotEqual
	DotNotEqual
	NotIn

	In
	And
	Or
	Not
	kwVar
	kwFor
	kwIf
	kwElse
	kwEnd
	kwFunction
	kwReturn
	kwAssert
	kwMinimize
	kwMaximize
	kwSubject
	kwUsing
	kwTrue
	kwFalse

	tokenCount
)

var spellings = [tokenCount]string{
	leftParen: "(", rightParen: ")", leftBracket: "[", rightBracket: "]", leftBrace: "{", rightBrace: "}",
	semicolon: ";", comma: ",", colon: ":", dot: ".", prime: "'", arrow: "->", assign: "=",
	Plus: "+", Minus: "-", Times: "*", Divide: "/", Power: "^",
	DotTimes: ".*", DotDivide: "./", DotPower: ".^", Through: "..",
	Less: "<", LessEqual: "<=", Greater: ">", GreaterEqual: ">=", Equal: "==", NotEqual: "!=", NotIn: "not in",
	DotEqual: ".==", DotNotEqual: ".!=",
	In: "in", And: "and", Or: "or", Not: "not",
	kwVar: "var", kwFor: "for", kwIf: "if", kwElse: "else", kwEnd: "end", kwFunction: "function",
	kwReturn: "return", kwAssert: "assert", kwMinimize: "minimize", kwMaximize: "maximize",
	kwSubject: "subject", kwUsing: "using", kwTrue: "true", kwFalse: "false",
}

func (t Token) String() string { return spellings[t] }

// Keywords returns the reserved words.
func Keywords() []string { return append([]string(nil), spellings[In:]...) }

func keyword(word string) (Token, bool) {
	for t := In; t < tokenCount; t++ {
		if spellings[t] == word {
			return t, true
		}
	}
	return name, false
}

// signs lists every spelling of every sign, a longer one before its prefixes. The dotted forms
// of signs that already work entry by entry are there for those who come from Julia.
var signs = [...]struct {
	spelling string
	token    Token
}{
	{"(", leftParen}, {")", rightParen}, {"[", leftBracket}, {"]", rightBracket}, {",", comma},
	{"+=", update}, {"-=", update}, {"*=", update}, {"/=", update}, {"->", arrow}, {"**", Power},
	{"+", Plus}, {"-", Minus}, {"*", Times}, {"/", Divide}, {"^", Power},
	{"..", Through}, {".**", DotPower}, {".*", DotTimes}, {"./", DotDivide}, {".^", DotPower},
	{".+", Plus}, {".-", Minus}, {".<=", LessEqual}, {".>=", GreaterEqual}, {".<", Less}, {".>", Greater},
	{".==", DotEqual}, {".!=", DotNotEqual}, {".", dot},
	{"<=", LessEqual}, {">=", GreaterEqual}, {"==", Equal}, {"!=", NotEqual},
	{"<", Less}, {">", Greater}, {"=", assign},
	{"{", leftBrace}, {"}", rightBrace}, {";", semicolon}, {":", colon},
	{"'", prime}, {"’", prime}, {"′", prime}, {"ᵀ", prime},
	{"≤", LessEqual}, {"⩽", LessEqual}, {"≦", LessEqual}, {"≥", GreaterEqual}, {"⩾", GreaterEqual}, {"≧", GreaterEqual},
	{"≠", NotEqual}, {"∈", In}, {"∉", NotIn}, {"−", Minus}, {"–", Minus},
	{"×", Times}, {"·", Times}, {"⋅", Times}, {"∗", Times}, {"÷", Divide}, {"↦", arrow},
}

// foreign lists signs of other languages, with what Nadir has in their place.
var foreign = [...]struct{ spelling, hint string }{
	{"&", "write `and`"},
	{"||", "write `or`"},
	{"|", "write abs(x) for an absolute value, and `or` between conditions"},
	{"‖", "write norm(x)"},
	{"!", "write `not`"},
	{"~=", "write `!=`"},
	{"%", "write mod(a, b) for a remainder; a comment starts with #"},
	{"@(", "a function is written x -> x^2, or f(x) = x^2"},
	{"@var", "declare variables as in var x[3] in [0, 1]"},
	{"@con", "constraints follow `subject to`"},
	{"@obj", "write minimize f subject to C, C"},
	{"@assert", "write `assert`"},
	{"@", "the matrix product is `*`"},
	{"?", "write `a if condition else b`; for help, put ?name in a cell of its own"},
	{"√", "write sqrt(x)"},
	{"∑", "write sum(x[i] for i in 1..n)"},
	{"∏", "write prod(x[i] for i in 1..n)"},
	{"∇", "write grad(f, x)"},
	{"⪰", "write psd(M)"},
	{"≈", "write approx(a, b)"},
	{"\\", "write linsolve(A, b) for a linear system; a line goes on by itself after an operator or a comma"},
}

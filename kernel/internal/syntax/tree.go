package syntax

// Node is any part of the tree.
type Node interface{ Where() Span }

// Expr is a node that has a value.
type Expr interface{ Node }

// Stmt is a node that is run. An Expr can stand as a statement.
type Stmt interface{ Node }

// Program is a parsed source.
type Program struct {
	Source *Source
	Stmts  []Stmt
	Quiet  bool // a semicolon follows the last statement
}

// The expressions.
type (
	// Number is a literal number.
	Number struct {
		Span
		Value float64
	}
	// String is a literal string.
	String struct {
		Span
		Value string
	}
	// Bool is true or false.
	Bool struct {
		Span
		Value bool
	}
	// Name is a use of a name.
	Name struct {
		Span
		Name string
	}
	// List is [a, b, c].
	List struct {
		Span
		Items []Expr
	}
	// Comprehension is [Item for ... if ...], with or without its brackets.
	Comprehension struct {
		Span
		Item    Expr
		Clauses []Clause
	}
	// Dictionary is {key: value, ...}, or with Clauses one such entry for each round.
	Dictionary struct {
		Span
		Keys, Values []Expr
		Clauses      []Clause
	}
	// NamedConstraint is Name[Indices]: X for ..., which stands only after `subject to`.
	NamedConstraint struct {
		Span
		Name    *Name
		Indices []Expr
		X       Expr
		Clauses []Clause
	}
	// Unary is -X, +X or not X.
	Unary struct {
		Span
		Op Token
		X  Expr
	}
	// Arithmetic is operators of one level, applied from the left. It is flat, so that a sum
	// of many terms is not a deep tree.
	Arithmetic Chain
	// Comparison is a <= b <= c: each operand against the next.
	Comparison Chain
	// Logic is a and b and c, or the same with or.
	Logic Chain
	// Range is From..To.
	Range struct {
		Span
		From, To Expr
	}
	// Conditional is Then if Cond else Else.
	Conditional struct {
		Span
		Then, Cond, Else Expr
	}
	// Transpose is X'.
	Transpose struct {
		Span
		X Expr
	}
	// Field is X.Name.
	Field struct {
		Span
		X    Expr
		Name *Name
	}
	// Index is X[i, j].
	Index struct {
		Span
		X       Expr
		Indices []Expr
	}
	// All is the index `:`.
	All struct{ Span }
	// Last is the index `end`.
	Last struct{ Span }
	// Call is Fn(Args) subject to Constraints using Method. `minimize f` is a call too,
	// of the name "minimize", which no user can hide.
	Call struct {
		Span
		Fn          Expr
		Args        []Arg
		Constraints []Expr
		Method      Expr // may be nil
		Entrywise   bool // it is written f.(x)
	}
	// Function is a definition in any of its three forms. Name is empty for x -> x^2.
	Function struct {
		Span
		Name   string
		Params []Param
		Body   []Stmt
	}
)

// Chain is operands with operators between them.
type Chain struct {
	Span
	First Expr
	Links []Link
}

// Link is an operator, at its place, and the operand on its right.
type Link struct {
	Span
	Op Token
	X  Expr
}

// Clause is `for Names in X`, or `if X` when there are no names.
type Clause struct {
	Names []*Name
	X     Expr
}

// Arg is an argument of a call. Name is nil when it goes by position.
type Arg struct {
	Name  *Name
	Value Expr
}

// Param is a parameter of a function. Default may be nil.
type Param struct {
	Name    string
	Default Expr
}

// The statements.
type (
	// Assign is Names = Value; several names take a list apart. A named function is
	// the assignment of a *Function.
	Assign struct {
		Span
		Names []*Name
		Value Expr
	}
	// Declare is var x, y[3] in Domain.
	Declare struct {
		Span
		Vars   []Shape
		Domain *Domain // may be nil
	}
	// For runs Body for each item.
	For struct {
		Span
		Clauses []Clause
		Body    []Stmt
	}
	// While runs Body as long as Cond holds.
	While struct {
		Span
		Cond Expr
		Body []Stmt
	}
	// If runs Then or Else.
	If struct {
		Span
		Cond       Expr
		Then, Else []Stmt
	}
	// Return leaves a function. Value may be nil.
	Return struct {
		Span
		Value Expr
	}
	// Break leaves a loop.
	Break struct{ Span }
	// Continue goes to a loop's next round.
	Continue struct{ Span }
	// Assert fails unless Cond holds. Message may be nil.
	Assert struct {
		Span
		Cond, Message Expr
	}
)

// Shape is a declared name with its dimensions.
type Shape struct {
	Name *Name
	Dims []Expr
}

// DomainKind tells how a domain is spelt.
type DomainKind uint8

// The spellings of a domain.
const (
	Interval DomainKind = iota // [a, b]
	Integers                   // a..b
	Set                        // {a, b}
)

// Domain is what follows `in` in a declaration.
type Domain struct {
	Span
	Kind  DomainKind
	Items []Expr
}

// IsExpr reports whether a statement is just an expression.
func IsExpr(stmt Stmt) bool {
	switch stmt.(type) {
	case *Assign, *Declare, *For, *While, *If, *Return, *Break, *Continue, *Assert:
		return false
	}
	return true
}

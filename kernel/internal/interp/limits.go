package interp

// The limits of the language. Each is checked before the memory is taken.
const (
	MaxEntries   = 30_000_000 // entries of a list, counted to any depth
	MaxListDepth = 1000       // lists inside lists
	MaxString    = 50 << 20   // bytes in a string
	MaxVariables = 5_000_000  // variables in one declaration
	MaxTerms     = 30_000_000 // terms in one product of matrices that hold variables
	MaxCalls     = 10_000     // calls that have not yet returned

	// maxFormula bounds the text of one expression, which shared parts can make exponentially long.
	maxFormula = 1 << 20

	// maxDepth bounds the evaluator's own recursion, which is calls times their nesting,
	// well below the size at which Go gives up on a stack.
	maxDepth = 200_000
)

// How much of a value or of the program a message repeats.
const (
	shownValue  = 200 // bytes, also the least of any item of a list that is cut short
	shownString = 40
	leastString = 20 // of a string in a list that is cut short
	shownCode   = 120
	shownList   = 300 // of names
	shownPanic  = 300
)

// CheckEntries refuses to make a list of n entries when that is past the limit, or when there is
// no room for it. The count is a float64 so that a product of sizes cannot overflow.
func CheckEntries(n float64) error {
	const large, entryBytes = 1 << 20, 8
	if err := checkCount(n); err != nil || n < large {
		return err
	}
	return checkRoom(n*entryBytes, memoryBudget())
}

func checkCount(n float64) error {
	if n > MaxEntries {
		return Limitf("a list of %s entries is past the limit of %d", Number(n), MaxEntries)
	}
	return nil
}

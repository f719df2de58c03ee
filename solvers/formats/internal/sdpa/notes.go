package sdpa

import (
	"cmp"
	"fmt"
	"strings"
)

// The format has no names and no goal, so Write puts them in comments at the top, which other programs pass over:
//
//	"nadir: x[1] = price
const (
	notePrefix   = `"nadir:`
	nameMark     = " = "
	maximizeNote = "the costs are those of a maximisation, negated"
)

func variableName(j int) string     { return fmt.Sprintf("x[%d]", j+1) }
func blockName(block int) string    { return fmt.Sprintf("block %d", block+1) }
func rowName(block, row int) string { return fmt.Sprintf("block %d, row %d", block+1, row+1) }

// notes is what the comments of a file say.
type notes struct {
	maximize bool
	names    map[string]string
}

func (n *notes) read(comment string) {
	note, found := strings.CutPrefix(strings.TrimSpace(comment), notePrefix+" ")
	if !found {
		return
	}
	n.maximize = n.maximize || note == maximizeNote
	if usual, name, found := strings.Cut(note, nameMark); found {
		if n.names == nil {
			n.names = map[string]string{}
		}
		n.names[usual] = strings.Clone(name)
	}
}

func (n *notes) name(usual string) string { return cmp.Or(n.names[usual], usual) }

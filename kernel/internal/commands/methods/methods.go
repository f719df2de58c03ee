// Package methods holds the commands that state and solve problems, and the methods that follow `using`.
// Each family of methods has one file, whose entry is listed in everything.
package methods

import (
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
)

// A family is what one file adds to the language.
type family struct {
	commands []builtin.Command
	methods  []method
	solvers  []solver
}

// everything joins the families, in the order of the reference page.
func everything() (all family) {
	for _, f := range []family{
		solveFamily(), pricesFamily(), customFamily(),
		autoFamily(), sphaFamily(), momentFamily(), quantifiedFamily(), branchFamily(), dcFamily(),
		homotopyFamily(), rootsFamily(), followFamily(), gamesFamily(), separationFamily(), maxcutFamily(),
		conicFamily(), sdpFamily(), lpFamily(), localFamily(),
	} {
		all = family{append(all.commands, f.commands...), append(all.methods, f.methods...), append(all.solvers, f.solvers...)}
	}
	return all
}

// Family returns the commands that state and solve problems.
func Family() builtin.Family {
	return builtin.Family{Section: builtin.SolvingSection, Commands: everything().commands}
}

// All returns every method, without options.
func All() (methods []*Method) {
	all := everything()
	for _, m := range all.methods {
		methods = append(methods, &Method{entry: newMethodEntry(m, all.solvers)})
	}
	return methods
}

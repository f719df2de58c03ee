package flat

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/nadir-kernel/nadir/solvers"
)

// longestName leaves room for a suffix within the 255 bytes that CPLEX, Gurobi and SCIP take.
const longestName = 240

// Names returns a different name for each of those wanted, as safe makes it. Names that are safe already
// have first claim, and the others get _2, _3, ... where they collide. An empty one is the prefix and its place.
func Names(wanted []string, prefix string, safe func(string) string) []string {
	names, count := make([]string, len(wanted)), make(map[string]int, len(wanted))
	for i, name := range wanted {
		if name != "" && count[name] == 0 && safe(name) == name {
			names[i], count[name] = name, 1
		}
	}
	for i, name := range wanted {
		if names[i] != "" {
			continue
		}
		if name = safe(name); name == "" || wanted[i] == "" {
			name = prefix + strconv.Itoa(i+1)
		}
		for names[i] = name; count[names[i]] > 0; names[i] = name + "_" + strconv.Itoa(count[name]) {
			count[name]++
		}
		count[names[i]] = 1
	}
	return names
}

// ColumnNames is Names for variables.
func ColumnNames(vars []solvers.Variable, safe func(string) string) []string {
	wanted := make([]string, len(vars))
	for j, v := range vars {
		wanted[j] = v.Symbol.Name()
	}
	return Names(wanted, "x", safe)
}

// NameRows replaces the names of constraints as Names does, and returns one for the objective.
func NameRows(names []*string, safe func(string) string) (objective string) {
	wanted := make([]string, len(names), len(names)+1)
	for i, name := range names {
		wanted[i] = *name
	}
	given := Names(append(wanted, "obj"), "c", safe)
	for i, name := range names {
		*name = given[i]
	}
	return given[len(names)]
}

// OneLine makes a name safe for a file that gives each a line of its own.
func OneLine(name string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, name))
}

var greek = strings.Fields(`alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma
	tau upsilon phi chi psi omega`)

// ASCII spells a name in letters, digits and the given marks. Accents, quotes and the space after a comma
// are dropped, Greek letters are spelt out, and anything else is an underscore.
func ASCII(name, marks string) string {
	var b strings.Builder
	for _, r := range norm.NFKD.String(strings.ReplaceAll(name, ", ", ",")) {
		switch lower := unicode.ToLower(r); {
		case b.Len() >= longestName:
		case r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(marks, r)):
			b.WriteRune(r)
		case 'α' <= r && r <= 'ω':
			b.WriteString(greek[r-'α'])
		case 'α' <= lower && lower <= 'ω':
			b.WriteString(strings.ToUpper(greek[lower-'α'][:1]) + greek[lower-'α'][1:])
		case !unicode.IsMark(r) && r != '"' && r != '\'':
			b.WriteByte('_')
		}
	}
	return b.String()
}

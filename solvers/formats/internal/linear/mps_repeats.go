package linear

import (
	"fmt"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// Options settle what the programs that read MPS disagree on; see formats.Options.
type Options struct{ Repeated, Vectors string }

func (o Options) validate(f *source.File) error {
	switch {
	case o.Repeated != "" && o.Repeated != "sum" && o.Repeated != "first" && o.Repeated != "last":
		return f.Errorf(0, `repeated must be "sum", "first" or "last", not %s`, source.Quote(o.Repeated))
	case o.Vectors != "" && o.Vectors != "first" && o.Vectors != "all":
		return f.Errorf(0, `vectors must be "first" or "all", not %s`, source.Quote(o.Vectors))
	}
	return nil
}

// settle returns the number for a place that is given two. The format describes that place, for the error.
func (r *mpsReader) settle(first, second float64, format string, names ...any) (float64, error) {
	switch r.Repeated {
	case "sum":
		return first + second, nil
	case "first":
		return first, nil
	case "last":
		return second, nil
	}
	return 0, r.Errorf(`%s; say repeated = "sum", "first" or "last"`, fmt.Sprintf(format, names...))
}

// A ledger finds a term of a sum again. While the terms come in the order of their keys, as they
// do in nearly every file, none can be a repeat, and it needs no map.
type ledger struct {
	keys   []int64
	places map[int64]int
}

// enter returns the place of key among those entered, and whether it was there before.
func (l *ledger) enter(key int64) (place int, repeated bool) {
	last := len(l.keys) - 1
	if l.places == nil && last >= 0 && key <= l.keys[last] {
		l.places = make(map[int64]int, len(l.keys))
		for place, key := range l.keys {
			l.places[key] = place
		}
	}
	if place, repeated = l.places[key]; repeated {
		return place, true
	}
	if l.keys = append(l.keys, key); l.places != nil {
		l.places[key] = last + 1
	}
	return last + 1, false
}

// vectors follows the names of the vectors in one of RHS, RANGES and BOUNDS. By the standard only the
// first counts, and the others are alternatives to it; some programs take no notice of the names.
type vectors struct {
	first  string
	places map[vectorPlace]bool // that the first vector speaks of
	// strays has the first line of each later vector, or 0 once that has shown itself an alternative.
	strays map[string]int
}

// A vectorPlace is a row, or a column with a type of bound.
type vectorPlace struct{ name, kind string }

// inUse reports whether an entry of the named vector counts.
func (r *mpsReader) inUse(v *vectors, name string, place vectorPlace) bool {
	if v.places == nil {
		v.places, v.strays = map[vectorPlace]bool{}, map[string]int{}
	}
	if v.first == "" {
		v.first = name
	}
	if name == "" || name == v.first || r.Vectors == "all" {
		v.places[place] = true
		return true
	}
	if _, seen := v.strays[name]; v.places[place] {
		v.strays[name] = 0
	} else if !seen {
		v.strays[name] = r.Number()
	}
	return false
}

// refuseStrays refuses a later vector that has no entry in common with the first, and so may be meant to go on with it.
func (r *mpsReader) refuseStrays(v *vectors) error {
	stray := ""
	for name, line := range v.strays {
		if line > 0 && (stray == "" || line < v.strays[stray]) {
			stray = name
		}
	}
	if stray == "" || r.Vectors != "" {
		return nil
	}
	return r.file.Errorf(v.strays[stray],
		`the vector %s could add to %s or be an alternative to it; say vectors = "all" or vectors = "first"`,
		source.Quote(stray), source.Quote(v.first))
}

package interp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
)

// Absent returns the error for a key that is not among k, which are the keys of what is called owner.
func (k *Keys) Absent(owner string, key Value) *Error {
	parts, isKey := appendKey(nil, unbox(key))
	if !isKey {
		return notKey(key)
	}
	err := Errorf("%s has no key %s", owner, Brief(key))
	if near := k.near(parts); near != nil {
		return err.Suggest("did you mean %s?", strings.Join(near, " or "))
	}
	const shownKeys = 100 // bytes
	first := Tabulate(min(k.Len(), shownKeys), k.At)
	return err.Suggest("its keys are %s", Format(first, shownKeys))
}

// near returns, as they are typed, the few keys that are most like the given parts.
func (k *Keys) near(parts []solvers.Key) (texts []string) {
	const most = 3
	type candidate struct{ place, distance int }
	var best []candidate
	reversed := slices.Clone(parts)
	slices.Reverse(reversed)
	slips := map[[2]solvers.Key]int{} // a million lanes join only a few thousand towns
	for i := range k.spans {
		distance := keyDistance(parts, k.Parts(i), slips)
		if slices.Equal(reversed, k.Parts(i)) {
			distance = 0
		}
		if distance < unrelated && (len(best) < most || distance < best[most-1].distance) {
			best = append(best, candidate{i, distance})
			slices.SortStableFunc(best, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
			best = best[:min(len(best), most)]
		}
	}
	for _, c := range best {
		if c.distance < otherPart || best[0].distance >= otherPart {
			texts = append(texts, Brief(k.At(c.place)))
		}
	}
	return texts
}

// The distance between keys counts slips of spelling. A part that is altogether different counts as many.
const (
	otherPart = 100
	unrelated = 2 * otherPart
)

func keyDistance(typed, key []solvers.Key, known map[[2]solvers.Key]int) (distance int) {
	if len(typed) != len(key) {
		return unrelated
	}
	for j := 0; j < len(key) && distance < unrelated; j++ {
		pair := [2]solvers.Key{typed[j], key[j]}
		slips, ok := known[pair]
		if !ok && typed[j] != key[j] {
			var near bool
			slips, near = syntax.Misspelling(strings.TrimSpace(KeyPart(typed[j]).String()), strings.TrimSpace(KeyPart(key[j]).String()))
			if slips++; !near {
				slips = otherPart
			}
			known[pair] = slips
		}
		distance += slips
	}
	if len(key) == 1 && distance >= otherPart {
		return unrelated
	}
	return distance
}

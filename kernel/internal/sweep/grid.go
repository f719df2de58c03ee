package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// MaxRuns is the most runs that a sweep may have.
const MaxRuns = 1_000_000

// A Grid is every combination of one value from each axis, the last axis varying fastest.
type Grid []Axis

// An Axis is an argument with the values that it takes.
type Axis struct {
	Name   string
	Values *interp.List
}

// Size returns the number of combinations, or an error if that is past MaxRuns.
func (g Grid) Size() (int, error) {
	size := 1.0
	for _, axis := range g {
		size *= float64(axis.Values.Len())
	}
	if size > MaxRuns {
		return 0, interp.Limitf("%.0f runs are past the limit of %d in a sweep", size, MaxRuns)
	}
	return int(size), nil
}

// places returns the place on each axis of combination i.
func (g Grid) places(i int) []int {
	places := make([]int, len(g))
	for a, axis := range slices.Backward(g) {
		places[a], i = i%axis.Values.Len(), i/axis.Values.Len()
	}
	return places
}

// At returns combination i.
func (g Grid) At(i int) []interp.Named {
	arguments := make([]interp.Named, len(g))
	for a, place := range g.places(i) {
		arguments[a] = interp.Named{Name: g[a].Name, Value: g[a].Values.At(place)}
	}
	return arguments
}

// Keys names each combination by its values alone, so that a row keeps its key when the grid
// grows or is reordered. A value that an axis repeats is a further run, and gets a further key.
func (g Grid) Keys(fingerprint func(interp.Value) (string, error)) ([]string, error) {
	size, err := g.Size()
	if err != nil {
		return nil, err
	}
	labels := make([][]string, len(g))
	for a, axis := range g {
		repeats := map[string]int{}
		for _, v := range axis.Values.All() {
			id, err := fingerprint(v)
			if err != nil {
				return nil, err
			}
			repeats[id]++
			labels[a] = append(labels[a], fmt.Sprint(axis.Name, "=", id, "#", repeats[id]))
		}
	}
	keys, parts := make([]string, size), make([]string, len(g))
	for i := range keys {
		for a, place := range g.places(i) {
			parts[a] = labels[a][place]
		}
		slices.Sort(parts)
		keys[i] = Digest([]byte(strings.Join(parts, " ")))
	}
	return keys, nil
}

// digestBytes is how much of a SHA-256 sum names a thing.
const digestBytes = 12

// Digest returns a short name for some bytes, which other bytes will not have.
func Digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:digestBytes])
}

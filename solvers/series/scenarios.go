package series

import "github.com/nadir-kernel/nadir/solvers"

// WorstCases returns the scenarios in which the point of r has the least room under its constraint k, the worst first.
func WorstCases(r *solvers.Result, k int) (points [][]float64) {
	for _, s := range Scenarios.Read(r) {
		if s.Constraint != k+1 {
			continue
		}
		if s.Variable == 1 || points == nil {
			points = append(points, nil)
		}
		points[len(points)-1] = append(points[len(points)-1], s.Value)
	}
	return points
}

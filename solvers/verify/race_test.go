//go:build unix

package verify_test

import (
	"errors"
	"flag"
	"io"
	"math"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

var (
	raceFiles = flag.String("files", "*.gz", "the files of each collection that BenchmarkRace takes")
	raceTime  = flag.Duration("limit", 5*time.Second, "the time that BenchmarkRace gives each solve")
)

// busy returns the processor time that f takes.
func busy(f func()) float64 {
	used := func() float64 {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail with these arguments
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
	}
	before := used()
	f()
	return used() - before
}

// BenchmarkRace solves each collection, and reports the geometric mean of the time to check a proved result over the
// time to solve it. That includes turning its certificate into steps. It fails on a proof that the checker does not confirm.
func BenchmarkRace(b *testing.B) {
	for _, kind := range []string{"lp", "qp", "sdp", "mip", "minlp"} {
		b.Run(kind, func(b *testing.B) {
			paths, _ := filepath.Glob(filepath.Join(solvertest.Shared(b, "data/race/"+kind), *raceFiles))
			logs, count := 0.0, 0.0
			for _, path := range paths {
				file, err := formats.Read(b.Context(), path, formats.Options{})
				var r *solvers.Result
				var report check.Report
				solving := busy(func() {
					if err == nil {
						r, err = auto.Solve(b.Context(), file.Problem, solvers.Options{Time: *raceTime})
					}
				})
				if err != nil || r.Status == solvers.Unknown || r.Status == solvers.Feasible {
					continue
				}
				checking := busy(func() { report, err = verify.Explain(b.Context(), r) })
				if report.Proved == nil && err == nil { // another check has stood in for steps
					doubt, failure := verify.Save(b.Context(), io.Discard, r, nil)
					err = errors.Join(doubt, failure)
				}
				if err != nil {
					b.Errorf("%s: %v", filepath.Base(path), err)
				}
				logs, count = logs+math.Log(checking/solving), count+1
				b.Logf("%-24s %-22.22s solve %.3f check %.3f exact %v, not checked %d",
					filepath.Base(path), r.Proof.Certificate.Kind(), solving, checking, r.Exact, len(report.Unchecked))
			}
			b.ReportMetric(math.Exp(logs/count), "check/solve")
			b.ReportMetric(count, "proved")
		})
	}
}

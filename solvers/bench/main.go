// Bench measures Nadir beside its peers, in one run on one machine, and prints
// Markdown tables of the ratios.
//
// Usage, from anywhere in the checkout:
//
//	go run ./solvers/bench [-list] [-quick] [NAME...]
//
// Without names it runs every suite. A suite whose peer or data is missing is
// skipped with a message.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
)

// A suite is one named group of measurements.
type suite struct {
	name  string
	about string // one sentence: what is measured, against which peer
	run   func(context.Context, *bench) error
}

func allSuites() []suite {
	return slices.Concat(
		jupyterSuites(), languageSuites(), formatsSuites(),
		lpSuites(), sdpSuites(), branchSuites(),
		momentSuites(), homotopySuites(), rootsSuites(),
		dcSuites(), gamesSuites(), separationSuites(), maxcutSuites(), sweepSuites(),
	)
}

func main() {
	list := flag.Bool("list", false, "list the suites and exit")
	quick := flag.Bool("quick", false, "use few and small instances")
	flag.Parse()

	suites, err := selectSuites(allSuites(), flag.Args())
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
	if *list {
		for _, s := range suites {
			fmt.Printf("%-14s %s\n", s.name, s.about)
		}
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := runSuites(ctx, suites, *quick, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func selectSuites(all []suite, names []string) ([]suite, error) {
	if len(names) == 0 {
		return all, nil
	}
	var chosen []suite
	for _, name := range names {
		i := slices.IndexFunc(all, func(s suite) bool { return s.name == name })
		if i < 0 {
			return nil, fmt.Errorf("no suite is named %q; -list shows them", name)
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

// runSuites goes on after a suite fails, and returns all the failures.
func runSuites(ctx context.Context, suites []suite, quick bool, out io.Writer) error {
	b, err := newBench(quick, out)
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.temp)

	fmt.Fprintf(out, "%s, %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	var failures []error
	for _, s := range suites {
		fmt.Fprintf(out, "## %s\n\n%s\n\n", s.name, s.about)
		switch err := s.run(ctx, b); {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case errors.Is(err, errMissing):
			fmt.Fprintf(out, "Skipped: %v.\n\n", err)
		case err != nil:
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
		}
	}
	return errors.Join(failures...)
}

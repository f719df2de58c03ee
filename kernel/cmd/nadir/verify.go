package main

import (
	"fmt"
	"os"

	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// verify checks a saved proof with the checker alone.
func verify(args []string) error {
	flags := newFlags("verify")
	full := flags.Bool("full", false, "")
	paths, err := parse(flags, args, 1, 1)
	if err != nil {
		return err
	}
	file := os.Stdin
	if paths[0] != "-" {
		if file, err = os.Open(paths[0]); err != nil {
			return err
		}
		defer file.Close()
	}
	ctx, stop := interruptible()
	defer stop()
	report, doubt := check.Proof(ctx, file, *full)
	if _, err := fmt.Print(report); err != nil {
		return err
	}
	if doubt != nil {
		return fmt.Errorf("%s is not confirmed: %w", paths[0], doubt)
	}
	verdict := "The proof holds."
	if len(report.Unchecked) > 0 {
		verdict = "The proof holds for what is listed as proved."
	}
	_, err = fmt.Println(verdict)
	return err
}

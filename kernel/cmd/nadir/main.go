// Nadir is a language and Jupyter kernel for global optimisation. "nadir help"
// lists its commands.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/frontend"
)

const usage = `Nadir is a language and Jupyter kernel for global optimisation.

Usage:
  nadir run FILE                  run a script (- for standard input) or a notebook
      -o OUT                      write it with its outputs as .ipynb or .html
      --set NAME=VALUE            replace the first top-level assignment to NAME,
                                  and those in cells tagged as parameters
  nadir solve FILE                solve the problem in a file, such as .mps, .lp, .nl or .dat-s
      --time SECONDS              the time limit; --method, --tol, --seed and --threads also apply
      -o OUT                      save the result as .proof or .json
  nadir verify FILE               state the problem and the claim in a .proof file, and check the proof
      --full                      list all of a large problem
  nadir STUB -AMPL [NAME=VALUE]   solve STUB.nl and write STUB.sol, for AMPL, Pyomo and JuMP
  nadir install [--prefix DIR]    register the kernel with Jupyter
  nadir uninstall [--prefix DIR]  remove it again
  nadir kernel CONNECTION_FILE    serve as a kernel; this is what Jupyter starts
  nadir help [NAME]               this text, or help on a function or method
  nadir version                   also -v

Exit status: 0, 1 for an error in the program or a proof that fails, 2 for wrong usage.
`

const (
	exitFailure = 1
	exitUsage   = 2
)

// A usageError is a fault in the command line rather than in the user's program.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func commands() map[string]func(args []string) error {
	return map[string]func([]string) error{
		"run":       run,
		"solve":     solve,
		"verify":    verify,
		"v":         version,
		"install":   install,
		"uninstall": uninstall,
		"kernel":    serve,
		"worker":    work,
		"version":   version,
		"help":      help,
		"h":         help,
	}
}

func main() {
	paceCollector()
	err := dispatch(os.Args[1:])
	if _, wrongUsage := errors.AsType[usageError](err); wrongUsage {
		fmt.Fprintln(os.Stderr, "nadir:", err)
		os.Exit(exitUsage)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(exitFailure)
	}
}

func dispatch(args []string) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("nadir: internal error: %v", r)
		}
	}()
	if len(args) == 0 {
		return usagef("no command given\n\n%s", strings.TrimSpace(usage))
	}
	if slices.Contains(args, amplFlag) {
		return answerAMPL(args)
	}
	command, ok := commands()[strings.TrimLeft(args[0], "-")]
	if !ok {
		if _, err := os.Stat(args[0]); err == nil {
			return usagef("unknown command %q; to run that file, use \"nadir run\", or \"nadir solve\" if it holds a problem", args[0])
		}
		return usagef("unknown command %q; \"nadir help\" lists the commands", args[0])
	}
	if err = command(args[1:]); errors.Is(err, flag.ErrHelp) {
		_, err = fmt.Print(usage)
	}
	return err
}

// parse sets the flags, which may stand before or after the operands, and returns
// the operands.
func parse(flags *flag.FlagSet, args []string, least, most int) (operands []string, err error) {
	flags.SetOutput(io.Discard)
	for {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, err
		} else if err != nil {
			return nil, usagef("%s: %v; see \"nadir help\"", flags.Name(), err)
		}
		if flags.NArg() == 0 {
			break
		}
		operands, args = append(operands, flags.Arg(0)), flags.Args()[1:]
	}
	switch {
	case len(operands) < least:
		return nil, usagef("%s: the file is missing; see \"nadir help\"", flags.Name())
	case len(operands) > most:
		return nil, usagef("%s: unexpected argument %q; see \"nadir help\"", flags.Name(), operands[most])
	}
	return operands, nil
}

func newFlags(command string) *flag.FlagSet { return flag.NewFlagSet(command, flag.ContinueOnError) }

func version(args []string) error {
	if _, err := parse(newFlags("version"), args, 0, 0); err != nil {
		return err
	}
	_, err := fmt.Printf("nadir %s (%s, %s/%s)\n", frontend.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

func help(args []string) error {
	names, err := parse(newFlags("help"), args, 0, 1)
	if err != nil {
		return err
	}
	name := strings.Join(names, "")
	text, err := kernel.Help(name)
	switch {
	case err != nil && commands()[name] != nil:
		return flag.ErrHelp
	case err != nil:
		return usageError{err}
	case name == "":
		text = usage + "\n" + text
	}
	_, err = fmt.Println(strings.TrimRight(text, "\n"))
	return err
}

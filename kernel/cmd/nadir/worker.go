package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	builtins "github.com/nadir-kernel/nadir/kernel/internal/commands"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// work is "worker PLAN TASK", which a sweep's Slurm tasks run. It catches no signal: each row is
// stored as it is finished, so there is nothing to save.
func work(args []string) error {
	operands, err := parse(newFlags("worker"), args, 2, 2)
	if err != nil {
		return err
	}
	index, err := strconv.Atoi(operands[1])
	if err != nil {
		return usagef("worker: the task must be a number, not %q", operands[1])
	}
	return builtins.Work(context.Background(), taskLog{}, operands[0], index)
}

// A taskLog writes what runs print and show to standard output.
type taskLog struct{}

func (taskLog) Print(text string) error {
	_, err := fmt.Print(text)
	return err
}

func (l taskLog) Show(b display.Bundle) error { return l.Print(b.Text + "\n") }
func (taskLog) Progress(display.Progress)     {}
func (taskLog) Interrupted(interp.Value)      {}
func (taskLog) Waiting(string)                {}

func (taskLog) Interact(t *interp.Thread, controls []builtin.Control, draw func(*interp.Thread, []int) error) error {
	return draw(t, make([]int, len(controls)))
}

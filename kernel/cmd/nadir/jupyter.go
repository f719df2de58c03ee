package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/frontend"
	"github.com/nadir-kernel/nadir/kernel/internal/jupyter"
	"github.com/nadir-kernel/nadir/solvers/formats"
)

// serve is the command "kernel".
func serve(args []string) error {
	// Clients send SIGINT before every shutdown, and may have closed our standard error.
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	// Some clients append arguments that are meant for IPython.
	files, err := parse(newFlags("kernel"), args[:min(1, len(args))], 1, 1)
	if err != nil {
		return err
	}
	text, err := formats.ReadText(files[0])
	if err != nil {
		return usageError{err}
	}
	connection, err := jupyter.ParseConnection([]byte(text))
	if err != nil {
		return usagef("%s: %w", files[0], err)
	}
	handler := frontend.Handler(kernel.NewSession(kernel.Config{}))
	server, err := jupyter.Listen(connection, frontend.Info(), handler, log.New(os.Stderr, "nadir: ", 0))
	if err != nil {
		return fmt.Errorf("nadir: %w", err)
	}
	go func() {
		for range interrupts {
			server.Interrupt()
		}
	}()
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	ctx, cancel := jupyter.WithParent(ctx)
	defer cancel()
	server.Serve(ctx)
	return nil
}

// specDir returns the kernel's folder for the arguments of install and uninstall.
func specDir(command string, args []string) (string, error) {
	flags := newFlags(command)
	prefix := flags.String("prefix", "", "")
	flags.Bool("user", true, "") // the default, which other kernels make their users spell out
	if _, err := parse(flags, args, 0, 0); err != nil {
		return "", err
	}
	return frontend.Info().SpecDir(*prefix)
}

func install(args []string) error {
	dir, err := specDir("install", args)
	if err != nil {
		return err
	}
	if err := writeSpec(dir); err != nil {
		return fmt.Errorf("nadir: cannot register the kernel: %w", err)
	}
	fmt.Println("Registered the Jupyter kernel nadir in", dir)
	return nil
}

func writeSpec(dir string) error {
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	spec, err := frontend.Info().Spec(binary, "kernel")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return display.WriteFile(filepath.Join(dir, "kernel.json"), spec)
}

func uninstall(args []string) error {
	dir, err := specDir("uninstall", args)
	if err != nil {
		return err
	}
	if _, err := os.Lstat(dir); errors.Is(err, fs.ErrNotExist) {
		fmt.Println("No kernel is registered in", dir)
		return nil
	}
	if err := os.RemoveAll(dir); err != nil {
		return fmt.Errorf("nadir: cannot remove the kernel: %w", err)
	}
	fmt.Println("Removed the Jupyter kernel nadir from", dir)
	return nil
}

package main

import (
	"cmp"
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

// dataDir returns Jupyter's data folder for the arguments of install and uninstall.
func dataDir(command string, args []string) (string, error) {
	flags := newFlags(command)
	prefix := flags.String("prefix", "", "")
	flags.Bool("user", true, "") // the default, which other kernels make their users spell out
	if _, err := parse(flags, args, 0, 0); err != nil {
		return "", err
	}
	return jupyter.DataDir(*prefix)
}

func install(args []string) error {
	data, err := dataDir("install", args)
	if err != nil {
		return err
	}
	if err := register(data); err != nil {
		return fmt.Errorf("nadir: cannot register the kernel: %w", err)
	}
	fmt.Println("Registered the Jupyter kernel nadir in", filepath.Join(data, frontend.KernelDir))
	return nil
}

func register(data string) error {
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	files, err := frontend.Registration(binary)
	if err != nil {
		return err
	}
	if err := os.RemoveAll(filepath.Join(data, frontend.ExtensionDir)); err != nil {
		return err
	}
	for name, content := range files {
		path := filepath.Join(data, name)
		if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o755), display.WriteFile(path, content)); err != nil {
			return err
		}
	}
	return nil
}

func uninstall(args []string) error {
	data, err := dataDir("uninstall", args)
	if err != nil {
		return err
	}
	dir := filepath.Join(data, frontend.KernelDir)
	if _, err := os.Lstat(dir); errors.Is(err, fs.ErrNotExist) {
		fmt.Println("No kernel is registered in", dir)
		return nil
	}
	if err := errors.Join(os.RemoveAll(dir), os.RemoveAll(filepath.Join(data, frontend.ExtensionDir))); err != nil {
		return fmt.Errorf("nadir: cannot remove the kernel: %w", err)
	}
	fmt.Println("Removed the Jupyter kernel nadir from", dir)
	return nil
}

// Release builds Nadir's archives for every system, with their checksums. Run it at the top of a checkout:
//
//	go run ./kernel/cmd/release [-o dist] [linux/amd64 ...]
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/frontend"
)

var allTargets = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func main() {
	out := flag.String("o", "dist", "the folder for the archives")
	flag.Parse()
	targets := flag.Args()
	if len(targets) == 0 {
		targets = allTargets
	}
	if err := release(*out, targets); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(out string, targets []string) error {
	if _, err := os.Stat("notebooks"); err != nil {
		return errors.New("run this at the top of a checkout")
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		name, content, err := archive(target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), content, 0o644); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(content), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o644)
}

// archive returns one folder that holds the program for a target, the notebooks and the manual.
func archive(target string) (name string, content []byte, err error) {
	system, processor, ok := strings.Cut(target, "/")
	if !ok {
		return "", nil, errors.New("a target is written SYSTEM/PROCESSOR")
	}
	stage, err := os.MkdirTemp("", "nadir-release-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	name = fmt.Sprintf("nadir-%s-%s-%s", frontend.Version, system, processor)
	folder := filepath.Join(stage, name)
	if err := copyTracked(folder, "README.md", "docs", "notebooks"); err != nil {
		return "", nil, err
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-trimpath", "-ldflags=-s -w", "-o", folder, "./kernel/cmd/nadir")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
	if err := build.Run(); err != nil {
		return "", nil, err
	}
	if system == "windows" {
		content, err = zipped(os.DirFS(stage))
		return name + ".zip", content, err
	}
	content, err = tarred(os.DirFS(stage))
	return name + ".tar.gz", content, err
}

// copyTracked copies the files under some paths that git knows, so that nothing stray is released.
func copyTracked(to string, paths ...string) error {
	listing, err := exec.Command("git", append([]string{"ls-files", "-z", "--"}, paths...)...).Output()
	if err != nil {
		return fmt.Errorf("git cannot list the files: %w", err)
	}
	for path := range strings.SplitSeq(strings.TrimSuffix(string(listing), "\x00"), "\x00") {
		content, err := os.ReadFile(path)
		path = filepath.Join(to, path)
		if err := errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, content, 0o644)); err != nil {
			return err
		}
	}
	return nil
}

func zipped(files fs.FS) ([]byte, error) {
	var content bytes.Buffer
	w := zip.NewWriter(&content)
	err := errors.Join(w.AddFS(files), w.Close())
	return content.Bytes(), err
}

func tarred(files fs.FS) ([]byte, error) {
	var content bytes.Buffer
	compressed := gzip.NewWriter(&content)
	w := tar.NewWriter(compressed)
	err := errors.Join(w.AddFS(files), w.Close(), compressed.Close())
	return content.Bytes(), err
}

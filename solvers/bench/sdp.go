package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

//go:embed peers/sdp_gemm.py
var sdpGemmPeer string

func sdpSuites() []suite {
	return []suite{
		{name: "gemm", about: "The matrix product beside OpenBLAS on its best kernel, one thread.", run: sdpGemm},
		{name: "sdp", about: "SDPLIB beside CSDP on OpenBLAS's best kernel: whole process, one thread, proofs included.", run: sdpLibrary},
		{name: "sdp-threads", about: "The largest problems of SDPLIB on one thread and on two.", run: sdpThreads},
		{name: "sdp-blocks", about: "Reading and solving a chain of 2 by 2 blocks, as it grows.", run: sdpBlocks},
	}
}

// sdpOpenBLAS returns the environment for one thread of OpenBLAS on the widest kernel that the
// processor has. Left to itself, an OpenBLAS older than the processor picks a slower one.
func sdpOpenBLAS() []string {
	env := append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	if core := map[string]string{"AVX-512": "SkylakeX", "AVX2": "Haswell"}[dense.Kernel()]; core != "" {
		env = append(env, "OPENBLAS_CORETYPE="+core)
	}
	return env
}

// gemmOrders are those of the square matrices that are multiplied.
var gemmOrders = []int{128, 512, 1000}

func sdpGemm(ctx context.Context, b *bench) error {
	const repeats, giga = 60, 1e9
	python, err := b.python(ctx, "ctypes")
	if err != nil {
		return err
	}
	script, err := b.write("gemm.py", sdpGemmPeer)
	if err != nil {
		return err
	}
	t := b.table("n", "Nadir, "+dense.Kernel()+" (GFLOP/s)", "OpenBLAS (GFLOP/s)", "share")
	defer t.end()
	for _, n := range gemmOrders {
		cmd := exec.CommandContext(ctx, python, script, strconv.Itoa(n), strconv.Itoa(repeats))
		cmd.Env = sdpOpenBLAS()
		u, err := measureCommand(cmd)
		if err != nil {
			return fmt.Errorf("%w OpenBLAS (%w)", errMissing, err)
		}
		peer, err := strconv.ParseFloat(strings.TrimSpace(u.stdout), 64)
		if err != nil {
			return err
		}
		ours, work := sdpGemmSeconds(n, repeats), 2*math.Pow(float64(n), 3)/giga
		t.row(strconv.Itoa(n), threeDigits(work/ours), threeDigits(work/peer), showPercent(0, peer/ours))
	}
	return nil
}

func sdpGemmSeconds(n, repeats int) float64 {
	x, y, product := dense.New(n, n), dense.New(n, n), dense.New(n, n)
	for i := range x.Data {
		x.Data[i], y.Data[i] = rand.Float64(), rand.Float64()
	}
	least := math.Inf(1)
	for range repeats {
		start := time.Now()
		dense.Threads(1).Gemm(1, x.N(), y.N(), 0, product)
		least = min(least, time.Since(start).Seconds())
	}
	return least
}

func sdpSolve(ctx context.Context, b *bench, path string, threads int) (usage, error) {
	return b.script(ctx, fmt.Sprintf("r = optimize(read(%q)) using sdp(threads = %d)\nprint(r.status)", path, threads))
}

func sdpLibrary(ctx context.Context, b *bench) error {
	dir, err := b.shared("data/sdplib")
	if err != nil {
		return err
	}
	csdp, err := b.program("csdp")
	if err != nil {
		return err
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "*.dat-s"))
	if b.quick {
		paths = paths[:min(len(paths), 4)]
	}
	var ourTotal, peerTotal usage
	t := b.table("problem", "status", "Nadir", "CSDP", "speed-up", "Nadir's memory", "CSDP's")
	defer t.end()
	row := func(name string, ours, peer usage) {
		status, speedUp := strings.TrimSpace(ours.stdout), showRatio(peer.wall, ours.wall)
		t.row(name, status, showTime(ours.wall), showTime(peer.wall), speedUp, showBytes(ours.peak), showBytes(peer.peak))
	}
	for _, path := range paths {
		ours, err := sdpSolve(ctx, b, path, 1)
		if err != nil {
			return err
		}
		cmd := exec.CommandContext(ctx, csdp, path)
		cmd.Dir, cmd.Env = b.temp, sdpOpenBLAS()
		peer, err := measureCommand(cmd) // its exit status tells infeasibility and partial success too
		if err != nil && !strings.Contains(peer.stdout, "Iter:") {
			return err
		}
		row(strings.TrimSuffix(filepath.Base(path), ".dat-s"), ours, peer)
		ourTotal.wall, ourTotal.peak = ourTotal.wall+ours.wall, max(ourTotal.peak, ours.peak)
		peerTotal.wall, peerTotal.peak = peerTotal.wall+peer.wall, max(peerTotal.peak, peer.peak)
	}
	row("total time, most memory", ourTotal, peerTotal)
	return nil
}

func sdpThreads(ctx context.Context, b *bench) error {
	names := []string{"theta3", "mcp500-1", "maxG11"}
	if b.quick {
		names = names[:1]
	}
	t := b.table("problem", "one thread", "two threads", "speed-up")
	defer t.end()
	for _, name := range names {
		path, err := b.shared("data/sdplib/" + name + ".dat-s")
		if err != nil {
			return err
		}
		var runs [2]usage
		for k := range runs {
			if runs[k], err = medianRun(3, func() (usage, error) { return sdpSolve(ctx, b, path, k+1) }); err != nil {
				return err
			}
		}
		t.row(name, showTime(runs[0].wall), showTime(runs[1].wall), showRatio(runs[0].wall, runs[1].wall))
	}
	return nil
}

func sdpBlocks(ctx context.Context, b *bench) error {
	const blocks = 5000
	sizes := []int{blocks, 10 * blocks}
	if b.quick {
		sizes = []int{blocks / 10, blocks}
	}
	t := b.table("blocks", "reading", "its memory", "status", "reading and solving", "their memory")
	defer t.end()
	for _, n := range sizes {
		path, err := b.write("chain.dat-s", sdpChain(n))
		if err != nil {
			return err
		}
		reading, err := b.script(ctx, fmt.Sprintf("p = read(%q)", path))
		if err != nil {
			return err
		}
		solving, err := sdpSolve(ctx, b, path, 1)
		if err != nil {
			return err
		}
		status := strings.TrimSpace(solving.stdout)
		t.row(strconv.Itoa(n), showTime(reading.wall), showBytes(reading.peak), status, showTime(solving.wall), showBytes(solving.peak))
	}
	return nil
}

// sdpChain writes the problem of minimising Σ xᵢ with xᵢ xᵢ₊₁ >= 1.
func sdpChain(blocks int) string {
	var text strings.Builder
	repeated := func(word string, n int) string { return strings.Join(slices.Repeat([]string{word}, n), " ") }
	fmt.Fprintf(&text, "%d\n%d\n%s\n%s\n", blocks+1, blocks, repeated("2", blocks), repeated("1", blocks+1))
	for k := 1; k <= blocks; k++ {
		fmt.Fprintf(&text, "0 %[1]d 1 2 1\n%[1]d %[1]d 1 1 1\n%[2]d %[1]d 2 2 1\n", k, k+1)
	}
	return text.String()
}

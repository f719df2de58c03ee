package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"os"
	"os/exec"
)

//go:embed peers/jupyter_kernels.py
var jupyterScript string

func jupyterSuites() []suite {
	return []suite{{"jupyter", "The kernel beside ipykernel, both driven by jupyter_client.", jupyterRun}}
}

// jupyterFigures are medians, in seconds and bytes.
type jupyterFigures struct{ Start, StartDefault, Client, Session, Memory float64 }

func jupyterRun(ctx context.Context, b *bench) error {
	python, err := b.python(ctx, "jupyter_client", "ipykernel")
	if err != nil {
		return err
	}
	nadir, err := b.nadir(ctx)
	if err != nil {
		return err
	}
	rounds := "7"
	if b.quick {
		rounds = "3"
	}
	cmd := exec.CommandContext(ctx, python, "-c", jupyterScript, nadir, rounds, "100")
	cmd.Env = append(os.Environ(), "JUPYTER_DATA_DIR="+b.temp, "IPYTHONDIR="+b.temp)
	run, err := measureCommand(cmd)
	if err != nil {
		return err
	}
	var figures struct{ Nadir, Peer jupyterFigures }
	if err := json.Unmarshal([]byte(run.stdout), &figures); err != nil {
		return err
	}
	ours, peer := figures.Nadir, figures.Peer

	t := b.table("median", "Nadir", "ipykernel", "ratio")
	row := func(name string, ours, peer float64) {
		t.row(name, showTime(inSeconds(ours)), showTime(inSeconds(peer)), showRatio(peer, ours))
	}
	row("launch to first reply, connecting every 1 ms", ours.Start, peer.Start)
	row("launch to first reply, connecting every 100 ms", ours.StartDefault, peer.StartDefault)
	row("`1 + 1` through the blocking client", ours.Client, peer.Client)
	row("`1 + 1` through its Session and sockets", ours.Session, peer.Session)
	t.row("resident memory when idle", showBytes(int64(ours.Memory)), showBytes(int64(peer.Memory)), showRatio(peer.Memory, ours.Memory))
	t.end()
	b.note("A client that finds no kernel listening yet tries again after 100 to 200 ms, by ZeroMQ's default.")
	return nil
}

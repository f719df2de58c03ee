package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

var screenshots = flag.String("screenshots", "", "a folder for pictures of what the browser showed")

type browser struct {
	*testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(solvertest.Need(t, "chromium")), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-sync", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stopWaiting := context.WithTimeout(context.Background(), patience)
	t.Cleanup(stopWaiting)
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(closeBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	return browser{t, ctx}
}

func perform[T any](b browser, action chromedp.Action[T]) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, action)
	if err != nil {
		b.Fatal(err)
	}
	return value
}

func (b browser) await(condition string) {
	b.Helper()
	often := chromedp.WithPollingInterval(100 * time.Millisecond)
	poll := chromedp.Poll[bool]("Boolean("+condition+")", often, chromedp.WithPollingTimeout(patience/4))
	if _, err := chromedp.Run(b.ctx, poll); err != nil {
		b.photograph("failure")
		b.Fatalf("waiting for %s: %v", condition, err)
	}
}

func (b browser) photograph(name string) {
	if *screenshots != "" {
		os.WriteFile(filepath.Join(*screenshots, name+".png"), perform(b, chromedp.FullScreenshot(100)), 0o644)
	}
}

const firstCell = `var z
r = minimize (z + 2)^2 + 3 subject to z^2 >= 1 using spha
plot(r)`

func TestNotebookShowsTheCardAndThePicture(t *testing.T) {
	u, python := newJupyterUser(t, "notebook")
	b := newBrowser(t)
	u.write("new.ipynb", `{"nbformat": 4, "nbformat_minor": 4, "cells": [],
		"metadata": {"kernelspec": {"name": "nadir", "display_name": "Nadir"}}}`)
	perform(b, chromedp.EmulateViewport(1100, 1300))
	perform(b, chromedp.Navigate(startNotebook(u, python)+"/notebooks/new.ipynb?token="+token))
	b.await(`window.Jupyter?.notebook?.kernel?.is_connected() && Jupyter.notebook.kernel.info_reply.status`)
	perform(b, chromedp.Evaluate[chromedp.Void](fmt.Sprintf(`Jupyter.notebook.get_cell(0).set_text(%q)`, firstCell)))
	perform(b, chromedp.Click("#run_int button"))
	b.await(`Jupyter.notebook.get_cell(0).input_prompt_number === 1 && !Jupyter.notebook.kernel_busy`)
	b.await(`document.querySelector(".output_error") || document.querySelector(".output_area img")?.naturalWidth`)
	b.photograph("notebook")

	output := perform(b, chromedp.Evaluate[string](`document.querySelector(".output").innerText`))
	const cardAndFigure = `!!document.querySelector(".output_html table") && !!document.querySelector(".output_png img")`
	found := perform(b, chromedp.Evaluate[bool](cardAndFigure))
	text := strings.ToLower(output)
	if !found || !strings.Contains(text, "optimal") || !strings.Contains(strings.ReplaceAll(text, "−", "-"), "-2") {
		t.Errorf("the cell shows no card and picture, but:\n%s", output)
	}

	perform(b, chromedp.Evaluate[chromedp.Void](`{
		const cell = Jupyter.notebook.insert_cell_at_bottom("code"); cell.set_text("animate(r)"); cell.execute() }`))
	b.workPlayer(".output")
	// An output that is not trusted loses its script.
	perform(b, chromedp.Evaluate[chromedp.Void](`{
		const area = Jupyter.notebook.get_cell(-1).output_area, outputs = area.toJSON();
		area.clear_output(); area.trusted = false; area.fromJSON(outputs) }`))
	b.await(`Jupyter.notebook.get_cell(-1).element[0].querySelector(".output img")?.naturalWidth && !document.querySelector("canvas")`)
}

// pageFacts measures the page. Brightness is the red of a grey.
const pageFacts = `({
	Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
	Requests: performance.getEntriesByType("resource").length,
	Pictures: [...document.images].filter(image => image.naturalWidth > 0).length,
	Formulas: [...document.querySelectorAll("math")].filter(math => math.getBoundingClientRect().width > 0).length,
	Tables: document.querySelectorAll("table").length,
	Paper: +getComputedStyle(document.body).backgroundColor.match(/\d+/)[0],
	Ink: +getComputedStyle(document.querySelector("td")).color.match(/\d+/)[0],
})`

func TestPageReadsOfflineOnAPhoneAndInTheDark(t *testing.T) {
	u, b := newUser(t), newBrowser(t)
	u.succeed(u.binary, "run", tour(t), "-o", "tour.html")
	perform(b, chromedp.Navigate("file://"+u.path("tour.html")))
	for theme, width := range map[string]int64{"light": 1000, "dark": 360} {
		perform(b, chromedp.EmulateViewport(width, 800))
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: theme}}
		if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
			t.Fatal(err)
		}
		b.photograph("page-" + theme)
		page := perform(b, chromedp.Evaluate[struct{ Overflow, Requests, Pictures, Formulas, Tables, Paper, Ink int }](pageFacts))
		contrast := page.Paper - page.Ink
		if theme == "dark" {
			contrast = -contrast
		}
		if page.Overflow > 0 || page.Requests > 0 || min(page.Pictures, page.Formulas, page.Tables) == 0 || contrast < 150 {
			t.Errorf("%s, %d pixels wide: %+v", theme, width, page)
		}
	}
}

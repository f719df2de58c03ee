package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// A lab is a notebook in JupyterLab, into which a user types.
type lab struct {
	browser
	cells int // that have been typed
}

const emptyNotebook = `{"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": {"name": "nadir", "display_name": "Nadir"}},
	"cells": [{"cell_type": "code", "id": "first", "source": "", "metadata": {}, "outputs": [], "execution_count": null}]}`

func openLab(t *testing.T) *lab {
	u := newUser(t)
	python := solvertest.Python(t, "jupyterlab", "ipywidgets", "jupytext")
	u.succeed(u.binary, "install")
	u.write("new.ipynb", emptyNotebook)
	// Nothing may reach for the network, and every cell must be in the page.
	u.write(".jupyter/lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings", `{"fetchNews": "false"}`)
	u.write(".jupyter/lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings", `{"windowingMode": "none"}`)
	address := startServer(u, python, "jupyterlab", "--IdentityProvider.token="+token, "--expose-app-in-browser",
		"--LabApp.extension_manager=readonly", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate")
	l := &lab{browser: newBrowser(t)}
	perform(l.browser, chromedp.EmulateViewport(1100, 1900))
	questions := chromedp.Events(l.ctx, page.JavascriptDialogOpening) // a page with unsaved changes asks before it is left
	go func() {
		for range questions {
			chromedp.Call(l.ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: true})
		}
	}()
	perform(l.browser, chromedp.Navigate(address+"/lab/tree/new.ipynb?token="+token))
	l.awaitNotebook()
	return l
}

func (l *lab) awaitNotebook() {
	l.await(`document.querySelector(".nadir-notebook .jp-Cell .cm-content") && !document.querySelector("#jupyterlab-splash")`)
}

func (l *lab) command(name, arguments string) {
	l.Helper()
	perform(l.browser, chromedp.Evaluate[chromedp.Void](fmt.Sprintf(
		`window.done = false; void jupyterapp.commands.execute(%q, {%s}).then(() => window.done = true)`, name, arguments)))
	l.await("window.done")
}

// run types a new cell and presses Shift-Enter. It returns the selector of the cell.
func (l *lab) run(code string) (cell string) {
	l.Helper()
	l.cells++
	cell = fmt.Sprintf(`.jp-Notebook .jp-Cell[data-windowed-list-index="%d"]`, l.cells-1)
	perform(l.browser, chromedp.Click(cell+" .cm-content"))
	perform(l.browser, chromedp.KeyEvent(strings.ReplaceAll(code, "\n", kb.Enter)))
	perform(l.browser, chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(chromedp.ModifierShift)))
	return cell
}

func (l *lab) awaitText(cell, text string) {
	l.Helper()
	l.await(fmt.Sprintf(`document.querySelector(%q)?.innerText.toLowerCase().includes(%q)`, cell+" .jp-OutputArea", text))
}

func (l *lab) slide(cell string) {
	l.Helper()
	perform(l.browser, chromedp.Focus(cell+" .noUi-handle"))
	perform(l.browser, chromedp.KeyEvent(kb.ArrowRight))
}

// endless is a problem that branch cannot settle in the time of any test.
const endless = "minimize sum(sin(i*j*y[i]*y[j]) for i in 1..30 for j in 1..i) using branch(time = 600)"

func TestJupyterLab(t *testing.T) {
	l := openLab(t)
	solve := l.run("var x in [-3, 3]  # a range\nr = minimize x^4 - 3x^2 + x\nsubject to x >= -1\nplot(r)")
	l.awaitText(solve, "optimal")
	l.await(fmt.Sprintf(`document.querySelector(%q)?.naturalWidth`, solve+" .jp-OutputArea img"))
	coloured := perform(l.browser, chromedp.Evaluate[string](fmt.Sprintf(`{
		const spans = [...document.querySelectorAll(%q)], colour = s => getComputedStyle(s).color;
		spans.filter(s => colour(s) === colour(spans[0]) && s.className === spans[0].className).map(s => s.textContent).join() }`,
		solve+" .cm-line span")))
	if coloured != "var,in,minimize,subject to" {
		t.Errorf("the words in the colour of var are %q", coloured)
	}

	l.workPlayer(l.run("animate(r)"))

	// The second setting never ends, so the third shows only if it cancels that.
	slider := l.run(`var y[30] in [-1, 1]; interact(k -> (` + endless + `) if k == 2 else string("square ", k^2), k = 1..5)`)
	l.awaitText(slider, "square 1")
	l.slide(slider)
	l.awaitText(slider, "branch")
	l.slide(slider)
	l.awaitText(slider, "square 9")

	stopped := l.run("sweep(k -> 7k if k < 3 else (" + endless + ").value, k = 1..3)")
	l.awaitText(stopped, "2 of 3")
	perform(l.browser, chromedp.Click(`[data-command="notebook:interrupt-kernel"]`))
	l.awaitText(stopped, "interrupted")
	l.awaitText(stopped, "14")

	reloaded := l.run("r = " + endless)
	l.awaitText(reloaded, "bound")
	l.command("docmanager:save", "")
	perform(l.browser, chromedp.Reload())
	l.awaitNotebook()
	area := fmt.Sprintf(`document.querySelector(%q).innerText`, reloaded+" .jp-OutputArea")
	l.await(fmt.Sprintf(`%s.includes("bound") && (window.frozen ??= %[1]s) !== %[1]s`, area))
	perform(l.browser, chromedp.Click(`[data-command="notebook:interrupt-kernel"]`))
	l.awaitText(reloaded, "interrupted")
	l.await(area + `.trim().startsWith("feasible")`)
	l.awaitText(slider, "square 9")
	l.slide(slider)
	l.awaitText(slider, "square 16")
	// The animation, once it is no longer trusted, loses its script and shows its last frame.
	l.await(`document.querySelector(".nadir-animation canvas")`)
	perform(l.browser, chromedp.Evaluate[chromedp.Void](`void (jupyterapp.shell.currentWidget.model.cells.get(1).trusted = false)`))
	l.await(`document.querySelector("img.nadir-figure")?.naturalWidth`)
	l.photograph("lab")

	l.command("apputils:change-theme", `theme: "JupyterLab Dark"`)
	l.await(fmt.Sprintf(`getComputedStyle(document.querySelector(%q)).filter.includes("invert")`, solve+" .jp-OutputArea img"))
	l.await(`!document.querySelector("#jupyterlab-splash")`)
	l.photograph("lab-dark")

	l.command("launcher:create", "")
	l.await(`document.querySelector('.jp-LauncherCard[title^="Nadir"] img')?.naturalWidth`)
	l.await(`jupyterapp.listPlugins().filter(id => id.includes("jupytext")).every(id => jupyterapp.isPluginActivated(id))`)
	l.photograph("lab-launcher")
}

package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

const pageScript = `# Panels, a wide table and a path.
var x, y in [-2, 2]
plot(plot(sin(x), xlabel = "$\theta$"), plot(x*y))

table(name = ["a", "b"], first_long_heading = 1..2, second_long_heading = 3..4, third_long_heading = 5..6)

r = minimize (1 - x)^2 + 10(y - x^2)^2 using local(start = [-1.5, 1.5])

animate(r, title = "</script><b>")
`

func TestAScriptMakesAPage(t *testing.T) {
	u := newUser(t)
	u.write("a.nadir", "n = 2\n\nfunction f(k)\n    m = k\n\n    return 7m\nend\n\nprint(f(n))\n\nnothing_here\n")
	status, _, stderr := u.nadir("", "run", "a.nadir", "--set", "n=6", "-o", "a.html")
	if page := u.read("a.html"); status != 1 || !strings.Contains(stderr, "a.nadir:11") ||
		strings.Count(page, `class="cell"`) != 4 || !strings.Contains(page, "\n42\n") {
		t.Errorf("the status is %d, the error %q, and the page\n%s", status, stderr, page)
	}

	// A blank line must not hide that a constraint has fallen off its problem.
	u.write("b.nadir", "var x in [0, 5]\nr = minimize x\n\nx >= 1\n")
	if status, _, stderr := u.nadir("", "run", "b.nadir", "-o", "b.html"); status != 1 || !strings.Contains(stderr, "b.nadir:4") {
		t.Errorf("the status is %d, and the error %q", status, stderr)
	}
}

// workPlayer scrubs the animation under a selector to its first frame and plays it to its last.
func (b browser) workPlayer(within string) {
	b.Helper()
	part := func(name string) string {
		return fmt.Sprintf(`document.querySelector(%q)`, within+" .nadir-animation "+name)
	}
	b.await(part("button") + `?.textContent === "Play"`)
	picture := part("canvas") + ".toDataURL()"
	perform(b, chromedp.Evaluate[chromedp.Void](fmt.Sprintf(
		`window.last = %s; %s.value = 0; void %[2]s.dispatchEvent(new Event("input"))`, picture, part("input"))))
	b.await(picture + " !== window.last")
	perform(b, chromedp.Evaluate[chromedp.Void](fmt.Sprintf(`%s.value = %[1]s.max - 2; %[1]s.dispatchEvent(new Event("input")); %s.click()`,
		part("input"), part("button"))))
	b.await(picture + " === window.last")
}

// phoneFacts measures a page on a phone. Scale is that of the smallest figure, against the size at which it was drawn.
const phoneFacts = `{
	const figures = [...document.querySelectorAll(".nadir-figure")].filter(figure => figure.offsetWidth > 0);
	const table = document.querySelector(".output:has(> table)");
	({
		Scale: Math.min(...figures.map(figure => figure.offsetWidth / ((figure.naturalWidth ?? figure.width) / 2))),
		Figures: figures.length,
		Stacked: figures[0].offsetHeight > figures[0].offsetWidth,
		Darkened: figures.every(figure => getComputedStyle(figure).filter.includes("invert")),
		Shadowed: table.scrollWidth > table.clientWidth && getComputedStyle(table).backgroundAttachment.includes("local"),
		Requests: performance.getEntriesByType("resource").length,
	})
}`

func TestFiguresSuitAPhoneAndPlayWithoutAKernel(t *testing.T) {
	u, b := newUser(t), newBrowser(t)
	u.write("a.nadir", pageScript)
	u.succeed(u.binary, "run", "a.nadir", "-o", "a.html")
	perform(b, chromedp.EmulateViewport(360, 800))
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}, {Name: "prefers-reduced-motion", Value: "reduce"}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
		t.Fatal(err)
	}
	perform(b, chromedp.Navigate("file://"+u.path("a.html")))
	b.workPlayer(".narrow")
	b.photograph("page-phone")
	page := perform(b, chromedp.Evaluate[struct {
		Scale                       float64
		Figures, Requests           int
		Stacked, Darkened, Shadowed bool
	}](phoneFacts))
	if page.Scale < 0.9 || page.Figures != 2 || page.Requests > 0 || !page.Stacked || !page.Darkened || !page.Shadowed {
		t.Errorf("the page has %+v", page)
	}
}

// firefoxPreferences keep the browser off the network, and let a page write to standard output.
var firefoxPreferences = map[string]bool{
	"browser.dom.window.dump.enabled": true, "network.dns.disabled": true,
	"toolkit.telemetry.enabled": false, "toolkit.telemetry.unified": false, "datareporting.healthreport.uploadEnabled": false,
	"datareporting.policy.dataSubmissionEnabled": false, "app.normandy.enabled": false,
	"app.update.enabled": false, "app.update.auto": false, "extensions.update.enabled": false, "browser.search.update": false,
	"network.captive-portal-service.enabled": false, "network.connectivity-service.enabled": false,
	"browser.safebrowsing.malware.enabled": false, "browser.safebrowsing.phishing.enabled": false,
}

const formulas = `In a line, $x_1^2 + \frac{a}{b} \le \|y\|$ and $\hat\theta \in \mathbb{R}^n$.

$$\sum_{i=1}^n \sqrt{x_i} \quad \left( \frac{1}{\frac{2}{3}} \right) \quad \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}$$

$$\begin{align} a + b + c &= d \\ e &\le f + g + h \end{align}$$

$$|x| = \begin{cases} x & \text{if } x \ge 0 \\ -x & \text{otherwise} \end{cases}$$`

// formulaProbe writes which rules of typesetting the page's formulas break.
const formulaProbe = `<script>addEventListener("load", () => {
	const box = (e) => e.getBoundingClientRect(), middle = (e) => box(e).top + box(e).height / 2, part = (e, k) => e.children[k];
	const cells = (table, k) => [...table.children].map((row) => box(row.children[k].firstChild));
	const rules = {
		"math": (e) => box(e).width > 0 && box(e).height > 0,
		"mfrac": (e) => box(part(e, 0)).bottom <= box(part(e, 1)).top + 1,
		"msup": (e) => middle(part(e, 1)) < middle(part(e, 0)),
		"msubsup": (e) => middle(part(e, 2)) < middle(part(e, 1)),
		"[display=block] munderover": (e) => box(part(e, 1)).top >= box(part(e, 0)).bottom - 1,
		"mrow:has(> mo[stretchy=true] + :is(mtable, mrow))": (e) => box(part(e, 0)).height > 0.7 * box(part(e, 1)).height,
		".prose mtable[displaystyle]": (e) => cells(e, 0).every((c) => Math.abs(c.right - cells(e, 0)[0].right) < 1) &&
			cells(e, 1).every((c) => Math.abs(c.left - cells(e, 1)[0].left) < 1),
	};
	const broken = Object.keys(rules).filter((selector) => {
		const found = [...document.querySelectorAll(selector)];
		return found.length === 0 || !found.every(rules[selector]);
	});
	dump("broken: " + JSON.stringify(broken) + "\n");
})</script>`

func TestFormulasInFirefox(t *testing.T) {
	u, firefox := newUser(t), solvertest.Need(t, "firefox-esr")
	prose, _ := json.Marshal(formulas)
	u.write("a.ipynb", `{"nbformat": 4, "cells": [{"cell_type": "markdown", "source": `+string(prose)+`},
		{"cell_type": "code", "source": "var x[2]; show(sqrt(x[1])/(1 + x[2]^2) <= 3); [[x[1], 2], [x[2]^2, 4]]"}]}`)
	u.succeed(u.binary, "run", "a.ipynb", "-o", "a.html")
	// The page's policy would not let the probe run.
	u.write("a.html", regexp.MustCompile(`<meta http-equiv.*`).ReplaceAllLiteralString(u.read("a.html"), formulaProbe))
	var preferences strings.Builder
	for name, value := range firefoxPreferences {
		fmt.Fprintf(&preferences, "user_pref(%q, %v);\n", name, value)
	}
	u.write("profile/user.js", preferences.String())
	picture := u.path("firefox.png")
	if *screenshots != "" {
		picture = filepath.Join(*screenshots, "firefox.png")
	}
	output := u.succeed(firefox, "--headless", "--offline", "--no-remote", "--profile", u.path("profile"),
		"--window-size=800,700", "--screenshot", picture, "file://"+u.path("a.html"))
	if !strings.Contains(output, "broken: []") {
		t.Errorf("Firefox wrote:\n%s", output)
	}
}

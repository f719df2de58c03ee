package notebook

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/net/html"

	"github.com/nadir-kernel/nadir/kernel/internal/jupyter"
)

// parrot prints its code, blanks one display, updates another, and fails on request.
type parrot struct{ jupyter.Handler }

func (parrot) Execute(_ context.Context, name, code string, out jupyter.Output) error {
	out.Print(code)
	out.Display(jupyter.Bundle{Data: jupyter.Object{"text/plain": "working"}}, "progress")
	out.Update(jupyter.Bundle{Data: jupyter.Object{"text/plain": ""}}, "progress")
	out.Print("\n")
	if code == "fail" {
		return errors.New(name)
	}
	out.Display(jupyter.Bundle{Data: jupyter.Object{"text/plain": "working"}}, name)
	out.Update(jupyter.Bundle{Data: jupyter.Object{"text/plain": "x^2", "text/latex": `$\displaystyle x^2$`}}, name)
	return nil
}

const sample = `{"nbformat": 4, "nbformat_minor": 2,
 "metadata": {"kernelspec": {"name": "mine", "display_name": "Mine"}, "big": 12345678901234567890},
 "cells": [
  {"cell_type": "markdown", "id": "cell-1", "source": ["# A <b>\n", "![dot](attachment:a%20b.png)"], "metadata": {"k": [1]},
   "attachments": {"a b.png": {"image/png": "AAAA"}}},
  {"cell_type": "code", "source": "<i>\nb", "outputs": [{"output_type": "stale"}], "execution_count": 9},
  {"cell_type": "code", "id": "cell-1", "source": "skipped", "metadata": {"tags": ["skip-execution"]}},
  {"cell_type": "code", "id": "no good", "source": "fail", "metadata": {"tags": ["raises-exception"]}},
  {"cell_type": "code", "id": "stop", "source": "fail"},
  {"cell_type": "code", "id": "never", "source": "c", "outputs": [{"output_type": "stale"}], "execution_count": 9},
  {"cell_type": "raw", "id": "raw", "source": ""}]}`

const executedSample = `{"nbformat": 4, "nbformat_minor": 5,
 "metadata": {"kernelspec": {"name": "mine", "display_name": "Mine"}, "big": 12345678901234567890, "nadir_settings": {"n": "<5>"},
  "language_info": {"name": "", "version": "", "mimetype": "", "file_extension": "", "codemirror_mode": "", "pygments_lexer": ""}},
 "cells": [
  {"cell_type": "markdown", "id": "cell-1", "source": ["# A <b>\n", "![dot](attachment:a%20b.png)"], "metadata": {"k": [1]},
   "attachments": {"a b.png": {"image/png": "AAAA"}}},
  {"cell_type": "code", "id": "cell-2", "source": ["<i>\n", "b"], "metadata": {}, "execution_count": 1, "outputs": [
   {"output_type": "stream", "name": "stdout", "text": ["<i>\n", "b\n"]},
   {"output_type": "display_data", "metadata": {}, "data": {"text/plain": ["x^2"], "text/latex": ["$\\displaystyle x^2$"]}}]},
  {"cell_type": "code", "id": "cell-3", "source": ["skipped"], "metadata": {"tags": ["skip-execution"]},
   "execution_count": null, "outputs": []},
  {"cell_type": "code", "id": "cell-4", "source": ["fail"], "metadata": {"tags": ["raises-exception"]}, "execution_count": 2, "outputs": [
   {"output_type": "stream", "name": "stdout", "text": ["fail\n"]},
   {"output_type": "error", "ename": "Error", "evalue": "In[2]", "traceback": ["Error: In[2]"]}]},
  {"cell_type": "code", "id": "stop", "source": ["fail"], "metadata": {}, "execution_count": 3, "outputs": [
   {"output_type": "stream", "name": "stdout", "text": ["fail\n"]},
   {"output_type": "error", "ename": "Error", "evalue": "In[3]", "traceback": ["Error: In[3]"]}]},
  {"cell_type": "code", "id": "never", "source": ["c"], "metadata": {}, "execution_count": null, "outputs": []},
  {"cell_type": "raw", "id": "raw", "source": [], "metadata": {}}]}`

func runSample(t *testing.T) *Notebook {
	nb, err := Parse("sample.ipynb", sample)
	if err != nil {
		t.Fatal(err)
	}
	err = Runner{Handler: parrot{}, Echo: io.Discard, Settings: map[string]string{"n": "<5>"}}.Run(t.Context(), nb)
	if err == nil || err.Error() != "In[3]" {
		t.Fatalf("the run ended with %v", err)
	}
	return nb
}

func decode(t *testing.T, text string) (value any) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestRunKeepsTheFileAndRecordsWhatRan(t *testing.T) {
	file, err := runSample(t).JSON()
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(decode(t, executedSample), decode(t, string(file))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestPage(t *testing.T) {
	page := string(runSample(t).HTML(t.Context(), "sample.ipynb"))
	for _, want := range []string{
		"<title>A</title>", `src="data:image/png;base64,AAAA"`, "<code>n = &lt;5&gt;</code>",
		"&lt;i&gt;\nb\n</pre>", "<msup><mi>x</mi><mn>2</mn></msup>", "Error: In[3]",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "a.ipynb:1: not a notebook",
		"{\n\"cells\": [\n{":                "a.ipynb:3: not a notebook",
		`[]`:                                "not a JSON object",
		`{}`:                                `no "cells"`,
		`{"cells": 1}`:                      `"cells" cannot be a JSON number`,
		`{"cells": [null]}`:                 "cell 1",
		`{"nbformat": 3, "worksheets": []}`: "too old",
		`{"nbformat": 5, "cells": []}`:      "newer",
	} {
		if _, err := Parse("a.ipynb", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

var markdownCases = map[string]string{
	"a $x_1*y_2*$ b":                    "<msub><mi>y</mi><mn>2</mn></msub>",
	"$$\na\n- b\n$$":                    `<span class="formula"><math display="block">`,
	`\begin{align} a &= b \end{align}`:  "<mtable",
	"| a |\n| --: |\n| $|x|$ |":         `<td align="right"><math>`,
	"from $5 to $10":                    "<p>from $5 to $10</p>",
	`\$x\$`:                             "<p>$x$</p>",
	"`$a` and `b$`":                     "<code>$a</code> and <code>b$</code>",
	"```\n$a$\n\n$<$\n```":              "$a$\n\n$&lt;$\n</code>",
	"    $a<b$":                         "<code>$a&lt;b$",
	`$\novel<$`:                         `>$\novel&lt;$</code>`,
	"## Two words":                      `<h2 id="Two-words">`,
	"<script>alert(1)</script>":         "&lt;script&gt;alert(1)&lt;/script&gt;",
	"H<sub onclick=x>2</sub></main>":    "H<sub>2</sub>&lt;/main&gt;",
	"</div><div>open":                   "<div>open</div>",
	"[a](javascript:alert(1))":          "<a>a</a>",
	`[a](b "$x$")`:                      `<a href="b" title="$x$">`,
	"![far](https://example.org/a.png)": `<a href="https://example.org/a.png">[far]</a>`,
	"![near](dot.png)":                  `<img src="data:image/png;base64,iVBORw==" alt="near">`,
	"![private](notes.txt)":             "[private]",
}

func TestMarkdown(t *testing.T) {
	dir := t.TempDir()
	os.WriteFile(filepath.Join(dir, "dot.png"), []byte("\x89PNG"), 0o644)
	os.WriteFile(filepath.Join(dir, "notes.txt"), []byte("private"), 0o644)
	for markdown, want := range markdownCases {
		if got := (&prose{dir: dir}).render(markdown); !strings.Contains(got, want) {
			t.Errorf("%q gave %q, which lacks %q", markdown, got, want)
		}
	}
}

func FuzzMarkdown(f *testing.F) {
	for markdown := range markdownCases {
		f.Add(markdown)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, markdown string) {
		page := (&prose{dir: dir}).render(markdown)
		for scanner := html.NewTokenizer(strings.NewReader(page)); scanner.Next() != html.ErrorToken; {
			token := scanner.Token()
			active := token.Type != html.TextToken && strings.Contains(" script style iframe link object main ", " "+token.Data+" ")
			for _, a := range token.Attr {
				active = active || a.Key != "open" && strings.HasPrefix(a.Key, "on") ||
					a.Key == "src" && !strings.HasPrefix(a.Val, "data:image/") ||
					a.Key == "href" && strings.HasPrefix(strings.ToLower(strings.TrimSpace(a.Val)), "javascript:")
			}
			if active {
				t.Fatalf("%s in %s", token, page)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		nb, err := Parse("a.ipynb", text)
		if err != nil {
			return
		}
		Runner{Handler: parrot{}, Echo: io.Discard}.Run(t.Context(), nb)
		nb.HTML(t.Context(), "a.ipynb")
		file, err := nb.JSON()
		if err != nil {
			t.Fatal(err)
		}
		again, err := Parse("a.ipynb", string(file))
		if err != nil || len(again.cells) != len(nb.cells) {
			t.Fatalf("what was written does not read back: %v", err)
		}
		for i, c := range again.cells {
			if c.ID != nb.cells[i].ID || c.Source != nb.cells[i].Source {
				t.Fatalf("cell %d changed", i+1)
			}
		}
	})
}

package jupyter_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nadir-kernel/nadir/kernel/internal/jupyter"
	"github.com/nadir-kernel/nadir/kernel/internal/jupyter/jupytertest"
)

type content = jupytertest.Content

// toy is a language in which each line is a word and an argument.
type toy struct{ release chan struct{} }

func plain(text string) jupyter.Bundle {
	return jupyter.Bundle{Data: jupyter.Object{"text/plain": text}}
}

func (l toy) Execute(ctx context.Context, _, code string, out jupyter.Output) error {
	for line := range strings.Lines(code) {
		word, argument, _ := strings.Cut(strings.TrimSpace(line), " ")
		n, _ := strconv.Atoi(argument)
		switch word {
		case "print":
			out.Print(argument + "\n")
		case "count":
			for i := range n {
				out.Print(strconv.Itoa(i) + "\n")
			}
		case "euros":
			out.Print(strings.Repeat("€", n))
		case "pictures":
			for range n {
				out.Display(plain(strings.Repeat("x", 1<<20)), "")
			}
		case "progress":
			out.Display(plain("start"), "bar")
			for i := range n {
				out.Update(plain(strconv.Itoa(i+1)), "bar")
			}
		case "nan":
			out.Display(jupyter.Bundle{Metadata: jupyter.Object{"width": math.NaN()}}, "")
		case "fail":
			return errors.New("failed")
		case "panic":
			panic("oops")
		case "wait":
			select {
			case <-l.release:
			case <-ctx.Done():
				return &jupyter.Error{Name: "Interrupt"}
			}
		default:
			out.Result(plain(word))
		}
	}
	return nil
}

func (toy) Evaluate(_ context.Context, expression string) (jupyter.Bundle, error) {
	if expression == "fail" {
		return jupyter.Bundle{}, errors.New("failed")
	}
	return plain(expression), nil
}

func (toy) Complete(code string, cursor int) ([]string, int, int) {
	if code == "panic" {
		panic("oops")
	}
	return nil, strings.LastIndex(code[:cursor], " ") + 1, cursor
}

func (toy) Inspect(code string, _ int) (jupyter.Bundle, bool) { return plain(code), code != "" }

func (toy) IsComplete(code string) (string, string) { return code, "  " }

func start(t *testing.T) (*jupytertest.Kernel, jupytertest.Client, toy) {
	t.Parallel()
	language := toy{make(chan struct{})}
	k := jupytertest.Start(t, "secret", language)
	return k, k.Connect(), language
}

func kinds(outputs []jupytertest.Message) string {
	var names []string
	for _, m := range outputs {
		names = append(names, m.Kind)
	}
	return strings.Join(names, " ")
}

// startWaiting returns the id of a cell that is running and will not end by itself.
func startWaiting(c jupytertest.Client, then string) string {
	id := c.Shell.Send("execute_request", content{"code": "print started\nwait\n" + then})
	for m := c.IOPub.Receive(); m.Parent != id || m.Kind != "stream"; {
		m = c.IOPub.Receive()
	}
	return id
}

func TestRequests(t *testing.T) {
	_, c, _ := start(t)
	for _, test := range []struct {
		kind          string
		request, want content
		published     string
	}{
		{"kernel_info", nil, content{"status": "ok", "protocol_version": "5.5"}, ""},
		{"execute", content{"code": "print a\nb", "novel": 1}, content{"status": "ok", "execution_count": 1.0},
			"execute_input stream execute_result"},
		{"execute", content{"code": "print a\nb", "silent": true}, content{"status": "ok", "execution_count": 1.0}, ""},
		{"execute", content{"code": "fail", "silent": true}, content{"status": "error", "execution_count": 1.0}, ""},
		{"execute", content{"code": "b", "store_history": false}, content{"execution_count": 1.0}, "execute_input execute_result"},
		{"execute", content{"code": "fail", "store_history": nil},
			content{"status": "error", "evalue": "failed", "execution_count": 2.0}, "execute_input error"},
		{"execute", content{"code": "print a\npanic"}, content{"ename": "InternalError", "evalue": "oops"}, "execute_input stream error"},
		{"execute", content{"code": 5}, content{"ename": "BadRequest", "execution_count": 3.0}, "error"},
		{"execute", content{"code": "nan"}, content{"status": "ok"}, "execute_input stream"},
		{"execute", content{"silent": true, "user_expressions": content{"a": "x", "b": "fail"}}, content{"user_expressions": content{
			"a": content{"status": "ok", "data": content{"text/plain": "x"}, "metadata": content{}},
			"b": content{"status": "error", "ename": "Error", "evalue": "failed", "traceback": []any{"Error: failed"}},
		}}, ""},
		{"complete", content{"code": "𝑥 πé rest", "cursor_pos": 4},
			content{"cursor_start": 2.0, "cursor_end": 4.0, "matches": []any{}}, ""},
		{"complete", content{"code": "𝑥 π", "cursor_pos": 1e30}, content{"cursor_end": 3.0}, ""},
		{"complete", content{"code": "𝑥 π", "cursor_pos": -5}, content{"cursor_end": 0.0}, ""},
		{"complete", content{"code": "𝑥 π", "cursor_pos": nil}, content{"cursor_end": 3.0}, ""},
		{"complete", content{"code": "panic"}, content{"status": "error", "ename": "InternalError"}, ""},
		{"complete", content{"code": []int{1}}, content{"status": "error", "ename": "BadRequest"}, ""},
		{"inspect", content{"code": "x"}, content{"found": true, "data": content{"text/plain": "x"}}, ""},
		{"inspect", content{}, content{"status": "ok", "found": false, "data": content{}}, ""},
		{"is_complete", content{"code": "incomplete"}, content{"status": "incomplete", "indent": "  "}, ""},
		{"is_complete", content{"code": "invalid"}, content{"status": "invalid", "indent": nil}, ""},
		{"comm_info", content{}, content{"status": "ok", "comms": content{}}, ""},
		{"interrupt", content{}, content{"status": "ok"}, ""},
	} {
		reply, outputs := c.Ask(test.kind+"_request", test.request)
		for field, want := range test.want {
			if diff := cmp.Diff(want, reply[field]); diff != "" {
				t.Errorf("%s %v: %s (-want +got):\n%s", test.kind, test.request, field, diff)
			}
		}
		if got := kinds(outputs); got != test.published {
			t.Errorf("%s %v published %q, want %q", test.kind, test.request, got, test.published)
		}
	}
}

func TestMessagesWithoutReplyStillGetBusyAndIdle(t *testing.T) {
	_, c, _ := start(t)
	if outputs := c.Outputs(c.Shell.Send("novel_request", content{})); len(outputs) != 0 {
		t.Errorf("an unknown request published %v", outputs)
	}
	outputs := c.Outputs(c.Shell.Send("comm_open", content{"comm_id": "7", "target_name": "widgets"}))
	if kinds(outputs) != "comm_close" || outputs[0].Content["comm_id"] != "7" {
		t.Errorf("comm_open published %v", outputs)
	}
	c.Ask("kernel_info_request", nil) // fails if either was answered
}

func TestHistory(t *testing.T) {
	_, c, _ := start(t)
	for _, code := range []string{"a.b", "axb", "a.b", "c"} {
		c.Execute(code)
	}
	for want, request := range map[string]content{
		"[[1 3 a.b] [1 4 c]]":   {"hist_access_type": "tail", "n": 2},
		"[[1 4 [c c]]]":         {"hist_access_type": "tail", "n": 1, "output": true},
		"[[1 2 axb]]":           {"hist_access_type": "range", "start": 2, "stop": 3},
		"[]":                    {"hist_access_type": "range", "session": -1},
		"[[1 1 a.b] [1 3 a.b]]": {"hist_access_type": "search", "pattern": "a.*"},
		"[[1 2 axb] [1 3 a.b]]": {"hist_access_type": "search", "pattern": "a?b", "unique": true},
	} {
		if reply, _ := c.Ask("history_request", request); fmt.Sprint(reply["history"]) != want {
			t.Errorf("%v: got %v, want %s", request, reply["history"], want)
		}
	}
}

func TestControlWorksDuringACell(t *testing.T) {
	k, c, _ := start(t)
	k.Server.Interrupt() // harmless while idle
	id := startWaiting(c, "")
	c.Control.Reply(c.Control.Send("kernel_info_request", nil))
	c.Control.Reply(c.Control.Send("interrupt_request", nil))
	if reply := c.Shell.Reply(id); reply["ename"] != "Interrupt" {
		t.Errorf("the interrupted cell replied %v", reply)
	}
	if reply, _ := c.Execute("a"); reply["status"] != "ok" {
		t.Errorf("the next cell replied %v", reply)
	}
}

func TestAnErrorAbortsTheCellsBehindIt(t *testing.T) {
	_, c, language := start(t)
	failing := startWaiting(c, "fail")
	second := c.Shell.Send("execute_request", content{"code": "a"})
	info := c.Shell.Send("kernel_info_request", nil)
	third := c.Shell.Send("execute_request", content{"code": "b"})
	c.Shell.Sync()
	close(language.release)

	for i, id := range []string{failing, second, info, third} {
		if got, want := c.Shell.Reply(id)["status"], []string{"error", "aborted", "ok", "aborted"}[i]; got != want {
			t.Errorf("request %d is %s, want %s", i, got, want)
		}
	}
	if outputs := append(c.Outputs(second), c.Outputs(third)...); len(outputs) != 0 {
		t.Errorf("aborted cells published %v", outputs)
	}
	failing = c.Shell.Send("execute_request", content{"code": "fail", "stop_on_error": false})
	next := c.Shell.Send("execute_request", content{"code": "a"})
	if a, b := c.Shell.Reply(failing), c.Shell.Reply(next); a["status"] != "error" || b["status"] != "ok" {
		t.Errorf("without stop_on_error: %v, then %v", a, b)
	}
}

func TestShutdownDuringACellLosesNoMessage(t *testing.T) {
	k, c, _ := start(t)
	cell := startWaiting(c, "")
	shutdown := c.Control.Send("shutdown_request", content{"restart": true})
	<-k.Stopped
	if reply := c.Control.Reply(shutdown); reply["restart"] != true {
		t.Errorf("shutdown replied %v", reply)
	}
	c.Shell.Reply(cell)
	for idle := map[string]bool{}; !idle[cell] || !idle[shutdown]; {
		m := c.IOPub.Receive()
		idle[m.Parent] = m.Content["execution_state"] == "idle"
	}
}

func TestPrintsAreMergedAndComplete(t *testing.T) {
	_, c, _ := start(t)
	const lines = 20_000
	var want strings.Builder
	for i := range lines {
		fmt.Fprintln(&want, i)
	}
	want.WriteString(strings.Repeat("€", 100_000))
	_, outputs := c.Execute(fmt.Sprint("count ", lines, "\neuros 100000"))
	if jupytertest.Printed("stdout", outputs) != want.String() || len(outputs) > lines/10 {
		t.Errorf("the text differs, or took too many messages (%d)", len(outputs))
	}
}

func TestUpdatesAreMergedAndTheLastOneArrives(t *testing.T) {
	_, c, _ := start(t)
	_, outputs := c.Execute("progress 10000\nprint done")
	last := outputs[len(outputs)-2]
	want := content{"data": content{"text/plain": "10000"}, "metadata": content{}, "transient": content{"display_id": "bar"}}
	if last.Kind != "update_display_data" || !cmp.Equal(last.Content, want) || len(outputs) > 1000 {
		t.Errorf("%d messages, with the last update %v", len(outputs), last)
	}
}

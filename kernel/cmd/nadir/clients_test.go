package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// newJupyterUser returns a user who has registered the kernel, and a Python that
// has the modules. The system's comes first, since its packages are the tested ones.
func newJupyterUser(t *testing.T, modules string) (u *user, python string) {
	t.Helper()
	u = newUser(t)
	u.succeed(u.binary, "install")
	probe := fmt.Sprintf("import importlib.util as i; assert all(map(i.find_spec, %q.split()))", modules)
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if u.command(python, "-c", probe).Run() == nil {
			return u, python
		}
	}
	solvertest.Missing(t, "a Python with "+modules)
	return nil, ""
}

func testdata(t *testing.T, name string) string {
	path, err := filepath.Abs(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func tour(t *testing.T) string { return filepath.Join(solvertest.Root(t), "notebooks", "tour.ipynb") }

func TestPythonClients(t *testing.T) {
	u, python := newJupyterUser(t, "jupyter_kernel_test jupyter_console pexpect")
	t.Log(u.succeed(python, testdata(t, "clients.py")))
}

func TestNbconvert(t *testing.T) {
	u, python := newJupyterUser(t, "nbconvert")
	solvertest.Need(t, "pandoc")
	u.succeed(python, "-m", "nbconvert", "--execute", "--to", "html", "--output-dir", ".", tour(t))
	if page := u.read("tour.html"); !strings.Contains(page, "data:image/png") || !strings.Contains(page, "<table") {
		t.Error("the executed tour lacks its pictures or tables")
	}

	u.succeed(u.binary, "run", tour(t), "-o", "ours.ipynb")
	u.succeed(python, "-m", "nbconvert", "--to", "latex", "ours.ipynb")
	if paper := u.read("ours.tex"); !strings.Contains(paper, `\adjustimage`) || !strings.Contains(paper, `\begin{tabular}`) {
		t.Error("the LaTeX export lacks its pictures or tables")
	}

	u.write("failing.ipynb", notebookOf("print(1); show(2); 3", "nothing_here", "4"))
	u.nadir("", "run", "failing.ipynb", "-o", "failing.ipynb")
	gallery, _ := filepath.Glob(filepath.Join(filepath.Dir(tour(t)), "*.ipynb"))
	const validate = "import json, sys, nbformat\nfor path in sys.argv[1:]: nbformat.validate(json.load(open(path)))"
	u.succeed(python, append([]string{"-W", "error::FutureWarning", "-c", validate, "ours.ipynb", "failing.ipynb"}, gallery...)...)
}

const token = "only-for-this-test"

func startNotebook(u *user, python string) string {
	return startServer(u, python, "notebook", "--NotebookApp.token="+token)
}

// startServer serves the user's home on loopback, and returns the address.
func startServer(u *user, python, module string, options ...string) string {
	u.Helper()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		u.Fatal(err)
	}
	address := free.Addr().(*net.TCPAddr)
	free.Close()

	var log strings.Builder
	server := u.command(python, append([]string{
		"-m", module, "--no-browser", "--allow-root", "--ip=127.0.0.1", fmt.Sprint("--port=", address.Port), "--port-retries=0",
	}, options...)...)
	server.Stdout, server.Stderr = &log, &log
	server.Cancel = func() error { return server.Process.Signal(syscall.SIGTERM) }
	if err := server.Start(); err != nil {
		u.Fatal(err)
	}
	u.Cleanup(func() {
		if server.Wait(); u.Failed() {
			u.Log(&log)
		}
	})
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		if conn, err := net.Dial("tcp", address.String()); err == nil {
			conn.Close()
			return "http://" + address.String()
		}
	}
	u.Fatal("the notebook server did not start")
	return ""
}

func TestJupyterLabServices(t *testing.T) {
	u, python := newJupyterUser(t, "notebook")
	node := solvertest.Need(t, "node")
	if exec.Command(node, "-e", `require.resolve("@jupyterlab/services")`).Run() != nil {
		solvertest.Missing(t, "@jupyterlab/services on NODE_PATH")
	}
	u.env = append(u.env, "NODE_PATH="+os.Getenv("NODE_PATH"))
	u.succeed(node, testdata(t, "services.js"), startNotebook(u, python), token)
}

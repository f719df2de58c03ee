package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/frontend"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

func TestInstallAndUninstall(t *testing.T) {
	u := newUser(t)
	u.env = append(u.env, "JUPYTER_DATA_DIR=my data")
	for dir, args := range map[string][]string{"my data": nil, "env/share/jupyter": {"--prefix", "env"}} {
		u.succeed(u.binary, append([]string{"install"}, args...)...)
		var spec struct{ Argv []string }
		json.Unmarshal([]byte(u.read(dir+"/kernels/nadir/kernel.json")), &spec)
		if len(spec.Argv) != 3 || !filepath.IsAbs(spec.Argv[0]) || spec.Argv[2] != "{connection_file}" {
			t.Errorf("the kernel is started as %q", spec.Argv)
		}
		u.read(dir + "/labextensions/nadir/package.json")
		u.succeed(u.binary, append([]string{"uninstall"}, args...)...)
		if left, err := filepath.Glob(u.path(dir + "/*/*")); err != nil || len(left) != 0 {
			t.Errorf("uninstall left %v, %v", left, err)
		}
	}
}

func TestInstallScript(t *testing.T) {
	u, root := newUser(t), solvertest.Root(t)
	checkout := u.path("my checkout")
	// The repository that is cloned holds the working tree, so that changes count before they are committed.
	const publish = `mkdir origin && (cd "$1" && cp -R go.mod go.sum install.sh kernel solvers display notebooks "$OLDPWD/origin") &&
		cd origin && git init -q && git add . && git -c user.name=test -c user.email=test@example.invalid commit -qm all`
	u.succeed("sh", "-c", publish, "sh", root)
	u.succeed(solvertest.Need(t, "git"), "clone", "-q", "file://"+u.path("origin"), checkout)

	withoutGo := u.command(filepath.Join(checkout, "install.sh"))
	withoutGo.Env = []string{"PATH=/nowhere"}
	if output, err := withoutGo.CombinedOutput(); err == nil || !strings.Contains(string(output), "Go is not") {
		t.Errorf("without Go: %v, %s", err, output)
	}

	// The empty home borrows Go's caches, so that nothing is downloaded or compiled again.
	for _, name := range []string{"GOCACHE", "GOMODCACHE", "GOROOT"} {
		value, _ := exec.Command("go", "env", name).Output()
		u.env = append(u.env, name+"="+strings.TrimSpace(string(value)))
	}
	u.env = append(u.env, "XDG_CONFIG_HOME=/dev/null") // no telemetry files, which would outlive the test
	u.succeed(filepath.Join(checkout, "install.sh"))
	u.succeed(filepath.Join(checkout, "install.sh"), "--tour")
	if !strings.Contains(u.read("my checkout/tour.html"), "data:image/png") {
		t.Error("the tour has no picture")
	}
	os.RemoveAll(checkout)
	u.write("a.nadir", "print(1 + 1)")
	if got := u.succeed(u.path(".local/bin/nadir"), "run", "a.nadir"); got != "2\n" {
		t.Errorf("the installed binary printed %q", got)
	}
}

func TestReleaseRunsWithoutGoOrACheckout(t *testing.T) {
	u := newUser(t)
	solvertest.Need(t, "git")
	release := exec.Command("go", "run", "./kernel/cmd/release", "-o", u.home, runtime.GOOS+"/"+runtime.GOARCH)
	release.Dir = solvertest.Root(t)
	if output, err := release.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	name := fmt.Sprintf("nadir-%s-%s-%s", frontend.Version, runtime.GOOS, runtime.GOARCH)
	if sums := u.read("SHA256SUMS"); sums != fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256([]byte(u.read(name+".tar.gz"))), name) {
		t.Errorf("the checksums are %s", sums)
	}
	u.succeed("tar", "-xzf", name+".tar.gz")
	u.env = []string{"HOME=" + u.home, "PATH=/nowhere"}
	u.succeed(u.path(name+"/nadir"), "install")
	u.succeed(u.path(name+"/nadir"), "run", name+"/notebooks/tour.ipynb", "-o", "tour.html")
	if !strings.Contains(u.read("tour.html"), "data:image/png") {
		t.Error("the tour has no picture")
	}
}

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

func TestPyomoCallsNadir(t *testing.T) {
	u := newUser(t)
	script, _ := filepath.Abs("testdata/pyomo_client.py")
	u.env = append(u.env, "PATH="+filepath.Dir(u.binary)+string(os.PathListSeparator)+os.Getenv("PATH"))
	u.succeed(solvertest.Python(t, "pyomo"), script)
}

func TestOptionsOfAMPL(t *testing.T) {
	r, err := amplRequest(`method local  time = 5 output='a b.proof' wantsol=1`, []string{"timelimit=7", "order", "2", "name=two words"})
	if got := fmt.Sprint(r.method, "|", r.output, "|", r.options, "|", r.limit()); err != nil ||
		got != `local|a b.proof|[{time 7} {order 2} {name two words}]|7s` {
		t.Errorf("got %s, %v", got, err)
	}
	if _, err := amplRequest("time=", nil); err == nil {
		t.Error("an option without a value was taken")
	}
}

func TestSolvingAFile(t *testing.T) {
	u := newUser(t)
	u.write(`it's "mine".lp`, "max\n 3 a + 5 b\nst\n a <= 4\n 2 b <= 12\n 3 a + 2 b <= 18\nend\n")
	u.write("table.csv", "a,b\n1,2\n")
	for _, c := range []struct {
		args   []string
		status int
		want   string
	}{
		{[]string{`it's "mine".lp`, "--time", "30", "-o", "r.json"}, 0, "36"},
		{[]string{solvertest.Shared(t, "data/written/asinh.nl")}, 0, "-19.1138"},
		{[]string{`it's "mine".lp`, "--time", "soon"}, exitUsage, "time"},
		{[]string{`it's "mine".lp`, "--method", "print"}, exitUsage, `no method "print"`},
		{[]string{`it's "mine".lp`, "-o", "nowhere/r.proof"}, exitUsage, "does not exist"},
		{[]string{"absent.lp"}, exitUsage, "absent.lp"},
		{[]string{"table.csv"}, exitFailure, "holds a table"},
	} {
		status, stdout, stderr := u.nadir("", append([]string{"solve"}, c.args...)...)
		if status != c.status || !strings.Contains(stdout+stderr, c.want) {
			t.Errorf("%q: status %d\n%s%s", c.args, status, stdout, stderr)
		}
	}
	if saved := u.read("r.json"); !strings.Contains(saved, `"status":"optimal"`) {
		t.Errorf("saved %s", saved)
	}
}

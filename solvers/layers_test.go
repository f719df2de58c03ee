package solvers_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

const module = "github.com/nadir-kernel/nadir/"

// groups are the folders of solvers/internal, from the bottom up.
var groups = []string{"testkit", "par", "arith", "matrix", "analysis", "proof", "engine", "run", "search"}

// within reports whether path is the folder dir or lies below it.
func within(path, dir string) bool { return path == dir || strings.HasPrefix(path, dir+"/") }

// level returns the place of a package's group in groups, or -1 if it is in none.
func level(pkg string) int {
	return slices.IndexFunc(groups, func(group string) bool { return within(pkg, "solvers/internal/"+group) })
}

// imports maps each package of the project to those that its files, tests aside, import from the project.
func imports(t *testing.T) map[string][]string {
	root, graph := solvertest.Root(t), map[string][]string{}
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, path), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		pkg := filepath.ToSlash(filepath.Dir(path))
		for _, spec := range file.Imports {
			full, _ := strconv.Unquote(spec.Path.Value)
			if imported, ours := strings.CutPrefix(full, module); ours && !slices.Contains(graph[pkg], imported) {
				graph[pkg] = append(graph[pkg], imported)
			}
		}
		return nil
	})
	if err != nil || len(graph["solvers/internal/run"]) == 0 {
		t.Fatalf("the imports could not be read: %v", err)
	}
	return graph
}

func TestEveryInternalFolderIsAGroup(t *testing.T) {
	entries, err := os.ReadDir("internal")
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if entry.IsDir() && !slices.Contains(groups, entry.Name()) {
			t.Errorf("solvers/internal/%s has no place among the groups %v", entry.Name(), groups)
		}
	}
}

func TestImportsPointDown(t *testing.T) {
	shared := func(pkg string) bool { return pkg == "solvers" || pkg == "solvers/expr" || pkg == "solvers/series" }
	for pkg, list := range imports(t) {
		for _, imported := range list {
			var fault string
			switch {
			case level(pkg) >= 0 && level(imported) > level(pkg):
				fault = "a group imports only those beneath it"
			case imported == "solvers/symbolic" && level(pkg) > level("solvers/internal/analysis"):
				continue // it is algebra on the tape, and no method
			case level(pkg) >= 0 && level(imported) < 0 && !shared(imported):
				fault = "a group imports no method"
			case within(pkg, "solvers/verify") && level(imported) < 0 && !shared(imported) &&
				!within(imported, "solvers/verify") && imported != "solvers/symbolic":
				fault = "verify imports no method"
			case pkg == "solvers/verify/check":
				fault = "the checker imports the standard library only"
			case within(pkg, "solvers") && !within(imported, "solvers"):
				fault = "solvers imports neither kernel nor display"
			case within(pkg, "display") && within(imported, "kernel"):
				fault = "display does not import kernel"
			default:
				continue
			}
			t.Errorf("%s imports %s, but %s", pkg, imported, fault)
		}
	}
}

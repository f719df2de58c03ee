package kernel_test

import (
	"flag"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// apiFile lists a release's exported names, one promise a line.
const apiFile = "api.txt"

var newRelease = flag.String("release", "", "a checkout, in a folder named as its release, whose exported names are to be recorded")

// TestReleasedNamesStay holds the public packages to every line of every release's list.
func TestReleasedNamesStay(t *testing.T) {
	if *newRelease != "" {
		recordRelease(t, *newRelease)
	}
	today := promises(publicPackages(t, ".."))
	forEachRelease(t, func(t *testing.T, dir string) {
		for promise := range strings.SplitSeq(strings.TrimSpace(readFile(t, filepath.Join(dir, apiFile))), "\n") {
			if at, kept := slices.BinarySearch(today, promise); !kept {
				nearest := today[max(at-1, 0):min(at+1, len(today))]
				t.Errorf("removed or changed: %s\nnearest today:\n\t%s", promise, strings.Join(nearest, "\n\t"))
			}
		}
	})
}

func recordRelease(t *testing.T, checkout string) {
	dir := filepath.Join(releasesDir, filepath.Base(checkout))
	if err := os.MkdirAll(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	list := strings.Join(promises(publicPackages(t, checkout)), "\n") + "\n"
	if err := os.WriteFile(filepath.Join(dir, apiFile), []byte(list), 0o666); err != nil {
		t.Fatal(err)
	}
}

// publicPackages loads the packages of the module at root that another module can import, as the compiler exports them.
func publicPackages(t *testing.T, root string) (packages []*types.Package) {
	t.Helper()
	const publicOnly = `{{if and (ne .Name "main") .GoFiles}}{{.ImportPath}}{{end}}`
	paths := slices.DeleteFunc(strings.Fields(goList(t, root, "-f", publicOnly, "./...")), isInternal)
	exports := map[string]string{}
	for line := range strings.Lines(goList(t, root, append([]string{"-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, path := range paths {
		pkg, err := loader.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		packages = append(packages, pkg)
	}
	return packages
}

func goList(t *testing.T, dir string, args ...string) string {
	t.Helper()
	var complaints strings.Builder
	list := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
	list.Dir, list.Stderr = dir, &complaints
	out, err := list.Output()
	if err != nil {
		t.Fatalf("go list: %v\n%s", err, &complaints)
	}
	return string(out)
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

// promises returns, sorted, what a program may rely on in some packages. Whatever can break such a program
// takes a line away; additions only add lines, except a method that is added to an interface.
func promises(packages []*types.Package) []string {
	a := &api{aliases: map[*types.TypeName]string{}}
	forEachExport(packages, a.noteAlias)
	forEachExport(packages, a.object)
	slices.Sort(a.lines)
	return slices.Compact(a.lines)
}

type api struct {
	lines []string
	// aliases has the public names of internal types, which may move and be renamed.
	aliases map[*types.TypeName]string
}

func forEachExport(packages []*types.Package, visit func(name string, object types.Object)) {
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				visit(shortPath(pkg)+"."+name, pkg.Scope().Lookup(name))
			}
		}
	}
}

func shortPath(pkg *types.Package) string {
	return strings.TrimPrefix(pkg.Path(), "github.com/nadir-kernel/nadir/")
}

func (a *api) add(format string, args ...any) {
	a.lines = append(a.lines, fmt.Sprintf(format, args...))
}

func (a *api) noteAlias(name string, object types.Object) {
	if alias, ok := object.(*types.TypeName); ok && alias.IsAlias() {
		if named, ok := types.Unalias(alias.Type()).(*types.Named); ok && isInternal(named.Obj().Pkg().Path()) {
			a.aliases[named.Obj()] = name
		}
	}
}

func (a *api) object(name string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		a.add("%s const %s = %s", name, a.spell(object.Type()), object.Val().ExactString())
	case *types.Var:
		a.add("%s var %s", name, a.spell(object.Type()))
	case *types.Func:
		a.add("%s %s", name, a.spell(object.Type()))
	case *types.TypeName:
		a.declaredType(name, object.Type())
	}
}

func (a *api) declaredType(name string, t types.Type) {
	if types.Comparable(t) {
		a.add("%s comparable", name)
	}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		a.add("%s type struct", name)
		a.fields(name, fields)
	} else {
		a.add("%s type %s", name, a.spell(t.Underlying()))
	}
	// A method of the value is one of the pointer too, so it may move from the pointer to the value, but not back.
	for receiver, holder := range map[string]types.Type{"value": t, "pointer": types.NewPointer(t)} {
		for method := range types.NewMethodSet(holder).Methods() {
			if method.Obj().Exported() {
				a.add("%s.%s %s method %s", name, method.Obj().Name(), receiver, a.spell(method.Type()))
			}
		}
	}
}

// fields adds the exported fields of a struct, and those that it gains by embedding.
func (a *api) fields(name string, s *types.Struct) {
	for field := range s.Fields() {
		if field.Exported() {
			a.add("%s.%s field %s", name, field.Name(), a.spell(field.Type()))
		}
		embedded := field.Type()
		if pointer, ok := embedded.(*types.Pointer); ok {
			embedded = pointer.Elem()
		}
		if inner, ok := embedded.Underlying().(*types.Struct); ok && field.Embedded() {
			a.fields(name, inner)
		}
	}
}

// spell writes a type without what callers cannot depend on: the names of parameters, and the place of internal types.
func (a *api) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if alias, ok := a.aliases[t.Obj()]; ok {
			return alias
		}
	case *types.Pointer:
		return "*" + a.spell(t.Elem())
	case *types.Slice:
		return "[]" + a.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), a.spell(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", a.spell(t.Key()), a.spell(t.Elem()))
	case *types.Signature:
		return a.spellSignature(t)
	case *types.Interface:
		if t.IsMethodSet() {
			return a.spellMethods(t)
		}
	}
	return types.TypeString(types.Unalias(t), shortPath)
}

func (a *api) spellMethods(t *types.Interface) string {
	var methods []string
	for m := range t.Methods() {
		if !m.Exported() {
			return "sealed interface" // no other package can implement it, so it may gain methods
		}
		methods = append(methods, m.Name()+" "+a.spell(m.Type()))
	}
	return "interface{" + strings.Join(methods, "; ") + "}"
}

func (a *api) spellSignature(s *types.Signature) string {
	var constraints, params, results []string
	for p := range s.TypeParams().TypeParams() {
		constraints = append(constraints, "["+p.String()+" "+a.spell(p.Constraint())+"]")
	}
	for p := range s.Params().Variables() {
		params = append(params, a.spell(p.Type()))
	}
	if last := len(params) - 1; s.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	for r := range s.Results().Variables() {
		results = append(results, a.spell(r.Type()))
	}
	return fmt.Sprintf("func%s(%s) (%s)", strings.Join(constraints, ""), strings.Join(params, ", "), strings.Join(results, ", "))
}

func TestPromisesTellBreaksFromAdditions(t *testing.T) {
	for _, c := range []struct {
		before, after string
		breaks        bool
	}{
		{"func F(a int) {}", "func F(b int) {}; func G() {}", false},
		{"func F(a int) {}", "func f(a int) {}", true},
		{"func F(a int) {}", "func F(a int, b ...int) {}", true},
		{"func F(a []int) {}", "func F(a ...int) {}", true},
		{"const (A = iota; B)", "const (A = iota; B; C)", false},
		{"const (A = iota; B)", "const (A = iota; C; B)", true},
		{"var V int", "var V int64", true},
		{"type T struct{ A int }", "type T struct{ A, B int }", false},
		{"type T struct{ A int }", "type T struct{ A int32 }", true},
		{"type T struct{ A int }", "type T struct{ A int; b []int }", true},
		{"type T struct{ e }; type e struct{ A int }", "type T struct{ e }; type e struct{ B int }", true},
		{"type T int; func (*T) M() {}", "type T int; func (T) M() {}", false},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", true},
		{"type I interface{ M() }", "type I interface{ M(); N() }", true},
		{"type I interface{ M(); m() }", "type I interface{ M(); N(); n() }", false},
		{"type I interface{ M(); m() }", "type I interface{ m() }", true},
		{"type I interface{ M(a int) }", "type I interface{ M(b int) }", false},
	} {
		after := promisesOf(t, c.after)
		lost := slices.DeleteFunc(promisesOf(t, c.before), func(promise string) bool { return slices.Contains(after, promise) })
		if len(lost) > 0 != c.breaks {
			t.Errorf("from %q to %q: lost %q", c.before, c.after, lost)
		}
	}
}

func promisesOf(t *testing.T, declarations string) []string {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", "package p; "+declarations, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return promises([]*types.Package{pkg})
}

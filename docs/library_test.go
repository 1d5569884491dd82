// These tests hold the Go library to what the manual shows of it, which is all that it promises.
// The manual's links and commands are tested in cmd/switchboard.
package docs_test

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/golist"
)

// imports are what the manual's reader is taken to have imported.
var imports = []string{
	golist.Module + "pipelines", golist.Module + "transforms/...",
	"github.com/apache/beam/sdks/v2/go/pkg/beam", "github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts",
	"context", "crypto/sha256", "errors", "flag", "fmt", "os", "runtime/debug",
}

// given are the variables that snippets use without declaring them.
const given = "ctx context.Context, s beam.Scope, pairs beam.PCollection, paths []string"

// owners says where each section of library.md means a name that it gives without a package. In a row of a
// table that starts with a package, it means that package.
var owners = map[string][]string{
	"Whole jobs":       {"pipelines", "summary"},
	"Transforms":       {"edges", "edges.ReadParams"},
	"Memory":           {"components.Params"},
	"On Flink":         {"edges.Budget", "drivers", "degrees"},
	"Writing a result": {"results", "results.Params"},
}

// notation looks like names, but only describes the elements of collections.
var notation = []string{"T", "KV"}

func TestSnippetsCompile(t *testing.T) {
	t.Parallel()
	library := load(t)
	pages, err := filepath.Glob("*.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range append(pages, "../README.md") {
		if name == "architecture.md" { // it quotes our own code, and promises nothing
			continue
		}
		for _, fault := range library.compile(name, read(t, name)).faults {
			t.Error(fault)
		}
	}
}

func TestNamesExist(t *testing.T) {
	t.Parallel()
	for _, fault := range load(t).missingNames("library.md", read(t, "library.md")) {
		t.Error(fault)
	}
}

// A page that has another name than the code is as wrong as code that has another than the page.
func TestFaultsAreFound(t *testing.T) {
	t.Parallel()
	library := load(t)
	const snippet = "```go\nsummary, err := pipelines.Drivers(ctx, pipelines.DriversParams{})\n```\n"
	for page, want := range map[string]string{
		"```go\npipelines.Riders(ctx)\n```":                    "a.md:2: undefined: pipelines.Riders",
		"\n\n```go\n_ = pipelines.Input{Roads: paths}\n```":    "a.md:4: unknown field Roads",
		"```go\ndegrees.Count(s)\n```":                         "a.md:2: not enough arguments",
		"```go\nif {\n```":                                     "a.md:2: missing condition",
		snippet + "```go\nvar _ string = summary.Drivers\n```": "a.md:5: cannot use summary.Drivers",
	} {
		if got := library.compile("a.md", page).faults; len(got) != 1 || !strings.HasPrefix(got[0], want) {
			t.Errorf("%q: got %q, want %s", page, got, want)
		}
	}
	for page, want := range map[string]string{
		"`*pipelines.ParamsError`, `*pipelines.Oops`":    "a.md:1: there is no pipelines.Oops",
		"`pipelines.Input.Where`, `gone.Read`":           "a.md:1: there is no gone.Read",
		"## Whole jobs\n`Input.Where`, `Input.Whither`":  "a.md:2: there is no Input.Whither",
		"## Whole jobs\n`Drivers`, `Select`":             "a.md:2: there is no Select",
		"### Memory\n`Join: true, Laps: r`":              "a.md:2: there is no Laps",
		"| `drivers` | `Select` |\n| `paths` | `Select`": "a.md:2: there is no Select",
		"| `degrees` | `KV<T, Degree>`, `Node[T]` |":     "a.md:1: there is no Node",
		snippet + "`summary.Warnings`, `summary.Omens`":  "a.md:4: there is no summary.Omens",
	} {
		if got := library.missingNames("a.md", page); len(got) != 1 || !strings.HasPrefix(got[0], want) {
			t.Errorf("%q: got %q, want %s", page, got, want)
		}
	}
}

func read(t *testing.T, name string) string {
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// library is the compiled imports. It is read from the build cache, so this test links none of them.
type library struct {
	files    *token.FileSet
	importer types.Importer
	// head is the start of a Go file that has all the imports.
	head string
}

func load(t *testing.T) library {
	exports, head := map[string]string{}, "package manual\n"
	for _, listed := range golist.WithDeps(t, append([]string{"-export"}, imports...)...) {
		exports[listed.ImportPath] = listed.Export
		if !listed.DepOnly && !strings.Contains(listed.ImportPath, "/internal/") {
			head += fmt.Sprintf("import %q\n", listed.ImportPath)
		}
	}
	files := token.NewFileSet()
	open := func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) }
	return library{files, importer.ForCompiler(files, "gc", open), head}
}

// program is the snippets of one page.
type program struct {
	faults []string
	// names are its packages, and the variables that its snippets declare.
	names map[string]types.Object
}

var goSnippet = regexp.MustCompile("(?ms)^ *```go\n(.*?)^ *```")

// compile makes one function of a page. Each snippet is a block within the one before, whose variables it may use.
func (l library) compile(name, page string) program {
	source := l.head + "func _(" + given + ") {\n"
	snippets := goSnippet.FindAllStringSubmatchIndex(page, -1)
	for _, at := range snippets {
		line := 1 + strings.Count(page[:at[2]], "\n")
		source += fmt.Sprintf("{\n//line %s:%d\n%s", name, line, page[at[2]:at[3]])
	}
	source += strings.Repeat("}", len(snippets)+1)
	file, err := parser.ParseFile(l.files, "", source, 0)
	if err != nil {
		return program{faults: []string{err.Error()}}
	}

	compiled := program{names: map[string]types.Object{}}
	config := types.Config{Importer: l.importer, Error: func(err error) {
		if !strings.Contains(err.Error(), "and not used") {
			compiled.faults = append(compiled.faults, err.Error())
		}
	}}
	info := &types.Info{Defs: map[*ast.Ident]types.Object{}, Implicits: map[ast.Node]types.Object{}}
	_, _ = config.Check("manual", l.files, []*ast.File{file}, info) // Error has had them all
	for identifier, object := range info.Defs {
		compiled.names[identifier.Name] = object
	}
	for _, imported := range file.Imports { // last, since the variable paths hides a package
		packageName := info.PkgNameOf(imported)
		compiled.names[packageName.Name()] = packageName
	}
	return compiled
}

var (
	heading    = regexp.MustCompile("^#+ (.*)")
	packageRow = regexp.MustCompile("^\\| `([a-z]+)`")
	backquoted = regexp.MustCompile("`[^`]+`")
	goName     = regexp.MustCompile(`\b([a-z]\w*\.)?[A-Z]\w*(\.[A-Z]\w*)*`)
)

// missingNames looks up every exported name that a page has in backquotes.
func (l library) missingNames(name, page string) (faults []string) {
	compiled, section := l.compile(name, page), ""
	for i, line := range strings.Split(page, "\n") {
		if found := heading.FindStringSubmatch(line); found != nil {
			section = found[1]
		}
		within := owners[section]
		if found := packageRow.FindStringSubmatch(line); found != nil {
			within = found[1:]
		}
		quoted := strings.Join(backquoted.FindAllString(line, -1), "")
		for _, shown := range goName.FindAllString(quoted, -1) {
			isOwnedBy := func(owner string) bool { return compiled.find(owner+"."+shown) != nil }
			if compiled.find(shown) == nil && !slices.ContainsFunc(within, isOwnedBy) && !slices.Contains(notation, shown) {
				const format = "%s:%d: there is no %s (a name without a package is sought in %v)"
				fault := fmt.Sprintf(format, name, i+1, shown, within)
				faults = append(faults, fault)
			}
		}
	}
	return faults
}

// find follows a dotted name from a package or a variable, or returns nil.
func (p program) find(dotted string) types.Object {
	parts := strings.Split(dotted, ".")
	object := p.names[parts[0]]
	for _, part := range parts[1:] {
		switch owner := object.(type) {
		case nil:
			return nil
		case *types.PkgName:
			object = owner.Imported().Scope().Lookup(part)
		default:
			object, _, _ = types.LookupFieldOrMethod(owner.Type(), true, nil, part)
		}
	}
	return object
}

//go:build ignore

// Writes the list of field names that a sweep asks a server about: the commonest in the standard library and in
// the modules that test/peers requires. From test/peers, run: go run ../../scripts/field-names.go
package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	wanted    = 20000
	lineWidth = 108
	output    = "../../lib/schema/probe/field-name-list.ts"
)

// Names with an underscore come from C headers and generators, and would crowd out the others.
var plainName = regexp.MustCompile(`^[A-Z][A-Za-z0-9]{0,31}$`)

// use is how widely a name is used. Only a field counts for a module, so the names of types come last.
type use struct {
	modules, packages map[string]bool
	tagged            int
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func goCommand(args ...string) string {
	command := exec.Command("go", args...)
	command.Stderr = os.Stderr
	out, err := command.Output()
	check(err)
	return strings.TrimSpace(string(out))
}

// roots gives the folders of the standard library and of each module that go.mod lists.
func roots() []string {
	var manifest struct{ Require []struct{ Path string } }
	check(json.Unmarshal([]byte(goCommand("mod", "edit", "-json")), &manifest))
	args := []string{"list", "-m", "-f", "{{.Dir}}"}
	for _, module := range manifest.Require {
		args = append(args, module.Path)
	}
	goCommand("mod", "download")
	folders := strings.Split(goCommand(args...), "\n")
	return append(folders, filepath.Join(goCommand("env", "GOROOT"), "src"))
}

// namesOf gives a field's names. An embedded field is named as its type.
func namesOf(field *ast.Field) []*ast.Ident {
	if len(field.Names) > 0 {
		return field.Names
	}
	embedded := field.Type
	if pointer, ok := embedded.(*ast.StarExpr); ok {
		embedded = pointer.X
	}
	switch name := embedded.(type) {
	case *ast.Ident:
		return []*ast.Ident{name}
	case *ast.SelectorExpr:
		return []*ast.Ident{name.Sel}
	}
	return nil
}

// declaredIn gives a file's struct fields, and the names of its types, which fields are often named after.
func declaredIn(path string) (fields []*ast.Field, types []*ast.Ident) {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	if err != nil {
		// Some test data is not meant to parse.
		return nil, nil
	}
	for node := range ast.Preorder(file) {
		switch declared := node.(type) {
		case *ast.StructType:
			fields = append(fields, declared.Fields.List...)
		case *ast.TypeSpec:
			types = append(types, declared.Name)
		}
	}
	return fields, types
}

func count(root string, uses map[string]*use) {
	check(filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !strings.HasSuffix(path, ".go") {
			return err
		}
		record := func(name *ast.Ident) *use {
			if uses[name.Name] == nil {
				uses[name.Name] = &use{modules: map[string]bool{}, packages: map[string]bool{}}
			}
			uses[name.Name].packages[filepath.Dir(path)] = true
			return uses[name.Name]
		}
		fields, types := declaredIn(path)
		for _, name := range types {
			record(name)
		}
		for _, field := range fields {
			for _, name := range namesOf(field) {
				found := record(name)
				found.modules[root] = true
				if field.Tag != nil {
					found.tagged++
				}
			}
		}
		return nil
	}))
}

// commonest prefers a name with a tag among equals, since such a struct is made to be sent.
func commonest(uses map[string]*use) []string {
	names := slices.SortedFunc(maps.Keys(uses), func(a, b string) int {
		return cmp.Or(
			len(uses[b].modules)-len(uses[a].modules),
			uses[b].tagged-uses[a].tagged,
			len(uses[b].packages)-len(uses[a].packages),
			len(a)-len(b),
			strings.Compare(a, b),
		)
	})
	return names[:min(wanted, len(names))]
}

// pack writes each name as a mark for how many characters it shares with the one before, then the rest.
func pack(names []string) string {
	const marks = "!#%&()*+,-./:;<=>?@"
	var text, line strings.Builder
	previous := ""
	for _, name := range slices.Sorted(slices.Values(names)) {
		shared := 0
		for shared < min(len(previous), len(name), len(marks)-1) && previous[shared] == name[shared] {
			shared++
		}
		entry := string(marks[shared]) + name[shared:]
		if line.Len()+len(entry) > lineWidth {
			text.WriteString(line.String() + "\n")
			line.Reset()
		}
		line.WriteString(entry)
		previous = name
	}
	return fmt.Sprintf("export const MARKS = %q;\n\nexport const PACKED_NAMES: string = `\n%s%s\n`;\n", marks, &text, &line)
}

func main() {
	uses := map[string]*use{}
	for _, root := range roots() {
		count(root, uses)
	}
	maps.DeleteFunc(uses, func(name string, _ *use) bool { return !plainName.MatchString(name) })
	names := commonest(uses)
	header := "// Written by scripts/field-names.go, and read by field-names.ts.\n\n"
	check(os.WriteFile(output, []byte(header+pack(names)), 0o644))
	fmt.Printf("wrote %d of %d names\n", len(names), len(uses))
}

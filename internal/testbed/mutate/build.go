package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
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
	"strings"
)

const (
	module        = "github.com/gospf/gospf/"
	switchDir     = "ospf/internal/mutant"
	switchPackage = module + switchDir
)

//go:embed testdata/switch.go
var switchSource string

// goPackage is what `go list` says.
type goPackage struct {
	ImportPath, Export                 string
	GoFiles, TestGoFiles, XTestGoFiles []string
	DepOnly                            bool
}

func (p goPackage) dir() string { return strings.TrimPrefix(p.ImportPath, module) }

// mutated reports whether the package is part of the engine, the codec or an overlay, and no rig for tests.
func (p goPackage) mutated() bool {
	return !p.DepOnly && strings.HasPrefix(p.dir(), "ospf") && !strings.Contains(p.dir(), "test")
}

func (p goPackage) tested() bool { return !p.DepOnly && len(p.TestGoFiles)+len(p.XTestGoFiles) > 0 }

func binaryOf(packageDir string) string {
	return filepath.Join(*dir, strings.ReplaceAll(packageDir, "/", "-")+".test")
}

func goTool(args ...string) ([]byte, error) {
	cmd := exec.Command("go", args...)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w (run this at the top of the repository)", args[0], err)
	}
	return out, nil
}

// list returns the packages and all that they import.
func list(patterns ...string) (packages []goPackage, err error) {
	out, err := goTool(append([]string{"list", "-json", "-deps", "-export"}, patterns...)...)
	for decoder := json.NewDecoder(bytes.NewReader(out)); err == nil && decoder.More(); {
		var p goPackage
		err = decoder.Decode(&p)
		packages = append(packages, p)
	}
	return packages, err
}

// sitesOf returns every possible mutant.
func sitesOf(packages []goPackage) (sites []*mutant, err error) {
	exports := map[string]string{}
	for _, p := range packages {
		exports[p.ImportPath] = p.Export
	}
	fset := token.NewFileSet()
	imports := importer.ForCompiler(fset, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, p := range packages {
		if !p.mutated() {
			continue
		}
		found, err := sitesIn(fset, imports, p.dir(), p.GoFiles)
		if err != nil {
			return nil, err
		}
		sites = append(sites, found...)
	}
	return sites, nil
}

func sitesIn(fset *token.FileSet, imports types.Importer, packageDir string, names []string) (sites []*mutant, err error) {
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	var files []*ast.File
	var finders []*finder
	for _, name := range names {
		f := &finder{fset: fset, info: info, path: filepath.Join(packageDir, name)}
		if f.source, err = os.ReadFile(f.path); err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(fset, f.path, f.source, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files, finders = append(files, file), append(finders, f)
	}
	if _, err := (&types.Config{Importer: imports}).Check(module+packageDir, fset, files, info); err != nil {
		return nil, err
	}
	for n, f := range finders {
		f.file(files[n])
		sites = append(sites, f.mutants...)
	}
	return sites, nil
}

// build compiles each package's tests once, with all the mutants in them. The repository's files stay as they are.
func build(mutants []*mutant, packages []goPackage) error {
	byFile := map[string][]*mutant{}
	for _, m := range mutants {
		byFile[m.File] = append(byFile[m.File], m)
	}
	texts := map[string]string{switchDir + "/switch.go": switchSource}
	for file, mutants := range byFile {
		source, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		texts[file] = apply(source, mutants)
	}
	overlay, err := writeOverlay(texts)
	for _, p := range packages {
		if err == nil && p.tested() {
			fmt.Fprintln(os.Stderr, "Building", p.dir())
			_, err = goTool("test", "-c", "-vet=off", "-overlay", overlay, "-o", binaryOf(p.dir()), p.ImportPath)
		}
	}
	return err
}

func writeOverlay(texts map[string]string) (path string, err error) {
	if err := os.MkdirAll(*dir, 0o755); err != nil {
		return "", err
	}
	replace := map[string]string{}
	for file, text := range texts {
		replace[file] = filepath.Join(*dir, strings.ReplaceAll(file, "/", "-"))
		if err := os.WriteFile(replace[file], []byte(text), 0o644); err != nil {
			return "", err
		}
	}
	text, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	if err != nil {
		return "", err
	}
	path = filepath.Join(*dir, "overlay.json")
	return path, os.WriteFile(path, text, 0o644)
}

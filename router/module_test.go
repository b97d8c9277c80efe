package router_test

import (
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The program is the first one in the guide.
func TestOutsideModuleLinksNeitherGRPCNorGoBGP(t *testing.T) {
	root, err := filepath.Abs("..")
	must(t, err)
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(root, name))
		must(t, err)
		return string(text)
	}
	const module = "github.com/gospf/gospf"
	dir := t.TempDir()
	for name, text := range map[string]string{
		"main.go": regexp.MustCompile("(?s)```go\n(.*?)```").FindStringSubmatch(read("docs/embedding.md"))[1],
		"go.sum":  read("go.sum"),
		"go.mod":  strings.Replace(read("go.mod"), module, "example.com/outside", 1) + fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", module, root),
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	build := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", "outside.exe")
	build.Dir, build.Env = dir, append(os.Environ(), "GOPROXY=off")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	info, err := buildinfo.ReadFile(filepath.Join(dir, "outside.exe"))
	must(t, err)
	if linked := info.String(); !strings.Contains(linked, module) || regexp.MustCompile("grpc|gobgp|prometheus|gopacket").MatchString(linked) {
		t.Errorf("it links:\n%s", linked)
	}
}

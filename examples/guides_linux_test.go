package examples

import (
	"os"
	"reflect"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/testbed/manualtest"
	"github.com/gospf/gospf/internal/testbed/peer/gospfd"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/router"
)

const (
	embeddingGuide = "embedding.md"
	overlayGuide   = "writing-an-overlay.md"
)

func embeddingGuideProgram(t *testing.T, program string) {
	must(t, os.WriteFile(program+".go", []byte(manualtest.Blocks(t, embeddingGuide, "go", 1)[0]), 0o600))
	build(t, program, program+".go")

	// The neighbor becomes designated router with short timers, so that the test need not wait out the election.
	host, neighbor := wire(t)
	const file = "[[instance]]\nversion = 2\nannounce = '10.9.0.0/16'\n[[instance.interface]]\nname = 'eth0'\n"
	daemon, err := gospfd.StartTOML(neighbor, file+"hello-interval = 1\ndead-interval = 2")
	must(t, err)
	awaitOutput(t, daemon.Process, `"state": "dr"`)
	must(t, neighbor.WriteFile(gospfd.ConfigPath, file), daemon.Control.Reload(t.Context()))

	p := start(t, host, program)
	awaitRoute(t, host, remote, true)
	awaitOutput(t, p, "route 10.9.0.0/16")
	must(t, p.Signal(syscall.SIGINT), p.Wait())
	awaitRoute(t, host, remote, false)
}

func TestOverlayGuideQuotesTheExample(t *testing.T) {
	var source []byte
	for _, name := range []string{"overlay/battery.go", "overlay/main.go"} {
		text, err := os.ReadFile(name)
		must(t, err)
		source = append(source, text...)
	}
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	for _, block := range manualtest.Blocks(t, overlayGuide, "go", 4) {
		if !strings.Contains(squeeze(string(source)), squeeze(block)) {
			t.Errorf("the example lacks:\n%s", block)
		}
	}
}

func TestGuidesTablesNameWhatExists(t *testing.T) {
	// A name without a type belongs to any of the page's types.
	for page, types := range map[string][]reflect.Type{
		embeddingGuide: {
			reflect.TypeFor[router.Router](), reflect.TypeFor[router.Options](), reflect.TypeFor[router.Conn](),
			reflect.TypeFor[config.Instance](), reflect.TypeFor[config.Interface](),
		},
		overlayGuide: {
			reflect.TypeFor[overlay.LinkHooks](), reflect.TypeFor[overlay.AreaHooks](), reflect.TypeFor[overlay.Area](), reflect.TypeFor[overlay.Link](),
			reflect.TypeFor[overlay.Neighbor](), reflect.TypeFor[overlay.Defaulter](),
		},
	} {
		names := map[string]bool{}
		for _, typ := range types {
			names[typ.Name()] = true
			for _, member := range members(typ) {
				names[member], names[typ.Name()+"."+member] = true, true
			}
		}
		for _, row := range manualtest.Matches(t, page, `(?m)^(\|.*)`) {
			for _, m := range regexp.MustCompile("`([A-Z][\\w.]*)`").FindAllStringSubmatch(row[0], -1) {
				if !names[m[1]] {
					t.Errorf("%s: there is no %s", page, m[1])
				}
			}
		}
	}
}

// members returns the names of a type's fields and methods.
func members(typ reflect.Type) (names []string) {
	if typ.Kind() == reflect.Struct {
		for _, f := range reflect.VisibleFields(typ) {
			names = append(names, f.Name)
		}
		typ = reflect.PointerTo(typ)
	}
	for m := range typ.Methods() {
		names = append(names, m.Name)
	}
	return names
}

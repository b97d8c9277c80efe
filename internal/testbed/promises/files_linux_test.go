package promises

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

// releasedTOML returns the release's TOML files and the TOML in its manual, by where they are.
func releasedTOML(t *testing.T) map[string]string {
	found := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(*release), ".", func(name string, _ fs.DirEntry, err error) error {
		switch {
		case path.Ext(name) == ".toml":
			found[name] = releasedFile(t, name)
		case path.Ext(name) == ".md" && strings.Contains(releasedFile(t, name), "```toml"):
			for i, block := range matches(t, tomlBlock, releasedFile(t, name)) {
				found[fmt.Sprint(name, "#", i+1)] = block
			}
		}
		return err
	}))
	return found
}

// eachTOML runs a test for each of the release's files that has a mark of its kind.
func eachTOML(t *testing.T, mark string, test func(t *testing.T, file string)) {
	count := 0
	for name, text := range releasedTOML(t) {
		if strings.Contains(text, mark) {
			count++
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				test(t, store(t, "file.toml", text))
			})
		}
	}
	if count == 0 {
		t.Fatalf("the release has no file with %s", mark)
	}
}

func TestEveryConfigurationKeyRemains(t *testing.T) {
	old, now := builds(t)
	must(t, lost(strings.Split(old.run(t, "settings"), "\n"), strings.Split(now.run(t, "settings"), "\n")))
}

func TestConfigurationsOpenWithTheSameValues(t *testing.T) {
	old, now := builds(t)
	eachTOML(t, "[[instance]]", func(t *testing.T, file string) {
		was, err := old.command("settings", file).Output()
		if err != nil {
			t.Skip("the release refuses it too, as an excerpt or for a key file that is not here")
		}
		must(t, lost(values(t, string(was)), values(t, now.run(t, "settings", file))))
		now.run(t, "gospfd", "--check", "-f", file)
	})
}

func TestLabsRun(t *testing.T) {
	_, now := builds(t)
	netnstest.New(t, "probe")
	eachTOML(t, "[[router]]", func(t *testing.T, file string) {
		now.run(t, "gospf", "lab", file, "--timeout", netnstest.Patience.String())
	})
}

func TestScenariosRun(t *testing.T) {
	old, now := builds(t)
	eachTOML(t, "[[event]]", func(t *testing.T, file string) {
		args := []string{"sim", file, "--json", "--runs", "2"}
		must(t, lost(shape(t, old.run(t, "gospf", args...)), shape(t, now.run(t, "gospf", args...))))
	})
}

var oneCase = []string{"conform", "--json", "--id", "2328-8.1-header"}

func TestConformanceReportsOpen(t *testing.T) {
	old, now := builds(t)
	netnstest.New(t, "probe")
	was, is := old.run(t, "gospf", oneCase...), now.run(t, "gospf", oneCase...)
	must(t, lost(shape(t, was), shape(t, is)))
	page := filepath.Join(t.TempDir(), "all.html")
	now.run(t, "gospf", "conform", "compare", store(t, "old.json", was), store(t, "new.json", is), "--html", page)
	text, err := os.ReadFile(page)
	if err != nil || !strings.Contains(string(text), "2328-8.1-header") {
		t.Errorf("the comparison lacks the case (%v)", err)
	}
}

func TestConformanceAdaptersRun(t *testing.T) {
	_, now := builds(t)
	netnstest.New(t, "probe")
	report := now.run(t, "gospf", append(oneCase, "--target", filepath.Join(*release, "conformance/example/bird.py"))...)
	must(t, lost([]string{".failed = 0", ".skipped = 0"}, values(t, report)))
}

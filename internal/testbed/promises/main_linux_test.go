package promises

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

var (
	release = flag.String("release", "", "the `folder` of an earlier release, with its programs in bin")
	bin     = flag.String("bin", "", "the `folder` of this tree's programs")

	must = netnstest.Must
)

func TestMain(m *testing.M) { netnstest.Main(m) }

// build is a folder of programs.
type build string

// builds returns those of the earlier release and of this tree, and lets the test run beside the others.
func builds(t *testing.T) (old, now build) {
	if *release == "" {
		t.Skip("run by scripts/promises.sh")
	}
	t.Parallel()
	return build(filepath.Join(*release, "bin")), build(*bin)
}

func (b build) command(program string, args ...string) *exec.Cmd {
	return exec.Command(filepath.Join(string(b), program), args...)
}

// run returns what a program prints. It must succeed.
func (b build) run(t *testing.T, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := b.command(program, args...)
	cmd.Dir, cmd.Stderr = t.TempDir(), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s%s", cmd, err, out, &stderr)
	}
	return string(out)
}

// releasedFile returns the text of a file of the earlier release.
func releasedFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(*release, name))
	must(t, err)
	return string(text)
}

// matches returns the first group of each match. There must be one.
func matches(t *testing.T, pattern, text string) (found []string) {
	t.Helper()
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, m[1])
	}
	if found == nil {
		t.Fatalf("found no %s in:\n%s", pattern, text)
	}
	return found
}

const tomlBlock = "(?s)```toml\n(.*?)```"

// store returns the path of a new file.
func store(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// lost returns an error that lists what was there, and is no longer.
func lost(was, is []string) error {
	gone := slices.DeleteFunc(slices.Clone(was), func(s string) bool { return slices.Contains(is, s) })
	switch {
	case len(was) == 0:
		return errors.New("the release gave nothing to compare with")
	case len(gone) > 0:
		return fmt.Errorf("this tree lacks what the release had:\n%s", strings.Join(gone, "\n"))
	}
	return nil
}

// eachLeaf calls visit with the path of each plain value in a stream of JSON, and of each object and list.
func eachLeaf(t *testing.T, text string, visit func(path string, value any)) {
	t.Helper()
	var walk func(path string, value any)
	walk = func(path string, value any) {
		visit(path, value)
		switch value := value.(type) {
		case map[string]any:
			for key, member := range value {
				walk(path+"."+key, member)
			}
		case []any:
			for i, item := range value {
				walk(fmt.Sprintf("%s[%d]", path, i), item)
			}
		}
	}
	for d := json.NewDecoder(strings.NewReader(text)); d.More(); {
		var value any
		if err := d.Decode(&value); err != nil {
			t.Fatalf("%v in %q", err, text)
		}
		walk("", value)
	}
}

var index = regexp.MustCompile(`\[\d+\]`)

// shape returns the keys in JSON, each with the type of its value.
func shape(t *testing.T, text string) []string {
	t.Helper()
	keys := map[string]bool{}
	eachLeaf(t, text, func(path string, value any) {
		if value != nil {
			keys[fmt.Sprintf("%s %T", index.ReplaceAllString(path, "[]"), value)] = true
		}
	})
	return slices.Sorted(maps.Keys(keys))
}

// values returns the plain values in JSON, each with its path.
func values(t *testing.T, text string) (all []string) {
	t.Helper()
	eachLeaf(t, text, func(path string, value any) {
		switch value.(type) {
		case string, float64, bool:
			all = append(all, fmt.Sprintf("%s = %v", path, value))
		}
	})
	return all
}

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/daemon"
)

// eachMatch visits the first group of each match in the README and the manual.
func eachMatch(t *testing.T, pages, pattern string, visit func(page, match string)) {
	t.Helper()
	paths, _ := filepath.Glob("../../docs/" + pages)
	found := false
	for _, page := range append(paths, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range regexp.MustCompile(pattern).FindAllSubmatch(text, -1) {
			visit(page, string(m[1]))
			found = true
		}
	}
	if !found {
		t.Fatalf("no page has %s", pattern)
	}
}

func TestManualsLinkToFilesThatExist(t *testing.T) {
	eachMatch(t, "*.md", `\]\(([^)#:\s]+)(?:#[^)]*)?\)`, func(page, target string) {
		if _, err := os.Stat(filepath.Join(filepath.Dir(page), target)); err != nil {
			t.Errorf("%s: %v", page, err)
		}
	})
}

func TestManualsUseRealCommandsAndFlags(t *testing.T) {
	eachMatch(t, "*.md", `(?m)^\s*(?:sudo |go run \./cmd/)?(gospfd? [^#|>\n]*)`, func(page, line string) {
		words := strings.Fields(line)
		cmd := daemon.Command()
		if words[0] == "gospf" {
			cmd, _, _ = root.Find(words[1:])
		}
		if cmd == nil || cmd == root { // a sentence that starts with the name
			return
		}
		for _, word := range words {
			name, _, _ := strings.Cut(word, "=")
			if name, isFlag := strings.CutPrefix(name, "--"); isFlag && name != "help" && cmd.Flag(name) == nil {
				t.Errorf("%s: %s has no --%s", page, cmd.CommandPath(), name)
			}
		}
	})
}

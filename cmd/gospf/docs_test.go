package main

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/daemon"
)

// eachMatch visits the first group of each match in the README and the manual.
func eachMatch(t *testing.T, pattern string, visit func(page, match string)) {
	t.Helper()
	paths, _ := filepath.Glob("../../docs/*.md")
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

func TestManualsLinkToFilesAndHeadingsThatExist(t *testing.T) {
	eachMatch(t, `\]\(([^):\s]+)\)`, func(page, link string) {
		file, anchor, _ := strings.Cut(link, "#")
		path := filepath.Join(filepath.Dir(page), cmp.Or(file, filepath.Base(page)))
		if _, err := os.Stat(path); err != nil {
			t.Errorf("%s: %v", page, err)
		} else if text, _ := os.ReadFile(path); anchor != "" && !slices.Contains(anchors(string(text)), anchor) {
			t.Errorf("%s: %s is no heading", page, link)
		}
	})
}

// anchors returns the names that GitHub gives to a page's headings.
func anchors(page string) (names []string) {
	for _, m := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(strings.ToLower(page), -1) {
		names = append(names, strings.ReplaceAll(regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(m[1], ""), " ", "-"))
	}
	return names
}

func TestManualsUseRealCommandsAndFlags(t *testing.T) {
	eachMatch(t, `(?m)^\s*(?:sudo |go run \./cmd/)?(gospfd? [^#|>\n]*)`, func(page, line string) {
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

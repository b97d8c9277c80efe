// Package manualtest takes commands and files from the manual, so that tests run what users read.
package manualtest

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// Page returns a page of docs/, from a test in any folder of the module.
func Page(t testing.TB, name string) string {
	t.Helper()
	for dir, up := ".", 0; up < 8; dir, up = filepath.Join(dir, ".."), up+1 {
		if text, err := os.ReadFile(filepath.Join(dir, "docs", name)); err == nil {
			return string(text)
		}
	}
	t.Fatalf("the manual has no page %s", name)
	return ""
}

// Matches returns the groups of each match in a page. There must be one.
func Matches(t testing.TB, name, pattern string) (groups [][]string) {
	t.Helper()
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(Page(t, name), -1) {
		groups = append(groups, m[1:])
	}
	if groups == nil {
		t.Fatalf("%s has no %s", name, pattern)
	}
	return groups
}

// Blocks returns a page's code blocks in a language. There must be n, so that a test does not pass over a new one.
func Blocks(t testing.TB, name, language string, n int) (blocks []string) {
	t.Helper()
	for _, m := range Matches(t, name, "(?sm)^( *)```"+language+"\n(.*?) *```") {
		blocks = append(blocks, strings.ReplaceAll("\n"+m[1], "\n"+m[0], "\n")[1:])
	}
	if len(blocks) != n {
		t.Fatalf("%s has %d blocks of %s, and the test knows %d", name, len(blocks), language, n)
	}
	return blocks
}

package textfile

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestDecode(t *testing.T) {
	for name, c := range map[string]struct{ in, want string }{
		"empty":                      {"", ""},
		"plain":                      {"a = 1\n", "a = 1\n"},
		"mark":                       {"\ufeffé\n", "é\n"},
		"joined files":               {"\ufeffa\n\ufeffb\n", "a\nb\n"},
		"line ends":                  {"a\r\nb\rc\r\r\nd\n\x1a", "a\nb\nc\nd\n"},
		"UTF-16LE":                   {"\xff\xfe\xe9\x00\r\x00\n\x00\x3d\xd8\x00\xde", "é\n😀"},
		"UTF-16BE":                   {"\xfe\xff\x00a\x00\n", "a\n"},
		"UTF-16LE without a mark":    {"a\x00b\x00", "ab"},
		"UTF-16BE without a mark":    {"\x00a\x00b", "ab"},
		"code page in a description": {" description \xe0 Paris\n", " description ? Paris\n"},
		"code page in comments":      {"a = \"x\" # caf\xe9\n ! \xe9\n", "a = \"x\" # caf?\n ! ?\n"},
	} {
		if got, err := Decode([]byte(c.in)); err != nil || string(got) != c.want {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, c.want)
		}
	}
}

func TestDecodeNamesTheCause(t *testing.T) {
	for in, want := range map[string]string{
		"a\nkey = \"caf\xe9\"":      "line 2 is not UTF-8",
		"key = \"a\\\" #\xe9\"":     "line 1 is not UTF-8",
		"description = '\xe9'":      "line 1 is not UTF-8",
		"password a#\xe9":           "line 1 is not UTF-8",
		"\x7fELF\x02\x01\x01\x00":   "not a text file",
		"\xff\xfea\x00b":            "middle of a character",
		"\xff\xfe\x00\x00a\x00\x00": "UTF-32",
	} {
		if _, err := Decode([]byte(in)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", in, err, want)
		}
	}
}

func TestRead(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a.conf")
	if err := os.WriteFile(path, []byte("a\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(path); err != nil || string(got) != "a\n" {
		t.Errorf("got %q, %v", got, err)
	}
	if err := os.Truncate(path, MaxSize+1); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{path: "a.conf: larger than the limit of 64 MiB", dir: "is a directory", path + "x": "a.confx"} {
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNearest(t *testing.T) {
	keys := []string{"area", "cost", "hello-interval", "dead-interval", "network"}
	for word, want := range map[string]string{
		"aera": "area", "COST": "cost", "hello_intervall": "hello-interval", "dead": "dead-interval",
		"netwrk": "network", "banana": "", "x": "", "": "",
	} {
		if got := Nearest(word, keys); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00\n\x00"))
	f.Add([]byte("\ufeffa = 'b' # \xe9\r\n"))
	f.Fuzz(func(t *testing.T, in []byte) {
		out, err := Decode(in)
		if err == nil && (!utf8.Valid(out) || bytes.ContainsAny(out, "\r\x00") || bytes.HasPrefix(out, []byte(bom))) {
			t.Fatalf("%q became %q", in, out)
		}
	})
}

package frrimport

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/textfile"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata")

func samples(t testing.TB, pattern string) (files []File) {
	paths, _ := filepath.Glob(pattern)
	for _, path := range paths {
		text, err := textfile.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, File{filepath.Base(path), text})
	}
	return files
}

// settings returns the result without its comments.
func settings(t *testing.T, texts ...string) string {
	t.Helper()
	var files []File
	for _, text := range texts {
		files = append(files, File{"a.conf", []byte(text)})
	}
	toml, _, err := Import(files...)
	if err != nil {
		t.Fatalf("%v\n%s", err, toml)
	}
	return regexp.MustCompile(`(?m)^#.*\n`).ReplaceAllString(string(toml), "")
}

func TestSamples(t *testing.T) {
	for _, f := range samples(t, "testdata/*.conf") {
		got, notes, err := Import(f)
		if err != nil {
			t.Errorf("%s: %v", f.Name, err)
		}
		path := "testdata/" + strings.TrimSuffix(f.Name, "conf") + "toml"
		if *update {
			if err := os.WriteFile(path, got, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, _ := os.ReadFile(path); !bytes.Equal(got, want) {
			t.Errorf("%s differs (-update rewrites it):\n%s", path, got)
		}
		if strings.Contains(fmt.Sprint(notes), "hunter") {
			t.Errorf("%s: a key shows in %v", f.Name, notes)
		}
	}
}

// TestRealConfigs reads outside configurations, if there are any beside the repository.
func TestRealConfigs(t *testing.T) {
	files := samples(t, "../../../../../shared/frr-configs/*.c*")
	if len(files) == 0 {
		t.Skip("no outside configurations")
	}
	for _, f := range files {
		toml, notes, err := Import(f)
		if err != nil || !bytes.Contains(toml, []byte("[[instance.interface]]")) {
			t.Errorf("%s: %v\n%s", f.Name, err, toml)
		}
		for _, n := range notes {
			if n.Skipped {
				t.Error(n)
			}
		}
	}
}

// Each OSPF line must have a note, or else the result must change without it.
func TestNoLineIsDroppedSilently(t *testing.T) {
	for _, f := range samples(t, "testdata/*.conf") {
		whole := settings(t, string(f.Text))
		_, notes, _ := Import(f)
		lines, inRouter := strings.Split(string(f.Text), "\n"), false
		for i, l := range lines {
			if !strings.HasPrefix(l, " ") {
				inRouter = strings.HasPrefix(l, "router o")
				continue
			}
			ospf := inRouter || strings.Contains(l, " ospf") && !strings.Contains(l, "description")
			noted := slices.ContainsFunc(notes, func(n Note) bool { return n.Line == i+1 })
			if ospf && !noted && settings(t, strings.Join(slices.Delete(slices.Clone(lines), i, i+1), "\n")) == whole {
				t.Errorf("%s:%d: %q has no effect and no note", f.Name, i+1, l)
			}
		}
	}
}

const plain = `interface eth0
 ip ospf cost 5
 ip ospf network point-to-point
router ospf
 network 10.0.0.0/8 area 1
 area 1 stub no-summary
`

func TestFormsThatPeopleType(t *testing.T) {
	want := settings(t, plain)
	for name, text := range map[string]string{
		"upper case":       strings.ReplaceAll(strings.ToUpper(plain), "ETH0", "eth0"),
		"tabs and spaces":  strings.NewReplacer(" ", "\t\u00a0", "\n", " \n\n").Replace(plain),
		"no indentation":   strings.ReplaceAll(plain, "\n ", "\n"),
		"comments":         "# café\n" + strings.ReplaceAll(plain, "\n", " ! why\n!\n"),
		"abbreviations":    "int eth0\nip ospf co 5\nip os net point-to-point\nrouter ospf\nnet 10.0.0.0/8 ar 1\narea 1 stub no-sum\n",
		"pasted":           "me@r1:~$ sudo vtysh\nr1# show running-config\nBuilding configuration...\n\nCurrent configuration:\n!\n" + plain + "end\nr1#",
		"pasted with more": strings.Replace(plain, " area 1 stub", "\x1b[7m--More--\x1b[27m\x1b[K area 1 stub", 1),
		"typed in full":    "conf t\n" + plain + "do show ip ospf neighbor\nend\nwrite memory\n",
		"typed at prompts": "r1(config)# " + strings.ReplaceAll(plain, "\n", "\nr1(config-router)# "),
	} {
		_, notes, _ := Import(File{"a.conf", []byte(text)})
		if got := settings(t, text); got != want || len(notes) > 0 {
			t.Errorf("%s: got %v\n%s", name, notes, got)
		}
	}
}

func TestNotesNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"interface eth0\n ip ospf network point-to-pint":      "expected one of broadcast, non-broadcast, point-to-multipoint, point-to-point",
		"interface eth0\n ipv6 ospf6 advertise prefix-list P": "gospf has no such setting",
		" no proactive-arp":                   "gospf has no such setting",
		" area 1 shortcut enable":             "gospf has no such setting",
		" area one stub":                      "expected an area such as 0.0.0.1",
		" redistribute connected metric many": "expected a number from 0 to 16777214",
		" area 1 stub\n NO area 1 stub":       "line 2 stays in force",
		"int eth0\n no ip ospf cost":          "gospf has no such setting",
	} {
		_, notes, _ := Import(File{"a.conf", []byte("router ospf\n" + text)})
		if len(notes) == 0 || !strings.HasPrefix(notes[len(notes)-1].Message, want) {
			t.Errorf("%q: got %v, want %q", text, notes, want)
		}
	}
}

func TestOtherDaemonsRouterIDsAreNotOurs(t *testing.T) {
	got := settings(t, "router-id 1.1.1.1\nvrf red\n ip router-id 2.2.2.2\nexit-vrf\nmpls ldp\n router-id 3.3.3.3\nrouter ospf\n")
	if !strings.Contains(got, `router-id = "1.1.1.1"`) {
		t.Error(got)
	}
}

func TestEachFileHasItsOwnRouteMaps(t *testing.T) {
	const form = "router %s\n redistribute connected route-map M\nroute-map M permit 10\n set metric %d\n"
	got := settings(t, fmt.Sprintf(form, "ospf6", 6), fmt.Sprintf(form, "ospf", 4), "router-id 1.2.3.4")
	if !regexp.MustCompile(`(?s)router-id = "1.2.3.4".*version = 2.*metric = 4.*version = 3.*metric = 6`).MatchString(got) {
		t.Error(got)
	}
}

func TestTextStaysText(t *testing.T) {
	toml, _, err := Import(File{"a\nfib = 1", []byte("interface e\"*\x1b[\n ip ospf area 0\nrouter ospf\n bad\x07line\n")})
	if err != nil || !bytes.Contains(toml, []byte(`name = "e\"\\*\U0000001B\\["`)) || bytes.ContainsAny(toml, "\x07\x1b") {
		t.Errorf("%v\n%s", err, toml)
	}
}

func TestFileWithoutOSPF(t *testing.T) {
	toml, notes, err := Import(File{"zebra.conf", []byte("interface eth0\n ip ospf area 0\n")})
	if toml != nil || len(notes) != 1 || notes[0].Line != 2 || err == nil || !strings.Contains(err.Error(), `no "router ospf"`) {
		t.Errorf("got %s, %v, %v", toml, notes, err)
	}
}

func TestHugeFileIsRefused(t *testing.T) {
	text := "router ospf\n" + strings.Repeat("network 10.0.0.0/8 area 0\n", 10_001)
	if _, _, err := Import(File{"a.conf", []byte(text)}); err == nil || !strings.Contains(err.Error(), "too large") {
		t.Errorf("got %v", err)
	}
}

// FuzzImport checks that any result passes gospf's own validation.
func FuzzImport(f *testing.F) {
	// By default the fuzzer shrinks each input that reaches new code for up to a minute, and with files of
	// this size it then does nothing else.
	if err := flag.Set("test.fuzzminimizetime", "20x"); err != nil {
		f.Fatal(err)
	}
	for _, s := range samples(f, "testdata/*.conf") {
		f.Add(s.Text)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		text, err := textfile.Decode(b)
		if err != nil {
			return
		}
		if toml, _, err := Import(File{"a.conf", text}); err != nil && toml != nil {
			t.Fatalf("%v\n%s", err, toml)
		}
	})
}

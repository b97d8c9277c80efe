package lab

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/testbed/manualtest"
	"github.com/gospf/gospf/internal/testbed/peer"
)

func loadText(t *testing.T, text string) (*file, error) {
	path := filepath.Join(t.TempDir(), "lab.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return load(Options{File: path})
}

func TestErrorsNameLineKeyAndFix(t *testing.T) {
	const two = "[[router]]\nname = 'alpha'\nposition = [0, 0]\n[[router]]\nname = 'beta'\nposition = [1, 0]\n" // 6 lines
	const link = "[[link]]\nrouters = ['alpha', 'beta']\n"
	for text, want := range map[string]string{
		"":                                                   "needs 2 to 250 of [[router]]",
		"version = 2\n" + two:                                ":1: version: is 2, and this gospf reads version 1",
		"protocols = ['v2', 'v3-ipv4']\n" + two:              "has two for the address family",
		"protocols = 'v4'\n" + two:                           `:1: protocols: "v4" is not a protocol`,
		"radio.loss = 10\n" + two:                            ":1: radio.loss: is 10: use a share",
		"radio.range = nan\n" + two:                          "radio.range",
		"radio.profile = 'mpr-ospff'\n" + two:                "mpr-ospf",
		two + "kind = 'frr'":                                 "only gospf routers have a radio",
		two + "kind = 'brid'":                                `:7: router.kind: "brid" is not a kind of router`,
		two + "[[router]]\nname = 'beta'":                    `:8: router.name: "beta" is taken`,
		two + "[[router]]\nname = '../x'":                    "is not a name",
		two + "[[router]]\nname = 'c'":                       "is joined to nothing",
		two + "[[router]]\nposition = [1]":                   ":8: router.position: must be [x, y]",
		two + "[[link]]\nrouters = ['alpah']":                `did you mean "alpha"?`,
		two + link + "name = 'lo'":                           `:9: link.name: "lo" is taken`,
		two + link + "dead-interval = 1":                     "must be longer than the hello-interval",
		two + link + "network = 'nbma'":                      "is not a network type",
		two + link + "cots = 1":                              `did you mean "cost"?`,
		two + "[[area]]\ntype = 'stub'":                      "the backbone must be a normal area",
		two + "[[area]]\nranges = '10.0.0.1/8'":              "10.0.0.0/8",
		two + "[[step]]":                                     ":7: step: needs exactly one of",
		two + "[[step]]\nmove = 'beta'":                      "step.to: must be [x, y]",
		two + "[[step]]\ncut = 'eth1'":                       "is not a link",
		two + strings.Repeat("[[step]]\nkill = 'beta'\n", 2): `:10: step.kill: "beta" is not a running router`,
	} {
		if _, err := loadText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestFilesReadAlikeHoweverSaved(t *testing.T) {
	texts := append(manualtest.Blocks(t, "lab.md", "toml", 1), Example)
	keywords := regexp.MustCompile(`(?m)^[a-z\[\]-]+|"(frr|bird|gospf|v2|v3|mpr-ospf|stub|or-sp)"`)
	for _, text := range texts {
		want, err := loadText(t, text)
		if err != nil {
			t.Fatal(err)
		}
		for _, variant := range []string{
			"\ufeff# größe\n" + strings.ReplaceAll(text, "\n", " \r\n\t"), keywords.ReplaceAllStringFunc(text, strings.ToUpper),
		} {
			if got, err := loadText(t, variant); !reflect.DeepEqual(got, want) {
				t.Errorf("reads differently (%v):\n%s", err, variant)
			}
		}
	}
}

// FuzzParse checks that a file which is accepted has what building the lab relies on.
func FuzzParse(f *testing.F) {
	f.Add(manualtest.Blocks(f, "lab.md", "toml", 1)[0])
	f.Add("router = [{name = 'a'}, {name = 'b'}]\nlink = {routers = ['a', 'b']}\nstep = [{cut = 'eth1'}, {mend = 'eth1'}, {kill = 'a'}]")
	f.Fuzz(func(t *testing.T, text string) {
		lab, err := parse("lab.toml", []byte(text), Options{})
		if err != nil {
			return
		}
		for _, r := range lab.Routers {
			if r.Area == nil || r.Position != nil && len(r.Position) != 2 {
				t.Errorf("accepted %+v", r)
			}
		}
		for _, a := range lab.Areas {
			for _, r := range a.settings(peer.V2).Ranges {
				if !r.Prefix.IsValid() {
					t.Errorf("accepted %+v", a)
				}
			}
		}
	})
}

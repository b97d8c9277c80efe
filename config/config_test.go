package config

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"
)

func reference(t testing.TB) (page string, examples []string) {
	text, err := os.ReadFile("../docs/config.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		examples = append(examples, m[1])
	}
	return string(text), examples
}

func mustParse(t *testing.T, text string) *Config {
	t.Helper()
	c, err := Parse("f", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestReferenceNamesEveryKey(t *testing.T) {
	page, _ := reference(t)
	var walk func(reflect.Type)
	walk = func(typ reflect.Type) {
		switch typ.Kind() {
		case reflect.Pointer, reflect.Slice:
			walk(typ.Elem())
		case reflect.Struct:
			for f := range typ.Fields() {
				key, _, _ := strings.Cut(f.Tag.Get("toml"), ",")
				if key != "" && key != "-" && !regexp.MustCompile("[`.[]"+key+"[]`.]").MatchString(page) {
					t.Errorf("docs/config.md lacks the key %s", key)
				}
				if key != "" || f.Anonymous {
					walk(f.Type)
				}
			}
		}
	}
	walk(reflect.TypeFor[Config]())
}

func TestExamplesReadAlikeHoweverSaved(t *testing.T) {
	_, examples := reference(t)
	keys := regexp.MustCompile(`(?m)^[a-z.\[\]-]+|"(manet|stub|static|md5|conditional|ipv4)"`)
	for _, text := range examples {
		want := mustParse(t, text)
		wide := []byte{0xff, 0xfe}
		for _, u := range utf16.Encode([]rune("# größe\n" + text)) {
			wide = append(wide, byte(u), byte(u>>8))
		}
		for _, variant := range []string{
			"\ufeff" + strings.ReplaceAll(text, "\n", " \r\n\t"), string(wide), keys.ReplaceAllStringFunc(text, strings.ToUpper),
		} {
			if !reflect.DeepEqual(mustParse(t, variant), want) {
				t.Errorf("reads differently:\n%s", variant)
			}
		}
	}
}

func TestErrorsNameLineKeyAndFix(t *testing.T) {
	const v2, v3, eth = "[[instance]]\nversion = 2\n", "[[instance]]\nversion = 3\n", "[[instance.interface]]\nname = 'eth0'\n"
	const area = "[[instance.area]]\nid = 1\n"
	for text, want := range map[string]string{
		"":                                          "f: instance: is missing",
		"[[instance]]":                              "f:1: instance.version: must be 2 or 3",
		"router-id = '0.0.0.0'\n" + v2:              "f:1: router-id: cannot be zero",
		"fib = 'kernal'\n" + v2:                     `did you mean "kernel"?`,
		"kernel.protocol = 188\n" + v2:              "use another",
		"kernel.protocol = 9\n" + v2:                "router advertisements",
		"kernel.protocol = 16\n" + v2:               "DHCP",
		"kernel.table = 255\n" + v2:                 "f:1: kernel.table: 255 is",
		"metrics = 'localhost'\n" + v2:              "neither a port",
		v2 + v2:                                     `f:3: instance.name: two instances are named "ospfv2"`,
		v2 + eth + v2 + "name = 'b'\n" + eth:        `f:9: instance.interface.name: instance ospfv2 already runs on "eth0"`,
		v2 + "spf.hold-down = 0.5":                  "f:3: instance.spf: the SPF hold-down 500ms must be longer than the time-to-learn 500ms",
		v2 + "family = 'ipv6'":                      "f:3: instance.family: OSPFv2 carries only IPv4",
		v3 + "instance-id = 64":                     `set family = "ipv4"`,
		v3 + "announce = '10.0.0.0/8'":              "not of the address family",
		v2 + "external = [\n'10.0.0.1/8']":          "f:4: instance.external: 10.0.0.1/8 has bits set",
		v2 + "external = '127.0.0.0/8'":             "OSPF does not carry",
		v2 + "redistribute = 'bgp'":                 `needs fib = "zebra"`,
		v2 + "redistribute = {instance = 'x'}":      "another instance",
		v2 + "default-route = {metric = 1}":         "add when",
		v2 + "[[instance.area]]\ntype = 'stub'":     "f:4: instance.area.type: the backbone must be",
		v2 + area + "summary = false":               "only with type",
		v2 + area + area:                            "f:6: instance.area.id: area 0.0.0.1 is listed twice",
		v2 + area + "type='nssa'\nvirtual-links=7":  "only a normal area",
		v2 + "[[instance.interface]]":               "f:3: instance.interface: selects nothing",
		v2 + eth + eth:                              "listed twice",
		v2 + eth + "helo-interval = 1":              `f:5: instance.interface.helo-interval: unknown key: did you mean "hello-interval"?`,
		v2 + eth + "dead-interval = 4":              "f:5: instance.interface.dead-interval: 4s must be longer than the hello-interval of 10s",
		v2 + eth + "hello-interval = 65536":         "out of range",
		v2 + eth + "profile = 'classic'":            `f:5: instance.interface.profile: applies only to radio interfaces`,
		v2 + eth + "network='manet'\nwillingness=9": "f:6: instance.interface.willingness",
		v3 + eth + "neighbors = '2001:db8::1'":      "link-local",
		v2 + eth + "authentication.key-chain = 'x'": "no [[key-chain]]",
		v2 + eth + "authentication = {key-chain = 'x', send-until = 2030-01-01}": "move those into the chain",
		"fib = 'zebra'\n" + v2 + eth + "network = 'manet'\none-way-links = true": `f:7: instance.interface.one-way-links: needs fib = "kernel"`,
		v2 + eth + "authentication.key-file = 'x'":                               "f:5: instance.interface.authentication.key-file: cannot read the key",
		v3 + eth + "authentication = {algorithm = 'md5', key = 'x'}":             "OSPFv3 has no md5",
	} {
		if _, err := Parse("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestKeysComeFromFilesAndAreNeverShown(t *testing.T) {
	dir := t.TempDir()
	const head = "[[instance]]\nversion = 2\n[[instance.interface]]\nname = 'a'\n"
	for name, text := range map[string]string{"key": "hunter2\r\n", "conf": head + "authentication.key-file = 'key'"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	c, err := Load(filepath.Join(dir, "conf"))
	if err != nil {
		t.Fatal(err)
	}
	keys, err := c.Keys(c.Instances[0].Interfaces[0].Authentication)
	if err != nil || string(keys[0].Secret) != "hunter2" || keys[0].ID != 1 {
		t.Fatalf("got %v, %v", keys, err)
	}

	auth := mustParse(t, head+"authentication.key = ' hunter2'").Instances[0].Interfaces[0].Authentication
	if string(auth.Secret) != " hunter2" {
		t.Error("the key lost its space")
	}
	asJSON, _ := json.Marshal(auth)
	shown := fmt.Sprintf("%+v %#v %s", auth, auth, asJSON)
	for _, bad := range []string{`key: "hunter2=="`, "authentication.key = hunter2", "authentication = 'hunter2'", "authentication = {key = 'hunter2hunter2', algorithm = 'simple'}"} {
		_, err := Parse("f", []byte(head+bad))
		shown += err.Error()
	}
	if strings.Contains(shown, "hunter2") {
		t.Errorf("the key shows in %s", shown)
	}
}

func TestFilter(t *testing.T) {
	for _, c := range []struct{ rules, pass, fail string }{
		{"10.0.0.0/8", "10.0.0.0/8 10.1.0.0/32", "10.0.0.0/7 11.0.0.0/8 ::/8"},
		{"0.0.0.0/0 exact", "0.0.0.0/0", "0.0.0.0/1"},
		{"deny 10.1.0.0/16", "10.0.0.0/8 11.0.0.0/8", "10.1.2.0/24"},
		{"DENY 10.1.0.0/16,permit 10.0.0.0/8 ge 16 le 24", "10.2.0.0/16 10.2.0.0/24", "10.1.0.0/24 10.0.0.0/15 10.2.0.0/25"},
	} {
		var f Filter
		for text := range strings.SplitSeq(c.rules, ",") {
			f = append(f, Rule{})
			if err := f[len(f)-1].UnmarshalText([]byte(text)); err != nil {
				t.Fatal(err)
			}
		}
		for list, want := range map[string]bool{c.pass: true, c.fail: false} {
			for p := range strings.FieldsSeq(list) {
				if f.Permits(netip.MustParsePrefix(p)) != want {
					t.Errorf("%s: %s should pass: %v", c.rules, p, want)
				}
			}
		}
	}
	for _, bad := range []string{"", "deny", "10.0.0.0/8 le", "10.0.0.0/8 le 7", "10.0.0.0/8 ge 24 le 16", "10.0.0.0/8 up 9"} {
		if new(Rule).UnmarshalText([]byte(bad)) == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestCloneSharesNothing(t *testing.T) {
	const text = "[[instance]]\nversion = 2\n[[instance.interface]]\nname = 'a'\npriority = 3\nauthentication.key = 'k'"
	c := mustParse(t, text)
	i := &c.Clone().Instances[0].Interfaces[0]
	i.Name, *i.Priority, i.Authentication.Secret[0] = "b", 4, 'x'
	if !reflect.DeepEqual(c, mustParse(t, text)) {
		t.Error("a change to the clone reached the original")
	}
}

func FuzzParse(f *testing.F) {
	_, examples := reference(f)
	for _, text := range examples {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ToLower(text), "file") {
			t.Skip("would read a file")
		}
		c, err := Parse("f", []byte(text))
		if err != nil {
			return
		}
		if clone := c.Clone(); clone.Validate() != nil || !reflect.DeepEqual(c, clone) {
			t.Errorf("the clone differs: %v", clone.Validate())
		}
	})
}

func TestRFC6549_AnOSPFv2InstanceTakesAnyID(t *testing.T) {
	c, err := Parse("test.toml", []byte("[[instance]]\nversion = 2\ninstance-id = 5\n[[instance.interface]]\nname = 'eth0'\n"))
	if err != nil || c.Instances[0].InstanceID != 5 {
		t.Fatalf("got %+v, %v", c, err)
	}
}

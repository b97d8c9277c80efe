package openwrt_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/gospf/gospf/config"
)

// standIns answer for OpenWrt. What uci exports has the syntax of its files.
const standIns = `
uci() { printf '%s\n' "$SETTINGS"; }
network_get_device() {
	case $2 in
	loopback) eval "$1=lo" ;;
	lan | lan6) eval "$1=br-lan" ;;
	mesh) eval "$1=phy0-mesh0" ;;
	*) return 1 ;;
	esac
}
. files/uci.sh
`

func shell(settings, command string) (string, error) {
	cmd := exec.Command("sh", "-c", standIns+command)
	cmd.Env = append(cmd.Environ(), "SETTINGS="+settings)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func convert(settings string) (*config.Config, error) {
	text, err := shell(settings, "gospfd_toml")
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, text)
	}
	return config.Parse("gospfd.toml", []byte(text))
}

// outline lists each instance's interfaces, with their costs.
func outline(t *testing.T, settings string) (*config.Config, string) {
	t.Helper()
	cfg, err := convert(settings)
	if err != nil {
		t.Fatal(err)
	}
	var words []string
	for _, in := range cfg.Instances {
		words = append(words, in.String()+":")
		for _, i := range in.Interfaces {
			words = append(words, fmt.Sprintf("%s=%d", i.Name, i.Cost))
		}
	}
	return cfg, strings.Join(words, " ")
}

func TestTheShippedSettingsAreValidWithAndWithoutTheirExamples(t *testing.T) {
	shipped, err := os.ReadFile("files/gospfd.config")
	if err != nil {
		t.Fatal(err)
	}
	if _, got := outline(t, string(shipped)); got != "ospfv2: lo=0 ospfv3: lo=0" {
		t.Errorf("as shipped: %s", got)
	}
	all := strings.NewReplacer("option ignore '1'", "", "# config", "config", "#\t", "\t", "# option router", "option router").Replace(string(shipped))
	cfg, got := outline(t, all)
	if want := "ospfv2: lo=0 phy0-mesh0=0 br-lan=0 ospfv3: lo=0 phy0-mesh0=0 br-lan=0"; got != want {
		t.Errorf("got %s", got)
	}
	if in := cfg.Instances[0]; in.DefaultRoute.When == "" || !in.Interfaces[2].Passive || in.Interfaces[1].Passive {
		t.Errorf("got %+v", in)
	}
}

func TestSectionsDefaultsAndNames(t *testing.T) {
	const settings = `package gospfd
config general
	option kernel_table '7'
config instance 'radio'
	option version '3'
	option family 'ipv4'
	list redistribute 'static'
	list redistribute 'connected'
config instance
	option version '2'
config area
	option id '1'
	option type 'stub'
	list instance 'ospfv2'
config interface
	option cost '5'
config interface
	option ifname 'mesh'
	option cost '20'
	option key 'it'\''s "$(echo x)" \ *'
	list instance 'radio'
config interface
	list ifname 'lan'
	list ifname 'lan6'
	list ifname '*'
	list ifname 'down'
	option area '1'
	option mtu_ignore '1'
	list instance 'ospfv2'
`
	cfg, got := outline(t, settings)
	if want := "radio: phy0-mesh0=20 ospfv2: br-lan=5 *=5 down=5"; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	radio, wired := cfg.Instances[0], cfg.Instances[1]
	if cfg.Kernel.Table != 7 || len(radio.Redistribute) != 2 || len(radio.Areas) != 0 || len(wired.Areas) != 1 || !wired.Interfaces[0].MTUIgnore {
		t.Errorf("got %+v", cfg)
	}
	if keys, err := cfg.Keys(radio.Interfaces[0].Authentication); err != nil || string(keys[0].Secret) != `it's "$(echo x)" \ *` {
		t.Errorf("the key was changed: %v", err)
	}
	if got, err := shell(settings, "gospfd_networks"); err != nil || got != "mesh\nlan\nlan6\ndown\n" {
		t.Errorf("triggers for %q, %v", got, err)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for settings, want := range map[string]string{
		"config filter": "unknown section type filter",
		"config interface\noption ifname 'lan'\noption cots '5'":         "cots",
		"config interface\noption ifname 'lan'\noption passive 'mostly'": "neither true nor false",
	} {
		if _, err := convert(settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", settings, err, want)
		}
	}
}

// A value reaches the daemon as it was written, alone or in a list, or it is refused.
func FuzzValue(f *testing.F) {
	for _, seed := range []string{`it's "$(echo x)" \ *`, "a\"\ncost = \"7", "tab\t]", "end\n", "\\n-e"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, value string) {
		quoted := "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
		text, err := shell("config general\noption one "+quoted+"\nlist two "+quoted+"\nlist two "+quoted, "gospfd_toml")
		var got struct {
			One string
			Two []string
		}
		if err != nil || toml.Unmarshal([]byte(text), &got) != nil {
			return
		}
		if got.One != value || !slices.Equal(got.Two, []string{value, value}) {
			t.Errorf("%q became %q", value, got)
		}
	})
}

func TestPackageHoldsItsFiles(t *testing.T) {
	dir := t.TempDir()
	if out, err := exec.Command("./ipk.sh", "/bin/true", "1.2.3", "mips_24kc", dir).CombinedOutput(); err != nil {
		t.Fatal(err, string(out))
	}
	const list = `tar -xzOf "$0" ./control.tar.gz | tar -xzO ./control ./conffiles; tar -xzOf "$0" ./data.tar.gz | tar -tzv`
	out, err := exec.Command("sh", "-ec", list, filepath.Join(dir, "gospfd_1.2.3_mips_24kc.ipk")).CombinedOutput()
	for _, want := range []string{"Architecture: mips_24kc", "/etc/config/gospfd\nPackage: gospfd", "./etc/init.d/gospfd", "./usr/bin/gospf -> ../sbin/gospfd"} {
		if err != nil || !strings.Contains(string(out), want) {
			t.Errorf("no %q in %s (%v)", want, out, err)
		}
	}
}

package daemon

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gospf/gospf/config"
)

func printConfig(args ...string) (string, error) {
	var out strings.Builder
	cmd := Command()
	cmd.SetArgs(append(args, "--print-config"))
	cmd.SetOut(&out)
	cmd.SetErr(&out)
	err := cmd.Execute()
	return out.String(), err
}

func TestThePrintedFileEqualsTheFlags(t *testing.T) {
	key := filepath.Join(t.TempDir(), `a "key"`)
	must(t, os.WriteFile(key, []byte("hunter2\n"), 0o600))
	text, err := printConfig("--manet", "wlan*", "--wired", "eth0", "--lan", "br-lan", "--gateway", "--probe", "198.51.100.1", "--key-file", key)
	must(t, err)
	cfg, err := config.Parse("/elsewhere/gospfd.toml", []byte(text))
	must(t, err)
	if !cfg.Kernel.Source.Loopback || len(cfg.Instances) != 2 || strings.Contains(text, "hunter2") {
		t.Fatal(text)
	}
	for _, in := range cfg.Instances {
		radio, wire, lan := in.Interfaces[0], in.Interfaces[1], in.Interfaces[2]
		keyed := radio.Authentication != nil && radio.Authentication.File == key && wire.Authentication == nil
		gateway := in.DefaultRoute.When == config.Conditional && (in.DefaultRoute.Probe != nil) == in.IPv4()
		if !keyed || !gateway || wire.Passive || !lan.Passive || lan.Name != "br-lan" {
			t.Errorf("%s is wrong in:\n%s", &in, text)
		}
	}
}

func TestFlagsThatCannotWorkAreRefusedByName(t *testing.T) {
	for args, want := range map[string]string{
		"--lan eth0":                                "go with --manet or --wired",
		"-f x --gateway":                            "not with a file",
		"--wired eth0 --key-file k":                 "for the radios",
		"--manet wlan0 --key-file /nonexistent":     "--key-file: cannot read",
		"--manet wlan0 --probe 198.51.100.1":        "goes with --gateway",
		"--manet wlan0 --gateway --probe example":   "not an IP address",
		"--manet wlan0 --gateway --probe 224.0.0.1": "not an address beyond the uplink",
		"--manet wlan0 --lan wlan0":                 "listed twice",
	} {
		if _, err := printConfig(strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}

package config_test

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/gospf/gospf/config"
)

func TestKernelSourceHasThreeForms(t *testing.T) {
	four, six := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("fd00::1")
	for text, want := range map[string]config.PreferredSource{
		`"Loopback"`:              {Loopback: true},
		`"fd00::1"`:               {IPv6: six},
		`["fd00::1", "10.0.0.1"]`: {IPv4: four, IPv6: six},
	} {
		cfg, err := config.Parse("f", []byte("kernel.source = "+text+"\ninstance = { version = 2 }"))
		if err != nil || cfg.Kernel.Source != want {
			t.Errorf("%s: got %+v, %v", text, cfg, err)
		}
	}
}

func TestWrongPolicyIsRefusedByName(t *testing.T) {
	for _, c := range []struct{ top, instance, want string }{
		{`kernel.source = ["10.0.0.1", "10.0.0.2"]`, "", "of the same family"},
		{`kernel.source = "lo"`, "", `give "loopback"`},
		{`kernel.source = []`, "", "kernel.source"},
		{`kernel.source = "fe80::1"`, "", "that other routers can reach"},
		{`fib = "zebra"`, `vrf = "red"`, "instance.vrf: needs fib"},
		{"", `vrf = "a b"`, "not the name of a Linux device"},
		{"", `accept = "::/0"`, "not of the address family"},
		{"", `redistribute = { source = "connected", table = 10 }`, `only with source = "static"`},
		{"", `redistribute = { source = "static", table = 255 }`, "host's own addresses"},
		{"", `default-route = { when = "always", probe = "192.0.2.1" }`, `only with when = "conditional"`},
		{"", `default-route.probe = []`, "needs 1 to 16 addresses"},
		{"", `default-route.probe = "2001:db8::1"`, "in the address family"},
		{"", `default-route.probe = { addresses = "192.0.2.1", timeout = 1 }`, "twice the interval"},
	} {
		_, err := config.Parse("f", []byte(c.top+"\n[[instance]]\nversion = 2\n"+c.instance))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %s: got %v, want %q", c.top, c.instance, err, c.want)
		}
	}
}

//go:build linux

package linux

import (
	"os/exec"
	"slices"
	"testing"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

func check(t *testing.T, host *netns.Namespace, uses ...Use) (findings []Finding, settings []string) {
	findings = inside(t, host, func() ([]Finding, error) { return CheckHost(uses), nil })
	for _, f := range findings {
		settings = append(settings, f.Setting)
	}
	return findings, settings
}

func TestFindingsNameTheSettingAndTheirFixesWork(t *testing.T) {
	_, err := exec.LookPath("sysctl")
	netnstest.Require(t, err)
	const dev = "a.1;'x"
	wired, radio := Use{Name: dev, IPv4: true, IPv6: true}, Use{Name: dev, IPv4: true, Unnumbered: true}
	for _, c := range []struct {
		use  Use
		set  map[string]string
		want []string
	}{
		{wired, nil, nil},
		{wired, map[string]string{"ipv4/ip_forward": "0", "ipv6/conf/all/forwarding": "0"},
			[]string{"net.ipv4.conf.all.forwarding", "net.ipv6.conf.all.forwarding"}},
		{Use{Name: dev, IPv6: true}, map[string]string{"ipv4/ip_forward": "0", "ipv4/conf/all/rp_filter": "1"}, nil},
		{wired, map[string]string{"ipv4/conf/all/rp_filter": "1"}, []string{"net.ipv4.conf.all.rp_filter"}},
		{wired, map[string]string{"ipv4/conf/" + dev + "/rp_filter": "1"}, []string{"net.ipv4.conf.a/1;'x.rp_filter"}},
		{wired, map[string]string{"ipv4/conf/all/rp_filter": "2", "ipv4/conf/" + dev + "/rp_filter": "1"}, nil},
		{radio, map[string]string{"ipv4/conf/all/rp_filter": "2"}, []string{"net.ipv4.conf.all.rp_filter"}},
	} {
		host := netnstest.New(t, "a")
		must(t, host.AddBridge(dev), host.Sysctl("net/ipv4/conf/all/rp_filter", "0"), host.Sysctl("net/ipv4/conf/"+dev+"/rp_filter", "0"))
		for name, value := range c.set {
			must(t, host.Sysctl("net/"+name, value))
		}
		findings, got := check(t, host, c.use, c.use)
		if !slices.Equal(got, c.want) {
			t.Errorf("with %v: found %v, want %v", c.set, got, c.want)
		}
		for _, f := range findings {
			_, err := host.Run(exec.Command("sh", "-c", f.Fix))
			must(t, err)
		}
		if _, left := check(t, host, c.use); left != nil {
			t.Errorf("with %v: the fixes left %v", c.set, left)
		}
	}
}

func TestRedirectsGoOffAndComeBack(t *testing.T) {
	a, _ := pair(t)
	for _, s := range redirectSettings("e0") {
		must(t, a.Do(func() error { return s.write(1) }))
	}
	radio := Use{Name: "e0", IPv4: true, IPv6: true, MANET: true}
	redirects := func() int {
		_, settings := check(t, a, radio)
		return len(slices.DeleteFunc(settings, func(s string) bool { return s[len(s)-9:] != "redirects" }))
	}
	before := redirects()
	restore := inside(t, a, func() (func(), error) { return DisableRedirects("e0") })
	during := redirects()
	must(t, a.Do(func() error { restore(); return nil }))
	if after := redirects(); before != 4 || during != 0 || after != 3 {
		t.Errorf("redirect settings on: %d, then %d, then %d", before, during, after)
	}
}

package frrimport

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/gospf/gospf/config"
)

func parsed(t *testing.T, text string) *config.Config {
	t.Helper()
	c, err := config.Parse("the result", []byte(settings(t, text)))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestInterfacesStayInTheirVRFs(t *testing.T) {
	const routers = "router ospf\nrouter ospf vrf red\n"
	for interfaces, want := range map[string]string{
		"interface e0 vrf default\n ip ospf area 0\ninterface c0 vrf red\n ip ospf area 0\n": ":e0 red:c0",
		"interface e0\n ip ospf area 0\ninterface c0\n ip ospf area 0\n":                     ":e0 :c0 red:e0 red:c0",
		"interface c0 vrf blue\n ip ospf area 0\n":                                           "",
		"vrf red\n netns /run/netns/red\ninterface e0 vrf red\n ip ospf area 0\n":            "",
	} {
		var got []string
		for _, in := range parsed(t, interfaces+routers).Instances {
			for _, i := range in.Interfaces {
				got = append(got, in.VRF+":"+i.Name)
			}
		}
		_, notes, _ := Import(File{"a.conf", []byte(interfaces + routers)})
		if allPlaced := want == ":e0 red:c0"; strings.Join(got, " ") != want || allPlaced != (len(notes) == 0) {
			t.Errorf("%q: got %q with notes %v, want %q", interfaces, got, notes, want)
		}
	}
}

// The first clause whose list permits a prefix decides, and a prefix that meets none is not installed.
func TestAcceptPassesWhatZebrasRouteMapDoes(t *testing.T) {
	var prefixes []netip.Prefix
	for p := range strings.FieldsSeq("0.0.0.0/0 10.0.0.0/8 10.1.0.0/16 10.1.1.0/24 10.2.0.0/16 192.0.2.0/24") {
		prefixes = append(prefixes, netip.MustParsePrefix(p))
	}
	random := rand.New(rand.NewPCG(3, 4))
	actions := map[bool]string{true: "permit", false: "deny"}
	for range 100 {
		text, decided := "ip protocol ospf route-map M\n", map[netip.Prefix]bool{}
		for clause := range 1 + random.IntN(3) {
			permit, listed := random.IntN(2) == 0, map[netip.Prefix]bool{}
			for range 1 + random.IntN(3) {
				within, matches := prefixes[random.IntN(len(prefixes))], random.IntN(3) > 0
				text += fmt.Sprintf("ip prefix-list L%d %s %v le 32\n", clause, actions[matches], within)
				for _, p := range prefixes {
					if _, done := listed[p]; !done && within.Overlaps(p) && p.Bits() >= within.Bits() {
						listed[p] = matches
					}
				}
			}
			text += fmt.Sprintf("route-map M %s %d\n match ip address prefix-list L%d\nexit\n", actions[permit], clause+1, clause)
			for p, matches := range listed {
				if _, done := decided[p]; !done && matches {
					decided[p] = permit
				}
			}
		}
		accept := parsed(t, text+"router ospf\n").Instances[0].Accept
		if i := slices.IndexFunc(prefixes, func(p netip.Prefix) bool { return accept.Permits(p) != decided[p] }); i >= 0 {
			t.Fatalf("zebra would %s %v, unlike %v:\n%s", actions[decided[prefixes[i]]], prefixes[i], accept, text)
		}
	}
}

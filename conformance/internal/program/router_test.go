package program

import (
	"fmt"
	"strings"
	"testing"
)

const listing = "172.16.1.0/24 eth1 10.0.1.10\r\n\n::/0 eth2 fe80::2:10%eth2\n172.16.1.0/24\teth2\n10.0.0.0/8"

func TestRoutesAreGatheredByPrefix(t *testing.T) {
	routes, err := parseRoutes(listing)
	const want = "[{172.16.1.0/24 [{eth1 10.0.1.10} {eth2 invalid IP}]} {::/0 [{eth2 fe80::2:10}]} {10.0.0.0/8 []}]"
	if got := fmt.Sprint(routes); err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestBadRouteIsQuoted(t *testing.T) {
	for _, line := range []string{"default eth1", "10.0.0.0/8 eth1 via", "10.0.0.0/8 via 10.0.1.1 eth1"} {
		if _, err := parseRoutes(listing + "\n" + line); err == nil || !strings.Contains(err.Error(), line) {
			t.Errorf("%s: got %v", line, err)
		}
	}
}

func FuzzParseRoutes(f *testing.F) {
	f.Add(listing)
	f.Fuzz(func(t *testing.T, text string) {
		routes, _ := parseRoutes(text)
		for _, r := range routes {
			if !r.Prefix.IsValid() {
				t.Errorf("%q gave a route without a prefix", text)
			}
		}
	})
}

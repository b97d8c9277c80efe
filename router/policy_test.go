package router_test

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
	"github.com/gospf/gospf/router/memory"
)

func (x *node) knows(instance, p string) bool {
	return slices.ContainsFunc(x.Routes(), func(r router.Route) bool { return r.Instance == instance && r.Prefix == prefix(p) })
}

func TestAcceptKeepsRoutesOutAndFollowsAReload(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pair(t)
		b.start(v2 + "external = ['128.0.0.0/1', '10.9.0.0/16']\n" + wires)
		a.start(v2 + "accept = ['10.0.0.0/8']\n" + wires)
		a.gets("10.9.0.0/16", ospf.External2)
		if got := a.fib.get("128.0.0.0/1"); got.Type != ospf.Unreachable || !a.knows("ospfv2", "128.0.0.0/1") {
			t.Errorf("installed %v of %v", got, a.Routes())
		}
		must(t, a.Reconfigure(parse(t, v2+"accept = ['deny 10.9.0.0/16']\n"+wires)))
		a.gets("128.0.0.0/1", ospf.External2)
		a.lacks("10.9.0.0/16")
	})
}

// inVRFs puts links of a host in VRFs.
type inVRFs struct {
	*memory.Host
	vrfs map[string]string
}

func (h inVRFs) WatchLinks(ctx context.Context, update func([]router.Link)) error {
	return h.Host.WatchLinks(ctx, func(links []router.Link) {
		links = slices.Clone(links)
		for i := range links {
			if vrf := h.vrfs[links[i].Name]; vrf != "" {
				links[i].VRF, links[i].Table = vrf, uint32(len(vrf))
			}
		}
		update(links)
	})
}

func TestNoPrefixCrossesBetweenVRFsUnasked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hub, red, blue, plain := newNode(t, 1), newNode(t, 2), newNode(t, 3), newNode(t, 4)
		for _, x := range []*node{red, blue, plain} {
			wire(hub, x)
		}
		hub.host.Attach("red", nil, prefix("10.0.1.1/32"))
		hub.host.Attach("blue", nil, prefix("10.0.2.1/32"))
		hub.opts.Transport = inVRFs{&hub.host, map[string]string{"red": "red", "eth2": "red", "blue": "blue", "eth3": "blue"}}
		const greedy = "redistribute = ['connected']\ndefault-route = 'conditional'\n"
		hubFile := func(blueSettings string) string {
			return v2 + greedy + wires + v2 + "vrf = 'red'\n" + greedy + wires + v2 + "vrf = 'blue'\n" + blueSettings + wires
		}
		hub.start(hubFile(greedy))
		must(t, hub.Announce(ospf.External{Prefix: prefix("192.0.2.0/24")}))
		red.start(v2 + "default-route = 'always'\n" + wires)
		blue.start(v2 + wires)
		plain.start(v2 + wires)
		time.Sleep(time.Minute)
		for x, want := range map[*node][]string{
			red:   {"10.0.1.1/32"},
			blue:  {"10.0.2.1/32"},
			plain: {"10.0.0.1/32", "192.0.2.0/24"},
		} {
			var got []string
			for _, r := range x.Routes() {
				if !r.Connected {
					got = append(got, r.Prefix.String())
				}
			}
			if slices.Sort(got); !slices.Equal(got, want) {
				t.Errorf("router %d has %v, want %v", x.n, got, want)
			}
		}
		hub.gets("10.0.0.4/32", ospf.IntraArea)
		hub.lacks("10.0.0.2/32", "10.0.0.3/32", "0.0.0.0/0")

		must(t, hub.Reconfigure(parse(t, hubFile("redistribute = { instance = 'ospfv2-red', prefixes = '10.0.0.2/32' }\n"))))
		blue.gets("10.0.0.2/32", ospf.External2)
		plain.lacks("10.0.0.2/32")
	})
}

package interop

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/lab"
	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
	"github.com/gospf/gospf/internal/testbed/peer"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/ospf/manet/profile"
	"github.com/gospf/gospf/ospf/packet"
)

// passLab runs a lab whose router w1 must be FRR.
func passLab(t *testing.T, o lab.Options) {
	t.Parallel()
	netnstest.Require(t, needs[testbed.FRR]())
	var out strings.Builder
	o.Results, o.Timeout = &out, netnstest.Patience
	if err := lab.Run(t.Context(), o); err != nil || !regexp.MustCompile(`(?s)w1 +frr .*Repaired in`).MatchString(out.String()) {
		t.Fatalf("%v\n%s", err, &out)
	}
	t.Log(regexp.MustCompile(`\w+ in \S+ s`).FindAllString(out.String(), -1))
}

func TestEveryProfilePassesTheLabWithFRR(t *testing.T) {
	t.Parallel()
	for _, name := range profile.Names() {
		t.Run(string(name), func(t *testing.T) { passLab(t, lab.Options{Profile: string(name)}) })
	}
}

func TestRadioAreaStaysConnectedWhenOneOfTwoGatewaysDies(t *testing.T) {
	passLab(t, lab.Options{File: "../examples/lab/two-gateways.toml"})
}

// line adds gospf routers 200 m apart, on a radio that reaches 250 m.
func line(b *bed, settings peer.Interface, names string) {
	b.must(b.AddRadio(250))
	b.add(0, names)
	for i, r := range b.routers(names) {
		b.must(b.AddStation(settings, r, netns.Position{X: float64(200 * i)}))
	}
}

// Router b forwards between a and c out of the interface that it received on, and all three share a subnet.
func TestRelaySendsNoRedirects(t *testing.T) {
	t.Parallel()
	b := newBed(t, testbed.Gospf, both, "")
	line(b, peer.Interface{Timers: brisk}, "a b c")
	for _, r := range b.Routers {
		b.must(r.AddAddress(testbed.RadioDev, b.prefix(fmt.Sprintf("10.9.0.%d/24", r.Number), peer.V2)))
	}
	var redirects atomic.Int32
	b.must(b.Capture(func(_ *testbed.Router, f netns.Frame) {
		icmp, ok := gopacket.NewPacket(f.Data, layers.LayerTypeEthernet, gopacket.Lazy).Layer(layers.LayerTypeICMPv4).(*layers.ICMPv4)
		if ok && icmp.TypeCode.Type() == layers.ICMPv4TypeRedirect {
			redirects.Add(1)
		}
	}))
	b.start()
	b.await(routes("a>c: b", "c>a: b"), connected)

	// Linux redirects only a source that it reaches without a gateway, so this one stays out of OSPF.
	a, source := b.Router("a"), netip.MustParseAddr("10.9.0.77")
	b.must(a.AddBridge("other"), a.AddAddress("other", testbed.Host(source)))
	redirected := func(b *bed) error {
		if _, err := a.Ping(source, b.Router("c").ID(), 100*time.Millisecond); redirects.Load() == 0 {
			return fmt.Errorf("no redirect (%w)", err)
		}
		return nil
	}
	for range 10 {
		if redirected(b) == nil {
			t.Fatal("b sent a redirect")
		}
	}
	b.must(b.Router("b").Sysctl("net/ipv4/conf/"+testbed.RadioDev+"/send_redirects", "1"))
	b.await(redirected) // So it was gospf that stopped them.
}

// Mobile routers v and w move about at the two ends of a radio line, which FRR and BIRD also join by wire.
//
//	   frr -------------------- bird
//	    |                        |
//	v  g1 . m1 . m2 . m3 . m4 . g2  w
func TestScopedUpdatesCrossFRRAndBIRD(t *testing.T) {
	t.Parallel()
	netnstest.Require(t, needs[testbed.BIRD]())
	const refresh, dead = 10 * time.Second, 6
	radio := peer.Interface{Timers: ospf.Timers{Hello: time.Second, Dead: dead * time.Second}}
	radio.Radio = profile.Settings{Profile: profile.MPROSPF, Scope: profile.ScopeHSLS, ScopeRefresh: refresh}
	b := newBed(t, testbed.FRR, both, "g1 m1 m2 m3 m4 g2 v w")
	line(b, radio, "g1 m1 m2 m3 m4 g2")
	b.add(0, "v w frr bird")
	b.Router("bird").Kind = testbed.BIRD
	b.must(b.Router("bird").AddAddress("lo", b.prefix("fe80::1/64", peer.V3)))
	move := func(x float64) {
		b.Router("v").Station.Move(netns.Position{X: x, Y: 150})
		b.Router("w").Station.Move(netns.Position{X: 1000 - x, Y: 150})
	}
	for _, r := range b.routers("v w") {
		b.must(b.AddStation(radio, r, netns.Position{}))
	}
	move(-100)
	for _, name := range []string{"g1-frr", "frr-bird", "bird-g2"} {
		b.each(b.wire(name, 0, 10), patient)
	}
	b.Radio.SetLoss(0.1)
	b.start()
	wired := all(full("g1", "frr", "g1-frr"), full("frr", "bird", "frr-bird"), full("bird", "g2", "bird-g2"))
	b.await(wired, connected, synchronized)

	packets, since, origin := b.watch(), time.Now(), routerID(b.Router("v"))
	crossed := func() []string { return nearUpdates(packets(), origin, func(p sent) bool { return p.by == "bird" }) }
	for x := 100.0; len(crossed()) < 4; x = -x {
		if time.Since(since) > netnstest.Patience {
			t.Fatalf("only these scoped updates crossed the wire: %v", crossed())
		}
		move(x)
		b.keeps(map[bool]time.Duration{true: 5, false: dead + 3}[x > 0]*time.Second, wired)
	}

	// All databases agree within twice the global refresh of the last change.
	stopped := time.Now()
	b.await(synchronized)
	if took := time.Since(stopped); took > 2*refresh {
		t.Errorf("the databases took %v to agree", took)
	}
	b.await(connected, wired, fullSince("g1", "g1-frr", since), fullSince("g2", "bird-g2", since))

	// A gateway hands each instance to the wire.
	handed := nearUpdates(packets(), origin, func(p sent) bool { return p.by == "g1" && !p.radio })
	for _, u := range nearUpdates(packets(), origin, func(p sent) bool { return p.by == "g1" && p.radio }) {
		if !slices.Contains(handed, u) {
			t.Errorf("g1 relayed %s on the radio, but not on the wire", u)
		}
	}
	// Neither the trip over the wire nor an exchange with w starts a flood at the far end.
	far := func(p sent) bool {
		return p.radio && p.multicast && slices.Contains([]string{"g2", "w", "m4", "m3"}, p.by)
	}
	if flooded := nearUpdates(packets(), origin, far); len(flooded) > 0 {
		t.Errorf("flooded beyond their scope: %v", flooded)
	}
}

// nearUpdates lists the instances of origin's router-LSA with a radius of two hops, in the packets chosen.
func nearUpdates(packets []sent, origin packet.RouterID, chosen func(sent) bool) (instances []string) {
	for _, p := range packets {
		for _, lsa := range p.LSAs {
			h := lsa.Header(p.Version)
			if chosen(p) && h.Adv == origin && h.Type == packet.KindRouter.Type(p.Version) && lsa.Body()[1] == 2 {
				instances = append(instances, fmt.Sprintf("OSPFv%d instance %v", p.Version, h.Seq))
			}
		}
	}
	slices.Sort(instances)
	return slices.Compact(instances)
}

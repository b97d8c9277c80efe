package cluster

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/gospf/gospf/ospf/internal/private"
	"github.com/gospf/gospf/ospf/internal/testnet/host"
	"github.com/gospf/gospf/ospf/manet/internal/radio"
	"github.com/gospf/gospf/ospf/manet/internal/radiotest"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

const us = host.Self

type rig struct{ radiotest.Rig }

func newRig(v packet.Version, use func(*radio.Iface)) rig { return rig{radiotest.New(v, use)} }

func (r rig) addRadio(use func(*radio.Iface)) rig { return rig{r.AddRadio(use)} }

func clusters(on *radio.Iface) { Use(on, Roles{Flooding: true, Adjacency: true}) }

func (r rig) hear(from packet.RouterID, a announcement, listed packet.RouterID) {
	tlv := packet.TLV{Type: private.Type, Value: a.append(private.Append(nil, radio.KindCluster))}
	r.Hear(from, overlay.IncomingHello{Neighbors: []packet.RouterID{listed}, TLVs: []packet.TLV{tlv}})
}

func (r rig) announced() string {
	var a announcement
	b, _ := private.Find(r.Hello().TLVs, radio.KindCluster)
	a.parse(b)
	return strings.ReplaceAll(fmt.Sprint(a.head, a.nearby, a.gateways), "0.0.0.", "")
}

func (r rig) fact(name string) string { return host.Fact(r.On.Router.Report().Links[0].Facts, name) }

// role returns the role, whether an LSA from router 1 is relayed, our relays, those we relay for, and the adjacencies.
func (r rig) role() string {
	l := r.On.Router.Report().Links[0]
	relays := r.Hooks.Relay.Relay(&overlay.Flood{LSAHeader: packet.LSAHeader{Key: r.Area.RouterKey(9)}, From: r.Peer(1)}).Send
	return fmt.Sprintf("%s %t %d %d %s", r.fact("cluster-role"), relays, l.Relays, l.RelayFor, r.Adjacent())
}

func TestARouterListensAndThenLeadsACluster(t *testing.T) {
	r := newRig(packet.V3, clusters)
	r.hear(1, announcement{}, us)
	r.hear(2, announcement{head: 2}, 9) // a head that does not hear us
	r.Area.Pass(4*time.Second - 1)
	host.Want(t, "listening", r.announced()+r.role(), "0 [] []undecided true [] [1] []")
	r.Area.Pass(1)
	r.hear(1, announcement{head: us, nearby: []Nearby{{Head: 8, Cost: 10}}}, us)
	r.hear(3, announcement{head: 7, nearby: []Nearby{{Head: 7, Cost: 10, Direct: true}}}, us)
	r.hear(4, announcement{head: 7}, us)
	host.Want(t, "a head", r.announced()+r.role(), "5 [] [{3 7} {1 8}]head true [1 3] [1 3 4] [1 3]")
	host.Want(t, "its name", r.fact("cluster-head"), "0.0.0.5")
	host.Want(t, "older instances are not answered", r.Hooks.Flooding.NoSendBack, true)

	var many []Nearby
	for id := range packet.RouterID(60) {
		many = append(many, Nearby{Head: 10 + id})
	}
	r.hear(1, announcement{head: us, nearby: many}, us)
	host.Want(t, "the most gateways", strings.Count(r.announced(), "{"), maxClusters)
	host.Want(t, "which leave room for neighbors", r.On.Capacity(), (1400-13-6-48*8)/11)
}

func TestAMemberRelaysOnlyAsAGateway(t *testing.T) {
	r := newRig(packet.V3, clusters)
	r.hear(1, announcement{head: 1, gateways: []Gateway{{2, 7}}}, us)
	r.hear(2, announcement{head: 7}, us)
	r.hear(3, announcement{head: 7, gateways: []Gateway{{9, 1}}}, us)
	r.On.Peer(2).SetCost(20)
	const nearby = "1 [{1 10 true} {7 10 false}] "
	host.Want(t, "a member", r.announced()+r.role(), nearby+"[]member false [1] [] [1]")
	second := r.addRadio(clusters)
	host.Want(t, "but to another radio", second.Hooks.Relay.Relay(&overlay.Flood{LSAHeader: packet.LSAHeader{Key: r.Area.RouterKey(9)}, From: r.Peer(1)}).Send, true)

	r.hear(4, announcement{head: 7, gateways: []Gateway{{us, 1}}}, 9)
	host.Want(t, "chosen over a one-way link", r.fact("cluster-role")+r.announced()+r.fact("cluster-role"), "member"+nearby+"[]member")
	r.hear(1, announcement{head: 1, gateways: []Gateway{{us, 7}, {us, 8}}}, us)
	r.hear(2, announcement{head: 7}, us)
	host.Want(t, "chosen by its head, at once", r.fact("cluster-role"), "gateway")
	host.Want(t, "with the next step", r.announced()+r.role(), nearby+"[{3 7}]gateway true [1 3] [1 2 3] [1 3]")
	r.hear(1, announcement{head: 1}, us)
	r.hear(2, announcement{head: 7, gateways: []Gateway{{us, 1}}}, us)
	host.Want(t, "chosen by another gateway", r.announced()+r.role(), nearby+"[]gateway true [1] [1 2 3] [1 2]")
	r.hear(2, announcement{head: 2}, us)
	r.On.Peer(2).SetIncompatible(true)
	host.Want(t, "beside another overlay", r.announced()+r.fact("cluster-role"), nearby+"[]gateway")
	r.Move(overlay.Down, 2, 3)
	host.Want(t, "clusters that are no longer near", r.announced(), "1 [{1 10 true}] []")
}

func TestAMemberTakesTheCheapestHeadAndAHeadYieldsOnlyToALowerOne(t *testing.T) {
	heads := []Neighbor{{ID: 1, Cost: 1, Head: 7}, {ID: 6, Cost: 9, Head: 6}, {ID: 7, Cost: 5, Head: 7}, {ID: 8, Cost: 5, Head: 8}}
	host.Want(t, "heads", host.Numbers(Head(us, 0, heads), Head(us, 6, heads), Head(us, us, heads), Head(7, 7, heads[:2])), "7 6 5 6")
}

func TestEachRoleWorksAlone(t *testing.T) {
	for roles, want := range map[Roles]string{{Flooding: true}: "member false [1] [] [1 2]", {Adjacency: true}: "member true [1 2] [1 2] [1]"} {
		r := newRig(packet.V3, func(on *radio.Iface) { Use(on, roles) })
		r.hear(1, announcement{head: 1}, us)
		r.hear(2, announcement{head: 1}, us)
		r.Hello()
		host.Want(t, fmt.Sprintf("%+v", roles), r.role(), want)
	}
}

func TestTheOrderOfAHeadsChoices(t *testing.T) {
	via := func(id packet.RouterID, first, second uint16) Neighbor {
		return Neighbor{ID: id, Cost: first, Head: us, Nearby: []Nearby{{Head: 9, Cost: second, Direct: true}}}
	}
	for name, c := range map[string]struct {
		neighbors []Neighbor
		current   []Gateway
		want      packet.RouterID
	}{
		"the least sum":               {[]Neighbor{via(1, 1, 9), via(2, 5, 4), via(3, 9, 1)}, []Gateway{{1, 9}}, 2},
		"the lowest ID":               {[]Neighbor{via(1, 5, 5), via(2, 5, 5)}, nil, 1},
		"one that serves another":     {[]Neighbor{via(1, 5, 5), via(2, 5, 5)}, []Gateway{{2, 8}}, 2},
		"the one that serves it best": {[]Neighbor{via(1, 5, 5), via(2, 5, 5), via(3, 5, 5)}, []Gateway{{1, 8}, {2, 9}, {3, 7}}, 2},
	} {
		host.Want(t, name, Gateways(us, c.neighbors, c.current), []Gateway{{c.want, 9}})
	}
	lower := []Neighbor{{ID: 1, Head: us, Nearby: []Nearby{{Head: 4, Direct: true}, {Head: us, Direct: true}}}, {ID: 2, Head: 7, Nearby: []Nearby{{Head: 9}}}}
	host.Want(t, "lower heads choose for themselves, and another's member does not serve", Gateways(us, lower, nil), nil)

	members := []Neighbor{{ID: 1, Cost: 6, Head: 9}, {ID: 2, Cost: 5, Head: 9}, {ID: 3, Cost: 5, Head: 9}, {ID: 4, Cost: 1, Head: 8}, {ID: 6, Cost: 6, Head: 9}}
	step := func(current ...Gateway) packet.RouterID { return stepToward(9, members, current).ID }
	host.Want(t, "steps", host.Numbers(step(), step(Gateway{3, 9}), step(Gateway{6, 9})), "2 3 2")
	members = append(members, Neighbor{ID: 9, Cost: 50, Head: 9})
	host.Want(t, "the head itself", step(), 9)
}

func TestAnAnnouncementThatIsCutShortChangesNothing(t *testing.T) {
	want := announcement{7, []Nearby{{1, 2, true}, {3, 4, false}}, []Gateway{{5, 6}, {7, 8}}}
	b := want.append(nil)
	got := announcement{9, []Nearby{{}}, []Gateway{{}}}
	for n := range b {
		host.Want(t, fmt.Sprint(n, " bytes"), got.parse(b[:n:n]) || got.head != 9, false)
	}
	host.Want(t, "whole", got.parse(b), true)
	host.Want(t, "read", got, want)
	host.Want(t, "the shortest", got.parse(make([]byte, fixedLen)), true)
}

func TestALinkThatStaysOneWayIsReportedByItsReceiver(t *testing.T) {
	r := newRig(packet.V2, UseOneWayLinks)
	second := r.addRadio(UseOneWayLinks)
	r.Set.HardwareAddr = overlay.HardwareAddr{1, 2, 3, 4, 5, 6}
	r.Move(overlay.Init, 1, 2)
	r.Move(overlay.TwoWay, 3)
	second.Move(overlay.Init, 4)
	r.On.Peer(2).SetWeak(true)
	reports := func() []byte { return r.On.Router.OwnLSA(radio.KindOneWay, us) }
	r.Area.Pass(6 * time.Second)
	r.Hello()
	host.Want(t, "for a dead interval", r.Area.Originations, 0)
	r.Area.Pass(1)
	r.Hello()
	second.Hello()
	const mapped = "00000000000000000000ffff"
	first := "00000001" + "000a" + "010203040506" + mapped + "0a000001" + mapped + "0a000005"
	host.Want(t, "then, in one LSA for both radios", fmt.Sprintf("%x %d %d", reports()[:reportLen], len(reports())/reportLen, r.Area.Originations), first+" 2 1")
	host.Want(t, "the fact", r.fact("one-way-from"), "0.0.0.1")
	r.On.Router.Detach(second.Link)
	host.Want(t, "without the second", len(reports()), reportLen)
	for id := range packet.RouterID(30) {
		r.Move(overlay.Init, 10+id)
	}
	r.Area.Pass(time.Minute)
	r.Hello()
	host.Want(t, "the most", len(reports()), maxReports*reportLen)
	r.On.Router.Detach(r.Link)
	host.Want(t, "flushed", len(r.Area.Database), 0)
}

func TestAReportedLinkIsUsedWhileTwoWayLinksLeadToItsReceiver(t *testing.T) {
	r := newRig(packet.V3, UseOneWayLinks)
	good := report{us, 7, overlay.HardwareAddr{5: 9}, r.Set.Addr, r.Area.Addr(9)}
	install := func(kind uint8, reports ...report) overlay.Change {
		body := radio.StartLSA(radio.KindOneWay)
		for _, each := range reports {
			body = each.append(body)
		}
		r.Area.Changes()
		r.Area.Install(packet.LSAHeader{Key: radio.OwnKey(packet.V3, kind, 9)}, body, nil)
		return r.Area.Changes()
	}
	for name, spoil := range map[string]func(*report){
		"another sender":  func(b *report) { b.sender = 6 },
		"another radio":   func(b *report) { b.from = r.Area.Addr(6) },
		"another family":  func(b *report) { b.to = netip.MustParseAddr("10.0.0.9") },
		"a group address": func(b *report) { b.to = netip.MustParseAddr("ff02::5") },
	} {
		bad := good
		spoil(&bad)
		host.Want(t, name, install(radio.KindOneWay, bad), 0)
	}
	host.Want(t, "a new report", install(radio.KindOneWay, report{}, good), overlay.ChangedGraph)
	host.Want(t, "another LSA", install(radio.KindSynced), 0)
	host.Want(t, "with no way back", r.Area.Edits(), "")
	r.Move(overlay.Full, 1)
	r.Area.Advertise(1, us, 9)
	r.Area.Advertise(9, 1)
	host.Want(t, "with one", r.Area.Edits(), "use unheard 9 (fe80::9, 000000000009) at 7")
	good.cost, good.to = 0, netip.MustParseAddr("2001:db8::9")
	host.Want(t, "a changed report", install(radio.KindOneWay, good), overlay.ChangedGraph)
	r.Move(overlay.Init, 9)
	host.Want(t, "used once", r.Area.Edits()+" "+r.fact("one-way-to"), "use unheard 9 (2001:db8::9, 000000000009) at 1 0.0.0.9")
	r.Move(overlay.TwoWay, 9)
	host.Want(t, "not beside a two-way link", r.Area.Edits(), "")
	r.addRadio(UseOneWayLinks)
	host.Want(t, "a radio that comes up later", host.Fact(r.On.Router.Report().Links[1].Facts, "one-way-to"), "0.0.0.9")
	host.Want(t, "withdrawn", fmt.Sprint(install(radio.KindOneWay), r.fact("one-way-to")), fmt.Sprint(overlay.ChangedGraph, "none"))
}

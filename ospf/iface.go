package ospf

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/internal/challenge"
	"github.com/gospf/gospf/ospf/internal/timers"
	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// medium is how a network type behaves. Nothing else in the engine asks for the type's name.
type medium struct {
	elects         bool // it has a DR
	polls          bool // it sends Hellos by §9.5.1
	pair           bool // it joins two routers
	subnet         bool // on OSPFv2, neighbors share our subnet and are known by address
	hostRoutes     bool // our addresses are announced as hosts
	floodMulticast bool
	// jitter keeps the Hellos of routers that share a channel apart (RFC 5148). None is triggered either.
	jitter bool
	// ownLinkLSAs sends no other router's link-scope LSAs, since neighbors need not hear each other.
	ownLinkLSAs bool
	// hopsFromHellos makes the source of a neighbor's Hellos the next hop, whatever its subnet or link-LSA.
	hopsFromHellos bool
	// unicastReplies takes only a unicast update for the reply to a request: a multicast is meant for others.
	unicastReplies bool
	// keepsAddress ignores a neighbor's other addresses while the one in use works.
	keepsAddress bool
	// leastMTU has all use the least MTU that an exchange has shown, where §10.6 would refuse the adjacency.
	leastMTU bool
	// open is a medium on which outsiders can record and send. With a key, neighbors must answer a challenge.
	open bool
	// helloToEach also sends each neighbor a Hello of its own (§9.5). The multicast one finds new neighbors.
	helloToEach bool
}

var media = [...]medium{
	Broadcast:         {elects: true, subnet: true, floodMulticast: true},
	PointToPoint:      {pair: true, floodMulticast: true},
	PointToMultipoint: {subnet: true, hostRoutes: true, helloToEach: true},
	NBMA:              {elects: true, polls: true, subnet: true},
	MANET: {
		hostRoutes: true, floodMulticast: true, jitter: true, ownLinkLSAs: true, hopsFromHellos: true, unicastReplies: true,
		keepsAddress: true, leastMTU: true, open: true,
	},
}

// iface is the data structure of §9.
type iface struct {
	medium
	e     *Engine
	area  *area
	cfg   ifacePlan
	id    uint32 // OSPFv3's Interface ID
	state InterfaceState
	scope floodScope

	neighbors  []*neighbor        // by rising router ID
	view       []overlay.Neighbor // the same, for overlays
	dr, bdr    designated
	smallerMTU int // a neighbor's, or zero

	wait, election, adjacencies timers.Timer

	hello      helloSender
	updates    updateQueue
	relays     relayQueue
	deliveries deliveryQueue
	acks       ackQueue

	challenges    *challenge.Table // made when first needed
	unsignedUntil time.Duration    // until when a neighbor may need unsigned copies

	hooks overlay.LinkHooks
	// overlaid is whether the area's overlay has taken the interface.
	overlaid bool

	sent, received Traffic
	dropped        uint64
}

func (a *area) addIface(plan ifacePlan) {
	e := a.e
	i := &iface{medium: media[plan.Network], e: e, area: a, cfg: plan, id: uint32(plan.Index)}
	i.scope = floodScope{e: e, kind: packet.ScopeLink, area: a, iface: i}
	i.wait = timers.New(phaseTimer, i.elect)
	i.election = timers.New(phaseElect, i.elect)
	i.adjacencies = timers.New(phaseAdjacency, i.reviewAdjacencies)
	i.hello.init(i)
	i.updates.init(i)
	i.relays.init(i)
	i.deliveries.init(e)
	i.acks.init(i)
	a.ifaces = append(a.ifaces, i)
	if i.virtual() {
		i.id = a.freeVirtualID()
		return // SPF brings it up (§15)
	}
	e.ifaces[plan.Index] = append(e.ifaces[plan.Index], i)
	i.start()
}

// start brings the interface up, or says why it stays Down.
func (i *iface) start() {
	switch {
	case i.cfg.Loopback:
		i.setState(InterfaceLoopback)
	case i.cfg.Passive:
		i.setState(InterfacePassive)
	case !i.addr().IsValid() && i.e.v2():
		i.standingProblem(CauseNoAddress, "waiting for an IPv4 address: give the interface one, which on a radio may be a /32")
	case !i.addr().IsValid():
		i.standingProblem(CauseNoAddress, "waiting for a usable IPv6 link-local address: if none comes, check disable_ipv6, "+
			"an MTU below 1280, and failed duplicate address detection")
	default:
		if err := i.attachOverlay(); err != nil {
			i.standingProblem(CauseOverlay, err.Error())
			return
		}
		i.up()
	}
}

// up is the event InterfaceUp of §9.3.
func (i *iface) up() {
	switch {
	case !i.elects:
		i.setState(InterfacePointToPoint)
	case i.cfg.Priority == 0:
		i.setState(InterfaceDROther)
	default:
		i.setState(InterfaceWaiting)
		i.e.after(&i.wait, i.cfg.Dead)
	}
	if r := &i.e.restart; r.active() && r.Unplanned {
		i.sendGraceLSA(r.Restart, 0) // RFC 3623 §5
	}
	i.reportUnsigned()
	i.hello.start()
	i.originateLinkLSA()
}

// down is the event InterfaceDown of §9.3.
func (i *iface) down() {
	for len(i.neighbors) > 0 {
		i.neighbors[0].kill()
	}
	i.detachOverlay()
	i.scope.discard()
	i.e.timers.Stop(&i.wait, &i.election, &i.adjacencies, &i.hello.timer)
	i.updates.clear()
	i.relays.clear()
	i.deliveries.clear()
	i.acks.clear()
	i.dr, i.bdr = designated{}, designated{}
	i.setState(InterfaceDown)
}

func (i *iface) remove() {
	i.down()
	e, this := i.e, func(j *iface) bool { return j == i }
	i.area.ifaces = slices.DeleteFunc(i.area.ifaces, this)
	if e.ifaces[i.cfg.Index] = slices.DeleteFunc(e.ifaces[i.cfg.Index], this); len(e.ifaces[i.cfg.Index]) == 0 {
		delete(e.ifaces, i.cfg.Index)
	}
	e.forgetProblems(func(k problemKey) bool { return k.iface == i })
}

// update takes the settings that need no restart. Running timers take their new values at once.
func (i *iface) update(plan ifacePlan) {
	e, old := i.e, i.cfg
	plan.source = old.source
	if i.virtual() {
		plan.Index, plan.Cost, plan.Neighbors = old.Index, old.Cost, old.Neighbors
	}
	i.cfg = plan
	if i.state == InterfaceDown && !i.virtual() {
		i.start()
		return
	}
	if !i.active() {
		return
	}
	i.reportUnsigned()
	if longer := plan.Dead - old.Dead; longer != 0 {
		e.shift(&i.wait, longer)
		for _, n := range i.neighbors {
			e.shift(&n.inactivity, longer)
		}
	}
	if plan.Priority != old.Priority {
		i.priorityChanged()
	}
	if plan.Timers != old.Timers || plan.Priority != old.Priority || !slices.Equal(plan.Neighbors, old.Neighbors) {
		i.hello.start()
	}
	if plan.MTU != old.MTU && !plan.MTUIgnore {
		// Only an exchange compares MTUs (§10.6).
		for _, n := range i.neighbors {
			n.handle(seqNumberMismatch)
		}
	}
	i.originateLinkLSA()
}

func (i *iface) setState(s InterfaceState) {
	if s == i.state {
		return
	}
	i.state = s
	i.e.event(Event{Kind: InterfaceChanged, Interface: i.cfg.Name, Area: i.area.id, InterfaceState: s})
	i.area.linksChanged()
	i.area.graphChanged()
}

// active reports whether the interface sends and receives packets.
func (i *iface) active() bool { return i.state != InterfaceDown && !i.cfg.Passive }

func (i *iface) virtual() bool { return i.cfg.peer != 0 }

func (i *iface) addr() netip.Addr { return i.cfg.source.Prefix.Addr() }

// byAddress reports whether neighbors are known by address, not by router ID (§8.2).
func (i *iface) byAddress() bool { return i.subnet && i.e.v2() }

// onSubnet reports whether the host reaches an address directly through one of the interface's own.
func (i *iface) onSubnet(addr netip.Addr) bool {
	return slices.ContainsFunc(i.cfg.Addrs, func(a Address) bool { return a.subnet().Contains(addr) })
}

func (i *iface) hasAdjacency() bool { return slices.ContainsFunc(i.neighbors, (*neighbor).full) }

func (i *iface) search(id packet.RouterID) (int, bool) {
	return slices.BinarySearchFunc(i.neighbors, id, func(n *neighbor, id packet.RouterID) int { return cmp.Compare(n.id, id) })
}

func (i *iface) neighbor(id packet.RouterID) *neighbor {
	if n, ok := i.search(id); ok {
		return i.neighbors[n]
	}
	return nil
}

func (i *iface) neighborAt(addr netip.Addr) *neighbor {
	for _, n := range i.neighbors {
		if n.addr == addr {
			return n
		}
	}
	return nil
}

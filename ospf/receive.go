package ospf

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gospf/gospf/ospf/overlay"
	"github.com/gospf/gospf/ospf/packet"
)

// instanceIDOffset is where an OSPFv3 header has its Instance ID.
const instanceIDOffset = 14

// Receive takes a packet (§8.2), and copies what it keeps. One of another version or instance, or from an
// unknown interface, is ignored. Any other fault becomes a [Problem].
func (e *Engine) Receive(now time.Duration, d Datagram) {
	e.tick(now)
	if e.stop.done || !e.addressedToUs(d) {
		return
	}
	i := e.arrivalIface(d)
	if i == nil {
		return
	}
	p := &e.scratch.in
	if err := p.Parse(d.Payload); err != nil {
		i.reject(CauseMalformed, 0, d.Src, "%v", err)
		return
	}
	if i = i.associate(p, d); i == nil {
		return
	}
	n, ok := i.sender(p.RouterID, d.Src)
	if !ok {
		return
	}
	key, ok := i.authenticate(n, p, d)
	if !ok {
		return
	}
	if n != nil && n.state == overlay.Down { // it has restarted
		n = nil
	}
	if p.RouterID == e.id {
		e.sharesID = e.sharesID || !e.mayHaveSent(p, key)
		i.reject(CauseDuplicateID, e.id, d.Src, "it uses our router ID %s: give each router its own", e.id)
		return
	}
	i.received.count(p.Type, len(d.Payload))

	if p.Type == packet.TypeHello {
		if n = i.receiveHello(n, p, d.Src); n != nil {
			n.replay.accept(p, key)
		}
	} else if n != nil && n.id == p.RouterID {
		n.replay.accept(p, key)
		n.receive(p, !d.Dst.IsMulticast())
	}
}

// addressedToUs tells this instance's packets from those of others on the same link.
func (e *Engine) addressedToUs(d Datagram) bool {
	b := d.Payload
	if len(b) == 0 || !d.Src.IsValid() || d.Src.Is4() != e.v2() || d.Dst.Is4() != e.v2() {
		return false
	}
	return e.v2() || len(b) <= instanceIDOffset || b[instanceIDOffset] == e.cfg.InstanceID
}

// arrivalIface picks among the OSPF interfaces on a link by the source's subnet, or for a virtual link by the destination.
func (e *Engine) arrivalIface(d Datagram) *iface {
	var found *iface
	for _, i := range e.ifaces[d.Interface] {
		if i.active() && (found == nil || i.onSubnet(d.Src) || d.Dst == i.addr()) {
			found = i
		}
	}
	return found
}

// associate checks the header and the addresses. It returns the interface or virtual link that the packet is for.
func (i *iface) associate(p *packet.Packet, d Datagram) *iface {
	e := i.e
	switch {
	case p.Version != e.version:
		i.reject(CauseMalformed, p.RouterID, d.Src, "it sent version %d over the IP version of OSPFv%d", p.Version, e.version)
	case p.InstanceID != e.cfg.InstanceID: // OSPFv2 has one too (RFC 6549)
	case p.RouterID == 0:
		i.reject(CauseMalformed, 0, d.Src, "its router ID is 0.0.0.0")
	case d.Src == i.addr(), p.RouterID == e.id && e.ownAddrs[d.Src]: // our own, looped back or heard on another interface
	case p.Area != i.area.id:
		if v := i.area.virtualLinkTo(p.RouterID); v != nil && p.Area == packet.Backbone && !d.Dst.IsMulticast() {
			if v.active() {
				return v
			}
			return nil
		}
		i.reject(CauseArea, p.RouterID, d.Src, "it is in area %s, we are in %s: set the same area on both ends", p.Area, i.area.id)
	case !e.v2() && !d.Src.IsLinkLocalUnicast(): // RFC 5340 §2.5; any other source may be far from the link
		i.reject(CauseSubnet, p.RouterID, d.Src, "its address is not link-local, as OSPFv3 demands except on a virtual link")
	case !i.mayReach(d.Src):
		i.reject(CauseSubnet, p.RouterID, d.Src, "its address is outside our subnet %s: put both ends in one subnet", i.cfg.source.subnet())
	case i.listensOn(d.Dst):
		return i
	}
	return nil
}

// mayReach reports whether a neighbor may have this address.
func (i *iface) mayReach(addr netip.Addr) bool {
	return !i.byAddress() || i.onSubnet(addr) || i.cfg.source.lone() && !i.elects
}

func (i *iface) listensOn(dst netip.Addr) bool {
	switch dst {
	case packet.AllSPFRouters(i.e.version), i.addr():
		return true
	case packet.AllDRouters(i.e.version):
		return i.designated()
	}
	return slices.ContainsFunc(i.cfg.Addrs, func(a Address) bool { return a.Prefix.Addr() == dst })
}

// receive takes any packet but a Hello.
func (n *neighbor) receive(p *packet.Packet, unicast bool) {
	i := n.iface
	if i.hooks.KeepAlive != nil && n.state >= overlay.TwoWay && i.hooks.KeepAlive.KeepsAlive(n, p.Type) {
		i.e.after(&n.inactivity, n.dead)
	}
	switch p.Type {
	case packet.TypeDD:
		n.receiveDD(p)
	case packet.TypeRequest:
		n.receiveRequest(p.Requests)
	case packet.TypeUpdate:
		n.receiveUpdate(p.LSAs, unicast)
	case packet.TypeAck:
		n.receiveAcks(p.Acks)
	}
}

func (t *Traffic) count(kind packet.Type, bytes int) {
	t.Bytes += uint64(bytes)
	switch kind {
	case packet.TypeHello:
		t.Hellos++
	case packet.TypeDD:
		t.DDs++
	case packet.TypeRequest:
		t.Requests++
	case packet.TypeUpdate:
		t.Updates++
	case packet.TypeAck:
		t.Acks++
	}
}

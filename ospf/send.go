package ospf

import (
	"cmp"
	"net/netip"

	"github.com/gospf/gospf/ospf/internal/challenge"
	"github.com/gospf/gospf/ospf/packet"
)

// bytesPerOutput keeps a router with many interfaces from holding a burst for each of them at once.
const bytesPerOutput = 32 << 10

// outbox gathers the next Output.
type outbox struct {
	Output
	bulk      []Datagram // sent after Hellos and acknowledgments
	payloads  []byte     // of the latest packets
	size      int        // of all payloads
	delivered bool
}

// keepOrder lets nothing that follows overtake the packets so far.
func (o *outbox) keepOrder() { o.Packets, o.bulk = append(o.Packets, o.bulk...), o.bulk[:0] }

func (o *outbox) deliver() *Output {
	o.keepOrder()
	o.delivered = true
	return &o.Output
}

// reuse empties an output that the caller has had.
func (o *outbox) reuse() {
	if o.delivered {
		if o.size > len(o.payloads) { // Old packets would keep the further blocks alive.
			clear(o.Packets)
			clear(o.bulk[:cap(o.bulk)])
		}
		o.Packets, o.Routes, o.Events = o.Packets[:0], o.Routes[:0], o.Events[:0]
		o.payloads, o.size, o.delivered = o.payloads[:0], 0, false
	}
}

// newPacket returns the one outgoing packet, with the header of §8.1.
func (i *iface) newPacket(t packet.Type) *packet.Packet {
	e, p := i.e, &i.e.scratch.out
	p.Version, p.Type, p.RouterID, p.Area, p.LLS = e.version, t, e.id, i.area.id, nil
	p.InstanceID, p.ChecksumLLS = e.cfg.InstanceID, i.hooks.ChecksumLLS
	return p
}

func (i *iface) send(p *packet.Packet, to netip.Addr) {
	key, ok := i.sendKey()
	if !ok || i.e.stop.done {
		return
	}
	p.AuthReserved = 0
	if t := i.Challenges(); t != nil {
		p.AuthReserved = t.Mark()
	}
	i.seal(p, to, key)
	if key != nil && i.copiesUnsigned(p) {
		i.seal(p, to, nil)
	}
}

// seal puts a packet in the outbox.
func (i *iface) seal(p *packet.Packet, to netip.Addr, key *packet.AuthKey) {
	e, o := i.e, &i.e.outbox
	if numbered(key) {
		e.authSeq++
		o.AuthBootCount, o.AuthSequence = uint32(e.authSeq>>32), uint32(e.authSeq)
	}
	if len(o.payloads) > 2*bytesPerOutput { // Growing would copy the packets, which keep the old block too.
		o.payloads = make([]byte, 0, cap(o.payloads))
	}
	start := len(o.payloads)
	o.payloads = p.Seal(o.payloads, i.addr(), to, key, e.authSeq)
	payload := o.payloads[start:len(o.payloads):len(o.payloads)]
	o.size += len(payload)
	i.sent.count(p.Type, len(payload))

	d := Datagram{Interface: i.cfg.Index, Src: i.addr(), Dst: to, Payload: payload, Routed: i.virtual()}
	// RFC 4222 §2. Numbered packets keep their order, or the receiver would take some for replays.
	if i.keys().empty() && (p.Type == packet.TypeHello || p.Type == packet.TypeAck) {
		o.Packets = append(o.Packets, d)
	} else {
		o.bulk = append(o.bulk, d)
	}
}

// send addresses a packet to the neighbor alone (§8.1).
func (n *neighbor) send(p *packet.Packet) {
	if i := n.iface; i.pair && !i.cfg.Unicast && len(i.neighbors) == 1 {
		i.send(p, packet.AllSPFRouters(i.e.version))
	} else {
		i.send(p, n.addr)
	}
}

// sendToAll addresses an update or an acknowledgment to every adjacency (§13.3 step 5, §13.5).
func (i *iface) sendToAll(p *packet.Packet) {
	switch {
	case i.cfg.Unicast || !i.floodMulticast:
		for _, n := range i.neighbors {
			if n.takesPartInFlooding() {
				i.send(p, n.addr)
			}
		}
	case i.elects && !i.designated():
		i.send(p, packet.AllDRouters(i.e.version))
	default:
		i.send(p, packet.AllSPFRouters(i.e.version))
	}
}

// mtu is the size of the largest packet that every neighbor takes.
func (i *iface) mtu() int { return min(i.cfg.MTU, cmp.Or(i.smallerMTU, i.cfg.MTU)) }

// room is the most bytes in the list of a packet of this type that need no IP fragmentation.
func (i *iface) room(t packet.Type) int {
	const leastRoom = 128 // on a link too small for that, IP must fragment
	e, ip := i.e, 40
	if e.v2() {
		ip = 20
	}
	return max(i.mtu()-ip-t.FixedLen(e.version)-i.keys().overhead(), leastRoom)
}

// llsOverhead is the size of an LLS block before an overlay adds its TLVs.
func (i *iface) llsOverhead() int {
	if i.Challenges() != nil {
		return i.keys().llsOverhead() + challenge.LeastRoom
	}
	return i.keys().llsOverhead()
}

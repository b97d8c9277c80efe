package sim

import (
	"slices"

	"github.com/gospf/gospf/ospf"
)

// Header sizes.
const (
	ethernetHeader = 14
	ipv4Header     = 20
	ipv6Header     = 40
	udpHeader      = 8
)

// unicastTries is 802.11's short retry limit, and the default.
const unicastTries = 7

// everyone is the receiver of a multicast frame.
const everyone = -1

func frameSize(payload int, ipv6 bool) int {
	if ipv6 {
		return ethernetHeader + ipv6Header + payload
	}
	return ethernetHeader + ipv4Header + payload
}

// send puts a routing packet on its link.
func (n *network) send(r *router, d *ospf.Datagram) {
	size := frameSize(len(d.Payload), d.Dst.Is6())
	n.countPacket(d, size)
	if n.options.Packet != nil {
		n.options.Packet(n.now, r.index+1, *d)
	}
	if d.Interface != radioIndex {
		p := r.ports[d.Interface-firstWireIndex]
		n.deliver(p.peer, d, p.peerInterface)
		return
	}
	to := everyone
	if !d.Dst.IsMulticast() {
		to = indexOfAddr(d.Dst)
	}
	switch {
	case n.channel != nil:
		kept := *d
		kept.Payload = slices.Clone(d.Payload)
		n.channel.enqueue(r.index, frame{to: to, size: size, routing: &kept})
	case to == everyone:
		for _, hearer := range n.world.heardBy(r.index) {
			if n.survives(r.index, int(hearer), 1) {
				n.deliver(int(hearer), d, radioIndex)
			}
		}
	case n.world.reaches(r.index, to) && n.survives(r.index, to, n.Radio.Tries):
		n.deliver(to, d, radioIndex)
	}
}

// survives draws whether any of so many tries between two radios in range gets through.
func (n *network) survives(from, to, tries int) bool {
	loss := n.world.loss(from, to)
	for range tries {
		if loss == 0 || n.losses.Float64() >= loss {
			return true
		}
	}
	return false
}
